"""Every released format must open, whole. Each file in formats/ is the same small site after one run.

That is the tests' default site with one bad removal, the check valve's stated model, and one FEC 5 task.
"""

import gzip
import math

import duckdb
import pytest

from tests.aged import move_by_backup
from tests.support import REMOVALS, ROOT, call, failures
from warehouse.migrate import MIGRATIONS, migrate

FORMATS = sorted((ROOT / "tests" / "formats").glob("*.duckdb.gz"))
#: Formats as they were first written, with fewer columns. That of format 4 is in test_released_decisions.py.
FIRST_FORMS = sorted((ROOT / "tests" / "formats" / "first_forms").glob("*.duckdb.gz"))


def test_each_format_has_its_warehouse():
    assert len(FORMATS) == len(list(MIGRATIONS.glob("*.sql")))


@pytest.mark.parametrize("packed", FORMATS + FIRST_FORMS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_its_records_and_history_carry_through_a_backup_into_the_next_run(site, packed, hook):
    (site.root / "warehouse.duckdb").write_bytes(gzip.decompress(packed.read_bytes()))
    move_by_backup(site)
    assert site.ask("select task, verdict from recommendations") == [("1", "watch")]
    check = ["check", site.root / "inbox" / "removals.csv", "--site", site.root]
    decide = ["decide", site.root, "1", "reject", "--by", "Ann", "--why", "before the upgrade's first run"]
    history = ["history", site.root, "--task", "1"]
    for words in (
        *(["show", site.root], ["show", site.root, "--task", "1"], check, ["alerts", site.root], decide),
        *(history[:2], history, [*history, "--run", 1]),
    ):
        assert call(*words).exit_code == 0, words
    site.settings(f'records_start = 2024-01-01\nalerts.urls = ["{hook.url}"]')
    # With the inbox emptied, the run has only the old warehouse to go on.
    results = site.run(fleet=None, parts=None, utilisation=None, removals=None)
    assert results.recommendations["optimal_interval"].item() == pytest.approx(
        68_881.6 * (-math.log(0.9)) ** (1 / 1.71)
    )
    assert results.rejected_rows["raw"].to_list() == ["P,A,2,soon,scheduled"]
    assert site.ask("select sum(exit_age) from lives where clock = 'FH'") == [(2000,)]
    assert site.ask("select run_id, failures from fit_history where chosen and clock = 'FH' order by 1") == [
        (1, 1),
        (2, 1),
    ]
    assert site.ask("select run_id, kind from alerts where task = '1'") == [(1, "safety_review")]
    assert site.ask("select compared_with from runs order by run_id") == [(None,), (1,)]
    assert site.ask("from changes") == []
    assert site.ask("select decided_by, status from decisions") == [("Ann", "standing")]
    assert [mail.count("1 (safety review): The optimum by the stated") for mail in hook.texts] == [1]
    assert call("reproduce", site.root, "--run", 2).exit_code == 0
    old = call("reproduce", site.root, "--run", 1)
    assert ("kept its results but not its records" in old.stderr) == (old.exit_code == 1) == (packed.name < "4")


def test_a_filler_stored_in_format_1_is_the_same_record_in_the_next_export(site):
    (warehouse := site.root / "warehouse.duckdb").write_bytes(gzip.decompress(FORMATS[0].read_bytes()))
    with duckdb.connect(warehouse) as connection:
        connection.execute("update store.removals_rows set serial_number = 'N/A', position = '1.0' where line = 2")
    again = REMOVALS.replace("serial_number", "serial_number,position").replace("A,1,", "A,N/A,1.0,")
    assert failures(site.load(removals=None, removals_again=again)) == 1


def test_an_alert_of_format_3_is_sent_only_if_its_last_run_bears_it_out(site, hook):
    (warehouse := site.root / "warehouse.duckdb").write_bytes(gzip.decompress(FORMATS[2].read_bytes()))
    tasks = {"same": ("extend", 30_000), "less": ("extend", 28_000), "over": ("watch", None)}
    with duckdb.connect(warehouse) as connection:
        connection.execute("insert into store.runs select * replace (0 as run_id) from store.runs")
        for number, (task, latest) in enumerate(tasks.items(), start=2):
            for run in ((0, "extend", 30_000), (1, *latest)):
                connection.execute(
                    "insert into store.recommendations select * replace ($1 as task, $2 as run_id, $3 as verdict, "
                    "$4 as recommended_interval) from store.recommendations where task = '1'",
                    [task, *run],
                )
            connection.execute(
                "insert into store.alerts (alert_id, run_id, kind, task, message) values (?, 0, 'divergence', ?, ?)",
                [number, task, f"{task} (extend): Then."],
            )
    site.settings(f'records_start = 2024-01-01\nalerts.urls = ["{hook.url}"]')
    assert "with the next run" in call("alerts", site.root, "--send").stderr
    site.run(parts=None)
    assert [task for task in tasks if f"{task} (extend): Then." in hook.texts[0]] == ["same"]
    assert site.ask("select count(*) from alerts where run_id = 0") == [(3,)]


@pytest.mark.parametrize("packed", FORMATS, ids=lambda path: path.name)
def test_its_lives_are_the_same_once_it_is_migrated(tmp_path, packed):
    (warehouse := tmp_path / "warehouse.duckdb").write_bytes(gzip.decompress(packed.read_bytes()))
    with duckdb.connect(warehouse) as connection:
        before = {view: connection.sql(f"from {view} order by all").pl() for view in ("lives", "position_histories")}
        migrate(connection, warehouse.name)
        for view, rows in before.items():
            assert rows.height >= 9
            assert connection.sql(f"select {', '.join(rows.columns)} from {view} order by all").pl().equals(rows)
