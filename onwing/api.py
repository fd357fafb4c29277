"""The functions behind `import onwing`."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from datetime import date, datetime
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import polars as pl

from flows.attempts import attempt_at
from flows.commands import backtesting, deciding
from flows.commands.one_study import solve_file
from flows.job import Job
from flows.steps import run_steps
from onwing.frames import Frame, as_csv
from onwing.pages.recorded import what_was_replaced
from onwing.reports.writing import board_papers, write_nightly, write_reports
from onwing.results import Backtest, Results, results_of
from onwing.study_json import as_plain
from onwing.version import __version__
from schemas.codes import STATED_SHAPES
from schemas.errors import OnwingError
from schemas.inputs import KINDS
from schemas.settings.file import parse_settings
from schemas.site import Site
from transforms.ingest.reading.samples import read_sample
from transforms.models.single import Fit, fit_one
from warehouse import staging
from warehouse.queries import published

Folder = str | PathLike[str]


def _day(value: date | str | None, name: str = "as_of") -> date | None:
    try:
        value = date.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        raise OnwingError(f"{name} '{value}' is not a date. Write it as 2024-03-20.") from None
    return value.date() if isinstance(value, datetime) else value


def run(site: Folder = ".", *, as_of: date | str | None = None, reload: bool = False) -> Results:
    """Run a site, publish its warehouse, send its alerts and write its reports, as `onwing run --direct` does."""
    with attempt_at(Path(site), __version__, _day(as_of), reload, write_nightly) as job:
        if unreported := run_steps(job):
            logging.getLogger("onwing").warning(unreported)
    return results_of(job.site, lasting=True)


def analyse(
    *,
    removals: Frame | None = None,
    fleet: Frame | None = None,
    utilisation: Frame | None = None,
    parts: Frame | None = None,
    mpd: Frame | None = None,
    task_parts: Frame | None = None,
    inspections: Frame | None = None,
    findings: Frame | None = None,
    defects: Frame | None = None,
    interruptions: Frame | None = None,
    settings: Mapping[str, Any] | None = None,
    as_of: date | str | None = None,
    **other_kinds: Frame | None,
) -> Results:
    """Run the whole job on polars or pandas frames with the columns of the input files, and keep nothing.

    Any further kind of input is given by its name. `settings` has the keys of onwing.toml.
    Rows are checked as a file's are, and a frame's first row is line 2.
    """
    if unknown := sorted(other_kinds.keys() - KINDS.keys()):
        raise OnwingError(f"'{unknown[0]}' is no kind of input. Give any of {', '.join(KINDS)}, settings and as_of.")
    frames = {"removals": removals, "fleet": fleet, "utilisation": utilisation, "parts": parts, "mpd": mpd}
    frames |= {"task_parts": task_parts, "inspections": inspections, "findings": findings}
    frames |= {"defects": defects, "interruptions": interruptions, **other_kinds}
    with TemporaryDirectory(prefix="onwing-") as folder:
        site = Site(Path(folder))
        site.inbox.mkdir()
        for kind, frame in frames.items():
            if frame is not None:
                (site.inbox / kind).write_bytes(as_csv(frame, kind))
        with staging.sole_writer(site):
            run_steps(Job(site, parse_settings(settings or {}), __version__, _day(as_of), throwaway=True))
        return results_of(site, lasting=False)


def fit(
    data: Frame | str | PathLike[str],
    *,
    confidence: float = 0.95,
    shape: float | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: str | Iterable[str] = (),
) -> Fit:
    """Fit one data set, from a frame or a file.

    The columns lower and upper, or time and event, give a Weibull, with entry and count if there are any. The columns
    system, age and event give a power law. With a `shape`, only the scale is fitted (Weibayes). `columns` gives the
    header for any of ours, and `ignore` the headers that mean nothing. The fit's `remarks` are logged as warnings too.
    """
    if not 0.5 < confidence < 1:
        raise OnwingError(f"confidence must lie between 0.5 and 1, such as 0.95, and is {confidence}.")
    if shape is not None and not STATED_SHAPES[0] <= shape <= STATED_SHAPES[1]:
        raise OnwingError(f"shape must lie between {STATED_SHAPES[0]} and {STATED_SHAPES[1]}, and is {shape}.")
    name = Path(data).name if isinstance(data, str | PathLike) else "data"
    content = Path(data).read_bytes() if isinstance(data, str | PathLike) else as_csv(data, name)
    sample, systems, remarks = read_sample(content, name, columns, [ignore] if isinstance(ignore, str) else ignore)
    for remark in remarks:
        logging.getLogger("onwing").warning("%s %s.", name, remark)
    return replace(fit_one(sample, systems, confidence, shape), remarks=remarks)


def study(file: str | PathLike[str], *, site: Folder | None = None) -> dict[str, Any]:
    """Solve one study file, and return what `onwing study --json` prints. Parts take their rates from the `site`."""
    solved, _, origin = solve_file(Path(file), None if site is None else Path(site), __version__)
    return as_plain(solved, origin)


def backtest(
    site: Folder = ".", *, days: int = 5, every: int = 12, as_of: date | str | Iterable[date | str] = ()
) -> Backtest:
    """Replay the days stated, or else up to so many `days`, `every` so many months, as `onwing backtest` does."""
    if days < 1 or every < 1:
        raise OnwingError(f"days and every must be 1 or more, and are {days} and {every}.")
    stated = filter(None, map(_day, [as_of] if isinstance(as_of, date | str) else as_of))
    backtesting.backtest(Site(Path(site)), __version__, list(stated), days, every)
    with published(Site(Path(site))) as warehouse:
        return Backtest(*(warehouse.ask(f"from backtest_{view.name}") for view in fields(Backtest)))


def query(site: Folder, sql: str) -> pl.DataFrame:
    """Answer one SELECT statement from a site's warehouse."""
    with published(Site(Path(site))) as warehouse:
        return warehouse.ask(sql)


