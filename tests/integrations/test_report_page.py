"""The report in Chromium, on screen and on paper."""

import subprocess

from browser import PHONE, chromium_page, fits_its_width
from harness.process import pego2mqtt
from harness.records import Record, epoch
from harness.site import bus


def test_a_month_prints_as_a_summary_and_one_sheet_a_room(site):
    rooms = {"freezer": {"address": 1, "label": "<i>Freezer</i>"}, "dairy": 2}
    with Record(site.journal) as record:
        record.readings(
            [record.series(name) for name in rooms], range(epoch("2026-01-01T00:00Z"), epoch("2026-02-01T00:00Z"), 300)
        )
    config, file = site.settings("mqtt://localhost", bus("/dev/null", rooms)), site.folder / "report.html"
    pego2mqtt("report", "--config", config, "--from", "2026-01", "--to", "2026-01", "--output", file)

    with chromium_page(PHONE) as page:
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        page.goto(file.as_uri())
        assert fits_its_width(page)
        page.pdf(path=site.folder / "report.pdf", format="A4")
    assert requests == [file.as_uri()]
    sheets = subprocess.check_output(["pdftotext", site.folder / "report.pdf", "-"], text=True).split("\f")[:-1]
    assert len(sheets) == 3
    assert "<i>Freezer</i>" in sheets[1] and "2026-01-31" in sheets[1]
