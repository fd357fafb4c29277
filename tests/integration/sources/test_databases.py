import logging
import os
import sys
import traceback
from contextlib import closing
from datetime import date

import polars as pl
import pytest

from flows.sources.address import Address
from flows.sources.database import read_database
from schemas.errors import OnwingError, SourceError
from schemas.inputs import MPD, REMOVALS, UTILISATION
from schemas.settings.file import parse_settings, settings_for_alerting
from schemas.settings.reading import InboxSettings
from schemas.settings.sources import SourceSettings
from tests import support
from tests.databases import INITDB, NO_POSTGRESQL, PASSWORD, Line, postgresql, sqlite
from transforms.ingest.extracts.increments import window_after
from transforms.ingest.extracts.values import as_file, rows_in


@pytest.fixture(scope="module")
def server():
    if not INITDB:
        (pytest.fail if os.environ.get("ONWING_NEEDS_POSTGRESQL") else pytest.skip)(NO_POSTGRESQL)
    with postgresql() as started:
        yield started


def result(url, query, folder=None, after=None, limits=None, **more):
    """What a source gives; incrementally, `after` an earlier result."""
    source = SourceSettings(kind="removals", url=url, query=query, **more)
    window = after and window_after(rows_in(as_file(after.rows)), source, date(2024, 6, 1))
    return read_database(Address.of(url), source, window, folder, limits or InboxSettings())


def loaded(url, query, kind, folder=None, **more):
    """The rows as a run reads them, on a site whose files have decimal commas and the month first."""
    data = as_file(result(url, query, folder, **more).rows)
    return support.read(data, kind, reading={"decimal_mark": ",", "date_order": "month_first"}).rows


RECORDS = """
    create table changes (
        "P/N" text, tail char(4), serial text, removed_date date, removal_type text, tsi numeric(9, 3)
    );
    insert into changes values
        ('00417', 'A', '007', '2024-02-03', 'U', 1.234), ('00417', 'B', '12E3', '2024-03-02', 'S', 600),
        ('00417', 'Z', 'x', '2024-03-05', 'U', null), ('00417', 'A', '007', '2024-02-03', 'U', 1.234)
"""
AS_CSV = """
    P/N,tail,serial,removed_date,removal_type,tsi
    00417,A,007,2024-02-03,U,1.234
    00417,B,12E3,2024-03-02,S,600
    00417,Z,x,2024-03-05,U,
    00417,A,007,2024-02-03,U,1.234
"""


def test_postgresql_sqlite_and_csv_give_the_same_views(server, tmp_path):
    server.execute(RECORDS)
    sqlite(tmp_path / "records.db", RECORDS)
    views = []
    for number, url in enumerate((None, server.url(), f"sqlite:///{tmp_path}/records.db")):
        site = support.TestSite(tmp_path / str(number))
        source = f'sources.db = {{kind = "removals", url = "{url}", query = "select * from changes;"}}'
        site.settings(f"records_start = 2024-01-01\n{source if url else ''}")
        results = site.load(parts=support.PARTS.replace("P,T", "00417,T"), removals=None if url else AS_CSV)
        shown = (results.removals, results.lives, results.exposure, results.rejected_rows.drop("raw"))
        views.append([*(view.drop("file", strict=False).rows() for view in shown), *support.counts(results).values()])
    assert views[0] == views[1] == views[2]
    assert views[0][-1] == (2, 1, 1)


def test_typed_values_are_not_misread(server):
    query = """
        select 417.00::numeric as part_number, 'A' as tail, 12345678901234567890::numeric as serial_number,
            '01'::char(4) as position, timestamp '2024-01-02 23:59:59.9' as installed_date,
            timestamptz '2024-03-04 22:30-05' as removed_date, true as unscheduled,
            interval '1 day 208:30' as hours_since_install, 1.234::numeric as aircraft_hours, 1234 as aircraft_cycles,
            '12:30 50%' like '%:30%' as removed  -- neither is a parameter
    """
    names = "part_number serial_number position installed_date removed_date removal_type hours_since_install"
    rows = loaded(server.url(), query, REMOVALS).select(*names.split(), "aircraft_hours", "aircraft_cycles", "reason")
    dates = date(2024, 1, 2), date(2024, 3, 5)
    assert rows.rows() == [("417", "12345678901234567890", "01", *dates, "unscheduled", 232.5, 1.234, 1234, None)]
    assert loaded(server.url(), query, REMOVALS, timezone="America/Lima")["removed_date"].item() == date(2024, 3, 4)


def test_months_and_infinity_are_not_turned_into_something_else(server):
    task = "select '1' as task, 'DET' as task_type, interval '6 months' as interval, 6 as fec"
    assert result(server.url(), task).rows["interval"].item() == "6 mons"
    assert loaded(server.url(), task, MPD)["fec"].item() == "6"
    log = "select 'A' as tail, date, 2.1::real as hours from unnest('{2024-03-04,infinity}'::date[]) as date"
    sound, endless = loaded(server.url(), log, UTILISATION).select("date", "hours", "reason").rows()
    assert sound == (date(2024, 3, 4), 2.1, None) and "'infinity' is not a date" in endless[2]


