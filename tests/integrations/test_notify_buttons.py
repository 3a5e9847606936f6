"""Messages and their buttons, with the real ntfy server and with telegram-test-api."""

import json
import subprocess
import urllib.request

import pytest
from harness.notify import notifier
from harness.process import ROOT, eventually, free_port, is_listening


def call(url, body=None, headers=None):
    request = urllib.request.Request(url, body and body.encode(), headers or {})
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=30) as response:
        return response.read().decode()


@pytest.fixture
def line(site, broker, mqtt):
    line = site.simulator("1=ecp202")
    line.set(1, "room_temperature", -8.4)
    site.gateway(broker, line.bus({"freezer": {"address": 1, "label": "*Cella_1* [più]", "limit": [{"high": 30}]}}))
    mqtt.ready("freezer")
    return line


def acknowledged(mqtt):
    alarms = mqtt.latest("freezer/alarms", lambda alarms: any(each["acknowledged"] for each in alarms["active"]))
    return {each["code"]: each["acknowledged"] and each["acknowledged"]["by"] for each in alarms["active"]}


def test_ntfy_with_access_control(site, broker, mqtt, line):
    port, config = free_port(), site.folder / "ntfy.yml"
    url = f"http://127.0.0.1:{port}"
    config.write_text(
        f"listen-http: 127.0.0.1:{port}\nauth-file: {site.folder}/users.db\nauth-default-access: deny-all\n"
    )
    site.process("ntfy", "serve", "--config", config)
    eventually(lambda: is_listening(port), "ntfy")

    def manage(command, *arguments):
        done = subprocess.run(
            ["ntfy", command, "--config", config, *arguments],
            env={"NTFY_PASSWORD": "x", "PATH": "/usr/bin"},
            check=True,
            capture_output=True,
            text=True,
        )
        return done.stdout + done.stderr

    tokens = {}
    for user, topics, rights in (("site", "cold*", "rw"), ("phone", "cold-ack", "write")):
        manage("user", "add", user)
        manage("access", user, topics, rights)
        tokens[user] = next(word for word in manage("token", "add", user).split() if word.startswith("tk_"))
    recipient = {
        "kind": "ntfy",
        "name": "Phones",
        "url": f"{url}/cold",
        "token": tokens["site"],
        "acknowledge_token": tokens["phone"],
    }
    running = notifier(site, broker, recipient)

    def messages():
        text = call(f"{url}/cold/json?poll=1", headers={"Authorization": f"Bearer {tokens['site']}"})
        assert tokens["site"] not in text
        return [json.loads(row) for row in text.splitlines()]

    # The server limits requests, so the log is watched instead.
    for code in ("EH", "E8"):
        line.set(1, code, "on")
        running.logs(f"({code})")
    first, second = messages()
    assert first["title"] == "pego, *Cella_1* [più]: High temperature (EH)" and first["priority"] == 5
    assert first["message"].endswith("Now -8.4 °C.")
    (button,) = first["actions"]
    for body in ("all", json.dumps({"key": "person_in_room"}), button["body"]):
        call(button["url"], body, button["headers"])
    assert acknowledged(mqtt) == {"EH": "Phones", "E8": None}
    assert second["actions"][0]["body"] != button["body"] and tokens["site"] not in running.log


def test_telegram(site, broker, mqtt, line):
    port = free_port()
    url, token = f"http://127.0.0.1:{port}", "123:k3y"
    script = f"new (require('telegram-test-api'))({{host: '127.0.0.1', port: {port}, storeTimeout: 600}}).start()"
    site.process("node", "-e", script, cwd=ROOT / "build-tools/telegram")
    eventually(lambda: is_listening(port), "telegram-test-api")

    def as_user(method, **body):
        return json.loads(call(f"{url}/{method}", json.dumps(body), {"Content-Type": "application/json"}))["result"]

    running = notifier(site, broker, *({"kind": "telegram", "url": url, "token": token, "chat_id": n} for n in (7, 8)))
    line.set(1, "EH", "on")
    message = eventually(lambda: as_user("getUpdates", token=token, chatId=8))[0]["message"]
    assert "*Cella_1* [più]: High temperature (EH)" in message["text"] and "parse_mode" not in message
    line.set(1, "E8", "on")
    mqtt.event("freezer", code="E8")
    data = message["reply_markup"]["inline_keyboard"][0][0]["callback_data"]
    user = {"id": 1, "first_name": "Night", "last_name": "shift"}
    as_user("sendCallback", botToken=token, data=data, message={"chat": {"id": 8}}, **{"from": user})
    assert len(data) <= 64 and acknowledged(mqtt) == {"EH": "Night shift", "E8": None}
    assert "k3y" not in running.log
