"""What an installer types is understood, or the answer says what to type."""

import json
import re
import resource
import subprocess

import pytest
from harness.manuals import ECP202
from harness.process import IS_SANITIZED, PROGRAM, ROOT, pego2mqtt
from harness.site import bus


@pytest.mark.parametrize(("typed", "unit"), [("010", 10), ("008", 8), ("+10", 10), ("0x0A", 10)])
def test_a_leading_zero_does_not_reach_another_unit(site, typed, unit):
    line = site.scripted_line({8: ECP202, 10: ECP202})
    done = pego2mqtt("write", "--port", line.port, "--address", typed, "setpoint=04")
    assert {request[0] for request in line.requests} == {unit}
    assert line.writes() == [(768, 40)]
    assert done.stdout == "setpoint = 4.0 °C\n"
    assert f"ECP 202 EXPERT at address {unit} on {line.port}" in done.stderr


@pytest.mark.parametrize("typed", ["1,0", "1.5", "1e1", "0", "248", "1-3", "true", "0b10", "0x"])
def test_what_is_not_one_address_reaches_no_unit(site, typed):
    line = site.scripted_line({1: ECP202, 10: ECP202})
    refused = pego2mqtt("write", "--port", line.port, "--address", typed, "setpoint=4", code=2)
    assert "--address takes one whole number from 1 to 247" in refused.stderr
    assert line.requests == []


def test_numbers_are_decimal_in_lists_settings_and_the_console(site):
    simulator = site.simulator("010 = ecp202", speed="0,0")
    simulator.set("010", "0769", "040")
    assert simulator.ask("GET\t10 r0") == 4.0
    assert simulator.ask("set 10 r0 = 2,5") == 2.5
    for command in ("set 10.5 r0 3", "set 10 769 2.5", "set 10 769.5 3"):
        with pytest.raises(AssertionError, match="whole decimal number"):
            simulator.ask(command)
    scan = ["scan", "--port", simulator.port, "--baud", "038400", "--timeout", "300ms", "--json"]
    assert [each["address"] for each in json.loads(pego2mqtt(*scan, "--addresses", "009-010").stdout)] == [10]
    assert "not a list of addresses" in pego2mqtt(*scan, "--addresses", "1e1", code=2).stderr

    config = site.settings("mqtt://localhost", bus("/dev/x", {"a": "010"}))
    assert json.loads(pego2mqtt("check", config, "--json").stdout)["buses"][0]["devices"][0]["address"] == 10
    config.write_text(config.read_text().replace('"010"', "010"))
    assert "address = 10" in pego2mqtt("check", config, code=2).stderr


@pytest.mark.parametrize(
    "typed", ["setpoint = -18", "setpoint= -18", "setpoint =-18", "setpoint -18", "SETPOINT=-18,0"]
)
def test_spaces_around_the_equals_sign_do_not_matter(site, typed):
    line = site.scripted_line({1: ECP202})
    pego2mqtt("write", "--port", line.port, "--address", 1, *typed.split(), "r0", "=", "3")
    assert line.writes() == [(768, 65356), (769, 30)]


@pytest.mark.parametrize("typed", ["setpoint = - 18", "setpoint=-18 °C", "setpoint", "r0=3 setpoint - 18"])
def test_a_value_in_pieces_writes_nothing(site, typed):
    line = site.scripted_line({1: ECP202})
    assert "POINT=VALUE" in pego2mqtt("write", "--port", line.port, "--address", 1, *typed.split(), code=2).stderr
    assert line.requests == []


@pytest.mark.parametrize(
    ("typed", "same_as"),
    [
        ("help", "--help"),
        ("help scan", "scan --help"),
        ("--help scan", "scan --help"),
        ("SCAN -h", "scan --help"),
        ("version", "--version"),
    ],
)
def test_help_as_people_ask_for_it(typed, same_as):
    assert pego2mqtt(*typed.split()).stdout == pego2mqtt(*same_as.split()).stdout != ""


