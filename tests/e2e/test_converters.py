"""Ports that fail without an error, serial device servers, and Modbus TCP gateways."""

import fcntl
import json
import os
import subprocess

import pytest
from harness.converters import DeviceServer, TcpGateway
from harness.manuals import ECP202, NANO_4CK
from harness.process import eventually, pego2mqtt
from harness.scripted_line import exception, first_register
from harness.site import bus

TIOCGEXCL = 0x80045440
DEFAULT_PACES = {"poll_interval": "2s", "control_interval": "10s"}


def test_a_port_whose_settings_another_program_changes_is_opened_afresh(site, broker, mqtt):
    simulator = site.simulator("1=ecp202")
    gateway = site.gateway(broker, simulator.bus({"freezer": 1}))
    mqtt.ready("freezer")
    subprocess.run(["stty", "-F", simulator.port, "115200"], check=True)
    gateway.logs("another program has changed the port's settings")
    simulator.set(1, "E8", "on")
    mqtt.event("freezer", code="E8")
    assert mqtt.all("freezer/availability") == ["online"]


@pytest.mark.skipif(os.geteuid() != 0, reason="a pseudo-terminal is taken exclusively only by root")
def test_the_port_is_taken_exclusively_and_given_back(site, broker, mqtt):
    line = site.scripted_line({1: ECP202})
    gateway = site.gateway(broker, bus(line.port, {"freezer": 1}))
    mqtt.ready("freezer")
    assert fcntl.ioctl(line.terminal, TIOCGEXCL, bytes(4)) != bytes(4)
    gateway.stop()
    assert fcntl.ioctl(line.terminal, TIOCGEXCL, bytes(4)) == bytes(4)


def test_a_connection_that_has_gone_mute_is_replaced(site, broker, mqtt):
    server = site.keep(DeviceServer({1: ECP202}))
    gateway = site.gateway(broker, bus(server.port, {"freezer": 1}))
    mqtt.ready("freezer")
    server.mischief = lambda _, reply: [(0, reply if len(server.connections) > 1 else b"")]
    mqtt.event("freezer", type="offline")
    eventually(lambda: len(server.connections) > 1, "a new connection", patience=90)
    mqtt.event("freezer", type="online")
    mqtt.latest("bridge/stats", lambda stats: stats["buses"][0]["reopened"] == 1)
    assert "opened afresh" in gateway.log


@pytest.mark.parametrize("converter", [DeviceServer, TcpGateway])
def test_a_converter_that_closes_idle_connections_causes_no_outage(site, broker, mqtt, converter):
    server = site.keep(converter({1: ECP202}, idle_limit=0.3))
    devices = {"freezer": {"address": 1, "model": "ecp202"}}
    site.gateway(broker, bus(server.port, devices, poll_interval="1s", control_interval="1h"))
    mqtt.ready("freezer")
    eventually(lambda: len(server.connections) > 4, "several connections")
    assert mqtt.all("freezer/event") == []
    server.stop()
    assert "cannot connect" in mqtt.event("freezer", type="offline")["reason"]


def test_frame_gap_is_kept_before_every_request(site, broker, mqtt):
    line = site.scripted_line({1: ECP202, 2: ECP202})
    site.gateway(broker, bus(line.port, {"a": 1, "b": 2}, frame_gap="15ms"))
    mqtt.ready("a", "b")
    assert min(line.gaps) >= 0.015
    pego2mqtt("read", "--port", (other := site.scripted_line({1: ECP202})).port, "-a", 1, "--frame-gap", "15ms")
    assert min(other.gaps) >= 0.015


def test_behind_a_queueing_gateway_only_the_dead_controller_goes_offline(site, broker, mqtt):
    server = site.keep(TcpGateway(dict.fromkeys(range(1, 5), ECP202)))
    rooms = {f"room{n}": {"address": n, "model": "ecp202"} for n in range(1, 5)}
    site.gateway(broker, bus(server.port, rooms, **DEFAULT_PACES))
    mqtt.ready(*rooms)
    del server.words[2]
    mqtt.event("room2", type="offline")
    for name in ("room1", "room3", "room4"):
        server.words[rooms[name]["address"]][1282] = 0x80
        mqtt.event(name, code="E8")
        assert mqtt.all(f"{name}/availability")[-1] == "online"
        assert [event["type"] for event in mqtt.all(f"{name}/event")] == ["alarm_raised"]


