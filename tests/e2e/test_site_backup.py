"""The site's backup, from the command line, at night and from the page."""

import re
import shutil
import sqlite3
import subprocess
import time
from contextlib import closing

import pytest
from harness.notify import Webhook, notifier
from harness.process import ROOT, eventually, pego2mqtt
from harness.records import Record
from harness.web import BEARER, PASSWORD, Plant, Web

STORED = ROOT / "tests/stored"


def exported(config, what="readings"):
    return pego2mqtt("export", what, "--config", config).stdout


def files_in(folder):
    return {
        str(path.relative_to(folder)): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and path.suffix != ".log"
    }


@pytest.fixture
def card(site):
    """A folder with all that a site has on its machine."""
    card = site.folder / "card"
    shutil.copytree(STORED / "profiles-1", card / "profiles")
    (card / "secret").write_text(PASSWORD)
    (card / "secret").chmod(0o640)
    site.journal = card / "state" / "pego.sqlite3"
    return card


def settings_on(card, site, broker, line, more=True):
    sections = {"profiles": {"directory": "profiles"}, "web": {"password_file": "secret", "directory": "page"}}
    made = site.settings(broker.url, line.bus({"freezer": 1}), journal={"interval": "1s"}, **(sections if more else {}))
    card.mkdir(exist_ok=True)
    return made.replace(card / "pego2mqtt.toml")


def record_at(temperature, site, line, config):
    line.set(1, "room_temperature", temperature)
    gateway = site.start_gateway(config)
    eventually(lambda: site.journal.exists() and f",{temperature}," in exported(config), "a reading in the record")
    return gateway


def test_a_dead_card_is_replaced_and_one_report_has_both_parts(site, broker, mqtt, card):
    line, archive = site.simulator("1=ecp202"), site.folder / "site.backup"
    config = settings_on(card, site, broker, line)
    pego2mqtt("user", "add", "manager", "--role", "admin", "--config", config, typed=PASSWORD)
    gateway = record_at(-21.5, site, line, config)
    pego2mqtt("backup", "--site", archive, "--config", config)
    assert archive.stat().st_mode & 0o777 == 0o600
    gateway.stop()
    saved = {name: text for name, text in files_in(card).items() if not name.startswith("state")}
    shutil.rmtree(card)
    time.sleep(1)  # the report tells of no stretch shorter than a second

    meanwhile = settings_on(card, site, broker, line, more=False).read_bytes()
    gateway = record_at(-15.5, site, line, config)
    eventually(lambda: "record_lost" in exported(config, "events"), "the loss")
    pego2mqtt("restore", "--site", archive, "--config", config, typed="y\n")
    restored = files_in(card)
    assert saved.items() <= restored.items() and restored["pego2mqtt.toml.before-restore"] == meanwhile
    assert (card / "secret").stat().st_mode & 0o777 == 0o640
    line.set(1, "EH", "on")
    mqtt.event("freezer", type="alarm_raised", code="EH")
    assert exported(config, "events").count("record_lost") == 1

    report = pego2mqtt("report", "--config", config).stdout
    assert re.search("<td>-21.5</td><td>.{5}</td><td>-15.5</td>", report)
    assert "restored from a backup" in report and "The earlier record is lost" not in report
    again = pego2mqtt("restore", "--device", "freezer", card / "parameters/freezer.toml", "--config", config)
    assert "already matches" in again.stdout


@pytest.mark.parametrize("version", [1, 2, 3])
def test_the_journal_of_an_earlier_release_comes_back_whole(site, version):
    site.journal.parent.mkdir()
    with closing(sqlite3.connect(site.journal)) as database:
        database.executescript((STORED / f"journal-{version}.sql").read_text())
    config, archive = site.settings("mqtt://127.0.0.1:1", site.dead_bus()), site.folder / "site.backup"
    before = exported(config), exported(config, "events")
    assert (
        "parameters of freezer are not saved"
        in pego2mqtt("backup", "--site", archive, "--config", config, code=1).stderr
    )
    shutil.rmtree(site.journal.parent)
    pego2mqtt("restore", "--site", archive, "--config", config, "--yes")
    assert exported(config) == before[0] and exported(config, "events").startswith(before[1])
    assert [path.name for path in site.journal.parent.iterdir() if "restoring" in path.name] == []


