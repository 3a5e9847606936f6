"""The notifier with a real gateway and broker, and a webhook. Its timing is tested on the simulated clock."""

import json
import signal
import threading

import pytest
from harness.notify import Notifier, Webhook, certificate, notifier, section
from harness.process import ROOT, eventually, pego2mqtt
from harness.site import bus

FREEZER = {"address": 1, "label": "Freezer <1> {room}", "limit": [{"high": 30}]}


@pytest.fixture
def hook(site):
    return site.keep(Webhook())


@pytest.fixture
def line(site):
    return site.simulator("1-3=ecp202")


@pytest.fixture
def gateway(site, broker, mqtt, line):
    running = site.gateway(broker, line.bus({"freezer": FREEZER}))
    mqtt.ready("freezer")
    return running


def test_an_alarm_and_its_end(site, broker, gateway, line, hook):
    notifier(site, broker, {**hook.recipient, "token": "s3cret"}, sections={"site": {"name": "North plant"}})
    line.set(1, "room_temperature", -8.4)
    line.set(1, "EH", "on")
    message = hook.told(site="pego", device="freezer", type="alarm_raised", key="high_temperature")
    assert message["severity"] == "critical"
    assert hook.taken[0].headers["Authorization"] == "Bearer s3cret"
    line.set(1, "EH", "off")
    message = hook.told(type="alarm_cleared")
    assert message["title"] == "North plant, Freezer <1> {room}: Ended: High temperature (EH)"
    assert message["message"].endswith("Now -8.4 °C.")
    assert [item["type"] for item in hook.items()] == ["alarm_raised", "alarm_cleared"]


def test_what_happened_while_it_was_away_is_told_once(site, broker, mqtt, gateway, line, hook):
    line.set(1, "Ed", "on")
    running = notifier(site, broker, hook.recipient)
    hook.told(code="Ed")
    running.stop()
    line.set(1, "EH", "on")
    mqtt.event("freezer", type="alarm_raised", code="EH")
    line.set(1, "EH", "off")
    mqtt.event("freezer", type="alarm_cleared", code="EH")
    # The broker forgets the events that it had kept for the notifier.
    broker.stop(signal.SIGKILL)
    broker.start()
    running.start()
    hook.told(type="alarm_cleared", code="EH")
    line.set(1, "E8", "on")
    hook.told(code="E8")
    told = [(item["code"], item["type"]) for item in hook.items()]
    assert told == [("Ed", "alarm_raised"), ("EH", "alarm_raised"), ("EH", "alarm_cleared"), ("E8", "alarm_raised")]


@pytest.mark.parametrize("protocol", ["5", "3.1.1"])
def test_an_event_waits_at_the_broker(site, broker, mqtt, hook, protocol):
    running = notifier(site, broker, hook.recipient, sections={"mqtt": {"protocol": protocol}})
    running.stop()
    event = {"type": "alarm_logged", "key": "high_temperature", "code": "EH", "severity": "critical"}
    mqtt.publish("dairy/event", {**event, "time": "2026-01-01T10:00:00.000Z", "text": "High temperature (EH)"})
    mqtt.event("dairy")
    running.start()
    assert "High temperature (EH) in the controller" in hook.told(type="alarm_logged", device="dairy")["title"]


def test_a_dead_line_gateway_and_broker_are_each_one_message(site, broker, mqtt, line, hook):
    rooms = {f"room{n}": {"address": n, "limit": [{"high": 30}]} for n in (1, 2, 3)}
    gateway = site.gateway(broker, line.bus(rooms, timeout="200ms"))
    mqtt.ready(*rooms)
    notifier(site, broker, hook.recipient, offline_after="6s")
    line.send(signal.SIGSTOP)
    assert "No contact with 3 devices" in hook.told(type="offline")["title"]
    gateway.stop(signal.SIGKILL)
    hook.told(type="gateway_offline")
    broker.stop(signal.SIGKILL)
    hook.told(type="broker_offline")
    assert len(hook.taken) == 3
    line.send(signal.SIGCONT)
    broker.start()
    gateway.start()
    for end in ("broker_online", "gateway_online"):
        hook.told(type=end)
    eventually(lambda: len(hook.items(type="online")) == 3)


