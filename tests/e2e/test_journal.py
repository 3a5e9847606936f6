"""No event is lost, whatever happens to the broker, the daemon or the disk."""

import fcntl
import json
import os
import random
import resource
import signal
import sqlite3
import time
from contextlib import closing

import pytest
from harness.manuals import ECP202
from harness.process import PROGRAM, Process, eventually, pego2mqtt
from harness.site import bus

HIGH_TEMPERATURE, DOOR = 0x10, 0x40


@pytest.fixture
def line(site):
    return site.scripted_line({1: ECP202})


def start(site, broker, line, **sections):
    quick = bus(line.port, {"freezer": 1}, poll_interval="20ms", timeout="3s")
    return site.gateway(broker, quick, homeassistant={"enabled": False}, **sections)


def stored_events(site):
    rows = site.query("SELECT payload FROM events WHERE device != 'bridge' ORDER BY id")
    return [json.loads(payload) for (payload,) in rows]


def stored_losses(site):
    rows = site.query("SELECT payload FROM events WHERE device = 'bridge' ORDER BY id")
    return [event for (payload,) in rows if (event := json.loads(payload))["type"] == "record_lost"]


def test_200_rounds_of_alarms_outages_and_kills_lose_and_reorder_nothing(site, broker, mqtt, line):
    cable = site.cable(broker)
    gateway = start(site, cable, line)
    mqtt.ready("freezer")
    chance, expected, kills = random.Random(200), [], 0
    for _ in range(200):
        bit, code = chance.choice(list(ECP202.bits[1282].items()))
        line.words[1][1282] ^= 1 << bit
        expected.append(("alarm_raised" if line.words[1][1282] >> bit & 1 else "alarm_cleared", code))
        if chance.random() < 0.3:
            cable.mend() if cable.is_cut else cable.cut()
        if chance.random() < 0.4:
            # Before it is read, while it is stored, or while it is sent.
            time.sleep(chance.uniform(0, 0.04))
            gateway.stop(signal.SIGKILL)
            gateway.start()
            kills += 1
        eventually(lambda: len(stored_events(site)) >= len(expected), "the event on disk")
    cable.mend()

    stored = stored_events(site)
    assert [(event["type"], event["code"]) for event in stored] == expected
    mqtt.event("freezer", id=stored[-1]["id"])
    first_copies = list({event["id"]: event for event in mqtt.all("freezer/event")}.values())
    assert first_copies == stored
    assert kills > 50
    assert stored_losses(site) == []


def test_an_alarm_that_came_and_went_during_an_outage_arrives_with_its_own_time(site, broker, mqtt, line):
    cable = site.cable(broker)
    start(site, cable, line)
    mqtt.ready("freezer")
    cable.cut()
    for count, (temperature, alarms) in enumerate([(-85, HIGH_TEMPERATURE), (-85, 0)], 1):
        line.words[1].update({256: temperature & 0xFFFF})
        requests = len(line.requests)
        eventually(lambda requests=requests: len(line.requests) > requests + 8, "a poll")
        line.words[1][1282] = alarms
        eventually(lambda count=count: len(stored_events(site)) == count, "the event on disk")
    cable.mend()
    cleared = mqtt.event("freezer", type="alarm_cleared", code="EH", peak=-8.5)
    assert cleared["since"] == mqtt.all("freezer/event")[0]["time"]
    assert mqtt.all("freezer/event") == stored_events(site)


def test_a_restart_keeps_a_standing_alarm_and_reports_what_changed_meanwhile(site, broker, mqtt, line):
    line.words[1][1282] = HIGH_TEMPERATURE
    gateway = start(site, broker, line)
    mqtt.ready("freezer")
    standing = mqtt.latest("freezer/alarms", any=True)["active"][0]
    gateway.stop()
    mqtt.latest("bridge/availability", "offline")

    mqtt.heard.clear()
    line.words[1].update({1282: HIGH_TEMPERATURE | DOOR, 776: 5})
    gateway.start()
    mqtt.event("freezer", type="parameter_changed", code="A2", old=-11, new=5, source="device")
    assert mqtt.latest("freezer/alarms")["active"][0] == standing
    assert [event["code"] for event in mqtt.all("freezer/event")] == ["Ed", "A2"]


def test_readings_are_recorded_without_a_broker_and_exported_while_it_runs(site, broker, line):
    broker.stop()
    gateway = start(site, broker, line, journal={"interval": "1s"})
    eventually(lambda: "online" in gateway.log and len(site.query("SELECT * FROM readings")) >= 4, "two intervals")
    rows = pego2mqtt("export", "--config", gateway.config).stdout.splitlines()
    assert any(",freezer,freezer,room_temperature,°C,-18.4,-18.4,-18.4,-26,-11,0,0,0,0," in row for row in rows)
    assert "-18.4" in pego2mqtt("report", "--config", gateway.config).stdout


def test_a_disk_that_takes_no_more_stops_no_alarm_and_is_used_again_later(site, broker, mqtt, line):
    gateway = start(site, broker, line)
    mqtt.ready("freezer")
    # The file size limit would stop the log too, so it must lie between the two.
    unlimited = resource.RLIM_INFINITY
    resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE, (4000, unlimited))
    line.words[1][1282] = HIGH_TEMPERATURE
    event = mqtt.event("freezer", type="alarm_raised")
    mqtt.latest("bridge/stats", lambda stats: stats["journal"]["error"] and stats["journal"]["unsaved_events"] == 1)
    gateway.logs("cannot be written")

    resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE, (unlimited, unlimited))
    mqtt.latest("bridge/stats", lambda stats: stats["journal"]["ok"])
    assert stored_events(site) == mqtt.all("freezer/event") == [event]
    assert stored_losses(site) == []


