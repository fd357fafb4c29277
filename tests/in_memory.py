"""The pipeline on a small site, with no files and no warehouse.

It knows one night and one file of each kind. A test of rejected rows, of several nights or of a view's SQL needs
the `site` fixture. tests/integration/pipeline/test_in_memory.py holds this to a real run.
"""

from datetime import date
from functools import cached_property

import polars as pl

from schemas.inputs import FLEW, KINDS
from schemas.settings.file import parse_settings
from schemas.tables import TABLES
from schemas.tables.life_data import LIFE_SERIES, MEASUREMENTS
from schemas.tables.results import NOTICES
from tests.support import FLEET, PARTS, REMOVALS, csv, daily
from transforms import pipeline
from transforms.ingest.reading.reader import read_file, reading_rules
from transforms.ingest.records.keys import ROW
from transforms.ingest.records.outcomes import REJECTED
from transforms.ingest.records.resolve import Stored, resolve
from transforms.quality.judging import blocks_from
from transforms.tables import InMemory

col = pl.col
#: The files and settings of `TestSite`.
_FILES = dict.fromkeys(KINDS) | {"fleet": FLEET, "parts": PARTS, "utilisation": daily(), "removals": REMOVALS}
_SETTINGS = {"records_start": "2024-01-01"}
_STAGES = {
    "lives": pipeline.build_life_data,
    "models": pipeline.fit_models,
    "verdicts": pipeline.judge_tasks,
    "rates": pipeline.set_alert_levels,
}
_readings = {}


def analysed(up_to="rates", *, settings=None, as_of=None, batch_checks=False, **files):
    """Take the stages `up_to` "lives", "models", "verdicts" or "rates", and return their `Frames`.

    A file is CSV text, a frame or None. The files, and the keys of onwing.toml in `settings`, are laid over those of
    `TestSite`. The `batch_checks` import Great Expectations, which is too slow for tests/unit/.
    """
    settings, today = parse_settings(_SETTINGS | (settings or {})), date.today()
    as_of = as_of and date.fromisoformat(str(as_of))
    tables = _loaded(_FILES | files, today, settings, as_of)
    for stage in list(_STAGES)[: list(_STAGES).index(up_to) + 1]:
        _STAGES[stage](pipeline.Analysis(tables, settings, today, as_of))
        if stage == "lives" and batch_checks:
            tables.add(NOTICES, blocks_from(tables.read(MEASUREMENTS), settings))
    return Frames(tables)


class Frames:
    """Each frame of schemas/tables/ by its name, in order. As in the views, a family is also called `part_number`."""

    def __init__(self, tables):
        self.tables = tables

    def __getattr__(self, name):
        if not (table := next((each for each in TABLES if each.name == name), None)):
            raise AttributeError(name)
        rows = self.tables.read(table)
        if "family" in rows.columns and "part_number" not in rows.columns:
            rows = rows.with_columns(part_number="family")
        return rows.sort(pl.all())

    @cached_property
    def lives(self):
        """The chief columns of the view `lives`."""
        lives = self.tables.lives(self.tables.read(LIFE_SERIES))
        counted = (
            lives.series.join(lives.originals, on="cohort")
            .join(lives.places, on=["aircraft_type", "place"])
            .join(lives.touched, on=["part_type", "place"], how="left")
            .with_columns(count=col("quantity") - col("touched").fill_null(0), failed=False)
            .with_columns(part_number="family", origin=pl.lit("inferred_original"))
        )
        rows = pl.concat([lives.named(col("count") > 0), counted], how="diagonal_relaxed")
        rows = rows.filter(col("left_out").is_null(), col("count") > 0)
        rows = rows.filter(col("failed") | (col("exit_age") > col("entry_age")))
        which = ("part_number", "family", "aircraft_type", "tail", "position", "serial_number", "clock")
        return rows.select(*which, "entry_age", "exit_age", "failed", "count", "origin").sort(pl.all())


def _read(kind, file, settings):
    """Return the rows of one file. Each text is read once, however many tests use it."""
    if file is None:
        return kind.empty().with_columns(line=pl.lit(0, pl.Int64), reason=pl.lit(None, pl.String))
    name, text = f"{kind.name}.csv", csv(file) if isinstance(file, str) else file.write_csv()
    if (key := (name, text, reading_rules(name, kind, settings))) not in _readings:
        (_readings[key],) = read_file(text.encode(), name, kind, settings)
    return _readings[key].rows.drop("raw")


def _by_day(legs):
    """Return the log as `warehouse.log.BY_DAY` does."""
    flown = ("hours", "cycles")
    alike = (col(flown).is_null().name.suffix("_blank"), FLEW.fill_null(False).alias("flew"))
    return legs.group_by("tail", "date", "monthly", *alike, maintain_order=True).agg(
        *(pl.when(col(name).count() > 0).then(col(name).sum()) for name in flown),
        col("total_hours", "total_cycles").max(),
        rows=pl.len().cast(pl.Int64),
    )


def _loaded(given, today, settings, as_of):
    rows = {
        name: _read(KINDS[name], file, settings).with_columns(file_id=file_id, since_run=1)
        for file_id, (name, file) in enumerate(given.items())
    }
    no_date = pl.lit(None, pl.Date)
    files = pl.DataFrame({"file": [f"{name}.csv" for name in rows], "rows_read": map(len, rows.values())})
    files = files.with_columns(file_id=pl.int_range(pl.len(), dtype=pl.Int32), name="file", name_date=no_date)
    files = files.with_columns(first_day=no_date, run_id=1, latest=True, in_inbox=True, withdrawn=False)
    stored = Stored(lambda kind: rows[kind.name], {}, files, files.select("file_id", line=0).clear())
    resolution = resolve(stored, today, settings, as_of)
    rejected = resolution.set_aside.filter(outcome=REJECTED)
    assert rejected.is_empty(), f"rejected rows need a warehouse: {rejected.select('line', 'reason').rows()}"

    records = {name: own.join(resolution.set_aside, on=ROW, how="anti") for name, own in rows.items()}
    records["removals"] = resolution.installations
    labels = files.select("file_id", "file", "name_date")
    for name, own in records.items():
        records[name] = own.drop("reason", "name_date", strict=False).join(labels, on="file_id", maintain_order="left")
    blank = dict.fromkeys(("reason", "raw", "unread"), pl.lit(None, pl.String))
    none_rejected = {name: own.with_columns(**blank).clear() for name, own in records.items()}
    records["utilisation"] = _by_day(records["utilisation"])
    records["mpd"] = records["mpd"].with_columns(rejected=pl.lit(None, pl.String))
    return InMemory(records, none_rejected, {NOTICES: resolution.notices})