@pytest.mark.parametrize("converter", [DeviceServer, TcpGateway])
def test_a_unit_whose_identity_cannot_get_through_is_found_but_never_guessed(site, broker, mqtt, converter):
    server = site.keep(converter({2: ECP202}))
    if converter is DeviceServer:
        server.mischief = lambda request, reply: [(0, b"" if request[1] == 0x2B else reply)]
    done = pego2mqtt("scan", "--port", server.port, "--addresses", "1-2", "--timeout", "300ms", "--json")
    assert json.loads(done.stdout) == [{"address": 2, "model": None, "product_code": None, "revision": None}]
    assert "Set model" in done.stderr

    site.gateway(broker, bus(server.port, {"freezer": 2}))
    assert "set model" in mqtt.latest("freezer/info", model=None)["error"]
    assert mqtt.all("freezer/state") == []


@pytest.mark.parametrize(("converter", "wrong_scheme"), [(DeviceServer, "modbus-tcp"), (TcpGateway, "tcp")])
def test_the_wrong_scheme_gets_the_right_one_suggested(site, broker, mqtt, converter, wrong_scheme):
    server = site.keep(converter({1: ECP202}))
    port, advice = f"{wrong_scheme}://{server.address}", f"write the port as {server.port}."
    assert advice in pego2mqtt("scan", "--port", port, "--addresses", "1", code=1).stderr
    gateway = site.gateway(broker, bus(port, {"freezer": 1}))
    gateway.logs(advice)


def test_a_corrupt_confirmation_behind_a_gateway_is_told_as_the_change_that_it_was(site, broker, mqtt):
    server = site.keep(TcpGateway({1: ECP202}))
    site.gateway(broker, bus(server.port, {"freezer": {"address": 1, "model": "ecp202"}}))
    mqtt.ready("freezer")
    server.mischief = lambda request, reply: [(0, reply[:-1] + b"?" if request[1] == 6 else reply)]
    assert mqtt.command("freezer/set/setpoint", -20) == {"point": "setpoint", "ok": True, "value": -20}
    mqtt.event("freezer", type="parameter_changed", new=-20, source="command")
    assert len(server.writes()) == 1


def test_a_reply_that_comes_twice_changes_no_parameter(site, broker, mqtt):
    server = site.keep(DeviceServer({1: ECP202}))
    site.gateway(broker, bus(server.port, {"freezer": 1}, poll_interval="2s"))
    mqtt.ready("freezer")
    before = mqtt.latest("freezer/parameters")
    server.mischief = lambda request, reply: [(0.02, reply)] + [(0.015, reply)] * (first_register(request) == 769)
    server.words[1][798] = 19
    mqtt.publish("freezer/get")
    mqtt.latest("freezer/parameters", recirculation_duration=19)
    assert {each["compressor_restart_delay"] for each in mqtt.all("freezer/parameters")} == {
        before["compressor_restart_delay"]
    }
    assert mqtt.event("freezer", code="F7") and len(mqtt.all("freezer/event")) == 1


def test_a_passing_refusal_costs_no_parameter(site, broker, mqtt):
    line = site.scripted_line({1: ECP202})
    site.gateway(broker, bus(line.port, {"freezer": 1}, parameter_interval="300ms"))
    mqtt.ready("freezer")
    line.requests.clear()
    line.mischief = lambda request, reply: [(0, exception(request, 3) if request[1] == 3 else reply)]
    eventually(lambda: any(request[1] == 3 and first_register(request) == 769 for request in line.requests))
    line.mischief = None
    line.words[1][776] = 5
    mqtt.latest("freezer/parameters", high_alarm_limit=5)
    assert all(each["low_alarm_limit"] == -26 for each in mqtt.all("freezer/parameters"))


def test_a_unit_swapped_after_one_miss_is_read_and_written_as_what_it_is(site, broker, mqtt):
    line = site.scripted_line({1: ECP202})
    site.gateway(broker, bus(line.port, {"freezer": 1}))
    mqtt.ready("freezer")

    def swap(_request, _reply):
        line.mischief, line.manuals[1], line.words[1] = None, NANO_4CK, NANO_4CK.words() | {1282: 0x08}
        return []

    line.mischief = swap
    mqtt.event("freezer", type="alarm_raised", code="EL")
    mqtt.latest("freezer/info", model="nano4ck")
    assert mqtt.command("freezer/set/d3", 30)["error"] == "unknown_point"
    assert line.writes() == []
