"""The functions behind `import onwing`."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import date, datetime
from math import isfinite, log
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import polars as pl

from flows.job import Job, plan
from flows.steps import run_directly
from onwing.frames import Frame, as_csv
from onwing.version import __version__
from schemas.errors import OnwingError
from schemas.settings_file import parse_settings
from schemas.site import Site
from transforms.fitting.horizons import StartingAges, horizon
from transforms.fitting.single import Fit, fit_one
from transforms.reading.samples import read_sample
from warehouse.queries import published

__all__ = ["Fit", "OnwingError", "Results", "analyse", "fit", "optimal_interval", "query", "run"]

Folder = str | PathLike[str]


@dataclass(frozen=True, repr=False)
class Results:
    """The views of one run, as polars frames. docs/views.md describes their columns."""

    recommendations: pl.DataFrame
    fits: pl.DataFrame
    lives: pl.DataFrame
    exposure: pl.DataFrame
    notices: pl.DataFrame
    loads: pl.DataFrame
    rejected_rows: pl.DataFrame
    checks: pl.DataFrame = field(default_factory=pl.DataFrame)

    def __repr__(self) -> str:
        return f"Results({', '.join(f'{view.name}: {getattr(self, view.name).height} rows' for view in fields(self))})"


def _day(value: date | str | None) -> date | None:
    try:
        value = date.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        raise OnwingError(f"as_of '{value}' is not a date. Write it as 2024-03-20.") from None
    return value.date() if isinstance(value, datetime) else value


def _results(job: Job) -> Results:
    run_directly(job, progress=lambda _: None)
    with published(job.site) as warehouse:
        return Results(**{view.name: warehouse.ask(f"from {view.name} order by all") for view in fields(Results)})


def run(site: Folder = ".", *, as_of: date | str | None = None, reload: bool = False) -> Results:
    """Runs a site and publishes its warehouse, as `onwing run --direct` does."""
    return _results(plan(Path(site), __version__, _day(as_of), reload))


def analyse(
    *,
    removals: Frame,
    fleet: Frame | None = None,
    utilisation: Frame | None = None,
    parts: Frame | None = None,
    mpd: Frame | None = None,
    task_parts: Frame | None = None,
    settings: Mapping[str, Any] | None = None,
    as_of: date | str | None = None,
) -> Results:
    """Runs the whole job on polars or pandas frames with the columns of the input files, and keeps nothing.

    `settings` has the keys of onwing.toml. Rows are checked as a file's are, and a frame's first row is line 2.
    """
    frames = {
        "removals": removals,
        "fleet": fleet,
        "utilisation": utilisation,
        "parts": parts,
        "mpd": mpd,
        "task_parts": task_parts,
    }
    with TemporaryDirectory(prefix="onwing-") as folder:
        site = Site(Path(folder))
        site.inbox.mkdir()
        for kind, frame in frames.items():
            if frame is not None:
                (site.inbox / kind).write_bytes(as_csv(frame, kind))
        return _results(Job(site, parse_settings(settings or {}), __version__, _day(as_of), throwaway=True))


def fit(data: Frame | str | PathLike[str], *, confidence: float = 0.95) -> Fit:
    """Fits one data set, from a frame or a file.

    The columns entry, lower, upper and count give a Weibull. The columns system, age and event give a power law.
    """
    if not 0.5 < confidence < 1:
        raise OnwingError(f"confidence must lie between 0.5 and 1, such as 0.95, and is {confidence}.")
    if isinstance(data, str | PathLike):
        sample, model, _ = read_sample(Path(data).read_bytes(), Path(data).name)
    else:
        sample, model, _ = read_sample(as_csv(data, "data"), "data")
    return fit_one(sample, model, confidence)


def optimal_interval(shape: float, scale: float, reliability: float) -> float:
    """The age that a share `reliability` of new units survive: scale x (-ln reliability)^(1 / shape)."""
    if not (shape > 0 and scale > 0 and isfinite(shape * scale) and 0 < reliability < 1):
        raise OnwingError("shape and scale must be above zero, and reliability between 0 and 1, such as 0.8.")
    shapes, scales, hazards = np.array([[shape], [scale], [-log(reliability)]], float)
    return float(horizon(shapes, scales, hazards, StartingAges.new(1))[0])


def query(site: Folder, sql: str) -> pl.DataFrame:
    """Answers one SELECT statement from a site's warehouse."""
    with published(Site(Path(site))) as warehouse:
        return warehouse.ask(sql)
