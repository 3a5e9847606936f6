"""The systemd unit, the notifications, and `cmake --install`."""

import os
import re
import select
import socket
import subprocess
from pathlib import Path

import pytest
from harness.process import PROGRAM, eventually, pego2mqtt
from harness.site import bus


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    prefix = tmp_path_factory.mktemp("prefix")
    subprocess.run(["cmake", "--install", Path(PROGRAM).parent, "--prefix", prefix], check=True, capture_output=True)
    return prefix


def test_the_installed_unit_is_valid_and_hardened_and_the_man_page_is_complete(installed):
    unit = installed / "lib/systemd/system/pego2mqtt.service"
    assert f"ExecStart={installed}/bin/pego2mqtt run" in unit.read_text()
    verify = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert (verify.returncode, verify.stdout + verify.stderr) == (0, "")
    subprocess.run(
        ["systemd-analyze", "security", "--offline=true", "--threshold=25", unit], check=True, capture_output=True
    )

    listed = re.findall(r"^  (\w+) ", pego2mqtt("--help").stdout.split("Subcommands:")[1], re.M)
    page = (installed / "share/man/man1/pego2mqtt.1").read_text().split("SUBCOMMANDS")[1].split(".SH")[0]
    assert sorted(listed) == sorted(re.findall(r"[a-z]+", " ".join(re.findall(r"^\.BR? (.*)", page, re.M))))


def test_the_watchdog_is_fed_only_while_every_bus_loop_is_alive(site):
    systemd = site.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
    name = f"pego2mqtt-test-{os.getpid()}"
    systemd.bind("\0" + name)

    def next_word(patience=30):
        return systemd.recv(4096).decode() if select.select([systemd], [], [], patience)[0] else None

    (nobody := site.broker()).stop()
    buses = [bus(site.folder / f"absent-{n}", {f"room{n}": 1}) for n in (1, 2)]
    gateway = site.gateway(nobody, *buses, env={"NOTIFY_SOCKET": "@" + name, "WATCHDOG_USEC": "400000"})
    assert [next_word() for _ in range(3)] == [
        "READY=1",
        "STATUS=0 of 2 devices online; broker not connected",
        "WATCHDOG=1",
    ]

    with gateway.frozen_thread("bus"):
        eventually(lambda: next_word(patience=2) is None, "the watchdog to starve")
    assert next_word() == "WATCHDOG=1"

    gateway.process.terminate()
    eventually(lambda: next_word() == "STOPPING=1", "the farewell")


def test_the_health_file_is_kept_fresh(site, broker):
    health, config = site.folder / "health", site.settings(broker.url, bus(site.folder / "absent", {"room": 1}))
    site.process(PROGRAM, "run", "--config", config, "--health-file", health)
    first = eventually(lambda: health.exists() and health.read_text() and health.stat().st_mtime)
    assert eventually(lambda: health.stat().st_mtime > first)