def test_a_locked_journal_holds_up_neither_polling_nor_live_alarms(site, broker, mqtt, line):
    start(site, broker, line)
    mqtt.ready("freezer")
    with closing(sqlite3.connect(site.journal, isolation_level=None, timeout=20)) as other_writer:
        other_writer.execute("BEGIN IMMEDIATE")
        line.words[1][1282] = HIGH_TEMPERATURE
        mqtt.latest("freezer/alarms", high_temperature=True)
        assert mqtt.command("freezer/set/light", "on")["ok"]
        mqtt.event("freezer", type="alarm_raised")
    assert eventually(lambda: stored_events(site))[0]["code"] == "EH"


def test_a_disk_that_never_answers_is_shown_and_holds_up_no_event(site, broker, mqtt, line):
    gateway = start(site, broker, line)
    mqtt.ready("freezer")
    with gateway.frozen_thread("journal"):
        line.words[1][1282] = HIGH_TEMPERATURE
        event = mqtt.event("freezer", type="alarm_raised")
        mqtt.latest("bridge/stats", lambda stats: stats["journal"]["error"] == "the disk does not answer")
    mqtt.latest("bridge/stats", lambda stats: stats["journal"]["ok"])
    assert eventually(lambda: stored_events(site)) == mqtt.all("freezer/event") == [event]


def test_a_log_that_nobody_reads_holds_up_no_alarm(site, broker, mqtt, line):
    os.mkfifo(log := site.folder / "log")
    reader = os.open(log, os.O_RDONLY | os.O_NONBLOCK)
    fcntl.fcntl(reader, fcntl.F_SETPIPE_SZ, 4096)
    config = site.settings(broker.url, bus(line.port, {"freezer": 1}, poll_interval="0s"), log={"level": "debug"})
    gateway = site.keep(Process([PROGRAM, "run", "--config", config], log))
    eventually(lambda: len(line.requests) > 300, "far more frames than the pipe holds")
    line.words[1][1282] = HIGH_TEMPERATURE
    mqtt.event("freezer", type="alarm_raised")
    gateway.stop(signal.SIGKILL)
    os.close(reader)


def test_an_alarm_that_ended_during_a_stop_is_cleared_once_a_full_disk_has_room(site, broker, mqtt, line):
    line.words[1][1282] = HIGH_TEMPERATURE
    gateway = start(site, broker, line)
    raised = mqtt.event("freezer", type="alarm_raised")
    gateway.stop()

    line.words[1][1282], unlimited = 0, resource.RLIM_INFINITY
    gateway.command[:0] = ["prlimit", "--fsize=4000:unlimited"]
    gateway.start()
    mqtt.latest("bridge/stats", lambda stats: stats["journal"]["error"])
    resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE, (unlimited, unlimited))
    assert mqtt.event("freezer", type="alarm_cleared")["since"] == raised["time"]


def test_without_a_journal_a_device_that_is_dead_at_the_start_shows_no_old_alarms(site, broker, mqtt, line):
    gateway = start(site, broker, line, journal={"enabled": False})
    mqtt.latest("freezer/alarms", any=False)
    gateway.stop()
    del line.words[1]
    gateway.start()
    mqtt.latest("freezer/alarms", any=None, active=[])


def test_a_folder_that_cannot_be_written_is_shown_and_stops_nothing(site, broker, mqtt, line):
    line.words[1][1282] = HIGH_TEMPERATURE
    start(site, broker, line, journal={"directory": "/proc/self"})
    mqtt.event("freezer", type="alarm_raised")
    assert "unable to open" in mqtt.latest("bridge/stats")["journal"]["error"]


def test_a_damaged_journal_is_set_aside_and_ids_still_rise(site, broker, mqtt, line):
    line.words[1][1282] = HIGH_TEMPERATURE
    gateway = start(site, broker, line)
    first = mqtt.event("freezer", type="alarm_raised")
    gateway.stop()
    damaged = site.journal.read_bytes()[:4096] + b"\xaa" * 20480
    site.journal.write_bytes(damaged)

    line.words[1][1282] = DOOR
    gateway.start()
    assert mqtt.event("freezer", code="Ed")["id"] > first["id"]
    aside = mqtt.latest("bridge/stats", lambda stats: stats["journal"]["damaged_file"])["journal"]["damaged_file"]
    assert (site.journal.parent / aside).read_bytes() == damaged
    assert [event["code"] for event in stored_events(site)] == ["Ed"]


def test_an_event_that_bad_bytes_in_the_wal_took_is_told_everywhere(site, broker, mqtt, line):
    gateway = start(site, broker, line)
    mqtt.ready("freezer")
    gateway.stop()
    gateway.start()
    eventually(lambda: len(site.query("SELECT id FROM events WHERE device = 'bridge'")) == 3, "the second start")
    wal = site.journal.with_name(site.journal.name + "-wal")
    good_size = wal.stat().st_size
    line.words[1][1282] = HIGH_TEMPERATURE
    mqtt.event("freezer", type="alarm_raised")
    gateway.stop(signal.SIGKILL)
    with wal.open("r+b") as file:
        file.seek(good_size + 100)
        file.write(b"\xaa" * 16)
    damaged = wal.read_bytes()

    gateway.start()
    lost = mqtt.latest("bridge/stats", lambda stats: stats["journal"]["lost"])["journal"]["lost"]
    assert (site.journal.parent / lost["kept_as"]).read_bytes() == damaged
    assert [loss["reason"] for loss in eventually(lambda: stored_losses(site))] == ["rolled_back"]
    assert "Part of the record is lost" in pego2mqtt("report", "--config", gateway.config).stdout
    assert ",bridge,Gateway,record_lost," in pego2mqtt("export", "events", "--config", gateway.config).stdout
