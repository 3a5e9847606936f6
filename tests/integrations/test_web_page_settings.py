"""The Settings screen, on a phone."""

import re
import sys
import tomllib
from contextlib import contextmanager

import pytest
from browser import PHONE, box_of, button, choose, chromium_page, fits_its_width, in_front, press, touch, type_in, visit
from harness.notify import Webhook, section
from harness.process import eventually, free_port, is_listening
from harness.web import PASSWORD, Plant, record_days
from playwright.sync_api import expect

FREEZER = {"freezer": {"address": 1, "label": "Freezer", "limit": [{"high": -12}]}}


@pytest.fixture
def plant(site):
    record_days(site, ["freezer"], 2)
    running = Plant(site, FREEZER, ["1-2=ecp202"], web={"viewing": "password"}, site={"editable": True})
    running.web.add_user("chief", "admin")
    return running


def sign_in_as(page, name, words=("Sign in", "Name")):
    press(page, words[0])
    type_in(page, words[1], name)
    page.keyboard.press("Tab")
    page.keyboard.type(PASSWORD + "\n")
    expect(page.get_by_role("dialog")).to_have_count(0)


@contextmanager
def settings_screen(plant):
    with visit(plant.web.url, PHONE) as page:
        sign_in_as(page, "chief")
        touch(page.get_by_role("link", name="Settings"))
        yield page
        assert fits_its_width(page)


def type_over(page, label, text):
    touch(in_front(page).get_by_label(label, exact=True).last)
    page.keyboard.press("Control+a")
    page.keyboard.type(text)


def saved(plant):
    return tomllib.loads(plant.gateway.config.read_text())


def test_a_limit_is_tried_on_the_record_and_saved_as_typed(plant):
    with settings_screen(plant) as page:
        press(page, "Change: Freezer")
        expect(in_front(page)).to_contain_text("Alarms: 0. Warnings: 0.")
        type_over(page, "Above", "-16,5")
        choose(page, re.compile("^After"), "5\u00a0min")
        # Each of the record's eight defrosts passes it.
        expect(in_front(page)).to_contain_text(re.compile(r"Alarms: [7-9]\."))
        type_over(page, "Name", "Meat <b>")
        press(page, "Save")
        expect(page.get_by_text("Alarm after 5 min above −16.5 °C")).to_be_visible()
    room = {"name": "freezer", "address": 1, "label": "Meat <b>", "limit": [{"high": -16.5, "delay": "5min"}]}
    assert saved(plant)["bus"][0]["device"] == [room]


def test_a_mistake_is_shown_beside_its_field_and_nothing_is_saved(plant):
    before = saved(plant)
    with settings_screen(plant) as page:
        press(page, "Change: Freezer")
        type_over(page, "Above", "12")
        expect(in_front(page)).to_contain_text("Is a minus sign missing?")
        type_over(page, "Above", "500")
        press(page, "Save")
        expect(page.locator(".pair:has([aria-invalid]) + .objection")).to_contain_text("cannot read that far")
        expect(page.get_by_label("Above")).to_be_focused()
        type_over(page, "Above", "-13")
        touch(page.get_by_text("More"))
        type_in(page, "MQTT name", "a/b")
        press(page, "Save")
        expect(page.locator("label:has([name=name][aria-invalid]) + .objection")).to_contain_text("letters")
    assert saved(plant) == before


def test_the_warning_of_a_missing_minus_is_in_sight_above_a_phones_keyboard(plant):
    with settings_screen(plant) as page:
        press(page, "Change: Freezer")
        page.set_viewport_size({**PHONE, "height": 420})
        type_over(page, "Above", "12")
        warning = box_of(page.get_by_text("Is a minus sign missing?"))
        assert warning["y"] > 0 and warning["y"] + warning["height"] <= box_of(button(page, "Save"))["y"]


def test_a_form_does_not_undo_what_somebody_else_has_saved_meanwhile(site, plant):
    with settings_screen(plant) as page:
        press(page, "Change: Freezer")
        site.client(plant.broker).request("change", {"device": "freezer", "limits": [{"high": -14}]})
        press(page, "Save")
        expect(in_front(page)).to_contain_text("changed meanwhile")
    assert saved(plant)["bus"][0]["device"][0]["limit"] == [{"high": -14}]