def test_a_pause_outlasts_a_restart_and_at_its_end_what_stands_is_told(site, broker, mqtt, gateway, line, hook):
    running = notifier(site, broker, hook.recipient)
    assert mqtt.command("freezer/pause", {"for": "2h", "reason": "Cleaning"})["ok"]
    line.set(1, "EH", "on")
    mqtt.event("freezer", type="alarm_raised", code="EH")
    running.stop()
    running.start()
    line.set(1, "E8", "on")
    hook.told(code="E8")
    assert hook.items(code="EH") == []
    assert mqtt.command("freezer/pause", "off")["ok"]
    assert "The pause has ended." in hook.told(type="alarm_raised", code="EH")["message"]


def test_a_dead_gateways_outage_is_acknowledged_on_its_topic(site, broker, mqtt, gateway, hook):
    times = {"offline_after": "2s", "remind_every": "never", "remind_acknowledged_every": "1s"}
    running = notifier(site, broker, hook.recipient, **times)
    gateway.stop(signal.SIGKILL)
    hook.told(type="gateway_offline")

    # The notifier begins to listen only once it has told of an outage.
    def is_taken():
        mqtt.publish("bridge/acknowledge", {"by": "Marco"})
        return "The outage is acknowledged" in running.log

    eventually(is_taken)
    assert "Acknowledged by Marco." in hook.told(type="gateway_offline_reminder")["message"]


def test_no_limit_standby_and_a_failing_journal_are_told(site, broker, mqtt, line, hook):
    line.set(1, "A2", 99)
    (blocker := site.path("file")).touch()
    site.gateway(broker, line.bus({"freezer": 1}), journal={"directory": str(blocker / "journal")})
    notifier(site, broker, hook.recipient, sections={"site": {"language": "it"}})
    assert "Nessun limite" in hook.told(type="no_limit", device="freezer")["message"]
    hook.told(type="journal_failing", device=None)
    assert mqtt.command("freezer/set/standby", "on")["ok"]
    hook.told(type="standby", device="freezer")


def test_many_sites_and_a_recipient_for_one_room(site, broker, hook):
    south = site.keep(Webhook())
    notifier(site, broker, hook.recipient, {**south.recipient, "devices": ["plants/south/freezer"]}, sites=["plants/+"])
    for name in ("north", "south"):
        line = site.simulator("1=ecp202")
        line.set(1, "EH", "on")
        site.gateway(broker, line.bus({"freezer": FREEZER}), mqtt={"base_topic": f"plants/{name}"})
        hook.told(site=f"plants/{name}", type="alarm_raised")
    south.told(type="alarm_raised")
    assert [item["site"] for item in south.items()] == ["plants/south"]


def test_a_hanging_or_refusing_recipient_holds_up_no_other(site, broker, gateway, line, hook):
    hanging, refusing, released = site.keep(Webhook()), site.keep(Webhook()), threading.Event()
    hanging.answer = lambda _: released.wait(60) and 200
    refusing.answer = lambda _: 403
    running = notifier(
        site, broker, hanging.recipient, {"kind": "webhook", "url": refusing.url + "/k3y"}, hook.recipient
    )
    line.set(1, "EH", "on")
    hook.told(type="alarm_raised")
    assert "HTTP 403" in hook.told(type="recipient_failing", key="webhook 2")["message"]
    released.set()
    running.stop(signal.SIGKILL)
    refusing.answer = lambda _: 200
    running.start()
    refusing.told(type="alarm_raised")
    hook.told(type="recipient_ok")
    assert "k3y" not in running.log + "".join(file.read_text() for file in site.journal.parent.glob("notify*.jsonl"))


def test_the_heartbeat_stops_when_it_cannot_see(site, broker, gateway, hook):
    switch = site.keep(Webhook())
    notifier(site, broker, hook.recipient, heartbeat_url=switch.url, heartbeat_interval="1s", offline_after="4s")
    eventually(lambda: len(switch.taken) >= 2)
    gateway.stop()
    hook.told(type="gateway_offline")
    beats = len(switch.taken)
    broker.stop()
    hook.told(type="broker_offline")
    assert len(switch.taken) == beats


def test_a_disk_that_fails_or_hangs_holds_up_no_alarm(site, broker, gateway, line, hook):
    running = notifier(site, broker, hook.recipient)
    with running.frozen_thread("ledger"):
        line.set(1, "EH", "on")
        hook.told(code="EH")
    running.stop()
    (blocker := site.path("file")).touch()
    notifier(site, broker, hook.recipient, directory=str(blocker / "ledger"))
    hook.told(type="ledger_failing")


