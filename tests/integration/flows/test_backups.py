"""A site goes into one archive and comes back whole, or not at all."""

import json
from hashlib import sha256
from zipfile import ZipFile

import pytest

import onwing
from flows.commands.backups.archive import MANIFEST
from flows.commands.backups.backing_up import back_up
from flows.commands.backups.restoring import restore
from schemas.errors import OnwingError
from tests.aged import QUICKLY, SETTINGS, at_every_step, copy_of, digests
from tests.steps import mpd
from tests.support import call


@pytest.fixture(scope="module")
def archive(aged, tmp_path_factory):
    back_up(aged.root, file := tmp_path_factory.mktemp("backup") / "site.zip", "0")
    return file


def test_every_file_comes_back_on_another_path(aged, tmp_path):
    site, file, again = copy_of(aged, tmp_path / "site"), tmp_path / "site" / "backup.zip", tmp_path / "o'hare $1" / "é"
    (site.root / "inbox").rename(tmp_path / "share")
    (site.root / "inbox").symlink_to(tmp_path / "share")
    (site.root / "inbox" / "loop").symlink_to(site.root)
    (site.root / "broken").symlink_to(tmp_path / "gone")
    (site.root / "studies").mkdir()
    (site.root / "onwing.toml").chmod(0o600)
    back_up(site.root, site.root / "earlier.zip", "0")
    done = call("backup", site.root, file)
    assert "with 9 runs and 1 decision" in done.stdout and "broken" in done.stderr
    assert "with 9 runs and 1 decision" in call("restore", file, again).stdout
    assert digests(again) == digests(aged.root)
    assert (again / "studies").is_dir() and (again / "inbox" / "fleet.csv").stat().st_mtime == 0
    assert [path.stat().st_mode & 0o777 for path in (file, again / "onwing.toml")] == [0o600, 0o600]


def test_a_backup_made_during_a_run_sends_only_what_had_not_been_sent(aged, tmp_path, hook):
    site = copy_of(aged, tmp_path / "site")
    site.settings(SETTINGS + f'alerts.urls = ["{hook.url}"]')

    def take(step, job):
        if (name := step.run.__name__) in ("publish", "write_reports"):
            back_up(site.root, tmp_path / f"before {name}.zip", "0")
        if name in QUICKLY:
            step.run(job)

    site.run(as_of="2024-03-15", call=take, mpd=mpd(("new", "9000 FH")))
    restore(tmp_path / "before write_reports.zip", sent := tmp_path / "sent")
    assert "No alert is waiting" in call("alerts", sent, "--send").stdout
    assert onwing.query(sent, "from deliveries").rows() == site.ask("from deliveries")
    assert ["new (shorten)" in text for text in hook.texts] == [True]

    asked = [f"{sql} order by all" for sql in ("select task, kind from alerts", "from failed_runs")]
    expected = list(map(site.ask, asked))
    restore(tmp_path / "before publish.zip", unsent := tmp_path / "unsent")
    site.root = unsent
    site.run(as_of="2024-03-15", steps=QUICKLY)
    assert list(map(site.ask, asked)) == expected
    assert ["new (shorten)" in text for text in hook.texts] == [True, True]


def test_a_kill_at_any_step_leaves_the_old_backup_or_the_new_and_no_site_or_a_whole_one(aged, archive, tmp_path):
    (file := tmp_path / "site.zip").write_bytes(archive.read_bytes())
    whole, old = digests(aged.root), digests(file)
    with at_every_step(lambda: (digests(file), (aged.root / "warehouse.duckdb").stat().st_mtime_ns)) as states:
        back_up(aged.root, file, "0")
    assert {state for state, _ in states} == {old, digests(file)} and len({time for _, time in states}) == 1
    assert digests(aged.root) == whole
    with at_every_step(lambda: digests(tmp_path / "again")) as states:
        restore(file, tmp_path / "again")
    assert [state for state in states if state not in (None, whole)] == [] and states[-1] == whole


def rewritten(archive, file, listed=True, **changes):
    """The archive with other members. One that is None is left out."""
    with ZipFile(archive) as old, ZipFile(file, "w") as new:
        members = {name: old.read(name) for name in old.namelist()} | changes
        manifest = json.loads(members.pop(MANIFEST))
        for name, data in changes.items() if listed else ():
            manifest["files"][name] = {"sha256": sha256(data).hexdigest(), "modified_ns": 0, "mode": 0o644}
        for name, data in (members | {MANIFEST: json.dumps(manifest)}).items():
            if data is not None:
                new.writestr(name, data)


def flipped(data, at):
    return data[:at] + bytes([data[at] ^ 0x55]) + data[at + 1 :]


DAMAGE = {
    "empty": lambda archive, file: file.touch(),
    "cut short": lambda archive, file: file.write_bytes(archive.read_bytes()[:-100]),
    "a byte": lambda archive, file: file.write_bytes(flipped(archive.read_bytes(), archive.stat().st_size // 2)),
    "its index": lambda archive, file: file.write_bytes(flipped(archive.read_bytes(), archive.stat().st_size - 4)),
    "edited": lambda archive, file: rewritten(archive, file, False, **{"onwing.toml": b""}),
    "a file gone": lambda archive, file: rewritten(archive, file, False, **{"warehouse.duckdb": None}),
    "no warehouse": lambda archive, file: rewritten(archive, file, **{"warehouse.duckdb": b"text"}),
    "above": lambda archive, file: rewritten(archive, file, **{"../../outside": b"x"}),
    "above on Windows": lambda archive, file: rewritten(archive, file, **{"..\\..\\outside": b"x"}),
    "absolute": lambda archive, file: rewritten(archive, file, **{str(file.with_name("outside")): b"x"}),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_archive_is_refused_and_writes_nothing(archive, tmp_path, damage):
    DAMAGE[damage](archive, file := tmp_path / "damaged.zip")
    with pytest.raises(OnwingError, match=r"damaged\.zip: it is damaged"):
        restore(file, tmp_path / "again")
    assert list(tmp_path.iterdir()) == [file]


def test_neither_command_overwrites_anything_else(aged, archive, tmp_path):
    site = copy_of(aged, tmp_path / "site")
    assert "overwrites nothing" in call("restore", archive, site.root).stderr
    assert "not an earlier backup" in call("backup", site.root, site.root / "onwing.toml").stderr
    assert "is not a site" in call("backup", tmp_path, tmp_path / "site.zip").stderr
    assert digests(site.root) == digests(aged.root)


def test_a_damaged_warehouse_does_not_replace_a_good_backup(aged, archive, tmp_path):
    site = copy_of(aged, tmp_path / "site")
    (file := tmp_path / "site.zip").write_bytes(archive.read_bytes())
    sql = "select max(block_id) from pragma_storage_info('store.fits')"
    warehouse, block = site.root / "warehouse.duckdb", site.ask(sql)[0][0]
    warehouse.write_bytes(flipped(warehouse.read_bytes(), 3 * 4096 + block * 2**18 + 100))
    assert "warehouse.duckdb: it is damaged" in call("backup", site.root, file).stderr
    assert digests(file) == digests(archive)
