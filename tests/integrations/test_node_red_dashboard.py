"""A real Node-RED runs the shipped dashboard, and Chromium uses it."""

import re
import signal
import sqlite3
import time
from contextlib import closing

from browser import PHONE, chromium_page, fits_its_width
from harness.process import eventually
from harness.site import FIVE_MAPS
from harness.web import record_days
from node_red import ODD_LABEL, ROOMS, SLOW, start_node_red
from playwright.sync_api import expect
from webhook import Webhook


def test_the_dashboard_puts_trouble_first_among_31_rooms_on_a_phone(site, broker, mqtt):
    line = site.simulator("1-31=ecp202")
    for address, point, value in (
        (20, "EH", "on"),
        (9, "Ed", "on"),
        (12, 256, 1200),
        (5, "standby", "on"),
        (7, "A2", 99),
    ):
        line.set(address, point, value)
    line.ask("off 30")
    gateway = site.gateway(broker, line.bus(ROOMS, **SLOW))
    node_red = start_node_red(site, broker, WEBHOOK_URL=site.keep(Webhook()).url)
    with chromium_page(PHONE) as page:
        page.goto(node_red.dashboard)
        trouble = {20: "Alarm", 30: "Offline", 12: "No reading", 9: "Warning", 5: "Stand-by", 7: "No limit"}
        expect(page.locator(".pill").nth(30)).to_have_text("OK")
        # After a minute the room without a reading is in alarm too, and moves up.
        for number, word in trouble.items():
            expect(page.locator(f"[data-device=room_{number}] .pill")).to_have_text(
                re.compile("No reading|Alarm") if number == 12 else word
            )
        rest = [f"Room {number}" for number in range(1, 32) if number not in trouble]
        expect(page.locator("article:nth-child(n+4) h2")).to_have_text(["Room 9", "Room 5", "Room 7", *rest])
        expect(page.locator(".banner.offline")).to_have_text("Offline: Room 30")
        expect(page.locator(".banner", has_text="No reading")).to_contain_text("Room 12")
        expect(page.locator("[data-device=room_20]")).to_be_in_viewport()
        assert page.locator(".cards").bounding_box()["height"] < 2 * PHONE["height"]
        assert fits_its_width(page)

        alarm = page.locator(".banner", has_text="Room 20")
        alarm.get_by_role("button", name="Acknowledge").click()
        assert mqtt.event("room_20", type="alarm_acknowledged")["by"] == "Node-RED dashboard"
        expect(alarm).to_contain_text("acknowledged")
        room = page.locator("[data-device=room_10]")
        room.locator("header").click()
        room.get_by_role("button", name="Light").click()
        eventually(lambda: line.get(10, "light"), "the light")

        # A gateway that hangs, or dies while the broker is down, leaves "online" behind.
        gateway.stop(signal.SIGKILL)
        mqtt.latest("bridge/availability", "offline")
        mqtt.publish("bridge/availability", "online", retain=True)
        expect(page.locator(".banner").first).to_contain_text("The gateway has stopped reporting", timeout=60_000)
    assert "[error]" not in node_red.log


def test_the_dashboard_shows_live_values_and_takes_commands(site, broker):
    line = site.simulator()
    gateway = site.gateway(broker, line.bus({**FIVE_MAPS, "dairy": {"address": 2, "label": ODD_LABEL}}))
    node_red = start_node_red(site, broker, WEBHOOK_URL=site.keep(Webhook()).url)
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
        expect(page.locator(".banner").first).to_contain_text("High temperature (EH)")

        freezer.get_by_label("Lower the setpoint").click()
        freezer.get_by_role("button", name="Set", exact=True).click()
        eventually(lambda: line.get(1, "setpoint") == -18.5, "the new setpoint")
        freezer.get_by_role("button", name="Light").click()
        expect(freezer.get_by_role("button", name="Light")).to_have_attribute("aria-pressed", "true")
        freezer.get_by_label("Setpoint", exact=True).click()
        page.keyboard.press("Control+a")
        page.keyboard.type("40")
        page.keyboard.press("Enter")
        expect(freezer.locator(".refusal")).to_contain_text("-30.0 to 10.0 °C")
        expect(freezer.get_by_label("Setpoint", exact=True)).to_have_value("-18.5")

        assert site.client(broker).command("dairy/pause", {"for": "2h", "by": "Anna", "reason": ODD_LABEL})["ok"]
        expect(page.locator("[data-device=dairy] .pill")).to_have_text("Paused")
        expect(page.locator("[data-device=dairy]")).to_contain_text(f"by Anna: {ODD_LABEL}")

        page.set_viewport_size(PHONE)
        page.reload()
        expect(freezer).to_contain_text("-9.5°C")
        assert fits_its_width(page)
        gateway.stop(signal.SIGKILL)
        expect(page.locator(".banner").first).to_contain_text("The gateway is offline")
        expect(freezer).not_to_contain_text("-9.5")
    assert "[error]" not in node_red.log


def open_charts(page, node_red):
    # With this, the chart node gives its charts to tests.
    page.add_init_script("window.Cypress = true")
    page.goto(node_red.dashboard)
    expect(page.locator(".nrdb-ui-chart canvas")).to_have_count(2)


def drawn(page, fits, what):
    """Waits until the temperature chart's lines fit, and returns them: by name, each point's time in ms and value."""

    def lines():
        series = page.evaluate("uiCharts['pego-dashboard-temperature'].chart.getOption().series")
        found = {each["name"]: each["data"] for each in series}
        return found if found and fits(found) else None

    return eventually(lines, what)


