"""The broker's limits and reasons are obeyed and named."""

import socket

import pytest
from harness.manuals import ECP202
from harness.process import eventually
from harness.site import bus
from harness.strict_broker import Gatekeeper

OPEN = "allow_anonymous true\n"


@pytest.fixture
def line(site):
    return site.scripted_line({1: ECP202})


@pytest.fixture
def gatekeeper(site, broker):
    return site.keep(Gatekeeper(broker.port))


def start(site, broker, line, **options):
    return site.gateway(broker, bus(line.port, {"freezer": 1}), **options)


def test_what_a_quota_has_refused_is_sent_again_until_accepted(site, gatekeeper, mqtt, line):
    refused = []

    def each_topic_twice(topic):
        refused.append(topic)
        return 0x97 if refused.count(topic) <= 2 else None

    gatekeeper.refuse_message = each_topic_twice
    gateway = start(site, gatekeeper, line)
    mqtt.ready("freezer")
    mqtt.latest("/homeassistant/climate/pego2mqtt_pego/freezer-thermostat/config")
    eventually(lambda: set(refused) == set(mqtt.current()), "every topic")
    assert mqtt.command("freezer/set/light", "on")["ok"]

    refused.clear()
    del line.words[1]
    mqtt.latest("freezer/availability", "offline")
    mqtt.event("freezer", type="offline")
    assert "quota exceeded (0x97)" in gateway.log


def test_a_refused_farewell_leaves_the_will_to_speak(site, gatekeeper, mqtt, line):
    gateway = start(site, gatekeeper, line)
    mqtt.ready("freezer")
    gatekeeper.refuse_message = lambda _: 0x97
    gateway.stop()
    mqtt.latest("bridge/availability", "offline")


def test_a_forbidden_topic_shows_in_the_statistics(site, gatekeeper, mqtt, line):
    gatekeeper.refuse_message = lambda topic: 0x87 if topic.endswith("/event") else None
    line.words[1][1282] = 0x80
    start(site, gatekeeper, line)
    mqtt.latest("bridge/stats", lambda stats: "pego/freezer/event: not authorized" in (stats["broker"]["error"] or ""))
    gatekeeper.refuse_message = lambda _: None
    mqtt.event("freezer", code="E8")
    mqtt.latest("bridge/stats", broker={"ok": True, "error": None})


def test_a_refused_subscription_is_tried_again(site, gatekeeper, mqtt, line):
    gatekeeper.refuse_subscription = 0x97
    start(site, gatekeeper, line).logs("refused the subscription to pego/+/set/#: quota exceeded")
    mqtt.latest("bridge/stats", lambda stats: not stats["broker"]["ok"])
    gatekeeper.refuse_subscription = None
    mqtt.latest("bridge/stats", lambda stats: stats["broker"]["ok"])
    assert mqtt.command("freezer/set/light", "on")["ok"]


@pytest.mark.parametrize(("protocol", "named"), [("auto", "maximum packet size is 8192"), ("3.1.1", "hangs up on")])
def test_a_message_that_is_too_large_is_skipped_and_the_rest_works(site, line, protocol, named):
    broker = site.broker(OPEN + "max_packet_size 8192")
    mqtt, gateway = site.client(broker), start(site, broker, line, mqtt={"protocol": protocol})
    gateway.logs(named)
    assert "pego/freezer/info is skipped" in gateway.log
    mqtt.latest("bridge/availability", "online")
    mqtt.latest("freezer/parameters")
    assert mqtt.command("freezer/set/light", "on")["ok"]
    # The count of three begins again when a larger message than before gets through.
    assert mqtt.all("bridge/availability").count("offline") in ([0] if protocol == "auto" else range(3, 10))


@pytest.mark.parametrize(
    ("setting", "named"),
    [
        ("retain_available false", "retain_available is false"),
        ("max_qos 0", "max_qos is 0"),
        ("retain_available false\nmax_qos 0", "max_qos is 0"),
        ("max_keepalive 10", "keepalive of 10s at most"),
        ("max_inflight_messages 1", "Connected"),
    ],
)
def test_a_limit_is_obeyed_and_named(site, line, setting, named):
    broker = site.broker(OPEN + setting)
    if "max_keepalive" in setting and "mosquitto version 2.0.21 " in broker.log:
        pytest.skip("with max_keepalive set, this mosquitto drops any client at random")
    mqtt, gateway = site.client(broker), start(site, broker, line)
    gateway.logs(named)
    mqtt.ready("freezer")
    line.words[1][1282] = 0x80
    mqtt.event("freezer", code="E8")
    assert mqtt.command("freezer/set/light", "on", qos=0)["ok"]
    assert mqtt.all("bridge/availability") == ["online"]
    assert "with MQTT 5" in gateway.log
    gateway.process.kill()
    mqtt.latest("bridge/availability", "offline")


@pytest.mark.parametrize(
    ("code", "named"),
    [(0x85, "client id not valid"), (0x89, "server busy"), (0x8A, "banned"), (0x97, "quota exceeded")],
)
def test_a_refused_connection_is_named_and_is_no_reason_to_fall_back(site, gatekeeper, mqtt, line, code, named):
    gatekeeper.refuse_connection = code
    gateway = start(site, gatekeeper, line)
    gateway.logs(f"refused the connection: {named} (0x{code:02X})")
    gatekeeper.refuse_connection = None
    mqtt.ready("freezer")
    assert set(gatekeeper.versions_offered) == {5}


def test_a_disconnect_is_noticed_by_its_packet_and_named(site, gatekeeper, mqtt, line):
    gateway = start(site, gatekeeper, line, mqtt={"keepalive": "1h"})
    mqtt.ready("freezer")
    gatekeeper.send_disconnect(0x8B)
    gateway.logs("closed the connection: server shutting down (0x8B)")
    eventually(lambda: gateway.log.count("Connected to") == 2, "a new connection")


def test_no_proxy_is_used_unasked(site, broker, mqtt, line):
    with socket.create_server(("127.0.0.1", 0)) as proxy:
        url = f"http://127.0.0.1:{proxy.getsockname()[1]}"
        start(site, broker, line, env={"http_proxy": url, "https_proxy": url, "no_proxy": "localhost"})
        mqtt.ready("freezer")
        proxy.setblocking(False)
        with pytest.raises(BlockingIOError):
            proxy.accept()
