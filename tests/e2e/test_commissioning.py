"""scan, check, read, write, backup, restore and watch."""

import json
import os
import subprocess
import tomllib
from contextlib import suppress
from dataclasses import replace

import pytest
from harness.manuals import ECP202, NANO_4CK, TWM3, UMIDMS03_REV12, UMIDMS03_REV18
from harness.process import PROGRAM, ROOT, environment, eventually, pego2mqtt
from harness.site import bus

SUBCOMMANDS = [
    "setup",
    "user",
    "notify",
    "web",
    "run",
    "simulate",
    "check",
    "scan",
    "read",
    "write",
    "backup",
    "restore",
    "dump",
    "watch",
    "export",
    "report",
    "replay",
    "registers",
]


def at(line, address):
    return ["--port", line.port, "--address", address, "--baud", 38400]


def on_a_terminal(*arguments):
    ours, theirs = os.openpty()
    env = environment(TERM="xterm", NO_COLOR="")
    output = b""
    with subprocess.Popen([PROGRAM, *map(str, arguments)], stdout=theirs, stderr=theirs, env=env) as program:
        os.close(theirs)
        with suppress(OSError):
            while True:
                output += os.read(ours, 4096)
    os.close(ours)
    assert program.returncode == 0, output
    return output.decode()


@pytest.mark.parametrize("name", SUBCOMMANDS)
def test_each_subcommand_has_help_with_an_example(name):
    assert f"Example:\n  pego2mqtt {name} " in pego2mqtt(name, "--help").stdout
    assert pego2mqtt(name, "--no-such-flag", code=2).stderr


def test_scan_finds_devices_without_writing_and_its_settings_work(site, broker, mqtt):
    line = site.scripted_line({2: ECP202, 5: TWM3, 9: replace(ECP202, identity=("OTHER", "001"))})
    config = site.folder / "found.toml"
    scan = [
        "scan",
        "--port",
        line.port,
        "--addresses",
        "1-10",
        "--timeout",
        "300ms",
        "--write-config",
        config,
    ]
    done = pego2mqtt(*scan, "--json")
    assert json.loads(done.stdout) == [
        {"address": 2, "model": "ecp202", "product_code": "ECP200E6", "revision": "026"},
        {"address": 5, "model": "twm3", "product_code": "TWM3TPUR", "revision": "001"},
        {"address": 9, "model": None, "product_code": "OTHER", "revision": "001"},
    ]
    assert {request[1] for request in line.requests} == {0x2B, 0x03}
    assert "\x1b" not in done.stderr

    written = config.read_text()
    assert "not overwritten" in pego2mqtt(*scan, code=2).stderr
    assert config.read_text() == written
    config.write_text(written.replace("mqtt://localhost:1883", broker.url))
    site.process(PROGRAM, "run", "--config", config, env={"STATE_DIRECTORY": str(site.folder)})
    mqtt.ready("ecp202_2", "twm3_5")


def test_scan_finds_the_baud_rate_and_shows_progress_on_a_terminal(site):
    simulator = site.simulator("3=nano4ck", "12=umidms03", baud=14400)
    shown = on_a_terminal(
        "scan", "--port", simulator.port, "--baud", "auto", "--addresses", "1-12", "--timeout", "200ms"
    )
    assert "Found 2 device(s) at 14400 8N1" in shown
    assert "[####" in shown


def test_scan_says_what_to_check(site):
    line = site.scripted_line({3: ECP202})
    line.mischief = lambda _, reply: [(0, bytes(byte & 0xEF for byte in reply))]
    advice = pego2mqtt("scan", "--port", line.port, "--addresses", "3-4", "--timeout", "300ms", code=1).stderr
    assert "Garbled replies at address 3. Two units may share one address" in advice
    assert all(hint in advice for hint in ("A and B", "SEr", "Ad"))


