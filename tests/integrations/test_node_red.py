"""A real Node-RED runs the shipped alarm flow."""

import json
import re
import signal
import subprocess

import pytest
from harness.process import ROOT, eventually
from node_red import ODD_LABEL, ROOMS, SLOW, saved, start_node_red
from webhook import Webhook

WAITING = (
    "[function:Queue until delivered] Notifications are waiting: the webhook answers 503. "
    "They are tried again until it takes them. Check WEBHOOK_URL."
)


def errors(node_red):
    return re.findall(r"\[error\] (.*)", node_red.log)


def switch(line, mqtt, code, is_on, device="freezer", address=1):
    line.set(address, code, "on" if is_on else "off")
    mqtt.latest(f"{device}/alarms", lambda alarms: any(each["code"] == code for each in alarms["active"]) == is_on)


def test_the_alarm_flow_on_a_simulated_clock():
    files = sorted((ROOT / "tests/integrations/node-red").glob("*.test.mjs"))
    done = subprocess.run(["node", "--test", *files], capture_output=True, text=True)
    assert files and done.returncode == 0, done.stdout + done.stderr


def test_the_alarm_flow_notifies_reminds_recovers_and_notices_silence(site, broker, mqtt):
    webhook, line = site.keep(Webhook()), site.simulator()
    gateway = site.gateway(broker, line.bus({"freezer": {"address": 1, "label": ODD_LABEL}}))
    node_red = start_node_red(site, broker, WEBHOOK_URL=webhook.url, REMIND_MINUTES=0.05, SILENT_MINUTES=0.1)
    webhook.is_down = True
    line.set(1, "EH", "on")
    eventually(lambda: webhook.failures, "an attempt")
    webhook.is_down = False
    eventually(lambda: "reminder" in webhook.types(), "a reminder")
    assert webhook.posts[0]["message"] == f"{ODD_LABEL}: High temperature (EH). Reading -17.2 °C, limit -12 °C"
    assert webhook.posts[1]["title"] == f"Still in alarm: {ODD_LABEL}"

    mqtt.publish("freezer/event", mqtt.event("freezer", type="alarm_raised"))
    line.set(1, "EH", "off")
    eventually(lambda: "alarm_cleared" in webhook.types(), "the recovery")
    gateway.stop(signal.SIGKILL)
    eventually(lambda: "gateway_silent" in webhook.types(), "the silence")
    gateway.start()
    eventually(lambda: "gateway_back" in webhook.types(), "the gateway's return")
    assert webhook.types().count("alarm_raised") == 1
    assert webhook.types()[-3:] == ["alarm_cleared", "gateway_silent", "gateway_back"]
    assert errors(node_red) == [WAITING]


def test_an_alarm_that_came_and_went_while_node_red_was_down_still_arrives(site, broker):
    webhook, line, mqtt = site.keep(Webhook()), site.simulator(), site.client(broker, base="plant/north")
    site.gateway(broker, line.bus({"freezer": 1}), mqtt={"base_topic": mqtt.base})
    node_red = start_node_red(site, broker, WEBHOOK_URL=webhook.url, BASE_TOPIC=mqtt.base)
    line.set(1, "Ed", "on")
    eventually(lambda: webhook.posts, "the flow to listen")
    node_red.stop()
    for value, event in (("on", "alarm_raised"), ("off", "alarm_cleared")):
        line.set(1, "E8", value)
        mqtt.event("freezer", type=event, code="E8")
    node_red.start()
    eventually(lambda: len(webhook.posts) == 3, "both events")
    assert [(post["type"], post["code"]) for post in webhook.posts[1:]] == [
        ("alarm_raised", "E8"),
        ("alarm_cleared", "E8"),
    ]