@pytest.mark.parametrize(
    ("typed", "answer"),
    [
        ("chek", 'Did you mean "check"?'),
        ("help chek", 'Did you mean "check"?'),
        ("--config site.toml check", "Put the subcommand first: pego2mqtt check --config"),
        ("check --confg site.toml", 'Did you mean "--config"?'),
        ("scan --prot /dev/x", 'Did you mean "--port"?'),
        ("scan -port /dev/x", "Write --port with two plain dashes"),
        ("scan \u2013port /dev/x", "Write --port with two plain dashes"),
        ("scan /dev/x", "Did you mean --port /dev/x?"),
        ("backup freezer", "Did you mean --device freezer?"),
        ("report january.html", "Did you mean --output january.html?"),
        ("restore", "Example:\n  pego2mqtt restore --port"),
        ("scan --port /dev/x --baud 5", "not the unit's Bdr"),
        ("scan --port COM3", '"/dev/ttyUSB0"'),
        ("watch --seconds 5s", "--seconds takes a plain decimal number"),
        ("simulate --speed nan", "--speed takes a plain decimal number"),
        ("watch --url ws://localhost:9001", "not supported"),
    ],
)
def test_a_slip_is_told_what_to_type(typed, answer):
    assert answer in pego2mqtt(*typed.split(), code=2).stderr


@pytest.mark.parametrize(
    ("port", "meant"),
    [
        ("127.0.0.1:4001", "tcp://127.0.0.1:4001"),
        ("localhost:502", "modbus-tcp://localhost:502"),
        ("127.0.0.1", "modbus-tcp://127.0.0.1:502"),
        ("COM3", "/dev/ttyUSB0"),
        ("ttyUSB0", "/dev/ttyUSB0"),
        ("dev/ttyAMA0", "/dev/ttyAMA0"),
        ("/dev/ttyusb1", "/dev/ttyUSB1"),
        ("usb-FTDI_FT232R-if00-port0", "/dev/serial/by-id/usb-FTDI_FT232R-if00-port0"),
    ],
)
def test_check_suggests_the_port_that_was_meant(site, port, meant):
    assert f'"{meant}"' in pego2mqtt("check", site.settings("mqtt://localhost", bus(port, {"a": 1})), code=2).stderr
    assert "valid" in pego2mqtt("check", site.settings("mqtt://localhost", bus(meant, {"a": 1}))).stdout


@pytest.mark.parametrize("port", ["/dev/usb-north", "/dev/com1", "/dev/serial/by-path/pci-0:14.0-usb-0:1:1.0", "line"])
def test_the_name_of_an_unplugged_adapter_is_no_mistake(site, port):
    assert "valid" in pego2mqtt("check", site.settings("mqtt://localhost", bus(port, {"a": 1}))).stdout


def test_a_link_in_the_present_folder_is_a_port_whatever_its_name(site):
    site.process(PROGRAM, "simulate", "--link", "ttyS9", cwd=site.folder).logs("Simulating")
    read = [PROGRAM, "read", "--port", "ttyS9", "--address", "1", "r0"]
    assert "differential" in subprocess.check_output(read, cwd=site.folder, text=True)


@pytest.mark.parametrize("form", ["tcp://127.0.0.1:{}", "127.0.0.1:{}", "MQTT://127.0.0.1:{}/"])
def test_a_broker_as_other_programs_spell_it(site, broker, mqtt, form):
    line = site.scripted_line({1: ECP202})
    site.process(PROGRAM, "run", site.settings(form.format(broker.port), bus(line.port, {"freezer": 1})))
    mqtt.latest("freezer/state", room_temperature=-18.4)


@pytest.mark.parametrize("scheme", ["ssl", "tls"])
def test_an_encrypted_scheme_never_talks_in_clear_text(site, broker, scheme):
    watch = site.process(PROGRAM, "watch", "--url", f"{scheme}://127.0.0.1:{broker.port}")
    watch.logs("TLS handshake")
    assert "Gateway" not in watch.log


