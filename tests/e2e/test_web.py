"""`pego2mqtt web` as a script sees it, with the real gateway behind it."""

import json
import re
import select
import signal
import socket
import urllib.request
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing

from harness.process import PATIENCE, PROGRAM, ROOT, eventually
from harness.site import bus
from harness.web import BEARER, Plant, Web, record_days

FREEZER = "api/devices/freezer"


def test_commands_go_through_and_each_refusal_has_its_status(site):
    rooms = {"freezer": 1, "dairy": {"address": 2, "allow_writes": ["light"]}}
    plant = Plant(site, rooms)
    web = plant.web
    done = web.post(f"{FREEZER}/set", {"id": 7, "setpoint": -20.5, "light": True})
    assert done.status == 200
    assert {(each["point"], each["value"], each["id"]) for each in done.json} == {
        ("setpoint", -20.5, 7),
        ("light", True, 7),
    }
    assert plant.line.get(1, "setpoint") == -20.5

    for path, payload, status, error in [
        (f"{FREEZER}/set", {"setpoint": 40}, 422, "out_of_range"),
        (f"{FREEZER}/set", {"nothing": 1}, 422, "unknown_point"),
        ("api/devices/dairy/set", {"setpoint": 3}, 422, "not_allowed"),
        (f"{FREEZER}/set", '{"setpoint": -19, "setpoint": 5}', 400, "invalid_payload"),
        (f"{FREEZER}/set", "", 400, "invalid_payload"),
        (f"{FREEZER}/acknowledge", "all", 422, "no_such_alarm"),
        (f"{FREEZER}/note", {"txet": "x"}, 400, "invalid_payload"),
    ]:
        refused = web.post(path, payload)
        assert (refused.status, refused.json[0]["error"]) == (status, error), payload
    assert web.post("api/devices/cellar/set", {"light": True}).status == 404
    assert (plant.line.get(1, "setpoint"), plant.line.get(2, "setpoint")) == (-20.5, 2)

    plant.line.set(1, "EH", "on")
    web.room("freezer", concern="alarm")
    assert web.post(f"{FREEZER}/acknowledge", {"by": "Ann", "note": "Door shut"}).json[0]["ok"]
    assert web.room("freezer", concern="acknowledged_alarm")["alarms"][0]["acknowledged"]["by"] == "Ann"
    assert web.post(f"{FREEZER}/note", "Goods moved").json[0]["value"] == "Goods moved"
    events = web.get(f"{FREEZER}/history").json["events"]
    assert [event["note"] for event in events[:2]] == ["Goods moved", "Door shut"]
    assert events[-1]["text"] == "Setpoint: -18.0 → -20.5, by command"


def test_nothing_old_passes_for_live(site):
    plant = Plant(site, {"freezer": {"address": 1, "label": 'Say "ice" \\'}, "dairy": 2})
    web = plant.web

    def shows(availability, broker_up=1):
        def listed():
            return next(each for each in web.get("api/devices").json if each["name"] == "freezer")

        eventually(lambda: listed()["availability"] == availability, availability)
        is_live = availability == "online"
        up = f'pego_device_up{{site="pego",device="freezer"}} {is_live:d}'
        text = eventually(lambda: (text := web.get("metrics").text) and up in text and text, up)
        eventually(lambda: f"pego_broker_up {broker_up}" in web.get("metrics").text)
        assert ('pego_reading_celsius{site="pego",device="freezer",point="room_temperature"} -17.2' in text) == is_live
        assert 'label="Say \\"ice\\" \\\\"' in text
        return listed()

    assert shows("online")["state"]["room_temperature"] == -17.2
    plant.line.ask("off 1")
    assert [shows("offline")[key] for key in ("state", "alarms")] == [None, None]
    plant.line.ask("on 1")
    shows("online")
    plant.gateway.stop(signal.SIGKILL)
    assert shows("offline")["state"] is None
    assert web.post(f"{FREEZER}/set", {"light": True}).status == 503
    plant.broker.stop()
    assert shows("unknown", broker_up=0)["state"] is None


def test_several_sites_are_told_apart(site, broker):
    lines = {name: site.simulator("1=ecp202") for name in ("north", "south")}
    for name, line in lines.items():
        site.gateway(broker, line.bus({"freezer": 1}), mqtt={"base_topic": f"plants/{name}"})
    web = Web(site, site.settings(broker.url), sites=["plants/+", "never"])
    eventually(lambda: [each["availability"] for each in web.get("api/devices").json] == ["online"] * 2)
    assert web.post(f"{FREEZER}/set", {"setpoint": -21}).json["error"] == "which_site"
    assert web.post(f"{FREEZER}/set?site=plants/south", {"setpoint": -21}).status == 200
    assert [line.get(1, "setpoint") for line in lines.values()] == [-18, -21]
    assert web.get(f"{FREEZER}/history?site=plants/south").json["error"] == "no_history"
    assert web.get(f"{FREEZER}/chart?site=plants/south").json["readings"][0]["setpoints"][-1]["value"] == -21
    assert 'pego_gateway_up{site="never"} 0' in web.get("metrics").text


def test_charts_reports_and_exports_come_from_the_journal(site):
    record_days(site, ["freezer"], 3)
    web = Plant(site, {"freezer": {"address": 1, "label": "<b>Ice</b>"}}).web
    [chart] = web.get(f"{FREEZER}/history?hours=24&width=400").json["charts"]
    assert all(mark in chart["svg"] for mark in ('viewBox="0 0 400 ', 'class="gap"', 'class="limit"'))
    report = web.get("api/report?from=yesterday")
    assert "&#60;b&#62;Ice" in report.text and report.text.endswith("</html>\n")
    assert "script-src" not in report.headers["Content-Security-Policy"] and "<script" not in report.text
    rows = web.get("api/readings?from=yesterday&semicolons").text.splitlines()
    assert len(rows) > 270 and ";freezer;" in rows[1]
    for path, error in {
        f"{FREEZER}/history?hours=1e9": "invalid_value",
        f"{FREEZER}/history?width=nan": "invalid_value",
        "api/report?from=soon": "invalid_period",
        "api/report?from=1970": "too_much",
        "api/readings?device=cellar": "unknown_device",
    }.items():
        assert web.get(path).json["error"] == error