def test_check_reports_the_load_and_opens_no_port(site):
    line = site.scripted_line({})
    devices = {f"room{n}": {"address": n, "model": "ecp202"} for n in range(1, 32)}
    paces = {"poll_interval": "2s", "control_interval": "10s"}
    before = line.baud()
    config = site.settings("mqtt://localhost", bus(line.port, devices, **paces))
    # By hand: 31 x (55.5 ms / 2 s + 49.25 ms / 10 s + 167.3 ms / 300 s).
    assert json.loads(pego2mqtt("check", "--config", config, "--json").stdout)["buses"][0]["load"] == 1.03
    assert "cannot carry" in pego2mqtt("check", "--config", config).stdout
    assert (line.requests, line.baud()) == ([], before)


def test_check_reports_every_mistake_at_once(site):
    config = site.settings("localhost", bus("/dev/x", {"a": 0, "b c": 2}, timeout=500))
    assert len(pego2mqtt("check", "--config", config, code=2).stderr.splitlines()) == 4
    assert len(json.loads(pego2mqtt("check", "--config", config, "--json", code=2).stdout)["errors"]) == 4


def test_a_guessed_code_page_is_said_aloud(site):
    config = site.settings("mqtt://localhost", bus("/dev/x", {"a": {"address": 1, "label": "Cella è"}}))
    assert pego2mqtt("check", "--config", config).stderr == ""
    lines = config.read_text().splitlines()
    config.write_text("\n".join(lines), encoding="cp1252")
    done = pego2mqtt("check", "--config", config, "--json")
    assert json.loads(done.stdout)["buses"][0]["devices"][0]["label"] == "Cella è"
    assert f":{len(lines)}: this is not UTF-8" in done.stderr


def test_read_and_write_use_the_daemons_checks(site):
    line = site.scripted_line({1: ECP202})
    values = json.loads(pego2mqtt("read", *at(line, 1), "--json").stdout)
    assert (values["room_temperature"], values["differential"], values["high_temperature"]) == (
        -18.4,
        2.3,
        False,
    )
    assert "2.3 °C" in pego2mqtt("read", *at(line, 1), "R0").stdout

    assert "-30.0 to 12.0 °C" in pego2mqtt("write", *at(line, 1), "setpoint=13", "light=on", code=1).stderr
    config = site.settings(
        "mqtt://localhost", bus(line.port, {"freezer": {"address": 1, "allow_writes": ["setpoint"]}})
    )
    assert "allow_writes" in pego2mqtt("write", "-c", config, "-d", "freezer", "light=on", code=1).stderr
    assert line.writes() == []
    assert pego2mqtt("write", "-c", config, "-d", "freezer", "setpoint", "-20.5").stdout == "setpoint = -20.5 °C\n"
    assert line.writes() == [(768, 65331)]
    assert "pego2mqtt scan" in pego2mqtt("read", *at(line, 2), "--timeout", "50ms", code=1).stderr


@pytest.mark.parametrize("other", [TWM3, replace(ECP202, identity=("OTHER", "001"))], ids=["known", "unknown"])
def test_write_tells_what_it_did_if_another_unit_takes_over_half_way(site, other):
    line = site.scripted_line({1: ECP202})

    def swap_behind_the_write(request, reply):
        if request[1] != 6 and line.writes() and line.manuals[1] is ECP202:
            line.manuals[1], line.words[1] = other, other.words()
            return []
        return [(0, reply)]

    line.mischief = swap_behind_the_write
    done = pego2mqtt("write", *at(line, 1), "setpoint=-20.5", "differential=3", code=1)
    assert line.writes() == [(768, 65331)]
    assert done.stdout == "setpoint = unknown\n"
    assert "differential: " in done.stderr


def backup_of(site, manual):
    file = site.path("backup").with_suffix(".toml")
    pego2mqtt("backup", *at(site.scripted_line({1: manual}), 1), "--output", file)
    return file


