import os
import re
import tomllib
from datetime import date

import pytest

from flows.sources.site_files import read_site_files
from schemas.errors import SourceError
from schemas.inputs import KINDS, UTILISATION
from schemas.settings.file import parse_settings
from schemas.settings.sources import SourceSettings
from schemas.site import Site
from tests import support
from transforms.ingest.extracts.values import as_file

PAGE = (support.ROOT / "docs/guides/filter-and-join-exports.md").read_text(encoding="utf-8")


def put(folder, files):
    for name, data in files.items():
        (path := folder / name).parent.mkdir(exist_ok=True)
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        os.utime(path, (0, 0))


def result(folder, query, table="a.csv", kind="removals", **more):
    source = {"kind": kind, "query": query, "tables": {"t": table}, **more}
    settings = parse_settings({"sources": {"s": source}})
    return read_site_files(settings.sources["s"], Site(folder), settings)


def recipe(title):
    """The sample files under a heading of the page, and its settings."""
    text = PAGE.partition(f"## {title}")[2].partition("\n## ")[0]
    samples, (settings,) = (re.findall(f"(?s)```{sort}\n(.*?)```", text) for sort in ("csv", "toml"))
    return samples, parse_settings(tomllib.loads(settings))


def records(folder, settings, name, columns):
    source = settings.sources[name]
    rows = support.read(as_file(read_site_files(source, Site(folder), settings).rows), KINDS[source.kind]).rows
    return sorted(rows.select(*columns.split(), "reason").rows(), key=str)


def cells(sample):
    return [line.split(",") for line in sample.splitlines()]


def test_the_recipe_for_work_orders(tmp_path):
    (orders,), settings = recipe("Work orders")
    fleet = support.workbook(Sold=[["MSN"], ["1"]], Active=[["MSN", "Registration"], [(417, "0000"), "A"]])
    stranger = orders + "7003,NRC,32-010,,0999,21/03/2024,Leak\n"
    put(tmp_path, {"exports/work-orders-1.csv": orders, "exports/work-orders-2.csv": stranger})
    put(tmp_path, {"exports/fleet.xlsx": fleet})
    assert records(tmp_path, settings, "cards", "task tail date") == [("32-010", "A", date(2024, 3, 1), None)]
    known, unknown = records(tmp_path, settings, "findings", "task tail date reference")
    assert known == ("32-010", "A", date(2024, 2, 29), "7001", None) and "tail is blank" in unknown[-1]


def test_the_recipe_for_replacements_and_failures(tmp_path):
    (replacements, failures), settings = recipe("Replacements")
    put(tmp_path, {"exports/replacements.csv": replacements, "exports/failures.csv": failures})
    assert records(tmp_path, settings, "removals", "part_number tail removed_date removal_type") == [
        ("P", "A", date(2024, 1, 20), "scheduled", None),
        ("P", "A", date(2024, 2, 15), "unscheduled", None),
        ("P", "B", date(2024, 3, 10), "unscheduled", None),
    ]


def test_the_recipe_for_two_sheets(tmp_path):
    (removed, installed), settings = recipe("Removals on one sheet")
    put(tmp_path, {"inbox/pool.xlsx": support.workbook(Removed=cells(removed), **{"On wing": cells(installed)})})
    assert records(tmp_path, settings, "pool", "serial_number tail installed_date removed_date removed") == [
        ("001", "A", date(2024, 1, 1), date(2024, 2, 15), True, None),
        ("002", "A", date(2024, 2, 15), None, False, None),
    ]


def test_the_reference_has_every_key():
    page = (support.ROOT / "docs/reference/sources.md").read_text(encoding="utf-8")
    assert [key for key in SourceSettings.model_fields if f"`{key}" not in page] == []


def test_an_awkward_export_is_read_as_text(tmp_path):
    header = "Teil ;Größe;;Teil\r\n"
    text = f'Bericht;;;\r\n\r\n{header}00417;12" Rohr;x;1\r\n{header}12E3;;;"a;b"\r\nPage 2 of 2\r\n'
    put(tmp_path, {"a.csv": text.encode("cp1252")})
    read = result(tmp_path, 'select teil, "Größe", column_3, teil_2, _file, _line from t')
    assert read.rows.rows() == [
        ("00417", '12" Rohr', "x", "1", "a.csv", "4"),
        ("12E3", None, None, "a;b", "a.csv", "6"),
    ]
    assert "a.csv has a footer or note on line 7, not read" in read.remarks


