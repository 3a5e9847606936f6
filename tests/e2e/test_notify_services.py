"""Each service's keys, and what must stay out of ntfy's button."""

import pytest
from harness.notify import Webhook, notifier, section
from harness.process import eventually, pego2mqtt

HERE = {"url": "http://127.0.0.1:1"}
PUSHOVER = {"kind": "pushover", **HERE, "token": "k3y1", "user": "k3y2"}
TELEGRAM = {"kind": "telegram", **HERE, "token": "1:k3y", "chat_id": 5}
NTFY = {"kind": "ntfy", **HERE, "topic": "k3y"}


@pytest.mark.parametrize(
    ("recipient", "key", "value", "cause"),
    [
        ({"kind": "webhook", **HERE}, "format", "slak", "one of json, slack"),
        (PUSHOVER, "user", "k3y@example.org", "not an e-mail address"),
        (PUSHOVER, "user", "k3y1", "not the application's token"),
        (PUSHOVER, "token", "k3y k3y", "an application's API token"),
        (PUSHOVER, "url", "http://127.0.0.1:1?token=k3y", "no ? or #"),
        (PUSHOVER, "device", "Anna's phone", "a phone's name"),
        (PUSHOVER, "device", [], "a phone's name"),
        (PUSHOVER, "sound", "Space Alarm", '"siren"'),
        (PUSHOVER, "retry", "10s", 'from "30s" to "3h"'),
        (PUSHOVER, "expire", "4h", 'from "30s" to "3h"'),
        (PUSHOVER, "expire", "40s", "shorter than retry"),
        (TELEGRAM, "thread_id", -3, "thread_id must be"),
        (TELEGRAM, "chat_id", "@", "chat_id must be"),
        (NTFY, "acknowledge_topic", "a/b", "another topic"),
        (NTFY, "acknowledge_topic", "k3y", "another topic"),
        (NTFY, "public_url", "ntfy.example.org", "an address such as"),
        (NTFY, "public_url", "http://a:k3y@127.0.0.1", "must not hold a login"),
        (NTFY, "username", "cold", "both username and password"),
        (NTFY, "password", "k3y", "both username and password"),
    ],
)
def test_a_wrong_key_is_named_with_its_line(site, recipient, key, value, cause):
    config = site.settings("mqtt://127.0.0.1:1", section({**recipient, key: value}))
    place, error = pego2mqtt("check", "--config", config, code=2).stderr.removeprefix(f"{config}:").split(":", 1)
    assert config.read_text().splitlines()[int(place) - 1].startswith(key)
    assert cause in error and "k3y" not in error


def test_the_login_in_an_ntfy_address_is_in_no_button_and_no_complaint(site, broker):
    ntfy, line = site.keep(Webhook()), site.simulator("1=ecp202")
    ntfy.answer = lambda request: (403, {"error": "cold:s3cret may not read"}, {}) if "/json" in request.path else 200
    line.set(1, "EH", "on")
    site.gateway(broker, line.bus({"freezer": 1}))
    running = notifier(site, broker, {"kind": "ntfy", "url": ntfy.url.replace("//", "//cold:s3cret@") + "/alarms"})
    message = eventually(lambda: [each for each in ntfy.taken if "actions" in (each.body or "")])[0]
    assert message.headers["Authorization"].startswith("Basic ")
    assert message.body["actions"][0]["url"] == ntfy.url + "/alarms-ack"
    running.logs("may not read")
    assert "s3cret" not in running.log + str(message.body)