def test_history_follows_a_rooms_id_when_only_the_gateway_knows_its_new_name(site):
    record_days(site, ["freezer"], 1)
    plant = Plant(site, {"freezer": 1, "dairy": 2}, ["1-2=ecp202"])
    plant.gateway.stop()
    swapped = {"dairy": {"address": 1, "id": "freezer"}, "freezer": {"address": 2, "id": "dairy", "label": "Milk"}}
    site.gateway(plant.broker, plant.line.bus(swapped))
    plant.web.room("freezer", label="Milk", live=True)
    rows = {name: plant.web.get(f"api/readings?from=yesterday&device={name}").text.splitlines() for name in swapped}
    assert len(rows["dairy"]) > 270 and len(rows["freezer"]) < 10


def test_a_stuck_disk_or_a_full_one_holds_up_nothing_else(site, broker):
    record_days(site, ["freezer"], 1)
    settings = site.settings(broker.url, bus("/dev/null", {"freezer": 1}))
    web = Web(site, settings, env={"TMPDIR": str(site.folder / "absent")})
    with ThreadPoolExecutor(4) as pool:
        with web.frozen_thread("records"):
            answers = as_completed([pool.submit(web.get, "api/readings") for _ in range(4)])
            assert next(answers).result().json["error"] == "busy"
            assert web.get("metrics").status == 200
        assert [each.result().json["error"] for each in answers] == ["no_space"] * 3


def test_the_demo_has_a_page_with_history_and_an_alarm(site):
    demo = site.process(ROOT / "scripts/demo", env={"PEGO2MQTT": PROGRAM, "TMPDIR": str(site.folder)})
    demo.logs("Ctrl-C")
    url = re.search(r"Open (http://127\S+)", demo.log)[1]

    def get(path):
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url + path) as answer:
            return json.load(answer)

    eventually(
        lambda: "salami_room" in [room["name"] for room in get("api/overview")["rooms"] if room["alarms"]], "the alarm"
    )
    history = get(f"{FREEZER}/history?hours=72")
    assert 'class="defrost"' in history["charts"][0]["svg"]
    assert "Door gasket replaced" in [event["note"] for event in history["events"]]


def test_a_command_that_is_under_way_at_the_end_is_unconfirmed(site):
    plant = Plant(site, {"freezer": 1})
    mqtt = site.client(plant.broker)
    plant.gateway.send(signal.SIGSTOP)
    with closing(plant.web.connection()) as impatient:
        impatient.request("POST", f"/{FREEZER}/set", b'{"light": true}', BEARER)
        mqtt.latest("freezer/set", light=True)
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(plant.web.post, f"{FREEZER}/set", {"light": False})
        mqtt.latest("freezer/set", light=False)
        assert plant.web.stop() == 0
        assert (waiting.result().status, waiting.result().json[0]["error"]) == (504, "unconfirmed")


def test_the_watchdog_starves_when_nothing_is_served(site, broker):
    systemd = site.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
    systemd.bind(f"\0{site.folder.name}-{broker.port}")
    env = {"NOTIFY_SOCKET": f"@{site.folder.name}-{broker.port}", "WATCHDOG_USEC": "400000"}
    web = Web(site, site.settings(broker.url), env=env)

    def next_word(patience=PATIENCE):
        return systemd.recv(4096) if select.select([systemd], [], [], patience)[0] else None

    assert next_word() == b"READY=1"
    eventually(lambda: next_word() == b"WATCHDOG=1")
    with web.frozen_thread("http"):
        eventually(lambda: next_word(patience=2) is None, "the watchdog to starve")
    eventually(lambda: next_word() == b"WATCHDOG=1")


def test_the_line_screen_says_why_a_device_is_offline_and_since_when(site, broker):
    line = site.simulator("1-2=ecp202")
    rooms = {"freezer": 1, "wrong": {"address": 2, "model": "twm3"}, "absent": 3}
    gateway = site.gateway(broker, line.bus(rooms), bus(site.folder / "no-such-port", {"unplugged": 1}))
    web = Web(site, gateway.config)

    def devices():
        return {each["identity"]["name"]: each for one in web.get("api/line").json["buses"] for each in one["devices"]}

    wanted = {"freezer": "", "wrong": "wrong_model", "absent": "silent", "unplugged": "no_port"}
    eventually(lambda: {name: each["cause"] for name, each in devices().items()} == wanted, "the causes")
    assert [name for name, each in devices().items() if each["since"] and each["advice"]] == list(wanted)[1:]
    assert "no-such-port" in web.get("api/line").json["buses"][1]["error"]


def test_the_pages_files_are_compressed_only_for_a_client_that_asks(site):
    web = Web(site, site.settings("mqtt://127.0.0.1:1", bus("/dev/null", {"freezer": 1})))
    codings = {"gzip, deflate, br": "gzip", "br;q=1, GZip ; q=0.5": "gzip", "gzip;q=0": None, "identity": None}
    for accepted, coding in codings.items():
        answer = web.get("main.js", {"Accept-Encoding": accepted})
        assert answer.headers["Content-Encoding"] == coding
        assert answer.text == (ROOT / "src/web/page/main.js").read_text()