@pytest.mark.parametrize(
    ("manual", "simulated"),
    [(ECP202, "ecp202"), (NANO_4CK, "nano4ck"), (TWM3, "twm3"), (UMIDMS03_REV18, "umidms03-rev18")],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_backup_clones_onto_a_unit_that_enforces_its_limits(site, manual, simulated):
    file, simulator = backup_of(site, manual), site.simulator(f"9={simulated}")
    saved = tomllib.loads(file.read_text())
    assert (saved["version"], saved["model"]) == (1, manual.model)
    assert not {"clock", "standby", "steam_forcing", "hour_meter"} & set(saved["parameters"])

    assert "Restored and verified" in pego2mqtt("restore", *at(simulator, 9), file, "--yes").stdout
    for row in manual.writable:
        if row.name != "clock":
            assert simulator.get(9, row.register) == row.raw & 0xFFFF, row
    assert json.loads(pego2mqtt("restore", *at(simulator, 9), file, "--json").stdout)["differences"] == []


def test_restore_lists_what_only_the_keypad_can_set(site):
    line = site.scripted_line({1: ECP202})
    restore = ["restore", *at(line, 1), ROOT / "tests/stored/backup-1.toml", "--yes"]
    assert pego2mqtt(*restore).stdout == "The device already matches the backup.\n"
    line.words[1].update({512: 1, 513: 0, 515: 2})
    shown = pego2mqtt(*restore).stdout
    assert "already matches" not in shown and "at the keypad" in shown
    assert [row.split() for row in shown.splitlines()[-3:]] == [
        ["mode", "mOd", "heat", "cool"],
        ["defrost_type", "d1", "heater", "hot_gas"],
        ["digital_input_1_function", "In1", "2", "-8"],
    ]
    line.words[1][769] = 40
    result = json.loads(pego2mqtt(*restore, "--json").stdout)
    assert result["keypad"][2] == {"point": "digital_input_1_function", "old": 2, "new": -8}
    assert line.writes() == [(769, 23)]


def test_backup_says_what_it_saved_and_what_it_could_not(site):
    line = site.scripted_line({7: ECP202})
    done = pego2mqtt("backup", *at(line, 7))
    assert "Saved 31 parameters and 7 keypad settings of the ECP 202 EXPERT at address 7" in done.stderr
    assert len(tomllib.loads(done.stdout)["parameters"]) == 31
    del line.words[7][798], line.words[7][518]
    told = pego2mqtt("backup", *at(line, 7)).stderr
    assert "Saved 30 parameters and 6" in told and "auxiliary_relay_2_function, recirculation_duration" in told


def test_backup_all_beside_a_daemon_with_no_broker_says_so_once_and_leaves_no_folder(site, broker):
    gateway = site.gateway(broker, site.simulator("1-3=ecp202").bus({"freezer": 1, "dairy": 2, "fish": 3}))
    gateway.logs("fish: online")
    broker.stop()
    folder = site.folder / "january"
    complaint = pego2mqtt("backup", "--all", "--config", gateway.config, "--output", folder, code=1).stderr
    assert complaint.count("is in use") == 1 and complaint.endswith("No device was saved.\n")
    assert not folder.exists()
    assert "--all for every device" in pego2mqtt("backup", code=2).stderr


def test_backup_all_saves_every_bus_and_names_a_device_that_it_missed(site):
    north, south = site.scripted_line({1: ECP202, 3: TWM3}), site.scripted_line({1: NANO_4CK})
    config = site.settings(
        "mqtt://localhost",
        bus(north.port, {"freezer": 1, "dead": 2, "probes": 3}, baud=38400, timeout="300ms"),
        bus(south.port, {"dairy": 1}, baud=38400),
    )
    folder = site.folder / "backups" / "january"
    backup = ["backup", "--all", "--config", config, "--output", folder]
    assert pego2mqtt(*backup, code=1).stderr.endswith(f"Saved 3 of 4 device(s) in {folder}. Not saved: dead.\n")
    saved = {file.stem: tomllib.loads(file.read_text()) for file in folder.iterdir()}
    assert {name: each["model"] for name, each in saved.items()} == {
        "freezer": "ecp202",
        "probes": "twm3",
        "dairy": "nano4ck",
    }
    assert saved["dairy"]["parameters"]["setpoint"] == -1.5
    assert "already matches" in pego2mqtt("restore", "-c", config, "-d", "freezer", folder / "freezer.toml").stdout

    asked = len(north.requests)
    assert "not overwritten" in pego2mqtt(*backup, code=2).stderr
    assert "names a folder" in pego2mqtt(*backup[:-1], site.folder / "all.toml", code=2).stderr
    assert "excludes" in pego2mqtt(*backup, "--device", "freezer", code=2).stderr
    assert len(north.requests) == asked and north.writes() == south.writes() == []

    config = site.settings("mqtt://localhost", bus(south.port, {"dairy": 1}, baud=38400))
    subprocess.run([PROGRAM, "backup", "--all", "--config", config], cwd=site.folder, check=True)
    assert len(list(site.folder.glob("backup-2???-??-??/dairy.toml"))) == 1


def test_a_dry_run_judges_like_a_write_and_writes_nothing(site):
    line = site.scripted_line({1: ECP202, 2: NANO_4CK})
    dry = ["write", *at(line, 1), "--dry-run"]
    assert pego2mqtt(*dry, "setpoint=-33", "LSE=-35", "r0=2,3").stdout.splitlines() == [
        "setpoint_min would go from -30 to -35 °C",
        "setpoint would go from -18.5 to -33.0 °C",
        "differential would stay 2.3 °C",
    ]
    assert json.loads(pego2mqtt(*dry, "light=on", "--json").stdout) == [
        {"point": "light", "ok": True, "value": True, "dry_run": True, "old": False}
    ]
    refused = pego2mqtt(*dry, "setpoint=13", "light=on", code=1)
    assert "-30.0 to 12.0 °C" in refused.stderr and refused.stdout == ""
    assert "leaves setpoint at -18.5" in pego2mqtt(*dry, "LSE=5").stderr
    assert "to 2026-02-15T06:30" in pego2mqtt("write", *at(line, 2), "--dry-run", "clock=2026-02-15T06:30").stdout
    assert line.writes() == []


def test_a_limit_that_passes_the_setpoint_is_written_with_a_warning(site, broker, mqtt):
    line = site.scripted_line({1: ECP202})
    told = pego2mqtt("write", *at(line, 1), "LSE=5").stderr
    assert "Warning: setpoint_min: This leaves setpoint at -18.5, outside 5.0 to 12.0 °C" in told
    assert "Warning" not in pego2mqtt("write", *at(line, 1), "LSE=6", "setpoint=7").stderr
    assert sorted(line.writes()) == [(768, 70), (787, 5), (787, 6)]

    line.words[1].update(ECP202.words())
    gateway = site.gateway(broker, bus(line.port, {"freezer": 1}, control_interval="1h"))
    mqtt.ready("freezer")
    line.words[1][768] = 100
    result = mqtt.command("freezer/set/HSE", "8")
    assert (result["ok"], result["value"]) == (True, 8) and "leaves setpoint at 10.0" in result["warning"]
    gateway.logs("setpoint_max set to 8. This leaves setpoint at 10.0")


def test_starter_settings_end_forced_steam(site):
    written, found, without = (site.folder / name for name in ("written.toml", "found.toml", "without.toml"))
    simulator = site.simulator("1=ecp202", "2=umidms03", options=["--write-config", written])
    scan = ["scan", "--port", simulator.port, "--baud", 38400, "--timeout", "1s"]
    pego2mqtt(*scan, "--addresses", "1-2", "--write-config", found)
    pego2mqtt(*scan, "--addresses", "1", "--write-config", without)
    for file in (written, found):
        assert tomllib.loads(file.read_text())["forcing"] == {"steam_forcing_duration": "30min"}
        pego2mqtt("check", file)
    assert "forcing" not in without.read_text()


def test_restore_shows_asks_and_writes_only_what_differs(site):
    file, line = backup_of(site, NANO_4CK), site.scripted_line({1: NANO_4CK})
    line.words[1].update({769: 40, 1026: 30, 1536: 1})
    restore = ["restore", *at(line, 1), file]
    assert pego2mqtt(*restore, "--dry-run").stdout.splitlines()[1].split() == [
        "differential",
        "r0",
        "4.0",
        "1.5",
        "°C",
    ]
    for answer in ("", "n\n"):
        assert "Nothing was written" in pego2mqtt(*restore, typed=answer, code=1).stderr
    assert line.writes() == []
    assert json.loads(pego2mqtt(*restore, "--json", typed="y\n").stdout)["restored"]
    assert line.writes() == [(769, 15)]


def test_restore_notices_a_value_that_does_not_stick(site):
    file, line = backup_of(site, ECP202), site.scripted_line({1: ECP202})
    line.mischief = lambda _, reply: line.words[1].update({769: 40}) or [(0, reply)]
    assert "still differ" in pego2mqtt("restore", *at(line, 1), file, "--yes", code=1).stderr


@pytest.mark.parametrize(
    ("source", "target", "register"),
    [(UMIDMS03_REV18, UMIDMS03_REV12, 793), (UMIDMS03_REV12, UMIDMS03_REV18, 794)],
)
def test_cloning_crosses_the_two_humidifier_maps(site, source, target, register):
    line = site.scripted_line({1: target})
    line.words[1][register] = 0
    shown = pego2mqtt("restore", *at(line, 1), backup_of(site, source), "--yes").stdout
    assert line.writes() == [(register, 65529)]
    assert ("inlet_fan_duration" in shown) == (source is UMIDMS03_REV18)


def test_a_wrong_backup_writes_nothing_and_one_edited_on_windows_is_restored(site):
    file, line = backup_of(site, ECP202), site.scripted_line({1: ECP202, 2: NANO_4CK})
    line.words[1][770] = 1
    assert "the device is the model nano4ck" in pego2mqtt("restore", *at(line, 2), file, "--yes", code=2).stderr
    good = file.read_text()
    for old, new, complaint in [
        ("differential = 2.3", "differential = 23", "0.2 to 10.0"),
        ("differential = 2.3", "diferential = 2.3", 'Did you mean "differential"?'),
        ("differential = 2.3", "standby = true", "never restored"),
        ("version = 1", "version = 2", "Upgrade pego2mqtt"),
    ]:
        file.write_text(good.replace(old, new))
        assert complaint in pego2mqtt("restore", *at(line, 1), file, "--yes", code=2).stderr
    assert line.writes() == []

    file.write_text(good.replace('"ecp202"', '"ECP202"').replace("= 2.3", '= "2,3"'), encoding="utf-16", newline="\r\n")
    pego2mqtt("restore", *at(line, 1), file, "--yes")
    assert line.writes() == [(770, 6)]


def test_watch_shows_readings_alarms_and_outages_without_disturbing_the_daemon(site, broker, mqtt):
    simulator = site.simulator()
    gateway = site.gateway(broker, simulator.bus({"freezer": {"address": 1, "label": "Deep \x1b[2J freeze"}}))
    mqtt.publish("junk/info", {"points": [[], {"key": 5}], "label": 7}, retain=True)
    mqtt.publish("junk/availability", "online", retain=True)
    watch = site.process(PROGRAM, "watch", "--config", gateway.config)
    watch.logs("Deep ?[2J freeze  -17.2 °C")
    simulator.set(1, "EH", "on")
    watch.logs("EH High temperature")
    data = site.process(PROGRAM, "watch", "--url", broker.url, "--json")
    eventually(lambda: '"high_temperature":true' in data.log, "JSON")
    assert mqtt.all("bridge/availability") == ["online"]
    gateway.stop()
    watch.logs("Gateway pego: offline")
    assert "\x1b" not in watch.log
    assert watch.stop() == data.stop() == 0
