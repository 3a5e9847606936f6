"""A real Node-RED runs the shipped flows, and Chromium uses the dashboard."""

import signal

from browser import PHONE, chromium_page, fits_its_width
from harness.process import eventually
from harness.site import FIVE_MAPS
from node_red import Webhook, start_node_red
from playwright.sync_api import expect

ODD_LABEL = '<img src=x onerror="throw 1"> {{ 1 + 1 }} è'


def test_the_alarm_flow_notifies_reminds_recovers_and_notices_silence(site, broker, mqtt):
    webhook, line = site.keep(Webhook()), site.simulator()
    gateway = site.gateway(broker, line.bus({"freezer": {"address": 1, "label": ODD_LABEL}}))
    node_red = start_node_red(site, broker, WEBHOOK_URL=webhook.url, REMIND_MINUTES=0.05, SILENT_MINUTES=0.1)
    webhook.failures_to_come = 1
    line.set(1, "EH", "on")
    eventually(lambda: "reminder" in webhook.types(), "a reminder")
    assert webhook.posts[0]["message"] == f"{ODD_LABEL}: High temperature (EH)"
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
    assert "[error]" not in node_red.log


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


def test_the_dashboard_shows_live_values_and_takes_commands(site, broker):
    line = site.simulator()
    gateway = site.gateway(broker, line.bus({**FIVE_MAPS, "dairy": {"address": 2, "label": ODD_LABEL}}))
    node_red = start_node_red(site, broker)
    with chromium_page() as page:
        page.goto(node_red.dashboard)
        freezer = page.locator("[data-device=freezer]")
        expect(page.locator("article")).to_have_count(5)
        expect(page.locator("[data-device=dairy] h2")).to_have_text(ODD_LABEL)
        expect(page.locator("[data-device=cave]")).to_contain_text("74%")
        expect(page.locator(".nrdb-ui-chart canvas")).to_have_count(2)
        line.set(1, "room_temperature", -9.5)
        line.set(1, "EH", "on")
        expect(freezer).to_contain_text("-9.5°C")
        expect(page.locator(".banner")).to_contain_text("High temperature (EH)")

        freezer.get_by_label("Lower the setpoint").click()
        freezer.get_by_role("button", name="Set", exact=True).click()
        eventually(lambda: line.get(1, "setpoint") == -18.5, "the new setpoint")
        freezer.get_by_role("button", name="Light").click()
        expect(freezer.get_by_role("button", name="Light")).to_have_attribute("aria-pressed", "true")
        freezer.get_by_label("Setpoint", exact=True).fill("40")
        page.keyboard.press("Enter")
        expect(freezer.locator(".refusal")).to_contain_text("-30.0 to 10.0 °C")
        expect(freezer.get_by_label("Setpoint", exact=True)).to_have_value("-18.5")

        page.set_viewport_size(PHONE)
        page.reload()
        expect(freezer).to_contain_text("-9.5°C")
        assert fits_its_width(page)
        gateway.stop(signal.SIGKILL)
        expect(page.locator(".banner").first).to_contain_text("The gateway is offline")
        expect(freezer).not_to_contain_text("-9.5")
    assert "[error]" not in node_red.log