@pytest.mark.parametrize("keeps_context", [False, True])
def test_a_restart_while_the_webhook_is_down_loses_nothing_that_stands(site, broker, mqtt, keeps_context):
    webhook, line = site.keep(Webhook()), site.simulator()
    site.gateway(broker, line.bus({"freezer": 1, "dairy": 2}))
    mqtt.ready("freezer", "dairy")
    node_red = start_node_red(site, broker, keeps_context, WEBHOOK_URL=webhook.url, OFFLINE_MINUTES=0.1)
    webhook.is_down = True
    for code, is_on in (("Ed", True), ("Ed", False), ("E8", True)):
        switch(line, mqtt, code, is_on)
    eventually(lambda: webhook.failures >= 2, "two attempts")
    eventually(lambda: not keeps_context or len(saved(node_red).get("queue", [])) == 3, "all three to wait")
    line.ask("off 2")
    node_red.stop()
    webhook.is_down = False
    node_red.start()
    webhook.gets("Alarm: freezer", "Person trapped in room (E8)")
    webhook.gets("Offline: dairy")
    assert webhook.titles().count("Alarm: freezer") == 1
    if keeps_context:
        assert webhook.titles()[:3] == ["Alarm: freezer", "Warning: freezer", "Cleared: freezer"]
    assert set(errors(node_red)) == {WAITING}