def test_a_column_of_sqlite_may_mix_numbers_and_text(tmp_path):
    sqlite(tmp_path / "a.db", "create table log (hours); insert into log values (1.234), ('2:30'), (3), (null)")
    query = "select 'A' as tail, '2024-01-0' || rowid as date, hours, 1 as cycles from log"
    assert loaded("sqlite:///a.db", query, UTILISATION, tmp_path)["hours"].to_list() == [1.234, 2.5, 3, None]


@pytest.mark.parametrize(
    "query",
    [
        "delete from kept returning *",
        "with gone as (delete from kept returning *) select * from gone",
        "with one as (select 1) delete from kept",
        "select 1; commit; delete from kept; commit",
        "select wipe()",
    ],
)
def test_a_query_cannot_write(server, tmp_path, query):
    table = "drop table if exists kept; create table kept (id int); insert into kept values (1)"
    server.execute(
        f"{table}; create or replace function wipe() returns int as 'delete from kept returning 1' language sql"
    )
    sqlite(tmp_path / "a.db", table)
    for url in (server.url(), "sqlite:///a.db"):
        with pytest.raises(SourceError, match="its query"):
            result(url, query, tmp_path)
        assert result(url, "select * from kept", tmp_path).rows.height == 1


def test_a_read_ends_at_its_limits_of_time_and_size(server, tmp_path):
    sqlite(tmp_path / "a.db", "create table t (id)")
    endless = "with recursive n(i) as (select 1 union all select i + 1 from n) select {} from n"
    with closing(Line(server)) as silent:
        silent.most_bytes, silent.stalls = 1, True
        for url, query in (
            (server.url(), "select pg_sleep(60)"),
            (server.url(port=silent.port), "select 1"),
            ("sqlite:///a.db", endless.format("max(i)")),
        ):
            with pytest.raises(SourceError, match=r"took over 0\.2 s"):
                result(url, query, tmp_path, timeout_seconds=0.2)
    for url in (server.url(), "sqlite:///a.db"):  # only a read that streams can end
        with pytest.raises(SourceError, match=r"over the limit of 0\.1 MB"):
            result(url, endless.format("i"), tmp_path, limits=InboxSettings(max_unpacked_mb=0.1), timeout_seconds=30)


@pytest.mark.parametrize("database", ["postgresql", "sqlite"])
def test_an_incremental_read_sees_what_its_page_says(server, tmp_path, database):
    def change(sql):
        server.execute(sql) if database == "postgresql" else sqlite(tmp_path / "a.db", sql)

    def read(after=None, **more):
        url = server.url() if database == "postgresql" else "sqlite:///a.db"
        more = {"incremental": "CHANGED", "look_back": 5} | more
        now = result(url, "select * from legs where note not like '%:x'", tmp_path, after, **more)
        return now, (now.whole, now.fetched, "".join(now.rows.sort("id")["note"]))

    change(
        "create table legs (id int, changed timestamp, note text); insert into legs values (1, '2024-01-01', 'a'), "
        "(2, '2024-02-01', 'b'), (3, '2024-02-25 00:00:00', 'c'), (4, '2024-03-01 10:00:00', 'd'), (5, null, 'e'), "
        "(6, '9999-12-31', 'f')"
    )
    first, _ = read()
    change("update legs set note = upper(note) where id in (1, 3, 5); delete from legs where id = 4")
    change("insert into legs values (7, '2024-03-02', 'g')")
    second, seen = read(first)
    assert seen == (False, 4, "abCEfg")  # a change that leaves an old row's date alone waits for a whole read
    change("update legs set note = 'B', changed = '2024-03-03' where id = 2")
    assert read(second, key="id")[1] == (False, 4, "aBCEfg")
    third, seen = read(second)
    assert seen == (True, 6, "ABCEfg")  # without a key it would be there twice
    assert read(third, incremental="id", look_back=1)[1] == (False, 2, "ABCEfg")
    change("delete from legs where id = 1")
    assert read(third)[1] == (True, 5, "BCEfg")
    with pytest.raises(SourceError, match="needs dates or numbers, and note has"):
        read(third, incremental="note")