def test_version_1_archive(site):
    config = site.folder / "new" / "pego2mqtt.toml"
    pego2mqtt("restore", "--site", STORED / "site-1.backup", "--config", config, "--yes")
    assert "room_temperature,°C,-21.5," in exported(config)
    assert "manager" in pego2mqtt("user", "list", "--config", config).stdout
    assert (config.parent / "secret").read_text() == PASSWORD


def newer(archive):
    with closing(sqlite3.connect(archive)) as database, database:
        database.execute("UPDATE site_backup SET version = 2")
    with archive.open("ab") as file:
        file.write(bytes(32))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda archive: archive.write_bytes(archive.read_bytes()[:30_000]), "is cut off after 30000 bytes"),
        (lambda archive: archive.write_bytes(archive.read_bytes().replace(b"freezer", b"freezes")), "is damaged"),
        (lambda archive: shutil.copy(STORED / "backup-1.toml", archive), "is not a site's backup"),
        (lambda archive: (archive.unlink(), Record(archive).__exit__()), "is a database, but not a site's backup"),
        (lambda archive: archive.unlink(), "No such file"),
        (newer, "from a newer release"),
    ],
)
def test_a_bad_archive_is_refused_with_its_cause_and_nothing_changes(site, spoil, cause):
    archive, config = site.folder / "site.backup", site.settings("mqtt://127.0.0.1:1", site.dead_bus())
    shutil.copy(STORED / "site-1.backup", archive)
    spoil(archive)
    before = files_in(site.folder)
    assert cause in pego2mqtt("restore", "--site", archive, "--config", config, "--yes", code=2).stderr
    assert files_in(site.folder) == before


def test_the_backup_of_a_site_with_another_name_needs_a_flag(site):
    Record(site.journal).__exit__()
    north, south = (site.settings("mqtt://127.0.0.1:1", site.dead_bus(), site={"name": name}) for name in ("N", "S"))
    pego2mqtt("backup", "--site", site.folder / "site.backup", "--config", north, code=1)
    arguments = ("restore", "--site", site.folder / "site.backup", "--config", south, "--yes")
    assert 'it is of "N", and this is "S"' in pego2mqtt(*arguments, code=2).stderr
    pego2mqtt(*arguments, "--same-site")


def test_nothing_is_restored_without_a_yes(site):
    arguments = ("restore", "--site", STORED / "site-1.backup", "--config", site.folder / "pego2mqtt.toml")
    assert "Write   " in pego2mqtt(*arguments, "--dry-run").stdout
    assert "Nothing was changed" in pego2mqtt(*arguments, code=1).stderr
    assert files_in(site.folder) == {}


def test_sqlite_itself_lists_the_files_of_an_archive():
    listed = subprocess.run(["sqlite3", "-readonly", STORED / "site-1.backup", "-At"], capture_output=True, text=True)
    assert {"pego2mqtt.toml", "beside/secret", "parameters/freezer.toml"} <= set(listed.stdout.split())


def test_a_nightly_copy_that_fails_is_told_and_so_is_its_return(site, broker, mqtt):
    stick, hook = site.folder / "stick", site.keep(Webhook())
    stick.write_text("not a folder")
    line = site.simulator("1=ecp202")
    gateway = site.gateway(broker, line.bus({"freezer": 1}), backup={"directory": str(stick)})
    notifier(site, broker, hook.recipient, offline_after="3s")
    assert str(stick) in hook.told(type="backup_failing")["message"]
    page = Web(site, gateway.config)
    eventually(lambda: 'part="backup"} 0' in page.get("metrics").text, "the failure in the metrics")
    stick.unlink()
    gateway.reload()
    hook.told(type="backup_ok")
    [copy] = stick.iterdir()
    assert re.fullmatch(r"pego-\d{4}-\d\d-\d\d-[0-9a-f]{8}\.backup", copy.name)
    pego2mqtt("restore", "--site", copy, "--config", site.folder / "new.toml", "--yes")
    assert (site.folder / "new.toml").read_text() == gateway.config.read_text()
    assert mqtt.latest("bridge/stats")["backup"]["same_disk"]


