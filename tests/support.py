"""Small sites and frames for the tests."""

import os
import subprocess
import sys
import weakref
from contextlib import ExitStack
from datetime import date, timedelta
from io import BytesIO, StringIO
from pathlib import Path
from textwrap import dedent

import polars as pl
import pytest
import xlsxwriter
from typer.testing import CliRunner

import onwing
from flows.attempts import attempt_at
from flows.steps import run_steps
from onwing.cli.commands import app
from schemas.inputs import MPD, TASK_PARTS
from schemas.inputs import REMOVALS as REMOVAL_KIND
from schemas.settings.file import parse_settings
from transforms.ingest.reading.reader import read_file
from transforms.intervals.tasks import read_tasks
from warehouse.queries import published

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
PROGRAM = Path(sys.executable).with_name("onwing")
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the outside data in ../shared is absent")

FLEET = """
    tail,aircraft_type,in_service_date
    A,T,2024-01-01
    B,T,2024-01-01
"""
PARTS = """
    part_number,aircraft_type,quantity_per_aircraft
    P,T,1
"""
REMOVALS = """
    part_number,tail,serial_number,removed_date,removal_type
    P,A,1,2024-01-10,unscheduled
"""
#: A stated model whose optimum is 28,652 FH at FEC 6 and 18,474 FH at FEC 5, and a task that needs a safety review.
VALVE = "part_number,aircraft_type,quantity_per_aircraft,shape,scale\nP,T,1,1.71,68881.6"
SAFETY_TASK = "task,task_type,interval,fec,source,part_number\n1,DET,25000 FH,5,MRB,P"
#: The steps of a run that a test of records or of lives needs.
UP_TO_LIVES = ("load", "work_out_lives", "publish")
#: With the batch checks, their notices and the workbooks of rejected rows.
UP_TO_CHECKS = (*UP_TO_LIVES, "check_batch")


def csv(text):
    return dedent(text).strip() + "\n"


def frame(text):
    return pl.read_csv(StringIO(csv(text)), infer_schema=False)


def daily(tails="AB", first="2024-01-01", last="2024-04-09"):
    """10 hours and 4 cycles a day; by default for 100 days."""
    days = pl.date_range(pl.lit(first).str.to_date(), pl.lit(last).str.to_date(), eager=True)
    return "tail,date,hours,cycles\n" + "".join(f"{tail},{day},10,4\n" for tail in tails for day in days)


def read(data, kind=REMOVAL_KIND, **settings):
    """The one reading of a file's bytes or text."""
    (reading,) = read_file(
        data if isinstance(data, bytes) else data.encode(), "file.csv", kind, parse_settings(settings)
    )
    return reading


def workbook(options=None, finish=None, **sheets):
    """An xlsx file from rows of cells. A pair is a value and its number format."""
    output = BytesIO()
    with xlsxwriter.Workbook(output, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for line, cells in enumerate(rows):
                for place, cell in enumerate(cells):
                    usual = {date: "dd/mm/yyyy", timedelta: "[h]:mm"}.get(type(cell), "General")
                    value, shown = cell if isinstance(cell, tuple) else (cell, usual)
                    sheet.write(line, place, value, book.add_format({"num_format": shown}))
        if finish:
            finish(book)
    return output.getvalue()


def task_of(settings=None, **cells):
    """A task on part P of type T, which has the aircraft A."""
    row = {"task": "1", "task_type": "DET", "interval": "10000 FH", "fec": "6", "source": "MRB", "part_number": "P"}
    mpd = pl.DataFrame([row | cells], MPD.schema).with_columns(rejected=None)
    members = pl.DataFrame({"part_number": ["P"], "family": ["P"], "aircraft_type": ["T"]})
    part_types = members.drop("part_number").with_columns(in_service=True)
    fleet = pl.DataFrame({"tail": ["A"], "aircraft_type": ["T"]})
    return next(read_tasks(mpd, TASK_PARTS.empty(), members, part_types, fleet, settings or parse_settings({})))


class LazyResults:
    """What `onwing.run` gives, but a view is read only if a test asks for it. That is a tenth of a small run's time."""

    def __init__(self, site):
        self._stack = ExitStack()
        self._warehouse = self._stack.enter_context(published(site))
        weakref.finalize(self, self._stack.close)

    def __getattr__(self, view):
        setattr(self, view, self._warehouse.ask(f"from {view} order by all"))
        return getattr(self, view)


class TestSite:
    """Two aircraft that flew for 100 days with one part, unless a test says otherwise."""

    __test__ = False

    def __init__(self, root):
        self.root = root
        (root / "inbox").mkdir(parents=True)
        self.settings("records_start = 2024-01-01")
        self.put(fleet=FLEET, parts=PARTS, utilisation=daily(), removals=REMOVALS)

    def settings(self, text):
        (self.root / "onwing.toml").write_text(csv(text), encoding="utf-8")

    def write(self, name, text):
        path = self.root / "inbox" / name
        path.parent.mkdir(exist_ok=True)
        if text is None:
            path.unlink()
        else:
            path.write_bytes(text if isinstance(text, bytes) else csv(text).encode())
            os.utime(path, (0, 0))  # long since copied in, so that no run waits for it

    def put(self, **files):
        for kind, text in files.items():
            self.write(f"{kind}.csv", text)

    def run(self, as_of=None, reload=False, steps=None, call=None, **files):
        """Run the site, or only the `steps` of these names, and return its views. `call` may take each step."""

        def take(step, job):
            if steps is None or step.run.__name__ in steps:
                step.run(job)

        self.put(**files)
        with attempt_at(self.root, onwing.__version__, as_of and date.fromisoformat(str(as_of)), reload) as job:
            run_steps(job, call=call or take)
        return LazyResults(job.site)

    def load(self, **more):
        """Run only as far as the records and their lives."""
        return self.run(steps=UP_TO_LIVES, **more)

    def check(self, **more):
        """Run only as far as the batch checks."""
        return self.run(steps=UP_TO_CHECKS, **more)

    def ask(self, sql):
        return onwing.query(self.root, sql).rows()


def lives_of(results, clock="FH", tail=None):
    """(entry, exit, failed) for each unit, in order."""
    lives = results.lives.filter(pl.col("clock") == clock, pl.col("tail") == tail if tail else True)
    rows = lives.select("entry_age", "exit_age", "failed", "count").rows()
    return sorted(row[:3] for row in rows for _ in range(row[3]))


def blocks(results):
    """Each topic noticed, and what it rules out."""
    return dict(results.notices.sort("blocks").select("topic", "blocks").rows())


def failures(results):
    return sum(failed for _, _, failed in lives_of(results))


def counts(results, kind="removals"):
    """Loaded, duplicate and rejected, for each file."""
    loads = results.loads.filter(kind=kind)
    return {row[0]: row[1:] for row in loads.select("file", "rows_loaded", "rows_duplicate", "rows_rejected").rows()}


def call(*words):
    return CliRunner().invoke(app, [str(word) for word in words], env={"COLUMNS": "200", "ONWING_DEBUG": None})


def environment(**env):
    own = ("PREFECT_", "ONWING_", "POLARS_")
    return {name: value for name, value in os.environ.items() if not name.startswith(own)} | env


def command(*words, cwd=None, **env):
    """The installed command, in a process of its own."""
    return subprocess.run(
        [PROGRAM, *map(str, words)], cwd=cwd, env=environment(**env), capture_output=True, text=True, timeout=400
    )
