"""`pego2mqtt setup`, up to where it needs systemd. tests/package/first_run.py has the rest."""

import re
import socket
import tomllib

import pytest
import zbar
from harness.notify import Webhook
from harness.process import PROGRAM, ROOT, pego2mqtt
from harness.terminal import Terminal

EXAMPLE = (ROOT / "config/pego2mqtt.toml").read_text()
QUICK = ("--addresses", "1-3", "--timeout", "300ms")


@pytest.fixture
def config(site):
    (site.folder / "etc").mkdir()
    (file := site.folder / "etc/pego2mqtt.toml").write_text(EXAMPLE)
    return file


@pytest.fixture
def line(site):
    return site.simulator("1=ecp202", "2=twm3", baud=9600)


@pytest.fixture
def ntfy(site):
    return site.keep(Webhook())


@pytest.fixture(autouse=True)
def _own_state_folder(site, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(site.folder / "etc/state"))


def by_flags(config, line, *flags, **options):
    return pego2mqtt("setup", "--yes", "--no-start", "--config", config, "--port", line.port, *QUICK, *flags, **options)


def at_a_terminal(site, config, line, *flags):
    return site.keep(Terminal(PROGRAM, "setup", "--config", config, "--port", line.port, *QUICK, *flags))


def files_in(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def rooms_in(config):
    return tomllib.loads(config.read_text())["bus"][0]["device"]


def scanned(text):
    """What a camera makes of the first QR code."""
    rows = re.search(r"(?:^[█▀▄ ]{25,}\n)+", text, re.MULTILINE)[0].splitlines()
    lines = [bytes(255 * (sign in lit) for sign in row for _ in range(4)) for row in rows for lit in ("█▀", "█▄")]
    picture = zbar.Image(len(lines[0]), 4 * len(lines), "Y800", b"".join(line * 4 for line in lines))
    zbar.ImageScanner().scan(picture)
    (code,) = picture
    return code.data


def test_from_the_example_to_a_test_alarm(site, config, line, ntfy):
    server = f"127.0.0.1:{ntfy.server.server_port}"
    terminal = at_a_terminal(site, config, line, "--ntfy", f"http://{server}")
    terminal.shows("room temperature -17.2 °C")
    terminal.answer("The room's name [Room 1]: ", 'Cella "più" fredda')
    terminal.answer("Alarm above, in °C, or none [-12]: ", "14")
    terminal.answer("Is a minus sign missing?", "")
    terminal.answer("[-12]: ", "cold")
    terminal.answer("such as -15 or 6.5", "-15,5")
    terminal.shows("An alarm after 30min above -15.5 °C")
    terminal.answer("The room's name [Room 2]: ", "Probes")
    terminal.answer("What input 1 measures", "Cheese")
    terminal.answer("Alarm above", "8")
    terminal.answer("The site's name", "North plant")
    terminal.answer("en or it", "IT")
    terminal.answer("May an admin change")
    terminal.answer("first admin", "chief")
    terminal.answer("Password, or just Enter", "long enough")
    terminal.answer("The same again", "long enough")
    terminal.answer("when the phone has subscribed")
    terminal.answer("Save all this?")
    terminal.shows("Sign in as chief.")

    topic = (config.parent / "ntfy-topic").read_text().strip()
    assert scanned(terminal.text) == f"ntfy://{server}/{topic}?secure=false"
    assert (ntfy.taken[0].body["topic"], ntfy.taken[0].body["priority"]) == (topic, 5)
    assert "long enough" not in terminal.text
    assert tomllib.loads(config.read_text())["site"] == {"name": "North plant", "language": "it", "editable": True}
    freezer, probes = rooms_in(config)
    assert (freezer["name"], freezer["label"]) == ("cella_piu_fredda", 'Cella "più" fredda')
    assert [(limit.get("low"), limit.get("high")) for limit in freezer["limit"]] == [(None, -15.5), (-25, None)]
    assert (probes["labels"], probes["limit"]) == (
        {"input_1": "Cheese"},
        [{"point": "input_1", "high": 8, "delay": "30min"}],
    )
    assert "chief" in pego2mqtt("user", "list", "--config", config).stdout


@pytest.mark.parametrize("moment", ["Looking for devices", "The room's name", "Password, or"])
def test_ctrl_c_leaves_the_files_and_the_terminal_as_they_were(site, config, line, moment):
    before = files_in(config.parent)
    rest = ("--room", "2=Probes", "--high", "1=-12", "--site", "North", "--language", "en", "--admin", "chief")
    terminal = at_a_terminal(site, config, line, "--no-start", *rest)
    if moment.startswith("Password"):
        for question in ("The room's name", "measures", "Alarm above", "May an admin"):
            terminal.answer(question)
    terminal.shows(moment)
    terminal.type("\x03")
    terminal.shows("Nothing was changed")
    assert (terminal.exit_code(), terminal.echoes(), files_in(config.parent)) == (1, True, before)


def test_ctrl_c_during_the_test_alarm_takes_back_what_was_saved(site, config, line):
    before = files_in(config.parent)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        terminal = at_a_terminal(site, config, line, "--yes", "--ntfy", f"http://127.0.0.1:{silent.getsockname()[1]}")
        terminal.shows("Sending a test alarm")
        assert files_in(config.parent) != before
        terminal.type("\x03")
        terminal.shows("Nothing was changed")
    assert files_in(config.parent) == before


def test_a_script_takes_no_guessed_limit_and_is_told_so(config, line):
    told = by_flags(config, line, "--room", "1=Freezer").stdout
    assert "Nothing will ring for its input 1" in told
    assert [(room["name"], "limit" in room) for room in rooms_in(config)] == [("freezer", True), ("room_2", False)]


def test_running_it_again_changes_nothing(config, line):
    flags = ("--room", "1=Freezer", "--high", "1=-14", "--high", "2.input_1=7", "--site", "North")
    by_flags(config, line, *flags)
    config.write_text(config.read_text() + "# A note by hand\n")
    before = files_in(config.parent)
    by_flags(config, line, *flags)
    by_flags(config, line)
    assert files_in(config.parent) == before


def test_an_example_with_another_broker_keeps_that_and_loses_its_made_up_room(config, line):
    config.write_text(EXAMPLE.replace("localhost:1883", "127.0.0.1:1").replace("[site]", 'site.address = "Dock Road"'))
    by_flags(config, line, "--room", "1=Freezer", "--room", "2=none", "--site", "North")
    saved = tomllib.loads(config.read_text())
    assert (saved["mqtt"]["url"], saved["site"]["name"]) == ("mqtt://127.0.0.1:1", "North")
    assert [[room["name"] for room in bus["device"]] for bus in saved["bus"]] == [["freezer"]]


def test_a_later_run_adds_a_missing_limit_and_refuses_to_move_one(config, line):
    by_flags(config, line)
    by_flags(config, line, "--high", "2=7")
    assert [limit["high"] for limit in rooms_in(config)[1]["limit"]] == [7]
    assert "has other limits already" in by_flags(config, line, "--high", "2=8", code=2).stderr


@pytest.mark.parametrize("flags", [("--echo",), ("--rs485",), ("--frame-gap", "20ms")], ids=" ".join)
def test_a_later_run_refuses_to_change_the_line(config, line, flags):
    by_flags(config, line, "--baud", "AUTO")
    assert "have this line already" in by_flags(config, line, *flags, code=2).stderr


def test_a_password_on_standard_input_leaves_the_answers_after_it(config, line):
    by_flags(config, line, "--room", "2=none", "--ntfy", "none", "--site", "North")
    flags = ("--room", "1=Freezer", "--room", "2=none", "--site", "North", "--language", "en", "--ntfy", "none")
    flags += ("--admin", "chief", "--password-file", "-")
    pego2mqtt(
        "setup", "--no-start", "--config", config, "--port", line.port, *QUICK, *flags, typed="long enough\nyes\n"
    )
    assert "chief" in pego2mqtt("user", "list", "--config", config).stdout


def test_beside_a_running_gateway_it_adds_only_what_is_new(site, broker, mqtt, line):
    rooms = {"freezer": {"address": 1, "limit": [{"high": -10}]}, "gone": 9}
    gateway = site.gateway(broker, line.bus(rooms))
    mqtt.ready("freezer")
    before = gateway.config.read_text()
    told = by_flags(gateway.config, line, "--room", "2=Freezer!", "--high", "2=5", "--ntfy", "none").stdout
    assert "gone was not found at address 9" in told
    assert gateway.config.read_text().startswith(before)
    assert set(tomllib.loads(gateway.config.read_text())) == {"mqtt", "journal", "bus"}
    assert [room["name"] for room in rooms_in(gateway.config)] == ["freezer", "gone", "freezer_2"]


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        (("--room", "Freezer"), "--room 1=Freezer"),
        (("--room", "3=Nowhere"), "nothing like that was found"),
        (("--room", "1=Meat", "--room", "2=meat"), "Two rooms would be called"),
        (("--high", "1=500"), "not a temperature"),
        (("--ntfy", "ntfy.example/a b"), "--ntfy"),
        (("--ntfy", "http://user:secret@127.0.0.1/cold"), "cannot hold a login"),
        (("--listen", "everywhere:x"), "listen must be"),
        (("--password-file", "/nowhere"), "/nowhere"),
    ],
)
def test_a_wrong_flag_changes_nothing(config, line, flags, complaint):
    before = files_in(config.parent)
    assert complaint in by_flags(config, line, *flags, code=2).stderr
    assert files_in(config.parent) == before
