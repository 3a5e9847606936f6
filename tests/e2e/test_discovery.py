"""What must hold of the discovery documents; tests/integrations shows them to a real Home Assistant."""

from harness.process import eventually
from harness.site import FIVE_MAPS

NODE = "pego2mqtt_pego"


def entities(mqtt, device=""):
    current = mqtt.current()
    return {
        topic.split("/")[3]: (topic.split("/")[1], current[topic]) for topic in current if f"/{NODE}/{device}" in topic
    }


def test_each_point_has_an_entity_and_a_page_stays_calm(site, broker, mqtt):
    site.gateway(broker, site.simulator().bus(FIVE_MAPS))
    mqtt.ready(*FIVE_MAPS)
    for device in FIVE_MAPS:
        points = mqtt.latest(f"{device}/info")["points"]

        def is_covered(point, device=device):
            configs = str(entities(mqtt, device + "-"))
            return (
                f"pego/{device}/set/{point['key']}'" in configs if point["writable"] else f"'{point['key']}'" in configs
            )

        # An input that measures temperature has no range to set.
        usable = [point for point in points if point["type"] != "number" or "step" in point]
        eventually(lambda usable=usable, is_covered=is_covered: all(map(is_covered, usable)), f"entities of {device}")
        configs = [config for _, config in entities(mqtt, device + "-").values()]
        assert len([config for config in configs if "entity_category" not in config]) <= 14
        assert len([c for c in configs if c.get("entity_category") == "config" and "enabled_by_default" not in c]) <= 6
    ids = [config["unique_id"] for _, config in entities(mqtt).values()]
    assert len(ids) == len(set(ids))


def test_a_removed_device_and_a_forbidden_control_leave_nothing_behind(site, broker, mqtt):
    simulator = site.simulator()
    mqtt.publish("/homeassistant/sensor/other/dairy-x/config", {"name": "not ours"}, retain=True)
    gateway = site.gateway(broker, simulator.bus({"freezer": 1, "dairy": 2}))
    eventually(lambda: {"freezer-thermostat", "dairy-thermostat"} <= set(entities(mqtt)), "both devices")
    gateway.stop()

    site.gateway(broker, simulator.bus({"freezer": {"address": 1, "allow_writes": False}}))
    eventually(
        lambda: "freezer-setpoint" in entities(mqtt) and "/set/" not in str(entities(mqtt)),
        "read-only",
    )
    eventually(lambda: [t for t in mqtt.current() if "dairy" in t] == ["homeassistant/sensor/other/dairy-x/config"])
    mqtt.latest("freezer/availability", "online")


def test_discovery_can_be_switched_off(site, broker, mqtt):
    gateway = site.gateway(broker, site.simulator().bus({"freezer": 1}), homeassistant={"enabled": False})
    mqtt.ready("freezer")
    gateway.stop()
    assert all(topic.startswith("pego/") for topic in mqtt.current())


def test_home_assistants_birth_brings_back_what_was_deleted(site, broker, mqtt):
    site.gateway(broker, site.simulator().bus({"freezer": 1}))
    topic = f"/homeassistant/switch/{NODE}/freezer-light/config"
    config = mqtt.latest(topic)
    mqtt.publish(topic, "", retain=True)
    mqtt.latest(topic, "")
    mqtt.publish("/homeassistant/status", "online")
    assert mqtt.latest(topic, config) == config