def test_overlapping_exports_count_once_and_a_days_two_like_legs_twice(tmp_path):
    put(tmp_path, {"1.csv": "tail,day\nA,1\nA,2\nA,2\n", "2.csv": "Log\nDAY;TAIL\n2;A\n2;A\n3;A\n", "~$3.csv": "x"})
    assert result(tmp_path, "from t", "*.csv").rows.rows() == [("A", "1"), ("A", "2"), ("A", "2"), ("A", "3")]


def test_a_workbooks_numbers_stay_numbers_and_merged_flying_counts_once(tmp_path):
    def merge(book):
        sheet = book.get_worksheet_by_name("Log")
        sheet.merge_range("A2:A3", "A")
        sheet.merge_range("D2:D3", 2)

    rows = [["tail", "date", "hours", "cycles"], ["", date(2024, 3, 4), 1.234], ["", date(2024, 3, 5), 2.345]]
    put(tmp_path, {"a.xlsx": support.workbook(finish=merge, Log=[rows[0], *([None, *row[1:]] for row in rows[1:])])})
    data = as_file(result(tmp_path, "from t", "a.xlsx", "utilisation").rows)
    read = support.read(data, UTILISATION, reading={"decimal_mark": ","}).rows
    assert read.select("tail", "hours", "cycles").rows() == [("A", 1.234, 2), ("A", 2.345, None)]


def test_a_query_may_give_any_type(tmp_path):
    put(tmp_path, {"a.csv": "x\n1\n"})
    values = "1.50, 0.1::float, 7, true, timestamptz '2024-03-04 22:30-05', interval 90 minute, null, 10::hugeint ** 2"
    expected = (1.5, 0.1, "7", "true", "2024-03-05 03:30:00", "01:30:00", None, 100)
    assert result(tmp_path, f"select {values} from t").rows.rows() == [expected]
    assert result(tmp_path, "select x from t where false").rows.shape == (0, 1)


@pytest.mark.parametrize(
    "query",
    [
        "from '{folder}/b.csv'",
        "from t, read_text('{folder}/onwing.toml')",
        "select (select count(*) from glob('{folder}/*')) from t",
        """from query('from "{folder}/b.csv"')""",
        """with other as (with "{folder}/b.csv" as (from t) from t) from "{folder}/b.csv" """,
        "from duckdb_settings()",
        "from information_schema.tables",
        "select current_setting('threads')",
        "show tables",
        "copy t to '{folder}/c.csv'",
        "attach '{folder}/c.db'",
        "load parquet",
        "set enable_external_access = true",
        "from t; from t",
    ],
)
def test_a_query_reaches_nothing_but_its_tables(tmp_path, query):
    put(tmp_path, files := {"a.csv": "x\n1\n", "b.csv": "y\n2\n", "onwing.toml": "# Kestrel"})
    with pytest.raises(SourceError, match=r"only its own tables: t|not one SELECT|disabled by configuration"):
        result(tmp_path, query.format(folder=tmp_path))
    assert {path.name for path in tmp_path.iterdir()} == set(files)


@pytest.mark.parametrize(
    ("query", "table", "message"),
    [
        ("select * form t", "a.csv", "its query has a mistake"),
        ("select z from t", "a.csv", '"z".* t has x, y; write a name'),
        ("select x::date from t", "a.csv", "each column of a table is text"),
        ("select x, y as x from t", "a.csv", "two columns called 'x'"),
        ("from t", "exports/*.csv", r"no file matches exports/\*\.csv"),
        ("from t", "*.toml", "no file matches"),
        ("select x, y from t", "[ab].csv", "b.csv has no column 'y', as others of its table have"),
        ("select x from t", "cut.csv", "cut.csv, line 3: it has 1 of the header's 2 fields"),
        ("from t", "a.xlsx", "a.xlsx has the sheets 'One', 'Two'; name one"),
        ("from t", "a.xlsx#Three", "has no sheet 'Three'"),
        ("select max(range) from range(100000000000000)", "a.csv", r"took over 0\.5 s"),
    ],
)
def test_a_mistake_says_what_to_do(tmp_path, query, table, message):
    put(tmp_path, {"a.csv": "x,y\n1,2\n", "b.csv": "x,z\n1,2\n", "cut.csv": "x,y\n1,2\n3", "onwing.toml": "a = 1"})
    put(tmp_path, {"a.xlsx": support.workbook(One=[["x"]], Two=[["x"]])})
    with pytest.raises(SourceError, match=message):
        result(tmp_path, query, table, timeout_seconds=0.5 if "took" in message else 60)