def test_a_new_controller_is_found_added_and_removed(plant):
    with settings_screen(plant) as page:
        press(page, "Search addresses 1 to 31")
        press(page, "Add: Address 2")
        expect(in_front(page)).to_contain_text(re.compile(r"Now: −1\d\.\d"))
        type_over(page, "Name", "Cella più 2")
        press(page, "Add")
        expect(page.get_by_role("dialog")).to_have_count(0)
        plant.web.room("cella_piu_2", label="Cella più 2", live=True)
        assert saved(plant)["bus"][0]["device"][1]["limit"][0]["high"] == -12
        press(page, "Change: Cella più 2")
        touch(page.get_by_text("More"))
        press(page, "Remove the room")
        press(page, "Remove")
        expect(page.get_by_role("dialog")).to_have_count(0)
    assert len(saved(plant)["bus"][0]["device"]) == 1


def test_a_weekend_is_added_to_a_duty(site, plant):
    recipient = {**site.keep(Webhook()).recipient, "name": "On call", "hours": ["mon-fri 18:00-7:00"]}
    plant.gateway.config.write_text(plant.gateway.config.read_text() + section(recipient))
    with settings_screen(plant) as page:
        press(page, "Change: On call")
        press(page, "Add a shift")
        press(page, "Save")
        expect(in_front(page)).to_contain_text("Choose the days")
        for day in ("Sat", "Sun"):
            touch(page.get_by_label(day).last)
        type_over(page, "From", "730")
        press(page, "Save")
        expect(page.get_by_text("Sat–Sun 07:30–24:00")).to_be_visible()
    assert saved(plant)["notify"]["to"][0]["hours"] == ["mon-fri 18:00-07:00", "sat-sun 07:30-24:00"]


def test_a_new_operator_is_offered_controls_but_no_parameter_and_no_settings(plant):
    with settings_screen(plant) as page:
        press(page, "Add a user")
        type_over(page, "Name", "night")
        type_over(page, "Password", PASSWORD)
        press(page, "Add")
        expect(page.get_by_label("Change: night")).to_be_visible()
        press(page, "Sign out")
        sign_in_as(page, "night")
        touch(page.get_by_role("link", name="Rooms"))
        touch(page.get_by_role("link", name="Freezer"))
        touch(page.get_by_text("Parameters"))
        expect(button(page, "Change: Setpoint")).to_be_visible()
        expect(page.locator("details button, a[href*=settings]")).to_have_count(0)
        press(page, "Add a note")
        expect(page.get_by_role("dialog")).to_be_visible()
        expect(page.get_by_label("Your name")).to_be_hidden()


def test_a_displays_link_shows_the_rooms_in_a_listed_frame_until_it_is_withdrawn(site, plant):
    with settings_screen(plant) as page:
        press(page, "Add a display")
        type_over(page, "Name", "Dock")
        press(page, "Add")
        link = page.get_by_label("Open this link").input_value()
    dashboard = site.path("dashboard")
    dashboard.mkdir()
    (dashboard / "index.html").write_text(f'<iframe src="{link}" width="800" height="600"></iframe>')
    port = free_port()
    site.process(sys.executable, "-m", "http.server", "--bind", "127.0.0.1", "--directory", dashboard, str(port))
    eventually(lambda: is_listening(port), "the dashboard")
    plant.web.reload("[web]", f'[web]\nframe_origins = ["http://localhost:{port}"]')
    with chromium_page() as page:
        page.goto(f"http://localhost:{port}/")
        frame = page.frame_locator("iframe")
        expect(frame.get_by_role("link", name="Freezer")).to_be_visible()
        plant.web.user("remove", "Dock")
        expect(frame.get_by_text("Sign in to see the rooms")).to_be_visible()


def test_a_site_that_cannot_be_edited_says_how_in_italian(site):
    plant = Plant(site, FREEZER, ["1=ecp202"], site={"language": "it", "name": "Caseificio sociale di montagna"})
    plant.line.set(1, "EH", "on")
    plant.web.add_user("Capo reparto celle", "admin")
    with visit(plant.web.url, PHONE, "it-IT") as page:
        sign_in_as(page, "Capo reparto celle", ("Accedi", "Nome"))
        touch(page.get_by_role("link", name="Impostazioni"))
        expect(page.get_by_text("imposta editable = true")).to_be_visible()
        expect(page.get_by_text("Allarme dopo 30 min sopra −12 °C")).to_be_visible()
        expect(button(page, "Modifica: Freezer")).to_have_count(0)
        expect(page.get_by_role("link", name="Allarmi 1")).to_be_visible()
        expect(page.get_by_role("link", name="Impostazioni")).to_be_in_viewport(ratio=1)
        assert page.get_by_role("banner").bounding_box()["height"] < 110
        assert fits_its_width(page)


def test_one_press_of_escape_closes_a_form(plant):
    with settings_screen(plant) as page:
        press(page, "Add a user")
        expect(page.get_by_role("dialog")).to_be_visible()
        page.keyboard.press("Escape")
        expect(page.get_by_role("dialog")).to_have_count(0)