@pytest.mark.parametrize("text", ["", "\0" * 99, '{"version": 99}\n'])
def test_a_damaged_or_newer_ledger_is_kept_and_what_stands_is_told(site, broker, gateway, line, hook, text):
    (site.journal.parent / "notify-pego.jsonl").write_text(text)
    line.set(1, "EH", "on")
    notifier(site, broker, hook.recipient)
    hook.told(code="EH")
    kept = "notify-pego.jsonl" if "version" in text else "notify-pego.jsonl.damaged"
    assert (site.journal.parent / kept).read_text() == text


def test_a_ledger_that_cannot_be_read_is_set_aside_with_the_cause(site, broker, gateway, hook):
    (site.journal.parent / "notify-pego.jsonl").mkdir()
    notifier(site, broker, hook.recipient).logs("cannot be read: Is a directory. It has been set aside.")


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_a_stored_ledger_opens(site, broker, mqtt, gateway, hook, version):
    (site.journal.parent / "notify-pego.jsonl").write_text((ROOT / f"tests/stored/ledger-{version}.jsonl").read_text())
    notifier(site, broker, {"kind": "webhook", "url_env": "HOOK"}, env={"HOOK": hook.url})
    hook.told(type="alarm_cleared", code="EH")
    assert hook.items(type="alarm_raised") == []


def test_two_recipients_cannot_share_a_name_even_if_one_has_several_addresses(site):
    mail = {"kind": "email", "name": "Office", "url": "smtp://a.example", "from": "a@a.example"}
    both = section({**mail, "to": ["b@a.example", "c@a.example"]}, {**mail, "to": "d@a.example"})
    config = site.settings("mqtt://127.0.0.1:1", both)
    assert "a name of its own" in pego2mqtt("check", "--config", config, code=2).stderr


def test_a_second_notifier_on_the_same_ledger_is_refused(site, broker, hook):
    running = notifier(site, broker, hook.recipient)
    assert "Another notifier" in pego2mqtt("notify", running.config, code=1).stderr


def test_the_test_prints_each_outcome_and_checks_certificates(site, hook):
    cert, context = certificate(site.folder)
    other_cert, other_context = certificate(site.folder, "elsewhere.invalid")
    secure, misnamed, moved = (site.keep(Webhook(tls)) for tls in (context, other_context, None))
    moved.answer = lambda _: (302, {}, {"Location": hook.url})
    (site.folder / "url").write_text(f"\ufeff{hook.url}/k3y\r\n")
    (site.folder / "cut-short.pem").write_text(cert.read_text()[:100])
    recipients = [
        {"kind": "webhook", "name": "file", "url_file": "url"},
        {"kind": "webhook", "name": "credential", "url_credential": "url"},
        {**secure.recipient, "name": "trusted", "ca_file": str(cert)},
        {**secure.recipient, "name": "untrusted"},
        {**misnamed.recipient, "name": "misnamed", "ca_file": str(other_cert)},
        {**secure.recipient, "name": "no authority", "ca_file": "cut-short.pem"},
        {**moved.recipient, "name": "moved"},
    ]
    config = site.settings("mqtt://127.0.0.1:1", section(*recipients))
    done = pego2mqtt("notify", "--test", "--config", config, code=1, CREDENTIALS_DIRECTORY=str(site.folder))
    outcomes = dict(row.split(": ", 1) for row in done.stdout.splitlines())
    assert [outcomes[name] for name in ("file", "credential", "trusted")] == ["sent."] * 3
    assert all("certificate is not trusted" in outcomes[name] for name in ("untrusted", "misnamed"))
    assert "Install the package ca-certificates" in outcomes["no authority"]
    assert "redirect" in outcomes["moved"]
    assert [each.path for each in hook.taken] == ["/k3y"] * 2 and len(secure.taken) == 1 and misnamed.tried == []


MAIL = {"kind": "email", "url": "smtp://127.0.0.1", "from": "a@example.org", "to": "b@example.org"}


