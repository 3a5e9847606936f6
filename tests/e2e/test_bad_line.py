"""Noise, dead units, vanishing adapters, and every kind of port."""

import os
import signal
import struct
from dataclasses import replace

import pytest
from harness.manuals import ECP202, NANO_4CK
from harness.process import PROGRAM, eventually, free_port, is_listening, pego2mqtt
from harness.scripted_line import with_crc
from harness.site import bus

MISCHIEF = {
    "late": lambda reply: [(0.35, reply)],
    "cut": lambda reply: [(0, reply[:-3])],
    "corrupt": lambda reply: [(0, reply[:4] + bytes([reply[4] ^ 0x40]) + reply[5:])],
    "split": lambda reply: [(0, reply[:1]), (0.02, reply[1:4]), (0.02, reply[4:])],
    "foreign": lambda reply: [(0, with_crc(b"\x09" + reply[1:3] + bytes(len(reply) - 5))), (0.01, reply)],
    "stray": lambda reply: [(0, b"\x00\xff" + reply)],
}


@pytest.mark.parametrize("kind", MISCHIEF)
def test_a_spoilt_reply_never_becomes_a_wrong_value(site, broker, mqtt, kind):
    line = site.scripted_line({1: NANO_4CK})
    site.gateway(broker, bus(line.port, {"dairy": 1}, poll_interval="0s", timeout="200ms"))
    mqtt.ready("dairy")
    spoilt = []

    def now_and_then(request, reply):
        if struct.unpack(">H", request[2:4])[0] == (256, 1280)[len(spoilt) % 2] and len(spoilt) < 2:
            spoilt.append(request)
            return MISCHIEF[kind](reply)
        return [(0, reply)]

    line.mischief = now_and_then
    eventually(lambda: len(spoilt) == 2, "both faults")
    line.words[1][1281] = 2
    mqtt.latest("dairy/state", door_open=True)

    assert {(state["room_temperature"], state["compressor"]) for state in mqtt.all("dairy/state")} == {(1.8, False)}
    assert {alarms["any"] for alarms in mqtt.all("dairy/alarms")} == {False}
    # The manual's sample values have an entry in the controller's own log.
    assert [event for event in mqtt.all("dairy/event") if event["type"] != "alarm_logged"] == []


@pytest.mark.parametrize("echo", [True, False], ids=["declared", "noticed"])
def test_an_echo_never_confirms_a_write(site, broker, mqtt, echo):
    line = site.scripted_line({1: ECP202})
    line.mischief = lambda request, reply: [(0, request), (0.005, reply)]
    gateway = site.gateway(broker, bus(line.port, {"freezer": 1}, echo=echo))
    mqtt.ready("freezer")
    assert ("Set echo = true" in gateway.log) != echo
    assert mqtt.command("freezer/set/light", "on")["value"] is True

    line.mischief = lambda request, reply: [(0, request), (0.005, b"" if request[1] == 6 else reply)]
    assert mqtt.command("freezer/set/light", "off")["error"] == "unconfirmed"


def test_a_device_string_that_is_not_utf8_harms_nothing(site, broker, mqtt):
    line = site.scripted_line({1: replace(ECP202, identity=('\xff"{{\n', "\xc3"))})
    site.gateway(broker, bus(line.port, {"freezer": 1}))
    mqtt.latest("freezer/info", product_code='?"{{', revision="?", model=None)


def test_older_firmware_keeps_the_rest_flowing(site, broker, mqtt):
    line = site.scripted_line({1: ECP202})
    del line.words[1][797], line.words[1][798]
    site.gateway(broker, bus(line.port, {"freezer": 1}, parameter_interval="200ms", timeout="3s"))
    mqtt.latest("freezer/parameters", buzzer=True, recirculation_interval=None, recirculation_duration=None)
    line.requests.clear()
    line.words[1][796] = 0
    mqtt.latest("freezer/parameters", buzzer=False)
    assert all(sum(struct.unpack(">HH", request[2:6])) not in (798, 799) for request in line.requests)


def test_a_dead_device_goes_offline_and_comes_back_as_what_it_now_is(site, broker, mqtt):
    line = site.scripted_line({1: ECP202, 2: ECP202})
    site.gateway(broker, bus(line.port, {"a": 1, "b": 2}, timeout="200ms"))
    mqtt.ready("a", "b")
    del line.words[1]
    mqtt.latest("a/availability", "offline")
    mqtt.latest("a/alarms", any=None)
    assert mqtt.command("a/set/light", "on")["error"] == "offline"

    line.manuals[1] = NANO_4CK
    line.words[1] = NANO_4CK.words()
    mqtt.latest("a/info", model="nano4ck")
    mqtt.event("a", type="online")
    assert mqtt.all("b/availability") == ["online"]


def test_an_adapter_may_be_absent_unplugged_and_plugged_in_again(site, broker, mqtt):
    link = site.folder / "ttyUSB0"
    other = site.simulator("1=ecp202")
    gateway = site.gateway(broker, bus(link, {"freezer": 1}, baud=38400), other.bus({"other": 1}))
    mqtt.latest("freezer/availability", "offline")
    gateway.logs("Check that the adapter is plugged in")
    mqtt.ready("other")

    descriptors = set()
    for _ in range(4):
        adapter = site.simulator("1=ecp202", link=link)
        mqtt.latest("freezer/availability", "online")
        descriptors.add(min(gateway.descriptors() for _ in range(20)))
        adapter.stop()
        mqtt.latest("freezer/availability", "offline")
    assert len(descriptors) == 1
    assert mqtt.all("other/availability") == ["online"]
    assert len(gateway.log.splitlines()) < 20


