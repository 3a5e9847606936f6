"""The tools beside a running gateway, and the requests that they use. Expected words are the manuals'."""

import json
import signal
import tomllib

import pytest
from harness.converters import DeviceServer
from harness.manuals import ECP202, NANO_4CK
from harness.process import PROGRAM, eventually, pego2mqtt
from harness.site import bus

SETPOINT = 768


@pytest.fixture
def line(site):
    return site.scripted_line({1: ECP202, 3: NANO_4CK})


@pytest.fixture
def gateway(site, broker, mqtt, line):
    running = site.gateway(broker, bus(line.port, {"freezer": 1}, baud=38400))
    mqtt.ready("freezer")
    return running


def tool(gateway, *arguments, **options):
    return pego2mqtt(*arguments, "--config", gateway.config, **options)


def test_scan_tells_new_devices_from_rooms_and_leaves_the_rooms_online(mqtt, line, gateway):
    rows = tool(gateway, "scan", "--port", line.port, "--addresses", "1-4", "--timeout", "500ms").stdout.splitlines()
    assert [(row.split()[1], row.split()[-1]) for row in rows[1:]] == [("ecp202", "freezer"), ("nano4ck", "(new)")]
    assert mqtt.all("freezer/availability") == ["online"]
    assert line.writes() == []


def test_what_a_scan_answers_can_be_added_as_it_is(site, broker, mqtt):
    site.gateway(broker, site.simulator("1-2=ecp202").bus({"freezer": 1}), site={"editable": True})
    mqtt.ready("freezer")
    (found,) = mqtt.request("scan", {"addresses": [2], "timeout": "500ms"})["devices"]
    assert (found["limits"][0]["high"], found["readings"][0]["point"]) == (-12, "room_temperature")
    room = {"name": "fish", **{key: found[key] for key in ("address", "model", "limits")}}
    assert mqtt.request("change", {"add": room})["ok"]
    mqtt.latest("fish/info", has_limit=True)


@pytest.mark.parametrize("words", [("scan",), ("dump", "--device", "freezer")])
def test_ctrl_c_takes_a_tool_off_the_line(site, mqtt, gateway, words):
    running = site.process(PROGRAM, *words, "--config", gateway.config)
    mqtt.latest(f"bridge/progress/{words[0]}", lambda figures: "total" in figures)
    running.send(signal.SIGINT)
    mqtt.latest(f"bridge/response/{words[0]}", error="aborted")
    running.logs("Interrupted")
    assert mqtt.request("read", {"device": "freezer"})["ok"]


def test_a_cancelled_request_gives_up_its_place(mqtt, gateway):
    mqtt.publish("bridge/request/scan", {"id": "long"})
    mqtt.publish("bridge/request/read", {"device": "freezer", "id": "unwanted"})
    assert mqtt.request("cancel", {"request": "unwanted"})["ok"]
    mqtt.publish("bridge/request/read", {"device": "freezer", "id": "wanted"})
    assert mqtt.latest("bridge/progress/read", id="wanted")["waits_for"] == 1


def test_a_gateway_that_stops_in_a_scan_says_so(site, mqtt, gateway):
    scan = site.process(PROGRAM, "scan", "--config", gateway.config)
    mqtt.latest("bridge/progress/scan", total=247)
    gateway.stop()
    scan.logs("The gateway is stopping")
    assert scan.process.wait(30) == 1


def test_read_backup_and_dump_give_what_they_give_on_a_free_port(line, gateway):
    def results():
        at = ("--port", line.port, "--address", 3)
        saved = tomllib.loads(tool(gateway, "backup", *at).stdout)["parameters"]
        dump = json.loads(tool(gateway, "dump", "--json", *at).stdout)
        words = {register: each.get("word") for register, each in dump["registers"].items()}
        return tool(gateway, "read", *at).stdout, saved, words, dump["profile"]

    through_it = results()
    gateway.stop()
    assert through_it == results()
    assert through_it[2][str(SETPOINT)] == line.words[3][SETPOINT]


def test_a_write_is_journalled_with_who_ran_it(mqtt, line, gateway):
    assert (
        tool(gateway, "write", "-d", "freezer", "setpoint=-20.5", SUDO_USER="fitter").stdout == "setpoint = -20.5 °C\n"
    )
    assert line.writes() == [(SETPOINT, -205 & 0xFFFF)]
    mqtt.event("freezer", type="parameter_changed", source="command", by="fitter")


@pytest.mark.parametrize(
    ("words", "code", "complaint"),
    [
        (("--address", 3, "setpoint=2"), 2, "only to the devices in its settings"),
        (("--address", 3, "--dry-run", "setpoint=2"), 2, "only to the devices in its settings"),
        (("--address", 1, "setpoint=-20", "SETPOINT=20"), 1, "given twice"),
        (("--address", 1, "light=on", "by=1"), 1, "no point"),
        (("--address", 1, "setpoint=500"), 1, "setpoint: "),
        (("--address", 1, "--dry-run", "setpoint=-20"), 0, "Nothing was written"),
    ],
)
def test_a_refused_write_or_a_dry_run_writes_nothing(line, gateway, words, code, complaint):
    assert complaint in tool(gateway, "write", "--port", line.port, *words, code=code).stderr
    assert line.writes() == []


def test_a_dry_run_by_address_is_under_the_rooms_allow_writes(line, gateway):
    gateway.reload("address = 1\n", "address = 1\nallow_writes = false\n")
    refused = tool(gateway, "write", "--port", line.port, "--address", 1, "--dry-run", "setpoint=-19", code=1)
    assert "allow_writes" in refused.stderr


def test_a_backup_is_restored(site, line, gateway):
    before, file = dict(line.words[1]), site.folder / "freezer.toml"
    tool(gateway, "backup", "--device", "freezer", "--output", file)
    tool(gateway, "write", "--device", "freezer", "setpoint=-22", "r0=3")
    assert "Restored and verified" in tool(gateway, "restore", "--device", "freezer", "--yes", file).stdout
    assert line.words[1] == before


def test_a_converter_gets_no_second_master(site, broker, mqtt):
    server = site.keep(DeviceServer({1: ECP202}))
    gateway = site.gateway(broker, bus(server.port, {"freezer": 1}))
    mqtt.ready("freezer")
    connections = len(server.connections)
    tool(gateway, "read", "--device", "freezer")
    eventually(lambda: mqtt.all("bridge/response/read"), "the gateway's answer")
    assert len(server.connections) == connections


def test_a_wrong_request_is_refused_with_its_field(mqtt, gateway):
    for name, request, error, field in [
        ("read", "", "invalid_payload", "device"),
        ("read", {"device": "nowhere"}, "unknown_device", "device"),
        ("read", {"address": 9}, "offline", None),
        ("dump", {"address": 248}, "invalid_value", "address"),
        ("dump", {"address": 1, "model": "other"}, "invalid_value", "model"),
        ("scan", {"addresses": "0-300"}, "invalid_value", "addresses"),
        ("cancel", {}, "invalid_payload", "request"),
        ("scan", {"bus": 2}, "invalid_value", "bus"),
        ("scan", {"adresses": "1"}, "invalid_payload", "adresses"),
    ]:
        answer = mqtt.request(name, request)
        assert (answer["error"], answer["field"]) == (error, field), request