@pytest.mark.parametrize(
    ("recipient", "cause"),
    [
        ({"kind": "sms", "number": "1"}, "kind must be"),
        ({"kind": "webhook"}, "url is missing"),
        ({"kind": "webhook", "url": "file:///k3y"}, "an address such as"),
        ({"kind": "webhook", "url_file": "absent"}, "absent"),
        ({"kind": "webhook", "url_env": "ABSENT"}, "ABSENT is empty or not set"),
        ({"kind": "webhook", "url": "http://127.0.0.1", "url_env": "A"}, "only one of"),
        ({"kind": "webhook", "url": "http://127.0.0.1", "devices": ["freezr"]}, 'Did you mean "freezer"'),
        ({"kind": "webhook", "url": "http://127.0.0.1", "chat_id": 1}, 'unknown key "chat_id"'),
        ({"kind": "ntfy", "url": "http://127.0.0.1"}, "needs a topic"),
        ({"kind": "ntfy", "url": "http://127.0.0.1?auth=k3y", "topic": "a"}, "would see in the button"),
        ({"kind": "ntfy", "url": "http://127.0.0.1/a", "token": "k3y", "acknowledge_token": "k3y"}, "every subscriber"),
        ({"kind": "telegram", "url": "http://127.0.0.1", "token": "k3y", "chat_id": 1}, "BotFather"),
        ({"kind": "telegram", "url": "http://127.0.0.1", "token": "1:k3y", "chat_id": "Cold"}, "chat_id must be"),
        ({**MAIL, "to": "b@example.org\r\nBcc: c@example.org"}, "plain addresses"),
        ({"kind": "telegram", "url": "http://127.0.0.1", "token": "1:a", "chat_id": "-0100"}, "chat_id must be"),
        ({"kind": "webhook", "url": "http://127.0.0.1:99999/k3y"}, "host or port"),
        ({"kind": "webhook", "url_env": "http://127.0.0.1/k3y"}, "it is empty or not set"),
        ({**MAIL, "url": "smtp://a:k3y@127.0.0.1"}, "must not hold a login"),
        ({**MAIL, "username": "a"}, "both username and password"),
        ({**MAIL, "username": "a", "password": "k3y", "starttls": False}, "clear text"),
    ],
)
def test_a_wrong_recipient_stops_the_start_with_line_and_cause(site, recipient, cause):
    config = site.settings("mqtt://127.0.0.1:1", bus("/dev/null", {"freezer": 1}), section(recipient))
    for subcommand in ("check", "notify"):
        error = pego2mqtt(subcommand, "--config", config, code=2).stderr
        assert cause in error and "k3y" not in error
        assert int(error.removeprefix(f"{config}:").split(":")[0]) >= config.read_text().splitlines().index(
            "[[notify.to]]"
        )


def test_a_notifier_in_service_starts_though_a_recipients_room_has_gone(site, broker, hook):
    notifier(site, broker, hook.recipient).stop()
    config = site.settings(
        broker.url, bus("/dev/null", {"freezer": 1}), section({**hook.recipient, "devices": ["old"]})
    )
    running = Notifier(config)
    site.callback(running.finish)
    running.logs("Connected to")
    assert '"old"' in pego2mqtt("check", "--config", config, code=2).stderr


def test_a_section_that_is_pasted_twice_is_to_be_merged(site):
    config = site.settings("mqtt://127.0.0.1:1", '[mqtt]\nkeepalive = "60s"\n')
    assert "Move these keys up" in pego2mqtt("check", config, code=2).stderr


def test_a_secret_without_quotes_is_not_repeated(site):
    for secret in ("123:k3y", "k3y", "https://127.0.0.1/k3y"):
        config = site.settings("mqtt://127.0.0.1:1", f"[[notify.to]]\ntoken = {secret}\n")
        error = pego2mqtt("check", "--config", config, code=2).stderr
        assert "double quotes" in error and "k3y" not in error


def test_check_names_a_room_that_nobody_hears_of_and_skips_credentials(site):
    recipient = {"kind": "webhook", "url_credential": "hook", "devices": ["freezer"]}
    config = site.settings("mqtt://127.0.0.1:1", bus("/dev/null", {"freezer": 1, "dairy": 2}), section(recipient))
    assert "No recipient is told at once of dairy." in pego2mqtt("check", "--config", config).stdout


def test_each_service_asks_whether_it_is_wanted(site, hook):
    config = site.settings("mqtt://127.0.0.1:1", section(hook.recipient))
    for name, code in (("notify", 0), ("bus", 1), ("web", 1)):
        pego2mqtt("check", "--config", config, "--has", name, code=code)
    assert json.loads(pego2mqtt("check", "--config", config, "--json").stdout)["ok"]
    assert "there is no bus" in pego2mqtt("run", "--config", config, code=2).stderr
    config.write_text("[notify")
    pego2mqtt("check", "--config", config, "--has", "notify")