@pytest.mark.parametrize("directory", ["", "smb://nas/share", "//nas/share", "nas:/share", "~/backup"])
def test_a_backup_directory_that_is_no_folder_of_this_machine_is_refused(site, directory):
    config = site.settings("mqtt://127.0.0.1:1", site.dead_bus(), backup={"directory": directory})
    assert '"/mnt/backup"' in pego2mqtt("check", "--config", config, code=2).stderr


def test_check_says_when_the_record_has_no_copy(site):
    mail = '[notify]\n[[notify.to]]\nkind="email"\nurl="smtp://a.example"\nfrom="a@a.example"\nto="b@a.example"\n'

    def is_warned(*more, **sections):
        config = site.settings("mqtt://127.0.0.1:1", site.dead_bus(), *more, **sections)
        return "The only copy of the record" in pego2mqtt("check", "--config", config).stdout

    assert is_warned() and is_warned(mail) and is_warned(mail + 'reports="weekly"\nenabled=false\n')
    assert not is_warned(mail + 'reports="weekly"\n') and not is_warned(backup={"directory": "/mnt/backup"})


def test_only_an_admin_downloads_the_record_and_it_has_no_secret(site):
    now = int(time.time()) // 300 * 300
    with Record(site.journal) as record:
        record.readings([record.series("freezer")], range(now - 86400, now - 3600, 300))
    plant = Plant(site, {"freezer": 1}, ["1=ecp202"])
    for role in ("operator", "admin"):
        plant.web.add_user(role, role)
    for headers, status in (({}, 401), (BEARER, 403), (plant.web.session("operator"), 403)):
        assert plant.web.get("api/record", headers).status == status
    with closing(plant.web.connection()) as connection:
        connection.request("GET", "/api/record", headers=plant.web.session("admin"))
        (archive := site.folder / "record.backup").write_bytes(connection.getresponse().read())
    assert PASSWORD.encode() not in archive.read_bytes()

    office = Web(site, site.settings(plant.broker.url))
    assert office.get("api/record", office.session("admin")).json["error"] == "no_history"
    config = site.settings(plant.broker.url, site.dead_bus(), journal={"directory": "new"})
    pego2mqtt("restore", "--site", archive, "--config", config, "--yes")
    assert exported(config).count("room_temperature") >= 276


def test_an_alarm_from_before_a_restore_that_moves_the_journal_still_ends(site, broker, mqtt, card):
    line, archive = site.simulator("1=ecp202"), site.folder / "site.backup"
    config = settings_on(card, site, broker, line, more=False)
    gateway = record_at(-21.5, site, line, config)
    pego2mqtt("backup", "--site", archive, "--config", config)
    gateway.stop()
    shutil.rmtree(card)

    site.journal = card / "elsewhere" / "pego.sqlite3"
    gateway = site.start_gateway(settings_on(card, site, broker, line, more=False))
    line.set(1, "EH", "on")
    raised = mqtt.event("freezer", type="alarm_raised", code="EH")
    gateway.stop()
    pego2mqtt("restore", "--site", archive, "--config", config, "--yes")
    line.set(1, "EH", "off")
    gateway.start()
    mqtt.event("freezer", type="alarm_cleared", occurrence=raised["occurrence"])


def test_a_site_without_a_journal_gets_none_from_a_restore(site):
    config, archive = site.folder / "office.toml", site.folder / "site.backup"
    config.write_text('[journal]\nenabled = false\ndirectory = "record"\n[web]\n')
    pego2mqtt("backup", "--site", archive, "--config", config)
    config.unlink()
    pego2mqtt("restore", "--site", archive, "--config", config, "--yes")
    assert config.exists() and not (site.folder / "record").exists()
