import json
import random
import threading
import zipfile
from decimal import Decimal

import pytest
from filelock import FileLock

from palletwatch.backup import archive
from tests.keeping.carry_on import WORKING
from tests.keeping.sites import Site, assert_same
from tests.support.processes import postgresql
from warehouse.errors import InputError

pytestmark = pytest.mark.slow

AWKWARD_TEXT = "Tab\t, line\n, \\N, \\., 'é' \"漢\" 😀 %s"


@pytest.fixture(scope="module")
def server_url():
    with postgresql() as url:
        yield url


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("backups")


@pytest.fixture(scope="module")
def old_backup(folder):
    """Of a database that has not been upgraded yet."""
    site = Site.released(folder / "released")
    with site.connect() as database:
        database.execute(
            "UPDATE warehouse_palletline SET quantity = 999999999.999999 WHERE id = 170"
        )
        database.execute("UPDATE warehouse_palletline SET quantity = 0.000001 WHERE id = 171")
        database.execute("UPDATE hardware_connectionstate SET link_error = ?", [AWKWARD_TEXT])
        database.execute("UPDATE warehouse_pastwhereabouts SET z_m = -9e999 WHERE id = 1")
        database.execute("UPDATE warehouse_change SET edited_pallets = 'null' WHERE id % 2")
        database.execute("DELETE FROM hardware_inboxbatch")  # its cursor stays far ahead
        database.execute("UPDATE sqlite_sequence SET seq = 500 WHERE name = 'warehouse_pallet'")
    site.succeed("backup", folder / "old.zip")
    return folder / "old.zip"


@pytest.fixture(scope="module")
def on_postgresql(folder, server_url, old_backup):
    site = Site(folder / "moved", server_url)
    site.migrate()  # as a server does that is started and never used
    assert "The trail is whole" in site.succeed("restore", old_backup)
    return site


def test_a_site_moves_to_postgresql_and_back_unchanged(folder, old_backup, on_postgresql):
    direct, back = Site(folder / "direct"), Site(folder / "back")
    direct.migrate()
    direct.succeed("restore", old_backup)
    on_postgresql.succeed("backup", folder / "new.zip")
    back.succeed("restore", folder / "new.zip")
    moved, restored = on_postgresql.tables(), direct.tables()
    assert_same(back.tables(), moved)

    for table in ("auth_permission", "django_content_type"):  # new models' come in any order
        assert len(moved.pop(table)) == len(restored.pop(table))
    assert_same(moved, restored)
    with back.connect() as database:
        [[nulls]] = database.execute(
            "SELECT count(*) FROM warehouse_change WHERE edited_pallets = 'null'"
        )
    assert nulls >= 2
    lines = {row["id"]: row["quantity"] for row in moved["warehouse_palletline"]}
    assert (lines[170], lines[171]) == (Decimal("999999999.999999"), Decimal("0.000001"))
    assert moved["hardware_connectionstate"][0]["link_error"] == AWKWARD_TEXT
    assert moved["warehouse_pastwhereabouts"][0]["z_m"] == float("-inf")
    assert moved["warehouse_safetydatasheet"][0]["content"][9:-5] == bytes(range(256))
    assert (folder / "new.zip").stat().st_mode & 0o777 == 0o600
    for site in (on_postgresql, back):
        assert site.carry_on() == WORKING | {"new_pallet_id": 501}


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_a_backup_is_of_one_moment_and_stops_no_writer(request, tmp_path, database):
    if database == "sqlite":
        site = Site.released(tmp_path / "site")
    else:
        site = request.getfixturevalue("on_postgresql")
    stop, failures = threading.Event(), []

    def count_in_two_tables():
        with site.connect() as writer:
            writer.execute("SET lock_timeout = 100" if site.url else "PRAGMA busy_timeout = 100")
            number = 0
            while not stop.wait(0.002):
                number += 1
                try:
                    writer.execute("BEGIN")
                    writer.execute(f"UPDATE compliance_alarm SET recurrences = {number}")
                    writer.execute(f"UPDATE warehouse_whereabouts SET revision = {number}")
                    writer.execute("COMMIT")
                except Exception as error:
                    failures.append(error)
                    break

    thread = threading.Thread(target=count_in_two_tables)
    thread.start()
    try:
        site.succeed("backup", tmp_path / "live.zip")
    finally:
        stop.set()
        thread.join()
    with archive.reading(tmp_path / "live.zip") as backup:
        numbers = {
            row[backup.manifest.tables[table].columns.index(column)]
            for table, column in [
                ("compliance_alarm", "recurrences"),
                ("warehouse_whereabouts", "revision"),
            ]
            for row in backup.rows(table)
        }
    assert (len(numbers), failures) == (1, [])
    assert numbers.pop() > 0