def report(
    site: Folder = ".",
    *,
    task: str | Iterable[str] = (),
    month: date | str | None = None,
    out: Folder | None = None,
    study: str | Iterable[str] = (),
    agenda: bool = False,
    minutes: date | str | None = None,
    minutes_to: date | str | None = None,
    changes: bool = False,
) -> list[Path]:
    """Write what `onwing report` does, and return the paths. `month` is any day in it, or a text such as 2024-12."""
    day = _day(f"{month}-01" if isinstance(month, str) and len(month) == len("2024-12") else month, "month")
    tasks, studies = ([each] if isinstance(each, str) else list(each) for each in (task, study))
    papers = board_papers(agenda, _day(minutes, "minutes"), _day(minutes_to, "minutes_to"), changes)
    return write_reports(
        Site(Path(site)), tasks, day and day.replace(day=1), None if out is None else Path(out), studies, papers
    )


def decide(
    site: Folder,
    task: str,
    decision: str,
    *,
    by: str,
    why: str = "",
    interval: str | None = None,
    threshold: str | None = None,
    until: date | str | None = None,
    reference: str | None = None,
    effective: date | str | None = None,
) -> list[str]:
    """Record `accept`, `reject` or `snooze` for a task, or `submit`, `approve` or `withdraw` for its accepted change.

    Return a caution for each choice beyond the evidence. A decision that this one replaces is logged as a warning.
    """
    interval, threshold = (None if each is None else str(each) for each in (interval, threshold))
    terms = deciding.Terms(interval, threshold, _day(until, "until"), reference, _day(effective, "effective"))
    with deciding.sitting(Site(Path(site))) as sitting:
        recorded = sitting.record(task, decision, by, why, terms)
    for line in what_was_replaced(recorded):
        logging.getLogger("onwing").warning("%s", line)
    return recorded.cautions
