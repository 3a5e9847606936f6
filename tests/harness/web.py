import gzip
import http.client
import json
import time
from contextlib import closing, suppress
from dataclasses import dataclass

from .process import PATIENCE, PROGRAM, Process, eventually, free_port, pego2mqtt, vital_checks
from .records import Record, freezer_curve
from .site import FIVE_MAPS, Gateway, toml_lines

PASSWORD = "frost & pàssword"
BEARER = {"Authorization": f"Bearer {PASSWORD}".encode()}
PAGE = {"X-Requested-With": "pego2mqtt"}


@dataclass
class Answer:
    status: int
    headers: object
    text: str
    json: object


class WebClient:
    """Talks to the page on `port`, with `tls` if that is set."""

    def connection(self):
        if self.tls:
            return http.client.HTTPSConnection("127.0.0.1", self.port, timeout=PATIENCE, context=self.tls)
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)

    def request(self, method, path, body=None, headers=None):
        with closing(self.connection()) as connection:
            payload = json.dumps(body) if isinstance(body, dict) else body
            connection.request(method, "/" + path, payload.encode() if payload else None, headers or {})
            response = connection.getresponse()
            sent = response.read()
            content = gzip.decompress(sent) if response.headers["Content-Encoding"] == "gzip" else sent
            answer = Answer(response.status, response.headers, content.decode(errors="replace"), None)
        with suppress(ValueError):
            answer.json = json.loads(answer.text)
        return answer

    def get(self, path, headers=None):
        return self.request("GET", path, headers=headers)

    def post(self, path, body, headers=BEARER):
        return self.request("POST", path, body, headers)

    def session(self, name="", password=PASSWORD):
        """Signs in, and gives the headers that the page would then send."""
        answer = self.post("session", {"name": name, "password": password}, PAGE)
        assert answer.status == 200, answer.text
        return {**PAGE, "Cookie": answer.headers["Set-Cookie"].split(";")[0]}

    def room(self, name, **fields):
        """Waits until the overview's card of that room has these fields."""

        def card():
            rooms = self.get("api/overview", BEARER).json["rooms"]
            return next((room for room in rooms if room["name"] == name and fields.items() <= room.items()), None)

        return eventually(card, f"{name} with {fields}")


class Web(Gateway, WebClient):
    """`pego2mqtt web` on a copy of some settings, with a [web] section added."""

    def __init__(self, site, settings, env=None, tls=None, **web):
        self.port, self.tls, self.config = free_port(), tls, site.path("web").with_suffix(".toml")
        self.url = f"http://127.0.0.1:{self.port}/"
        keys = {"listen": f"127.0.0.1:{self.port}", "password": PASSWORD, **web}
        given = {key: value for key, value in keys.items() if value is not None}
        self.config.write_text(settings.read_text() + "[web]\n" + toml_lines(given))
        Process.__init__(self, [PROGRAM, "web", "--config", self.config], self.config.with_suffix(".log"), env=env)
        vital_checks.append(self.has_not_crashed)
        site.callback(self.finish)
        self.logs("serves the page")

    def user(self, *arguments, **options):
        return pego2mqtt("user", *arguments, "--config", self.config, **options)

    def add_user(self, name, role):
        self.user("add", name, "--role", role, typed=PASSWORD)


class Plant:
    """A simulated line with its broker, gateway and page."""

    def __init__(self, site, /, rooms=FIVE_MAPS, models=(), web=None, **sections):
        self.broker, self.line = site.broker(), site.simulator(*models)
        self.gateway = site.gateway(self.broker, self.line.bus(rooms, poll_interval="300ms"), **sections)
        self.web = Web(site, self.gateway.config, **(web or {}))
        for name in rooms:
            eventually(lambda name=name: self.web.room(name, live=True)["concern"] != "unknown", f"all of {name}")


def night_of_a_thaw(site, rooms=("freezer",), days=9):
    """A record up to now with no gap, with activities and an evaporator. Six hours ago the first room was at -4 °C
    for ten minutes, and had an alarm. Returns when the thaw began."""
    now = int(time.time()) // 300 * 300
    starts, thaw = range(now - days * 86400, now, 300), now - 6 * 3600
    with Record(site.journal, version=5) as record:
        first, *others = [record.series(room) for room in rooms]
        record.readings([first], starts, lambda start: -4.3 if 0 <= start - thaw < 600 else freezer_curve(start))
        record.readings(others, starts)
        coils = [record.series(room, "evaporator_temperature", "Evaporator", everyday=False) for room in rooms]
        record.readings(coils, starts, lambda start: 2 * freezer_curve(start) + 11, limits=None)
        record.activities(rooms, starts)
        alarm = {"key": "high_temperature", "code": "EH", "name": "High temperature", "severity": "critical"}
        alarm |= {"occurrence": 1, "value": -4.3, "limit": -12, "unit": "°C"}
        record.event(thaw + 60, rooms[0], type="alarm_raised", **alarm)
        record.event(thaw + 660, rooms[0], type="alarm_cleared", duration=600, peak=-4, **alarm)
    return thaw


def record_days(site, rooms, days):
    """Up to now, but for a gap of an hour half a day ago."""
    now = int(time.time()) // 300 * 300
    starts = [start for start in range(now - days * 86400, now, 300) if not 0 <= now - 12 * 3600 - start < 3600]
    with Record(site.journal) as record:
        record.readings([record.series(room) for room in rooms], starts)
