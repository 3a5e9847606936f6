"""What real serial ports do, and pseudo-terminals do not."""

import grp
import os
import subprocess
from pathlib import Path

import pytest
from harness.manuals import ECP202
from harness.process import PROGRAM, pego2mqtt


@pytest.fixture(scope="module")
def as_uart(tmp_path_factory):
    shim = tmp_path_factory.mktemp("shim") / "uart.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", shim, Path(__file__).with_name("uart_shim.c")], check=True)
    return {"LD_PRELOAD": str(shim), "ASAN_OPTIONS": "verify_asan_link_order=0"}


@pytest.mark.parametrize("parity", ["even", "odd"])
def test_a_port_that_drops_parity_is_named_as_the_cause(site, as_uart, parity):
    line = site.scripted_line({1: ECP202})
    for _ in range(2):
        refused = pego2mqtt("read", "--port", line.port, "--address", 1, "--parity", parity, code=1, **as_uart)
        assert f"cannot run with {parity} parity" in refused.stderr and "mini UART" in refused.stderr
    assert line.requests == []


def test_low_latency_is_asked_for_and_a_refusal_does_no_harm(site, as_uart):
    done = pego2mqtt("read", "--port", site.scripted_line({1: ECP202}).port, "--address", 1, "r0", **as_uart)
    assert "low latency was asked for" in done.stderr
    assert "2.3 °C" in done.stdout


def test_a_forbidden_port_names_its_real_group(site):
    port = site.folder / "adapter"
    port.touch()
    is_root = os.geteuid() == 0
    if is_root:
        os.chown(port, 0, grp.getgrnam("plugdev").gr_gid)
    without_privilege = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] if is_root else []
    for mode, advice in [(0o060, f"sudo adduser USER {port.group()}"), (0o020, "serial console")]:
        port.chmod(mode)
        done = subprocess.run([*without_privilege, PROGRAM, "scan", "--port", port], capture_output=True, text=True)
        assert done.returncode == 1 and "Permission denied" in done.stderr and advice in done.stderr
