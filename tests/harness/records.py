"""Fills a journal with made-up history, in the version 1 format."""

import json
import math
import sqlite3
from contextlib import closing
from datetime import UTC, datetime

from .process import ROOT


def epoch(text):
    return int(datetime.fromisoformat(text).timestamp())


def freezer_curve(start):
    """A compressor cycle, and a defrost every six hours."""
    since_defrost = start % 21600
    return -18 + 0.9 * math.sin(start / 500) + (4.5 * math.exp(-since_defrost / 1200) if since_defrost < 6000 else 0)


class Record:
    def __init__(self, file):
        file.parent.mkdir(exist_ok=True)
        self.database = sqlite3.connect(file)
        self.database.executescript((ROOT / "tests/stored/journal-1.sql").read_text())
        self.database.executescript(
            "DELETE FROM events; DELETE FROM memories; DELETE FROM readings; DELETE FROM series"
        )
        self.last_id = 0

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with closing(self.database):
            self.database.commit()

    def series(self, device, key="room_temperature", name="Room temperature", unit="°C", everyday=True):
        insert = "INSERT INTO series (device, key, unit, name, everyday) VALUES (?, ?, ?, ?, ?)"
        return self.database.execute(insert, (device, key, unit, name, everyday)).lastrowid

    def readings(self, series, starts, curve=freezer_curve, limits=(-25, -12), spread=0.3):
        """`series` is a list: rows go in by time, as the daemon writes them."""
        low, high = (limit * 1000 for limit in limits) if limits else (None, None)

        def rows():
            for start in starts:
                mean = round(curve(start) * 1000)
                outside = 300 if limits and not low <= mean <= high else 0
                extremes = (round(mean - spread * 1000, -2), mean, round(mean + spread * 1000, -2))
                yield from ((start, each, 300, 150, *extremes, low, high, outside) for each in series)

        self.database.executemany("INSERT INTO readings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", rows())

    def event(self, time, device, **fields):
        self.last_id += 1
        stamp = datetime.fromtimestamp(time, UTC).strftime("%Y-%m-%dT%H:%M:%S.000Z")
        payload = json.dumps({"id": self.last_id, "time": stamp, "device": device, **fields})
        self.database.execute("INSERT INTO events VALUES (?, ?, ?, ?, 1)", (self.last_id, time * 1000, device, payload))
