import functools
import platform
import subprocess
from pathlib import Path

from harness.process import ROOT


@functools.cache
def server(name):
    """The path of Debian's nginx, prometheus or promtool, unpacked but not installed."""
    has_own_promtool = platform.freedesktop_os_release()["VERSION_CODENAME"] != "bookworm"
    packages = ["nginx", "prometheus", *(["promtool"] if has_own_promtool else [])]
    folder = subprocess.check_output([ROOT / "scripts/unpack-packages", "servers", *packages], text=True).strip()
    return next(Path(folder).glob(f"usr/*bin/{name}"))


def example(page, language):
    """The first block of that language in a page of the docs, so that what is tested is what is printed."""
    return (ROOT / "docs" / page).read_text().split(f"```{language}\n")[1].split("```")[0]