def test_a_second_program_on_the_port_is_refused(site, broker, mqtt):
    simulator = site.simulator("1=ecp202")
    gateway = site.gateway(broker, simulator.bus({"freezer": 1}))
    mqtt.ready("freezer")
    assert "in use by another program" in pego2mqtt("run", "--config", gateway.config, code=1).stderr
    assert "in use by another program" in pego2mqtt("scan", "--port", simulator.port, "--baud", 300, code=1).stderr
    assert mqtt.command("freezer/set/light", "on")["ok"]
    assert mqtt.all("bridge/availability") == ["online"]


def test_every_baud_rate_and_parity_reaches_the_port_with_its_silence(site, broker, mqtt):
    bauds = (300, 600, 1200, 2400, 4800, 9600, 14400, 19200, 38400)
    lines = {baud: site.scripted_line({1: ECP202}) for baud in bauds}
    parities = dict(zip(bauds, ["none", "even", "odd"] * 3, strict=True))
    site.gateway(broker, *(bus(lines[baud].port, {f"at{baud}": 1}, baud=baud, parity=parities[baud]) for baud in bauds))
    for baud, line in lines.items():
        mqtt.latest(f"at{baud}/state", room_temperature=-18.4)
        assert line.baud() == baud
        assert min(line.gaps) >= max(0.0045, 3.5 * (10 if parities[baud] == "none" else 11) / baud)


def test_at_300_baud_the_wire_time_does_not_count_against_the_time_out(site, broker, mqtt):
    simulator = site.simulator("1=ecp202", baud=300)
    site.gateway(broker, simulator.bus({"freezer": 1}))
    mqtt.latest("freezer/alarms", any=False)
    assert mqtt.latest("bridge/stats", devices_offline=0)["buses"][0]["timeouts"] == 0


def test_rs485_mode_on_a_port_without_it_names_the_setting(site, broker):
    site.gateway(broker, site.simulator().bus({"freezer": 1}, rs485=True)).logs("Set rs485 = false")


def test_rtu_over_tcp_through_ser2net_survives_its_restart(site, broker, mqtt):
    simulator, port = site.simulator("1=ecp202", baud=9600), free_port()
    (config := site.folder / "ser2net.yaml").write_text(
        f"connection: &line\n  accepter: tcp,127.0.0.1,{port}\n"
        f"  connector: serialdev,{os.path.realpath(simulator.port)},9600n81,local,nobreak\n"
    )
    server = site.process("ser2net", "-n", "-d", "-u", "-c", config)
    eventually(lambda: is_listening(port), "ser2net")
    site.gateway(broker, bus(f"tcp://127.0.0.1:{port}", {"freezer": 1}))
    mqtt.ready("freezer")
    server.stop()
    mqtt.latest("freezer/availability", "offline")
    server.start()
    mqtt.latest("freezer/availability", "online")
    assert mqtt.command("freezer/set/setpoint", -20)["value"] == -20
    assert simulator.get(1, 768) == 65336


def test_modbus_tcp_against_pymodbus(site, broker, mqtt):
    peer = site.tcp_peer(ECP202)
    site.gateway(broker, bus(peer.port, {"freezer": 1}))
    mqtt.ready("freezer")
    mqtt.latest("freezer/state", room_temperature=-18.4)
    assert mqtt.command("freezer/set/r0", 3)["ok"]
    assert peer.writes() == [(769, 30)]
    peer.stop()
    mqtt.latest("freezer/availability", "offline")


def test_a_flood_of_get_starves_no_other_device(site, broker, mqtt):
    simulator = site.simulator("1-2=ecp202", baud=9600)
    site.gateway(broker, simulator.bus({"freezer": 1, "other": 2}))
    mqtt.ready("freezer", "other")

    def flood():
        mqtt.publish("freezer/get", qos=0)
        return mqtt.all("other/event") and mqtt.all("freezer/event")

    for _ in range(50):
        flood()
    for address in (1, 2):
        simulator.set(address, "E8", "on")
    eventually(flood, "both alarms")


def test_the_rooms_of_a_port_that_hangs_in_the_kernel_go_offline(site, broker, mqtt):
    gateway = site.gateway(broker, bus(site.scripted_line({1: ECP202}).port, {"freezer": 1}))
    mqtt.ready("freezer")
    with gateway.frozen_thread("bus"):
        eventually(lambda: mqtt.all("freezer/event"), "the news", patience=90)
        mqtt.latest("freezer/availability", "offline")
    mqtt.event("freezer", type="online")


def test_a_port_that_hangs_does_not_hold_up_the_farewell(site, broker, mqtt):
    config = site.settings(broker.url, bus(site.scripted_line({1: ECP202}).port, {"freezer": 1}))
    gateway = site.process(PROGRAM, "run", "--config", config)
    mqtt.ready("freezer")
    with gateway.frozen_thread("bus"):
        gateway.send(signal.SIGTERM)
        mqtt.latest("bridge/availability", "offline")
        mqtt.latest("freezer/availability", "offline")
        gateway.logs("A port hangs")
    assert gateway.process.wait(60) == 1


def test_an_absent_adapter_is_tried_again_with_no_broker_to_stir_the_bus(site, broker):
    broker.stop()
    link = site.folder / "ttyUSB0"
    gateway = site.gateway(broker, bus(link, {"freezer": 1}, baud=38400))
    gateway.logs("Check that the adapter is plugged in")
    site.simulator("1=ecp202", link=link)
    gateway.logs("freezer: online")
