"""A Home Assistant component: each configured name becomes a notify action that posts to its URL, or fails."""

import requests
from homeassistant.exceptions import HomeAssistantError


def setup(hass, config):
    def notify(call):
        try:
            requests.post(config["phone"][call.service], json=dict(call.data), timeout=30).raise_for_status()
        except requests.RequestException as error:
            raise HomeAssistantError("The phone is out of reach") from error

    for name in config["phone"]:
        hass.services.register("notify", name, notify)
    return True
