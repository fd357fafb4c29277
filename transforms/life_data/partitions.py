"""Parts in partitions of a size that memory holds easily, each of which can be worked on by itself."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil

import numpy as np
import polars as pl
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from transforms.life_data.scope import PART_TYPE
from transforms.life_data.survey import Survey

col = pl.col
#: A partition's size is its removals and checks, and a twentieth for each aircraft that each of its parts is on.
PARTITION_SIZE, _AIRCRAFT_TO_A_ROW = 250_000, 20


@dataclass(frozen=True)
class Partition:
    """Some part types, with all their removals, tasks and checks."""

    number: int
    part_types: pl.DataFrame
    removals: pl.DataFrame
    task_frequencies: pl.DataFrame
    checks: pl.DataFrame


def _bound_together(survey: Survey, checks: pl.DataFrame) -> np.ndarray:
    """Return a group number for each part type. A family, a part number or a checked task keeps types together."""
    names = survey.part_types.select("part_type", *PART_TYPE)
    ties = [
        names.select("part_type", tie="family"),
        survey.members.join(names, on=PART_TYPE).select("part_type", tie="part_number"),
        checks.select(*PART_TYPE, tie="task").unique().join(names, on=PART_TYPE).select("part_type", "tie"),
    ]
    edges = pl.concat(each.select("part_type", first=col("part_type").min().over("tie")) for each in ties).to_numpy()
    graph = coo_array((np.ones(len(edges)), edges.T), shape=(names.height, names.height))
    return np.asarray(connected_components(graph, directed=False)[1])


def _partition_count(size: float) -> int:
    """Return how many partitions to make. Many come in fours, so that no core is left to finish alone."""
    partitions = max(ceil(size / PARTITION_SIZE), 1)
    return 4 * round(partitions / 4) if partitions > 6 else partitions


def partitions_of(survey: Survey, task_frequencies: pl.DataFrame, checks: pl.DataFrame) -> Iterator[Partition]:
    """Yield one partition or more. They depend on the data alone, so that results do not depend on the machine."""
    part_types, part_type = survey.part_types, survey.removals["part_type"].to_numpy()
    aircraft = survey.observation.aircraft.group_by("aircraft_type").agg(aircraft=pl.len())
    more = part_types.join(aircraft, on="aircraft_type", maintain_order="left")
    more = more.join(checks.group_by(PART_TYPE).len(), on=PART_TYPE, how="left", maintain_order="left")
    size = np.bincount(part_type, minlength=part_types.height) + more["len"].fill_null(0).to_numpy()
    bound = _bound_together(survey, checks)
    sizes = np.bincount(bound, size + more["aircraft"].to_numpy() / _AIRCRAFT_TO_A_ROW)
    even = max(sizes.sum(), 1) / _partition_count(sizes.sum())
    partition = ((sizes.cumsum() - sizes) // even).astype(np.int32)[bound]
    of_check = checks.select(PART_TYPE).join(
        part_types.select(*PART_TYPE, "part_type"), on=PART_TYPE, how="left", maintain_order="left"
    )["part_type"]
    of_check = pl.Series(partition).gather(of_check)
    for number in np.unique(partition).tolist() or [0]:
        own = part_types.filter(partition == number)
        tasks = task_frequencies.join(own, on=PART_TYPE, how="semi", maintain_order="left")
        removals = survey.removals.filter(partition[part_type] == number)
        yield Partition(number, own, removals, tasks, checks.filter(of_check == number))
