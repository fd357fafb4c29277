import shutil
import signal
from threading import Timer

import duckdb
import pytest

import onwing
from schemas.inputs import INSTALLATION_COLUMNS, KINDS
from warehouse.connections import reading, writing
from warehouse.migrate import MIGRATIONS, format_version, migrate

CONTRACT = {
    "runs": "run_id as_of version settings input_digests",
    "loads": "file kind rows_read rows_loaded rows_duplicate rows_rejected",
    "rejected_rows": "file line reason raw",
    "lives": "part_number tail serial_number clock entry_age exit_age failed count origin",
    "fits": "part_number aircraft_type clock model chosen status failures suspensions "
    "shape scale shape_lower shape_upper",
    "recommendations": "task clock mpd_interval optimal_interval optimal_lower optimal_upper "
    "recommended_interval method verdict safety_review reason",
    "alerts": "alert_id run_id kind task part_number message delivered_at",
} | {name: " ".join(kind.schema) for name, kind in KINDS.items()}
CONTRACT["removals"] = " ".join(INSTALLATION_COLUMNS)


def test_any_client_finds_the_promised_views_in_an_old_file_format(demo, tmp_path):
    shutil.copy(demo / "warehouse.duckdb", tmp_path / "renamed.duckdb")
    with duckdb.connect(tmp_path / "renamed.duckdb", read_only=True) as client:
        for view, columns in CONTRACT.items():
            assert set(columns.split()) <= set(client.sql(f"from {view}").columns), view
        assert client.sql("select count(distinct task) from recommendations").fetchall() == [(200,)]
        assert client.sql("select tags['storage_version'] from duckdb_databases() where not internal").fetchall() == [
            ("v1.0.0+",)
        ]


def test_a_migration_runs_once_and_keeps_the_data(site, tmp_path):
    site.load()
    later = shutil.copytree(MIGRATIONS, tmp_path / "migrations")
    (later / "9000_wider.sql").write_text("alter table store.runs add column remark varchar;")
    for _ in range(2):
        with writing(site.root / "warehouse.duckdb") as connection:
            migrate(connection, "warehouse.duckdb", later)
            assert format_version(connection, "warehouse.duckdb", later) == 9000
            assert connection.sql("select run_id, remark from store.runs").fetchall() == [(1, None)]

    before = (site.root / "warehouse.duckdb").read_bytes()
    for attempt in (site.run, lambda: site.ask("from runs")):
        with pytest.raises(onwing.OnwingError, match="a newer Onwing"):
            attempt()
    assert (site.root / "warehouse.duckdb").read_bytes() == before


def test_a_damaged_or_foreign_file_is_refused_and_kept(site):
    path = site.root / "warehouse.duckdb"
    path.write_text("not a database")
    with pytest.raises(onwing.OnwingError, match="cannot be opened"):
        site.run()
    path.unlink()
    with duckdb.connect(path) as other:
        other.execute("create table mine as select 1")
    with pytest.raises(onwing.OnwingError, match="not an Onwing warehouse"):
        site.run()


def test_what_a_killed_run_left_behind_is_cleared(site):
    (site.root / ".onwing" / "staging").mkdir(parents=True)
    (site.root / ".onwing" / "staging" / "warehouse.duckdb").write_text("half written")
    assert site.load().lives.height
    assert not (site.root / ".onwing" / "staging").exists()


@pytest.mark.parametrize(
    "sql",
    [
        "drop view fits",
        "select 1; drop view fits",
        "copy (select 1) to '{}/out.csv'",
        "from read_text('{}/onwing.toml')",
        "",
    ],
)
def test_a_query_only_reads_the_warehouse(demo, sql):
    with pytest.raises(onwing.OnwingError):
        onwing.query(demo, sql.format(demo))
    assert not (demo / "out.csv").exists()


def test_every_column_of_a_record_has_its_history(demo):
    for name, kind in KINDS.items():
        kept = onwing.query(demo, f"from store.{name}_changes limit 0").columns
        assert set(kept) == {
            "run_id",
            "copies",
            "file_id",
            "line",
            *(INSTALLATION_COLUMNS if name == "removals" else kind.schema),
        }
    assert onwing.query(demo, "from store.rejected_tasks limit 0").columns == [
        "run_id",
        "rejected",
        *KINDS["mpd"].schema,
    ]


@pytest.mark.parametrize("opened", [reading, writing])
def test_ctrl_c_during_a_query_is_a_stop_and_no_fault(tmp_path, opened):
    duckdb.connect(path := tmp_path / "warehouse.duckdb").close()
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores it
    try:
        with pytest.raises(KeyboardInterrupt), opened(path) as connection:
            Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
            for _ in range(100):
                connection.execute("select sum(hash(i)) from range(100_000_000) as numbers(i)").fetchall()
    finally:
        signal.signal(signal.SIGINT, before)
