"""dump, and simulate playing what it wrote."""

import json
import tomllib
from dataclasses import replace

import pytest
from harness.manuals import ECP202, NANO_4CK, TWM3, UMIDMS03_REV12, UMIDMS03_REV18
from harness.process import ROOT, pego2mqtt
from harness.scripted_line import exception, first_register
from harness.site import bus

STORED = ROOT / "tests" / "stored" / "dump-1.toml"
STRANGER = replace(ECP202, identity=("PLUS200", "007"), other_words={259: 7, 1024: 1, 1792: 2, 2048: 3})


def at(line, address=1):
    return ["--port", line.port, "--address", address, "--baud", 38400]


def words_in(dump):
    return {int(number): entry["word"] for number, entry in dump["registers"].items() if "word" in entry}


def dump_of(line, address=1, *flags):
    return json.loads(pego2mqtt("dump", *at(line, address), "--json", *flags).stdout)


@pytest.mark.parametrize(
    ("manual", "profile"),
    [
        (ECP202, "ecp202"),
        (NANO_4CK, "nano4ck"),
        (TWM3, "twm3"),
        (UMIDMS03_REV12, "umidms03-rev12"),
        (UMIDMS03_REV18, "umidms03-rev18"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_unit_that_follows_its_manual_contradicts_nothing(site, manual, profile):
    line = site.scripted_line({1: manual})
    dump = dump_of(line)
    assert (words_in(dump), dump["profile"], dump["findings"]) == (manual.words(), profile, [])
    assert {request[1] for request in line.requests} == {0x03, 0x2B}


def test_the_file_holds_no_name_host_or_secret(site):
    peer, file = site.tcp_peer(ECP202), site.folder / "unit.toml"
    device = {"rossi": {"address": 1, "label": "Bianchi", "model": "ecp202"}}
    config = site.settings(
        "mqtt://localhost:1", bus(peer.port, device), mqtt={"username": "mario", "password": "s3cret"}
    )
    dump = ["dump", "--config", config, "--device", "rossi", "--output", file]
    assert "Saved 44 registers" in pego2mqtt(*dump).stderr
    text = file.read_text()
    assert not any(word in text for word in ("rossi", "Bianchi", "mario", "s3cret", "127.0.0.1", "localhost"))
    saved = tomllib.loads(text)
    assert (saved["version"], words_in(saved)) == (1, ECP202.words())
    assert saved["registers"]["258"]["exception"] == 2
    assert peer.writes() == []
    assert "not overwritten" in pego2mqtt(*dump, code=2).stderr


def test_each_contradiction_is_pointed_out(site):
    line = site.scripted_line({1: ECP202})
    line.words[1].update({257: 1200, 769: 101, 777: 3, 1282: 0x8018, 799: 1, 800: 2})
    del line.words[1][790]
    told = pego2mqtt("dump", *at(line))
    expected = [
        "Register 257 holds 1200, but evaporator_temperature should be -45.0 to 99.0, not 120.0.",
        "Register 769 holds 101, but differential should be 0.2 to 10.0, not 10.1.",
        "Register 777 holds 3, but fan_mode should be one of continuous (0), with_compressor (1), disabled (2).",
        "Register 1282 has bit 3 and 15 set, which the profile does not know.",
        "The unit gives registers that the profile lacks: 799-800.",
        "The unit does not give these registers of the profile: 790.",
    ]
    assert [each.strip() for each in told.stderr.splitlines()[2:]] == expected
    assert all(f"# {finding}\n" in told.stdout for finding in expected)


def test_an_unknown_model_is_led_to_dump_and_played_as_it_answered(site):
    line, file = site.scripted_line({3: STRANGER}), site.folder / "unit.toml"
    assert "pego2mqtt dump" in pego2mqtt("read", *at(line, 3), code=1).stderr
    assert "pego2mqtt dump" in pego2mqtt("scan", "--port", line.port, "--addresses", 3, "--timeout", "1s").stderr

    def oddly(request, reply):
        register = first_register(request)
        return [] if register == 519 else [(0, exception(request, 3) if register == 1537 else reply)]

    line.mischief = oddly
    first = dump_of(line, 3, "--output", file, "--timeout", "300ms")
    assert (words_in(first), first["profile"]) == (STRANGER.words(), None)
    assert (first["registers"]["519"], first["registers"]["1537"]["exception"]) == ({"silent": True}, 3)

    simulator = site.simulator(speed=1000, options=["--dump", file])
    second = dump_of(simulator, 3, "--timeout", "300ms")
    for dump in (first, second):
        for entry in (dump["identity"], *dump["registers"].values()):
            entry.pop("ms", None)
    assert second == first


def test_late_repeated_and_refused_replies_do_not_get_into_a_dump(site):
    line, seen = site.scripted_line({1: ECP202}), []

    def unreliably(request, reply):
        register = first_register(request)
        seen.append(register)
        if register == 770 and seen.count(770) == 1:
            return [(1.0, reply)]
        if register == 780:
            return [(0, reply), (0.015, reply)]
        return [(0, exception(request, 3) if register in (1280, 1281, 1282) and 1792 not in seen else reply)]

    line.mischief = unreliably
    assert words_in(dump_of(line, 1, "--timeout", "300ms")) == ECP202.words()


def test_a_unit_that_is_or_goes_silent_leaves_no_file(site):
    line, file = site.scripted_line({1: ECP202}), site.folder / "unit.toml"
    flags = ["--output", file, "--timeout", "200ms"]
    assert "does not answer" in pego2mqtt("dump", *at(line, 2), *flags, code=1).stderr
    line.mischief = lambda request, reply: line.words.clear() or [] if first_register(request) == 770 else [(0, reply)]
    assert "stopped answering at register 770" in pego2mqtt("dump", *at(line), *flags, code=1).stderr
    assert not file.exists()


def test_a_unit_that_does_not_identify_itself_is_compared_with_the_model_given(site):
    line = site.scripted_line({1: ECP202})
    line.mischief = lambda request, reply: [(0, exception(request, 1) if request[1] == 0x2B else reply)]
    dump = dump_of(line, 1, "--model", "twm3")
    assert (dump["identity"]["exception"], dump["profile"]) == (1, "twm3")
    assert "The unit gives registers that the profile lacks: 512-518, 784-798, 1282, 1536." in dump["findings"]


def test_version_1_dump(site, broker, mqtt):
    simulator = site.simulator("2=twm3", speed=1000, options=["--dump", STORED, "--dump", f"9={STORED}"])
    site.gateway(broker, simulator.bus({"freezer": 1, "probes": 2, "copy": 9}))
    mqtt.ready("freezer", "probes", "copy")
    mqtt.latest("copy/state", room_temperature=-18.4, setpoint=-18.5)
    assert mqtt.event("freezer", type="alarm_raised")["code"] == "EH"
    mqtt.publish("copy/set/setpoint", "-20")
    mqtt.latest("copy/state", room_temperature=-18.4, setpoint=-20.0)


def test_a_slow_unit_is_played_slowly(site):
    line, file = site.scripted_line({1: TWM3}), site.folder / "unit.toml"
    line.mischief = lambda _, reply: [(0.03, reply)]
    pego2mqtt("dump", *at(line), "--output", file)
    played = dump_of(site.simulator(options=["--dump", file]))
    assert min(entry["ms"] for entry in played["registers"].values()) >= 30


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("version = 1", "version = 2", "Upgrade pego2mqtt"),
        ("word = 65352", "word = 70000", "word must be a whole number"),
        ("word = 65352", "word = 1, exception = 2", "exactly one of word, exception and silent"),
        ("word = 65352", "wrod = 1", 'Did you mean "word"?'),
        ("\n257 =", "\n0256 =", "register 256 is given twice"),
        ("\n257 =", "\nroom =", "is not a register"),
    ],
)
def test_a_wrong_dump_is_refused(site, old, new, complaint):
    file = site.folder / "unit.toml"
    file.write_text(STORED.read_text().replace(old, new))
    assert complaint in pego2mqtt("simulate", "--dump", file, code=2).stderr


def test_a_dump_and_a_backup_are_not_taken_for_each_other(site):
    assert "pego2mqtt dump" in pego2mqtt("simulate", "--dump", STORED.with_name("backup-1.toml"), code=2).stderr
    assert "given twice" in pego2mqtt("simulate", "--dump", STORED, "--device", "1=twm3", code=2).stderr
    line = site.scripted_line({1: ECP202})
    assert "is a dump" in pego2mqtt("restore", *at(line), STORED, "--yes", code=2).stderr
    assert line.requests == []
