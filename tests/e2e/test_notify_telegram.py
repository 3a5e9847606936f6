"""What Telegram does and its test server cannot."""

import pytest
from harness.notify import Webhook, acknowledged, notifier, rooms_in_alarm, try_out
from harness.process import eventually
from harness.telegram import CONFLICT, WEBHOOK, Telegram

NIGHT_SHIFT = {"chat": {"id": -1007, "title": "Night shift"}, "is_topic_message": True, "message_thread_id": 12}


@pytest.fixture
def telegram(site):
    return site.keep(Telegram())


def test_telegram_follows_a_moved_group_and_keeps_its_token_out_of_errors(site):
    api = site.keep(Webhook())
    bot = {"kind": "telegram", "url": api.url, "token": "1:k3y", "chat_id": -5, "buttons": False}
    moved = (400, {"ok": False, "parameters": {"migrate_to_chat_id": -1001234567890}}, {})
    api.answer = lambda request: moved if request.body["chat_id"] == -5 else (200, {"ok": True}, {})
    assert try_out(site, bot).stdout == "telegram: sent.\n"
    assert api.taken[0].body["chat_id"] == -1001234567890 and "parse_mode" not in api.taken[0].body
    api.answer = lambda request: (403, {"ok": False, "description": f"Forbidden: {request.path}"}, {})
    assert try_out(site, bot, code=1).stdout == "telegram: failed: HTTP 403: Forbidden: /bot***/sendMessage.\n"
    api.answer = lambda _: 200
    assert "not from Telegram" in try_out(site, bot, code=1).stdout


def test_telegram_is_left_alone_for_as_long_as_it_asks(site, broker):
    api = site.keep(Webhook())
    api.answer = lambda _: (429, {"ok": False, "parameters": {"retry_after": 4}}, {})
    # The first look for a pressed button would leave together with the message.
    bot = {"kind": "telegram", "url": api.url, "token": "1:a", "chat_id": 5, "buttons": False}
    notifier(site, broker, bot, offline_after="1s")
    eventually(lambda: len(api.tried) >= 2)
    assert api.tried[1].at - api.tried[0].at >= 4


def test_a_message_goes_to_its_thread_and_the_general_one_is_not_named(site, telegram):
    try_out(site, *({**telegram.recipient, "chat_id": -n, "thread_id": n} for n in (1, 12)))
    assert {each["chat_id"]: each.get("message_thread_id") for each in telegram.messages} == {-1: None, -12: 12}


def test_the_test_names_a_new_chat_that_an_earlier_release_would_have_hidden(site, telegram):
    telegram.allowed = ["callback_query"]
    try_out(site, telegram.recipient)
    telegram.happen("message", **NIGHT_SHIFT)
    log = try_out(site, telegram.recipient).stderr
    assert '"Night shift" has written to the bot. It has chat_id = -1007 and thread_id = 12.' in log
    assert len(telegram.updates) == 1


def test_the_log_names_each_new_chat_once(site, broker, mqtt, telegram):
    rooms_in_alarm(site, broker, mqtt, 1, "EH")
    running = notifier(site, broker, telegram.recipient)
    eventually(lambda: telegram.poller)
    for event in ({"chat": {"id": 5}}, NIGHT_SHIFT, NIGHT_SHIFT):
        telegram.happen("message", **event)
    telegram.happen("my_chat_member", chat={"id": 9, "first_name": "Anna\nB."})
    running.logs('"Anna?B." has written to the bot. It has chat_id = 9.')
    assert running.log.count("has written to the bot") == 2


def test_the_test_neither_interrupts_a_notifier_nor_takes_its_press(site, broker, mqtt, telegram):
    rooms_in_alarm(site, broker, mqtt, 1, "EH")
    running = notifier(site, broker, telegram.recipient)
    eventually(lambda: telegram.poller and telegram.messages)
    try_out(site, telegram.recipient, {**telegram.recipient, "chat_id": 6})
    running.stop()
    button = telegram.messages[0]["reply_markup"]["inline_keyboard"][0][0]
    telegram.happen("callback_query", id="1", data=button["callback_data"], **{"from": {"first_name": "Anna"}})
    try_out(site, telegram.recipient)
    running.start()
    assert acknowledged(mqtt, "room1") == {"EH": "Anna"} and telegram.interruptions == 0


def test_a_press_is_answered_in_the_language_of_its_chat(site, broker, mqtt, telegram):
    rooms_in_alarm(site, broker, mqtt, 1, "EH")
    notifier(site, broker, telegram.recipient, {**telegram.recipient, "chat_id": 6, "language": "it"})
    (message,) = eventually(lambda: [each for each in telegram.messages if each["chat_id"] == 6])
    button = message["reply_markup"]["inline_keyboard"][0][0]
    telegram.happen("callback_query", id="1", data=button["callback_data"], **{"from": {"first_name": "Anna"}})
    (reply,) = eventually(lambda: [each for each in telegram.taken if each.path.endswith("/answerCallbackQuery")])
    assert reply.body["text"] == "Preso in carico."


@pytest.mark.parametrize(("conflict", "fix"), [(CONFLICT, "a bot of its own"), (WEBHOOK, "open /deleteWebhook")])
def test_another_program_on_the_bot_is_named_with_the_fix(site, telegram, conflict, fix):
    telegram.conflict = conflict
    sent, buttons = try_out(site, telegram.recipient, code=1).stdout.splitlines()
    assert sent == "telegram: sent." and conflict in buttons and fix in buttons
