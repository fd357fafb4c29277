"""The ages that a part's units have reached, and those that they have now."""

import numpy as np
import polars as pl

from schemas.codes import Model
from transforms.arrays.batch import Floats, Groups
from transforms.arrays.rows import Rows
from transforms.life_data.lives import Lives

col = pl.col
#: Ages, and how many have each.
Ages = tuple[Floats, Floats]
#: A large fleet has enough units above this share of its oldest age, and the others need no sorting.
_NEAR_THE_TOP = 0.8


def _age_reached(groups: Groups, age: Floats, count: Floats, units: int) -> Floats:
    """Return the greatest age that so many units have reached, or zero. An age of minus infinity does not count."""
    near_the_top = age > groups.repeat(_NEAR_THE_TOP * groups.max(age))
    if (too_few := groups.where(near_the_top).sizes < units).any():
        rows = groups.take(np.flatnonzero(too_few))[1]
        near_the_top[rows] = age[rows] > -np.inf
    groups, rows = groups.keeping(near_the_top)
    rows = rows[groups.order(-age[rows])]
    total = groups.sum(count[rows])
    so_far = count[rows].cumsum() - groups.repeat(total.cumsum() - total)
    return groups.max(np.where(so_far >= units, age[rows], 0)).clip(0)


def _in_question(rows: Rows, asked: pl.DataFrame, lives: Lives) -> np.ndarray:
    """Return whether each row is of the task's aircraft. The model pools the type, but present ages are the task's."""
    whole = (asked["tails"].list.len() == 0).to_numpy()
    if whole.all():
        return np.ones(rows["count"].size, bool)
    named = asked.with_row_index("sample").select("sample", "aircraft_type", tail="tails").explode("tail")
    named = named.join(lives.places, on=["aircraft_type", "tail"])
    among = np.repeat(whole[:, None], lives.width, axis=1)
    among[named["sample"].to_numpy(), named["place"].to_numpy()] = True
    return np.asarray(among[rows.sample, rows["place"]])


def _by_aircraft(rows: Rows, values: Floats, width: int) -> Floats:
    """Return the greatest value for each sample and aircraft, or minus infinity."""
    found = np.full(rows.groups.sizes.size * width, -np.inf)
    np.fmax.at(found, rows.sample * width + rows["place"], values)
    return found.reshape(-1, width)


def _as_ages(rows: Rows, age: str, kept: np.ndarray) -> list[Ages]:
    groups, ages, counts = rows.groups.where(kept), rows[age][kept], rows["count"][kept]
    return [(ages[own], counts[own]) for own in map(slice, groups.starts.tolist(), groups.sizes.cumsum().tolist())]


def _of_renewed(asked: pl.DataFrame, lives: Lives, units: int) -> tuple[dict[str, Floats], list[Ages]]:
    rows = lives.rows(asked, "exit_age", "used", "continued", "active", "removed", "cut", "place").changed(
        lambda row: {
            **{name: row[name] for name in ("exit_age", "count", "place")},
            "counts": row["used"] & ~row["continued"] & ~np.isnan(row["exit_age"]),
            "installed": row["active"] & (row["cut"] | ~row["removed"]),
            "removed": row["removed"],
        }
    )
    rows = rows.listed()
    installed, unaged = rows["installed"] & _in_question(rows, asked, lives), np.isnan(rows["exit_age"])
    reached = _age_reached(rows.groups, np.where(rows["counts"], rows["exit_age"], -np.inf), rows["count"], units)
    figures = {
        "age_reached": reached,
        "ever_removed": rows.groups.sum(rows["count"] * rows["removed"]),
        "installed_of_unknown_age": rows.groups.sum(rows["count"] * (installed & unaged)),
    }
    return figures, _as_ages(rows, "exit_age", installed & ~unaged)


def _of_patched(asked: pl.DataFrame, lives: Lives, units: int) -> tuple[dict[str, Floats], list[Ages]]:
    names = ("exit_age", "aircraft_exit", "restorations", "active", "removed", "cut", "place", "slot")
    rows = lives.rows(asked, *names).listed()
    rows = Rows(rows.groups, {**rows.columns, "asked": _in_question(rows, asked, lives)})
    installed, unaged = (
        rows["active"] & (rows["cut"] | ~rows["removed"]) & rows["asked"],
        np.isnan(rows["aircraft_exit"]),
    )
    oldest, histories = _by_aircraft(rows, rows["aircraft_exit"], lives.width), rows.keeping(~unaged)
    figures = {
        "age_reached": _age_reached(
            Groups(np.full(asked.height, lives.width)), oldest.ravel(), np.ones(oldest.size), units
        ),
        "installed_of_unknown_age": rows.groups.sum(rows["count"] * (installed & np.isnan(rows["exit_age"]))),
        "unaged_aircraft": (_by_aircraft(rows, (installed & unaged).astype(float), lives.width) > 0).sum(axis=1),
        "ever_removed": rows.groups.sum(rows["count"] * rows["removed"]),
        "restored": histories.groups.max(histories["restorations"].astype(float)) > 0,
    }
    last = np.ones(histories["count"].size, bool)
    last[:-1] = np.any(
        [np.diff(each) != 0 for each in (histories.sample, histories["place"], histories["slot"])], axis=0
    )
    positions = histories.keeping(last)
    # Tails of unknown age leave only the type's to go by, and `gather_evidence` then blocks any change.
    # A fleet that has left service is judged at the ages it had reached.
    for wanted in ("asked", "active"):
        none = positions.groups.where(positions[wanted]).sizes == 0
        positions = positions.keeping(positions[wanted] | np.repeat(none, positions.groups.sizes))
    return figures, _as_ages(positions, "aircraft_exit", np.ones(positions["count"].size, bool))


def experience_of(asked: pl.DataFrame, lives: Lives, units: int) -> tuple[pl.DataFrame, list[Ages]]:
    """Return the ages reached, and the present ages, for each row of `asked`: a series, its model and its `tails`."""
    types = {"age_reached": pl.Float64, "installed_of_unknown_age": pl.Int64, "unaged_aircraft": pl.Int64}
    figures = {name: np.zeros(asked.height) for name in (*types, "restored", "ever_removed")}
    present: dict[int, Ages] = {}
    for model, work in ((Model.WEIBULL, _of_renewed), (Model.POWER_LAW, _of_patched)):
        if (which := np.flatnonzero((asked["model"] == model.value).to_numpy())).size:
            found, ages = work(asked[which], lives, units)
            present |= zip(which.tolist(), ages, strict=True)
            for name, values in found.items():
                figures[name][which] = values
    columns = (*(col(name).cast(dtype) for name, dtype in types.items()), col("restored", "ever_removed") > 0)
    return pl.DataFrame(figures).select(columns), [present[index] for index in range(asked.height)]