def test_a_cut_connection_loses_nothing_alerts_once_and_shows_no_password(server, site, hook, monkeypatch, caplog):
    caplog.set_level(logging.DEBUG)
    server.execute(
        "create table log as select tail, date '2024-01-01' + day as date, 10 as hours, 4 as cycles, repeat('x', 500) "
        "from unnest('{A,B}'::text[]) as tail, generate_series(0, 99) as day"
    )
    steps = (*support.UP_TO_LIVES, "raise_alerts", "send_alerts")
    monkeypatch.setenv("DB_PASSWORD", PASSWORD)
    with closing(Line(server)) as line:
        site.settings(f"""
            alerts = {{urls = ["{hook.url}"], stale_days = 100000}}
            [sources.log]
            kind = "utilisation"
            url = "postgresql://onwing:${{DB_PASSWORD}}@127.0.0.1:{line.port}/postgres"
            query = "select * from log -- password={PASSWORD}"
        """)
        first = site.run(steps=steps, utilisation=None)
        server.execute("insert into log values ('A', '2024-04-10', 10, 4)")
        line.most_bytes = 50_000
        cut = site.run(steps=steps)
        assert cut.utilisation.equals(first.utilisation) and first.utilisation.height == 200
        assert support.blocks(cut)["source_not_read"] is None
        monkeypatch.setenv("DB_PASSWORD", "Kestrel-wrong")
        assert site.run(steps=steps, reload=True).utilisation.equals(first.utilisation)
        monkeypatch.setenv("DB_PASSWORD", PASSWORD)
        line.most_bytes = None
        last = site.run(steps=steps)
    assert last.utilisation.height == 201
    reads = last.source_reads
    assert reads["outcome"].to_list() == ["whole", "failed", "failed", "whole"]
    assert "connection was cut" in reads["problem"][1] and "password authentication failed" in reads["problem"][2]
    alerts = last.alerts.filter(pl.col("message").str.starts_with("sources/log")).sort("run_id")
    assert alerts.select("run_id", "kind").rows() == [(2, "stale_data"), (4, "run_recovered")]
    assert "sources/log (not read): The connection was cut" in str(hook.received)
    tables = site.ask("select table_name from duckdb_tables() where schema_name = 'store'")
    stored = site.ask(" union all ".join(f"select each::varchar from store.{name} as each" for (name,) in tables))
    written = [path.read_bytes() for path in site.root.rglob("*") if path.is_file() and path.name != "onwing.toml"]
    assert "select * from log" in str(stored) and "Kestrel" not in str([stored, written, caplog.text, hook.received])


@pytest.mark.parametrize(
    ("url", "message"),
    [
        ("postgresql://onwing:Kestrel@127.0.0.1:PORT/postgres", "cannot be reached .*password authentication failed"),
        ("postgresql://onwing@127.0.0.1:PORT/Kestrel?password=Kestrel", "cannot be reached"),
        ("postgresql://onwing:Kestrel@Kestrel@127.0.0.1:PORT/postgres", "write @ in a login as %40"),
        ("postgresql://onwing:Kestrel/postgres", "no SQLAlchemy URL"),
        ("Server=127.0.0.1;PWD=Kestrel", "no SQLAlchemy URL"),
        ("${ONWING_NO_SUCH_URL}", "the environment variable ONWING_NO_SUCH_URL is not set"),
        ("mssql://onwing:Kestrel@127.0.0.1:PORT/db", r'not installed .*pip install "\.\[sqlserver\]"'),
        ("oracle://onwing:Kestrel@127.0.0.1:PORT/db", r'not installed .*pip install "\.\[oracle\]"'),
        ("nosuch://onwing:Kestrel@127.0.0.1:PORT/db", "the driver for nosuch is not installed"),
        ("sqlite:///absent.db", r"there is no file .*absent\.db"),
    ],
)
def test_a_first_read_that_fails_says_why_without_the_password(server, tmp_path, monkeypatch, url, message):
    for driver in ("pyodbc", "oracledb"):
        monkeypatch.setitem(sys.modules, driver, None)
    with pytest.raises(SourceError, match=message) as caught:
        result(url.replace("PORT", str(server.port)), "select 1", tmp_path)
    assert "Kestrel" not in "".join(traceback.format_exception(caught.value))
    assert not list(tmp_path.iterdir())


def test_a_message_is_cleared_of_the_password_in_an_odbc_string():
    address = Address.of("mssql:///?odbc_connect=DSN%3Ddb%3BPWD%3D%7BKes%3Btrel%7D")
    assert address.said(ValueError("no login for Kes;trel")) == "no login for ***"


def test_a_sources_url_is_neither_shown_nor_taken_for_a_channel(tmp_path):
    url = "postgresql://onwing:Kestrel@127.0.0.1/db"
    settings = parse_settings({"sources": {"db": {"kind": "mpd", "url": url, "query": "select 1"}}})
    assert "Kestrel" not in f"{settings!r} {settings.model_dump_json()}" and not settings.without_secrets().sources
    (path := tmp_path / "onwing.toml").write_text(
        f'sources.a.url = "${{DB}}"\n[sources.b]\nquery = "select [a]"\nurl = "{url}"\n[alerts]\nurl = "${{CHAT}}"'
    )
    assert settings_for_alerting(path).alerts.urls == ["${CHAT}"]


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        ({"kind": "removal", "url": "x"}, "'removal' is no kind of file"),
        ({}, "either a url for a database, or tables"),
        ({"url": "x", "sql": "x"}, "unknown setting sources.db.sql. The keys of a source are kind, query"),
        ({"tables": {"a": "../a.csv"}}, "within the site's folder"),
        ({"tables": {"a": "/a.csv"}}, "within the site's folder"),
        ({"tables": {"a": "a.csv"}, "incremental": "date"}, "only a source with a url"),
        ({"url": "x", "timezone": "Dublin"}, "Europe/Dublin"),
    ],
)
def test_a_mistake_in_a_source_is_named(stated, message):
    with pytest.raises(OnwingError, match=message):
        parse_settings({"sources": {"db": {"kind": "mpd", "query": "select 1"} | stated}})
