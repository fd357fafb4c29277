"""Parts in shares of a size that memory holds easily, each of which can be worked on by itself."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil

import numpy as np
import polars as pl
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from transforms.life_data.scope import GROUP
from transforms.life_data.survey import Survey

col = pl.col
#: A share's size is its removals and checks, and a twentieth for each aircraft that each of its parts is on.
SHARE_SIZE, _AIRCRAFT_TO_A_ROW = 250_000, 20


@dataclass(frozen=True)
class Share:
    number: int
    fitments: pl.DataFrame
    removals: pl.DataFrame
    upkeep: pl.DataFrame
    checks: pl.DataFrame


def _bound_together(survey: Survey, checks: pl.DataFrame) -> np.ndarray:
    """A number for each fitment. A robbed unit keeps its age on another type, and a check may see several parts."""
    names = survey.fitments.select("fitment", *GROUP)
    ties = [
        names.select("fitment", tie="family"),
        survey.members.join(names, on=GROUP).select("fitment", tie="part_number"),
        checks.select(*GROUP, tie="task").unique().join(names, on=GROUP).select("fitment", "tie"),
    ]
    edges = pl.concat(each.select("fitment", first=col("fitment").min().over("tie")) for each in ties).to_numpy()
    graph = coo_array((np.ones(len(edges)), edges.T), shape=(names.height, names.height))
    return np.asarray(connected_components(graph, directed=False)[1])


def _how_many(size: float) -> int:
    """Many come in fours, so that no core is left to finish alone."""
    shares = max(ceil(size / SHARE_SIZE), 1)
    return 4 * round(shares / 4) if shares > 6 else shares


def shares_of(survey: Survey, upkeep: pl.DataFrame, checks: pl.DataFrame) -> Iterator[Share]:
    """They depend on the data alone, so that results do not depend on the machine. There is always one."""
    fitments, fitment = survey.fitments, survey.removals["fitment"].to_numpy()
    aircraft = survey.watch.aircraft.group_by("aircraft_type").agg(aircraft=pl.len())
    more = fitments.join(aircraft, on="aircraft_type", maintain_order="left")
    more = more.join(checks.group_by(GROUP).len(), on=GROUP, how="left", maintain_order="left")
    size = np.bincount(fitment, minlength=fitments.height) + more["len"].fill_null(0).to_numpy()
    bound = _bound_together(survey, checks)
    sizes = np.bincount(bound, size + more["aircraft"].to_numpy() / _AIRCRAFT_TO_A_ROW)
    even = max(sizes.sum(), 1) / _how_many(sizes.sum())
    share = ((sizes.cumsum() - sizes) // even).astype(np.int32)[bound]
    for number in np.unique(share).tolist() or [0]:
        own = fitments.filter(share == number)
        tasks, done = (rows.join(own, on=GROUP, how="semi", maintain_order="left") for rows in (upkeep, checks))
        yield Share(number, own, survey.removals.filter(share[fitment] == number), tasks, done)
