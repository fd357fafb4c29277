"""A source from night to night. These take only the step that loads, in a store that stays open."""

import json
import shutil
from dataclasses import replace
from datetime import datetime, timedelta

import polars as pl
import pytest

import onwing
from flows.commands.reproducing import reproduce
from flows.job import plan
from flows.sources.alerts import source_alerts
from flows.steps.loading import load_inbox
from schemas.errors import SetUpError
from schemas.site import Site
from tests import support
from tests.databases import sqlite
from warehouse.connections import writing
from warehouse.migrate import migrate
from warehouse.store import Store

CHANGES = """
    create table changes (part_number, tail, serial_number, removed_date, removal_type);
    with recursive n(i) as (select 1 union all select i + 1 from n where i < 20)
    insert into changes select 'P', 'A', i, date('2024-01-01', i || ' days'), 'U' from n
"""
SOURCE = {"kind": "removals", "url": "sqlite:///records.db", "query": "select rowid as id, * from changes"}


class Nights:
    def __init__(self, root, store):
        self.root, self.store, self.run_id = root, store, 0
        self.change(CHANGES)

    def change(self, sql):
        sqlite(self.root / "records.db", sql)

    def next(self, withdrawn=(), **sources):
        """How many removals count after one more night, its notices with what they block, and its alerts' states."""
        lines = [
            f"sources.{name}.{key} = {json.dumps(sources[name][key])}" for name in sources for key in sources[name]
        ]
        (self.root / "onwing.toml").write_text("\n".join([f"inbox.withdrawn = {json.dumps(withdrawn)}", *lines]))
        self.run_id += 1
        job = replace(plan(self.root, "0"), started_at=datetime(2025, 1, 1) + timedelta(days=self.run_id))
        load_inbox(self.store, self.run_id, job)
        notices = self.store.table("notices", self.run_id).filter(pl.col("topic") != "reading")
        alerts = [alert.state for alert in source_alerts(self.store, self.run_id)]
        return self.store.table("installations").height, dict(notices.select("topic", "blocks").rows()), alerts


@pytest.fixture
def nights(site):
    site.put(utilisation=None, parts=None, fleet=None, removals=None)
    with writing(site.root / "trial.duckdb") as connection:
        migrate(connection, "trial.duckdb")
        yield Nights(site.root, Store(connection))


def test_a_deleted_row_stops_counting_but_a_source_that_collapses_is_not_believed(nights):
    db = SOURCE | {"grace_days": 1}
    assert nights.next(db=db) == (20, {}, [])
    nights.change("delete from changes where serial_number = 20; update changes set removal_type = 'S'")
    assert nights.next(db=db) == (19, {"source_lost_records": None}, [])
    nights.change("delete from changes where serial_number > 5")
    assert nights.next(db=db) == (19, {"source_not_read": None}, ["shrunk"])
    nights.change("delete from changes")
    assert nights.next(db=db) == (19, {"source_not_read": "extension"}, [])
    notices = {"source_lost_records": None, "source_empty": None}
    assert nights.next(db=db | {"max_lost_share": 1}) == (0, notices, ["read again"])
    assert nights.store.table("extracts").height == 1


def test_a_rolling_source_keeps_what_drops_out(nights):
    nights.next(db=SOURCE | {"rolling": True})
    nights.change("delete from changes where serial_number < 19")
    assert nights.next(db=SOURCE | {"rolling": True}) == (20, {"earlier_records_kept": None}, [])
    nights.change("delete from changes")
    assert nights.next(db=SOURCE | {"rolling": True})[::2] == (20, ["empty"])


def test_a_source_that_is_renamed_counts_once_and_one_that_is_removed_is_missed(nights):
    nights.next(old=SOURCE)
    nights.change("delete from changes where serial_number = 20")
    assert nights.next(new=SOURCE) == (19, {"source_renamed": None}, [])
    assert nights.next() == (0, {"source_removed": "extension"}, ["removed"])
    assert nights.next() == (0, {"source_removed": "extension"}, [])
    assert nights.next(new=SOURCE) == (19, {}, ["read again"])
    assert nights.next(new=SOURCE | {"kind": "parts", "query": "select 'P' as part_number"}) == (0, {}, [])
    assert nights.next(["sources/new"]) == (0, {"withdrawn": None}, [])
    assert nights.store.table("parts_rows").height == 1 and nights.store.ask("from parts").is_empty()


def test_an_incremental_source_is_read_whole_when_that_is_due(nights):
    db = SOURCE | {"incremental": "id", "look_back": 2, "whole_read_days": 2}
    assert [nights.next(db=db)[0] for _ in range(3)] == [20] * 3
    reads = nights.store.ask("select outcome, rows_fetched from source_reads").rows()
    assert reads == [("whole", 20), ("incremental", 3), ("whole", 20)]
    assert nights.store.table("files").height == 1


def test_a_file_in_the_inbox_that_a_source_uses_is_read_only_through_it(nights, site):
    site.put(removals=support.REMOVALS + "    P,A,2,2024-01-20,void\n    P,B,3,2024-01-20,scheduled")
    assert nights.next()[0] == 2
    site.write("December.csv", "tail\nA")
    site.put(fleet=support.FLEET)
    tables = {"tables.t": "inbox/removals.csv", "tables.ours": "inbox/December.csv", "tables.fleet": "inbox/fleet.csv"}
    own = {"kind": "removals", "query": "from t semi join ours using (tail) where removal_type <> 'void'", **tables}
    assert nights.next(own=own) == (1, {"files_claimed": None, "claimed_as_another_kind": "extension"}, [])
    site.put(removals=None)
    assert nights.next(own=own)[::2] == (1, ["not read"])


def test_a_source_with_no_extract_to_keep_fails_the_run(nights):
    with pytest.raises(SetUpError, match=r"sources/db in onwing.toml cannot be read: its query failed \(no such table"):
        nights.next(db=SOURCE | {"query": "select * from absent"})


def test_a_site_of_sources_alone_reproduces_its_runs(site):
    shutil.rmtree(site.root / "inbox")
    sqlite(site.root / "records.db", CHANGES)
    task = "select '1' as task, 'DET' as task_type, '30 DY' as interval, 6 as fec, 'MRB' as source, 'P' as part_number"
    site.settings(f"""
        sources.changes = {{kind = "removals", url = "sqlite:///records.db", query = "select * from changes"}}
        sources.tasks = {{kind = "mpd", url = "sqlite:///records.db", query = "{task}"}}
    """)
    first = site.run()
    sqlite(site.root / "records.db", "delete from changes where serial_number > 15")
    assert site.run().recommendations["failures"].item() == first.recommendations["failures"].item() - 5
    (site.root / "records.db").unlink()
    again = reproduce(Site(site.root), 1, onwing.__version__)
    assert again.pairs and not again.differences
