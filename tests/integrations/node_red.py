import json

from harness.process import ROOT, free_port

INSTALLED = ROOT / "build-tools/node-red/node_modules"
ODD_LABEL = '<img src=x onerror="throw 1"> {{ 1 + 1 }} è'
ROOMS = {f"room_{number}": {"address": number, "label": f"Room {number}"} for number in range(1, 32)}
SLOW = {"poll_interval": "1s", "control_interval": "10s"}


def start_node_red(site, broker, keeps_context=False, **variables):
    """Runs both shipped flows, changed only where a user would: the broker, and the flows' variables."""
    flows = [node for file in (ROOT / "config/node-red").glob("*.json") for node in json.loads(file.read_text())]
    for node in flows:
        if node["type"] == "mqtt-broker":
            node.update(broker="127.0.0.1", port=str(broker.port))
        for variable in node.get("env", []):
            variable["value"] = str(variables.get(variable["name"], variable["value"]))
    folder, port = site.path("node-red"), free_port()
    folder.mkdir()
    (folder / "flows.json").write_text(json.dumps(flows))
    settings = {
        "uiHost": "127.0.0.1",
        "uiPort": port,
        "flowFile": "flows.json",
        "mqttReconnectTime": 500,
        "telemetry": {"enabled": False, "updateNotification": False},
        "editorTheme": {"palette": {"catalogues": []}},
    }
    if keeps_context:
        settings["contextStorage"] = {"default": {"module": "localfilesystem", "config": {"flushInterval": 0}}}
    (folder / "settings.js").write_text(f"module.exports = {json.dumps(settings)}")
    node_red = site.process("node", INSTALLED / "node-red/red.js", "--userDir", folder, env={"no_proxy": "127.0.0.1"})
    node_red.logs("(alarms)] Connected to broker")
    node_red.dashboard = f"http://127.0.0.1:{port}/dashboard/pego"
    node_red.flows, node_red.memory = folder / "flows.json", folder / "context/pego-alarms/flow.json"
    return node_red


def saved(node_red):
    """What the alarm flow would remember after a crash."""
    return json.loads(node_red.memory.read_text()) if node_red.memory.exists() else {}