def rewritten(backup, path, change):
    with zipfile.ZipFile(backup) as source, zipfile.ZipFile(path, "w") as target:
        members = {name: source.read(name) for name in source.namelist()}
        members[archive.MANIFEST] = json.loads(members[archive.MANIFEST])
        change(members)
        members[archive.MANIFEST] = json.dumps(members[archive.MANIFEST])
        for name, content in members.items():
            target.writestr(name, content)
    return path


def refusal(site, *arguments):
    done = site.run(*arguments)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False), done.stderr
    return done.stderr


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_damage_in_the_last_table_leaves_nothing(tmp_path, server_url, old_backup, database):
    site = Site(tmp_path / "damaged", server_url if database == "postgresql" else None)
    path = rewritten(old_backup, tmp_path / "bad.zip", lambda members: None)
    data = path.read_bytes()
    at = data.index(b'"', data.index(b"tables/warehouse_zone.jsonl")) + 1
    path.write_bytes(data[:at] + b"~" + data[at + 1 :])
    assert "bad.zip is damaged" in refusal(site, "restore", path)
    assert site.tables() == {}


def test_a_newer_backup_is_refused(tmp_path, old_backup):
    site, path = Site(tmp_path / "site"), tmp_path / "newer.zip"
    rewritten(old_backup, path, lambda m: m[archive.MANIFEST].update(format=2, tables=None))
    assert "has format 2" in refusal(site, "restore", path)
    later = ["warehouse", "9999_later"]
    rewritten(old_backup, path, lambda m: m[archive.MANIFEST]["migrations"].append(later))
    assert "lacks the migration warehouse.9999_later" in refusal(site, "restore", path)
    assert site.tables() == {}


def test_a_used_or_running_site_is_refused(tmp_path, old_backup, on_postgresql):
    site = Site.released(tmp_path / "site")
    before = site.tables()
    assert "is not empty" in refusal(site, "restore", old_backup)
    with FileLock(site.folder / "serve.lock"):
        assert "is running" in refusal(site, "restore", old_backup)
    assert "is not a backup" in refusal(site, "backup", site.folder / "palletwatch.sqlite3")
    assert_same(site.tables(), before)
    with on_postgresql.connect():
        assert "other connections: 1" in refusal(on_postgresql, "restore", old_backup)


def test_a_failed_backup_keeps_the_earlier_one(tmp_path, old_backup):
    (path := tmp_path / "kept.zip").write_bytes(old_backup.read_bytes())
    assert "nothing to back up" in refusal(Site(tmp_path / "empty"), "backup", path)
    assert path.read_bytes() == old_backup.read_bytes()
    assert not list(tmp_path.glob("*.partial"))


def test_any_cut_or_changed_byte_is_refused_or_harmless(tmp_path):
    rows = [[number, f"row {number}"] for number in range(30)]
    table = archive.Table(["id", "name"], len(rows), None)
    manifest = archive.Manifest(1, "0.1.0", "2026-01-01T00:00:00Z", [], {"things": table})
    with archive.writing(path := tmp_path / "small.zip") as writer:
        writer.add_table("things", rows)
        writer.add_manifest(manifest)
    whole, chance = path.read_bytes(), random.Random(1)

    def read(data):
        path.write_bytes(data)
        try:
            with archive.reading(path) as backup:
                return list(backup.rows("things"))
        except InputError:
            return None

    assert read(whole) == rows
    for at, byte in enumerate(whole):
        assert read(whole[:at]) is None
        changed = bytes([byte ^ chance.randrange(1, 256)])
        assert read(whole[:at] + changed + whole[at + 1 :]) in (None, rows)