def test_a_crash_and_a_rename_repeat_nothing_and_a_removal_closes_the_alarm(site, broker, mqtt):
    webhook, line = site.keep(Webhook()), site.simulator("1-3=ecp202")
    gateway = site.gateway(broker, line.bus({"freezer": 1, "dairy": 2, "cellar": 3}))
    mqtt.ready("freezer", "dairy", "cellar")
    node_red = start_node_red(site, broker, keeps_context=True, WEBHOOK_URL=webhook.url, GATHER_SECONDS=0)
    switch(line, mqtt, "EH", True)
    switch(line, mqtt, "EH", True, "dairy", 2)
    for count, is_on in enumerate([True, False] * 3):
        switch(line, mqtt, "E8", is_on)
        webhook.gets("Alarm: freezer" if is_on else "Cleared: freezer", "(E8)", times=count // 2 + 1)
    for room in ("freezer", "dairy"):
        webhook.gets(f"Alarm: {room}", "(EH)")
    assert mqtt.command("cellar/pause", {"for": "2h"})["ok"]

    def is_saved_after_last_post():
        memory = saved(node_red)
        return any(pause["until"] for pause in memory.get("pauses", [])) and memory["queue"] == []

    eventually(is_saved_after_last_post, "a save")
    node_red.stop(signal.SIGKILL)
    webhook.posts.clear()

    gateway.stop()
    site.gateway(broker, line.bus({"meat": {"address": 1, "id": "freezer"}, "cellar": 3}))
    mqtt.ready("meat")
    node_red.start()
    assert webhook.gets("Removed: dairy", "(EH)")["type"] == "alarm_cleared"
    # An alarm without its event is told from the retained topic, so the others have been compared by then.
    unheard = {"key": "unheard", "text": "Unheard", "severity": "warning", "since": "2026-01-31T06:30:00.000Z"}
    mqtt.publish("attic/alarms", {"any": True, "active": [unheard]}, retain=True)
    webhook.gets("Warning: attic")
    switch(line, mqtt, "EH", False, "meat")
    webhook.gets("Cleared: meat", "(EH)")
    assert webhook.titles() == ["Removed: dairy", "Warning: attic", "Cleared: meat"]
    assert not errors(node_red)


def test_a_flood_waits_for_a_mistyped_address_and_then_follows_a_person_trapped(site, broker, mqtt):
    webhook = site.keep(Webhook())
    mistyped = webhook.url.replace("http", "htp")
    node_red = start_node_red(site, broker, keeps_context=True, WEBHOOK_URL=mistyped)
    node_red.logs("WEBHOOK_URL is not an http or https address")
    # Until the flow has subscribed, the broker keeps no event for it.
    mqtt.publish("bridge/info", {"devices": [{"name": room} for room in ROOMS]}, retain=True)
    eventually(lambda: saved(node_red).get("site", {}).get("rooms"), "the flow to listen")
    alarms = [(room, f"fault_{number}") for number in range(10) for room in ROOMS] + [("room_7", "person_in_room")]
    for number, (room, key) in enumerate(alarms, 1):
        event = {"type": "alarm_raised", "severity": "critical", "text": "A fault with a long name. " * 8}
        mqtt.publish(f"{room}/event", {**event, "id": number, "device": room, "key": key})
    eventually(lambda: len(saved(node_red).get("queue", [])) == len(alarms), "all to wait")
    node_red.stop(signal.SIGKILL)

    node_red.flows.write_text(node_red.flows.read_text().replace(mistyped, webhook.url))
    node_red.start()
    eventually(lambda: sum(len(post.get("items", [post])) for post in webhook.posts) == len(alarms), "every alarm")
    assert webhook.posts[0]["key"] == "person_in_room"
    assert max(len(json.dumps(post, separators=(",", ":"))) for post in webhook.posts) <= 32000


def test_the_retained_topics_make_up_for_lost_events(site, broker, mqtt):
    webhook, line, cable = site.keep(Webhook()), site.simulator(), site.cable(broker)
    site.gateway(broker, line.bus({"freezer": 1}))
    switch(line, mqtt, "EH", True)
    start_node_red(site, cable, WEBHOOK_URL=webhook.url)
    webhook.gets("Alarm: freezer", "(EH)")

    # The broker forgets Node-RED's session, and so keeps no event for it.
    cable.cut()
    broker.stop(signal.SIGKILL)
    broker.start()
    mqtt = site.client(broker)
    for code, is_on in (("Ed", True), ("Ed", False), ("EH", False), ("E8", True)):
        switch(line, mqtt, code, is_on)
    mqtt.event("freezer", type="alarm_raised", code="E8")
    cable.mend()
    webhook.gets("Alarm: freezer", "(E8)")
    webhook.gets("Warning: freezer", "(Ed)")
    webhook.gets("Cleared: freezer", "(Ed)")
    webhook.gets("Cleared: freezer", "High temperature (EH) cleared, peak -17.2 °C")
    assert len(webhook.posts) == 5


def test_flapping_is_held_off_and_an_acknowledgement_ends_reminders(site, broker, mqtt):
    webhook, line = site.keep(Webhook()), site.simulator()
    site.gateway(broker, line.bus({"freezer": 1, "dairy": 2}))
    mqtt.ready("freezer", "dairy")
    start_node_red(site, broker, WEBHOOK_URL=webhook.url, HOLD_OFF_MINUTES=0.2, REMIND_MINUTES=0.03, GATHER_SECONDS=0)
    for is_on in [True, False] * 10:
        switch(line, mqtt, "Ed", is_on)
    webhook.gets("Cleared: freezer", times=2)
    assert webhook.titles() == ["Warning: freezer", "Cleared: freezer"] * 2
    assert "keeps coming back" in webhook.posts[2]["message"]

    # The reminders of another room show that those of the first have ended.
    switch(line, mqtt, "EH", True)
    webhook.gets("Still in alarm: freezer")
    assert mqtt.command("freezer/acknowledge", "all")["ok"]
    switch(line, mqtt, "EH", True, "dairy", 2)
    webhook.gets("Still in alarm: dairy", times=3)
    assert webhook.titles()[-2:] == ["Still in alarm: dairy"] * 2


def test_a_paused_room_calls_nobody_until_its_pause_ends(site, broker, mqtt):
    webhook, line = site.keep(Webhook()), site.simulator()
    site.gateway(broker, line.bus({"freezer": 1, "dairy": 2, "cellar": 3}))
    mqtt.ready("freezer", "dairy", "cellar")
    node_red = start_node_red(site, broker, WEBHOOK_URL=webhook.url, OFFLINE_MINUTES=0, GATHER_SECONDS=0)
    switch(line, mqtt, "EL", True)
    webhook.gets("Alarm: freezer", "(EL)")
    for room in ("freezer", "dairy"):
        assert mqtt.command(f"{room}/pause", {"for": "2h"})["ok"]
    line.ask("off 2")
    mqtt.latest("dairy/availability", "offline")
    switch(line, mqtt, "E8", True)
    webhook.gets("Alarm: freezer", "(E8)")
    assert len(webhook.posts) == 2

    # It returns without its memory, and gets these events before it learns of the pause.
    node_red.stop()
    for code, is_on in (("E8", False), ("Ed", True), ("Ed", False), ("EH", True)):
        switch(line, mqtt, code, is_on)
    node_red.start()
    line.ask("off 3")
    webhook.gets("Offline: cellar")
    assert webhook.titles()[2:] == ["Cleared: freezer", "Offline: cellar"]

    assert mqtt.command("freezer/pause", "off")["ok"]
    assert mqtt.command("dairy/pause", {"for": "1s"})["ok"]
    webhook.gets("Alarm: freezer", "(EH). The pause has ended. It began at -17.2 °C, limit -12 °C")
    webhook.gets("Alarm: freezer", "(EL)", times=2)
    webhook.gets("Offline: dairy")
    assert len(webhook.posts) == 7
    assert "[error]" not in node_red.log


def test_a_pause_or_an_acknowledgement_stops_reminders_of_what_was_told(site, broker, mqtt):
    webhook, line = site.keep(Webhook()), site.simulator("1-3=ecp202")
    site.gateway(broker, line.bus({"freezer": 1, "dairy": 2, "cellar": 3}))
    mqtt.ready("freezer", "dairy", "cellar")
    times = {"REMIND_MINUTES": 0.03, "REMIND_OFFLINE_MINUTES": 0.03, "OFFLINE_MINUTES": 0, "GATHER_SECONDS": 0}
    start_node_red(site, broker, WEBHOOK_URL=webhook.url, **times)
    switch(line, mqtt, "EH", True)
    line.ask("off 2")
    webhook.gets("Still offline: dairy")
    assert mqtt.command("freezer/pause", {"for": "2h"})["ok"]
    assert mqtt.command("dairy/acknowledge", {"key": "offline"})["ok"]

    # The reminders of a third room show that those of the others have ended.
    switch(line, mqtt, "EH", True, "cellar", 3)
    webhook.gets("Still in alarm: cellar", times=3)
    assert webhook.titles()[-3:] == ["Still in alarm: cellar"] * 3
    assert mqtt.command("freezer/pause", "off")["ok"]
    webhook.gets("Still in alarm: freezer", "The pause has ended")

    warning = {"type": "alarm_raised", "key": "reading_stuck", "severity": "warning", "text": "Stuck", "id": 1}
    mqtt.publish("cellar/event", {**warning, "device": "cellar", "limit": 6, "detail": "Look at the probe."})
    assert webhook.gets("Warning: cellar")["message"] == "cellar: Stuck. Look at the probe."


def test_many_alarms_at_the_start_and_a_dead_line_are_one_message_each(site, broker, mqtt):
    webhook, line = site.keep(Webhook()), site.simulator("1-31=ecp202")
    for address in range(1, 32):
        line.set(address, "EH", "on")
    site.gateway(broker, line.bus(ROOMS, **SLOW))
    mqtt.ready(*ROOMS)
    start_node_red(site, broker, WEBHOOK_URL=webhook.url, OFFLINE_MINUTES=0.25)
    eventually(lambda: sum(len(post.get("items", [post])) for post in webhook.posts) == 31, "every alarm")
    # The retained topics may arrive on both sides of a tick.
    assert len(webhook.posts) <= 2
    webhook.posts.clear()
    for address in range(1, 32):
        line.ask(f"off {address}")
    assert {item["device"] for item in webhook.gets("Offline: 31 rooms")["items"]} == set(ROOMS)
    for address in range(1, 32):
        line.ask(f"on {address}")
    webhook.gets("Back online: 31 rooms")
    assert (webhook.types().count("offline"), webhook.types().count("online")) == (1, 1)
