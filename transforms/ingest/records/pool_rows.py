"""Ranks and pairs the removals of a pool, a shop or another operator, so that none counts twice.

They go by the same rules as the own fleet's, with the operator as a part of the tail.
"""

from collections.abc import Iterator

import polars as pl

from schemas.inputs import DESCRIPTIONS, ON_OWN_AIRCRAFT, REMOVALS, STATED_COLUMNS
from schemas.inputs.contracts import LARGEST_NUMBER
from transforms.ingest.records.event_pairs import paired
from transforms.ingest.records.keys import ROW
from transforms.ingest.records.operators import in_plain
from transforms.ingest.records.outcomes import DUPLICATE, OTHER, OTHER_IS_LATER, REPLACED, STANDING, give_way, other
from transforms.ingest.records.ranking import ranked

col = pl.col
#: A pool or a shop may book a removal some days after the operator does.
MOST_DAYS_APART = 3
#: And weeks after, where the unit's stated age shows that it is the same removal.
MOST_DAYS_APART_BY_AGE = 90
_WRITTEN = ("tail", "position", "quantity", *DESCRIPTIONS)
_UNIT = ("part_number", "serial_number")
#: The rank of a row on an own aircraft in a pool's file. One in the own fleet's file has the next.
_POOLS_COPY = 3


def _is_plain(rows: pl.DataFrame) -> bool:
    """Return whether every row is on an own aircraft, and has none of the columns that a pool adds."""
    return bool(rows.select(ON_OWN_AIRCRAFT.all()).item()) and not any(rows[name].count() for name in DESCRIPTIONS)


def _comparable(rows: pl.DataFrame) -> pl.DataFrame:
    """Return the rows as they are compared, with what they say under `written_` and the column's name."""
    has_tail, outside = col("tail").is_not_null(), ~ON_OWN_AIRCRAFT
    place = pl.concat_str(in_plain("operator", rows).fill_null(""), col("tail").fill_null(""), separator="\n")
    return rows.with_columns(
        col(_WRITTEN).name.prefix("written_"),
        pl.when(outside).then(col("aircraft_type", "ata")).name.keep(),
        operator=pl.lit(None, pl.String),
        tail=pl.when(outside).then(place).otherwise("tail"),
        # With no aircraft, a position singles out no unit, and any number of units may be alike.
        position=pl.when(has_tail).then("position"),
        quantity=pl.when(has_tail).then("quantity").otherwise(LARGEST_NUMBER),
    )


def _as_written(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.drop(_WRITTEN).rename({f"written_{name}": name for name in _WRITTEN})


def _with_best(rows: pl.DataFrame, candidates: pl.DataFrame, *alike: str) -> pl.DataFrame:
    """Return each row beside the first in `order` of the candidates that are alike in some columns."""
    best = candidates.drop_nulls(alike).sort("order").unique(alike, keep="first")
    return rows.join(best, on=alike, suffix=OTHER)


def _same_events(rows: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """Yield pairs of rows that tell of one installation."""
    repeats = rows.filter(col("rank") <= _POOLS_COPY)
    off, on = repeats.filter("removed"), repeats.filter(~col("removed"))
    removed = rows.filter("removed").with_columns(day="removed_date", aircraft="tail")
    for days in range(-MOST_DAYS_APART, MOST_DAYS_APART + 1):
        yield _with_best(off.with_columns(day=col("removed_date") + pl.duration(days=days)), removed, *_UNIT, "day")
    near = (col("removed_date") - other("removed_date")).dt.total_days().abs() <= MOST_DAYS_APART_BY_AGE
    for age, _ in STATED_COLUMNS.values():
        whole = col(age).round()
        yield _with_best(off.with_columns(age=whole), removed.with_columns(age=whole), *_UNIT, "age").filter(
            near.fill_null(True)
        )
    yield _with_best(on, rows.filter(~col("removed")), *_UNIT)
    yield _with_best(on, removed, *_UNIT, "installed_date")
    own, in_own_file = off.filter("own").with_columns(day="removed_date"), removed.filter(col("rank") > _POOLS_COPY)
    unnamed = col("serial_number").is_null() | other("serial_number").is_null()
    yield _with_best(own.with_columns(aircraft="tail"), in_own_file, "part_number", "day", "aircraft").filter(unnamed)
    yield _with_best(own.filter(col("written_tail").is_null()), in_own_file, "part_number", "day").filter(unnamed)


def _without_copies(rows: pl.DataFrame) -> pl.DataFrame:
    """Set aside each row that another file gives better: the own fleet's, or one that says more of whose it is."""
    placed = col("own").fill_null(False) & col("written_tail").is_not_null()
    of_a_pool = (~placed & col("written_operator").is_not_null() & col("own").ne_missing(True)).any().over("file_name")
    says = pl.sum_horizontal(col("written_tail", "written_operator").is_not_null())
    standing = rows.with_columns(rank=pl.when(placed).then(_POOLS_COPY + (~of_a_pool).cast(pl.Int64)).otherwise(says))
    standing = standing.filter(STANDING).sort("rank", "since_run", "name_date", *ROW, descending=True, nulls_last=True)
    ages = (age for age, _ in STATED_COLUMNS.values())
    shown = (*ROW, *REMOVALS.key, *ages, "removed", "removed_date", "own", "written_tail", "since_run", "name_date")
    standing = standing.select(*shown, "rank", order=pl.int_range(pl.len()))
    compared = (*ROW, "since_run", "name_date", "rank", "order", "tail", "removed_date")
    pairs = pl.concat(each.select(*compared, *map(other, compared)) for each in _same_events(standing))
    # Two rows of one place and day are versions of one record, which `ranked` chooses between.
    apart = (col("tail") != other("tail")) | col("removed_date").ne_missing(other("removed_date"))
    poorer, elsewhere = col("rank") < other("rank"), (col("rank") < _POOLS_COPY) & apart
    pairs = pairs.filter(col("file_id") != other("file_id"), poorer | (elsewhere & (other("order") < col("order"))))
    return give_way(give_way(rows, pairs.filter(~poorer, OTHER_IS_LATER), REPLACED), pairs, DUPLICATE)


def ranked_by_operator(rows: pl.DataFrame) -> pl.DataFrame:
    """Leave one version of each removal standing. Rows come with `own`, and as `ranked` takes them."""
    if _is_plain(rows):
        return ranked(rows, REMOVALS)
    return _as_written(ranked(_without_copies(_comparable(rows)), REMOVALS)).select(rows.columns)


def paired_by_operator(rows: pl.DataFrame) -> pl.DataFrame:
    """Return the installations of the removal rows that count, each with `own` and the descriptions of its row."""
    if _is_plain(rows):
        return paired(rows).with_columns(own=True)
    # A copy that gave way has no aircraft of the own fleet on which to put a unit.
    rows = rows.filter(STANDING | ON_OWN_AIRCRAFT)
    about = ("tail", "position", "own", *DESCRIPTIONS)
    found = paired(_comparable(rows))
    written = found.drop(about).join(rows.select(*ROW, *about), on=ROW, how="left", maintain_order="left")
    return written.select(found.columns)