def is_in_order(points):
    times = [at for at, _ in points]
    return times == sorted(set(times))


def test_the_dashboard_charts_the_records_past_and_goes_on_live(site, broker, mqtt):
    record_days(site, ["freezer"], 2)
    line = site.simulator()
    gateway = site.gateway(broker, line.bus({**FIVE_MAPS, "freezer": {"address": 1, "label": ODD_LABEL}}))
    node_red = start_node_red(site, broker, WEBHOOK_URL=site.keep(Webhook()).url)
    with chromium_page() as page:
        open_charts(page, node_red)
        past = drawn(page, lambda lines: len(lines.get(ODD_LABEL, [])) > 250, "the past")[ODD_LABEL]
        recorded = dict(site.query("SELECT start * 1000, max / 1000.0 FROM readings WHERE samples = 150"))
        assert 23.5 < (time.time() - past[0][0] / 1000) / 3600 <= 24
        assert all(value == recorded.get(at) for at, value in past[:250])
        [gap] = [at for at, value in past[:250] if value is None]
        assert 12 < (time.time() - gap / 1000) / 3600 < 13.2

        # However short it is, a thaw is drawn.
        for reading in (-2.5, -19):
            line.set(1, "room_temperature", reading)
            mqtt.latest("freezer/state", room_temperature=reading)
        live = drawn(page, lambda lines: lines[ODD_LABEL][-1][1] == -19, "the thaw's end")[ODD_LABEL]
        assert -2.5 in dict(live).values()
        chart = page.locator(".nrdb-ui-chart").first
        chart.hover()
        expect(chart).to_contain_text(ODD_LABEL)

        gateway.stop()
        drawn(page, lambda lines: lines[ODD_LABEL][-1][1] is None, "the break")
        with closing(sqlite3.connect(site.journal)) as journal, journal:
            journal.execute("UPDATE readings SET max = 7000 WHERE start = ?", [past[20][0] // 1000])
        gateway.start()
        lines = drawn(page, lambda lines: [past[20][0], 7] in lines.get(ODD_LABEL, []), "the past to be fetched again")
        assert all(is_in_order(points) for points in lines.values())
    assert "[error]" not in node_red.log


def test_the_dashboard_charts_a_day_of_31_rooms_in_few_points(site, broker, mqtt):
    record_days(site, ROOMS, 1)
    site.gateway(broker, site.simulator("1-31=ecp202").bus(ROOMS, **SLOW))
    mqtt.ready(*ROOMS)
    node_red = start_node_red(site, broker, WEBHOOK_URL=site.keep(Webhook()).url)
    with chromium_page(PHONE) as page:
        open_charts(page, node_red)
        lines = drawn(page, lambda lines: sum(len(points) > 60 for points in lines.values()) == 31, "every room's past")
        assert all(len(points) < 80 and is_in_order(points) for points in lines.values())
    assert sorted(each["device"] for each in mqtt.all("bridge/request/history")) == sorted(ROOMS)
    assert all(each["ok"] for each in mqtt.all("bridge/response/history"))
    assert "[error]" not in node_red.log


def test_the_dashboard_charts_live_values_unanswered_and_follows_refusals_and_pages(site, broker, mqtt):
    def request(number):
        return eventually(lambda: mqtt.all("bridge/request/history")[number:], f"request {number}")[0]

    def answer(number, **fields):
        mqtt.publish("bridge/response/history", {"id": request(number)["id"], **fields})

    # The test plays the gateway, since a real one is neither busy nor in need of pages for so little.
    point = {"key": "room_temperature", "role": "measurement", "everyday": True, "unit": "°C", "step": 0.1}
    for topic, payload in {
        "freezer/info": {"label": "Freezer", "points": [point]},
        "freezer/state": {"room_temperature": -18},
        "freezer/availability": "online",
        "bridge/availability": "online",
    }.items():
        mqtt.publish(topic, payload, retain=True)
    node_red = start_node_red(site, broker, WEBHOOK_URL=site.keep(Webhook()).url)
    with chromium_page() as page:
        open_charts(page, node_red)
        assert request(0)["device"] == "freezer"
        mqtt.publish("freezer/state", {"room_temperature": -17})
        drawn(page, lambda lines: lines["Freezer"][-1][1] == -17, "a live value")

        # The gateway's return brings a fresh request, however long the browser has taken.
        first = len(mqtt.all("bridge/request/history"))
        mqtt.publish("bridge/availability", "online")
        answer(first, ok=False, error="queue_full")
        start = int(time.time()) // 300 * 300 - 3000
        pages = [
            {"times": [start + 300 * index], "readings": {"room_temperature": {"unit": "°C", "max": [value]}}}
            for index, value in enumerate((-5, -6))
        ]
        mqtt.publish("bridge/response/history", {"id": "another asker", "ok": True, "next": None, **pages[1]})
        answer(first + 1, ok=True, next="second", resolution=300, **pages[0])
        assert request(first + 2)["page"] == "second"
        answer(first + 2, ok=True, next=None, **pages[1])
        points = drawn(page, lambda lines: lines["Freezer"][0][1] == -5, "the past")["Freezer"]
        assert points[:2] == [[start * 1000, -5], [(start + 300) * 1000, -6]]
        assert points[-1][1] == -17 and is_in_order(points)
    assert "[error]" not in node_red.log