@pytest.mark.parametrize(
    ("url", "answer"),
    [
        ("wss://localhost/mqtt", "WebSocket, which is not supported"),
        ("localhost", 'Did you mean "mqtt://localhost:1883"?'),
        ("localhost:8883", 'Did you mean "mqtts://localhost:8883"?'),
    ],
)
def test_a_broker_that_cannot_be_meant_is_refused(site, url, answer):
    assert answer in pego2mqtt("check", site.settings(url, bus("/dev/x", {"a": 1})), code=2).stderr


@pytest.mark.parametrize(
    ("subcommand", "name", "better"),
    [("report", "r.pdf", "r.html"), ("report", "r.CSV", "r.html"), ("export", "r.xlsx", "r.csv")],
)
def test_no_file_is_written_under_another_formats_name(site, subcommand, name, better):
    config = site.settings("mqtt://localhost", bus("/dev/x", {"a": 1}))
    refused = pego2mqtt(subcommand, "--config", config, "-o", site.folder / name, code=2)
    assert f"--output {site.folder / better}" in refused.stderr
    assert not (site.folder / name).exists()


@pytest.mark.parametrize("shape", ["{} = 1", "[{}]", "[[{}]]", 'x = {{ a = """"#"""", {} = 1 }}'])
@pytest.mark.parametrize("part", ["a", "'#'", r'"\"=" '])
def test_an_endless_key_is_refused(site, shape, part):
    file = site.folder / "deep.toml"
    file.write_text("# it's deep\n" + shape.format(".".join([part] * 20000)))
    assert ":2: a key may have up to 16 dotted parts" in pego2mqtt("check", file, code=2).stderr


def test_dots_in_text_are_no_key(site):
    config = site.settings("mqtt://localhost", bus("/dev/x", {"a": {"address": 1, "label": '"' + "." * 40}}))
    config.write_text("# " + "." * 80 + "\n" + config.read_text())
    assert "valid" in pego2mqtt("check", config).stdout


def with_buses(site, url, count):
    return site.settings(url, *(bus(site.folder / f"absent{n}", {f"room{n}": 1}) for n in range(count)))


def test_the_number_of_buses_has_a_stated_limit(site):
    pego2mqtt("check", with_buses(site, "mqtt://localhost", 64))
    assert "up to 64 buses" in pego2mqtt("check", with_buses(site, "mqtt://localhost", 65), code=2).stderr


@pytest.mark.skipif(IS_SANITIZED, reason="a sanitizer needs all the address space")
@pytest.mark.parametrize("megabytes", [100, 200, 400])
def test_too_little_memory_for_the_buses_is_said_plainly(site, broker, megabytes):
    def restrict():
        resource.setrlimit(resource.RLIMIT_STACK, (8 << 20, 8 << 20))
        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))

    gateway = site.process(PROGRAM, "run", with_buses(site, broker.url, 50), preexec_fn=restrict)
    gateway.logs("ulimit -v")
    assert gateway.process.wait(timeout=40) == 1


def test_the_manuals_way_to_rescue_a_damaged_journal_works(site):
    site.journal.parent.mkdir()
    damaged = site.folder / "damaged.sqlite3"
    filler = "CREATE TABLE last (x); INSERT INTO last VALUES (1);"
    subprocess.run(["sqlite3", damaged], input=(ROOT / "tests/stored/journal-2.sql").read_text() + filler, text=True)
    damaged.write_bytes(damaged.read_bytes()[:-4096] + b"\xaa" * 4096)
    steps = re.search(r"```sh\n(.*?\.dump.*?)```", (ROOT / "docs/journal.md").read_text(), re.DOTALL)[1]
    subprocess.run(["sh", "-c", steps], cwd=site.folder, check=True)
    config = site.settings("mqtt://localhost", bus("/dev/x", {"freezer": 1}), journal={"directory": "rescued"})
    assert "room_temperature" in pego2mqtt("export", "--config", config).stdout
    assert "alarm_raised" in pego2mqtt("export", "events", "--config", config).stdout
