"""Chooses among rows that describe the same record. The order in which files were read plays no part."""

import polars as pl

from schemas.codes import Rule
from schemas.inputs import REMOVALS, STATES_FLYING, UTILISATION
from schemas.inputs.columns import Kind
from transforms.ingest.records.keys import ON_AND_OFF, UNNAMED, digest, keyed, nth_of_unnamed
from transforms.ingest.records.outcomes import (
    DUPLICATE,
    OTHER,
    OTHER_IS_LATER,
    REJECTED,
    REPLACED,
    STANDING,
    give_way,
    other,
    set_aside,
)
from transforms.ingest.records.refits import refitted_or_corrected
from transforms.ingest.records.same_event import without_repeats


def _standing(value: str | pl.Expr) -> pl.Expr:
    return pl.when(STANDING).then(value)


def _rank(rows: pl.DataFrame, kind: Kind) -> pl.DataFrame:
    run = ("key", "since_run")
    rows = set_aside(rows, pl.col("run_id") < pl.col("run_id").max().over("key", "file_name"), REPLACED)
    rows = set_aside(rows, pl.col("name_date") < _standing("name_date").max().over(run), REPLACED)
    # Taking a file out of the inbox settles a conflict that its name could not.
    rows = set_aside(rows, ~pl.col("in_inbox") & _standing("in_inbox").any().over(run), REPLACED)

    place = _standing(pl.format("{} line {}", "file", "record"))
    conflict = pl.format(
        "the same record has different values in {} and {}; delete the wrong row, "
        "or put a date such as 2024-03-20 in both file names so that the later one wins"
        + ("; for repairs in place, leave installed_date blank" if kind is REMOVALS else ""),
        place.min().over(run),
        place.max().over(run),
    )
    rows = set_aside(rows, _standing("content").drop_nulls().n_unique().over(run) > 1, REJECTED, conflict)
    rows = set_aside(rows, pl.col("since_run") < _standing("since_run").max().over("key"), REPLACED)

    # Of the rows that say what the winner says, the first to arrive counts as loaded.
    winning = (pl.col("outcome") != REJECTED).fill_null(True) & (
        pl.col("content") == _standing("content").max().over("key")
    )
    order = pl.struct(~pl.col("in_inbox"), ~pl.col("latest"), "run_id", "file", "record").rank("dense")
    rows = rows.with_columns(order=order, winning=winning.fill_null(False))
    first = pl.col("order") == pl.when("winning").then("order").min().over("key")
    rows = rows.with_columns(
        outcome=pl.when("winning").then(pl.when(~first).then(pl.lit(DUPLICATE))).otherwise("outcome")
    )
    replaced = pl.when(pl.col("outcome") == REPLACED)
    return rows.with_columns(
        by_file_id=replaced.then(_standing("file_id").min().over("key")),
        by_line=replaced.then(_standing("line").min().over("key")),
    ).drop("order", "winning")


def _drop_repeats_beyond_quantity(rows: pl.DataFrame) -> pl.DataFrame:
    """Set aside identical unnamed, dated rows beyond the number of positions that the aircraft has."""
    dated = pl.any_horizontal(pl.col("installed_date", "removed_date").is_not_null())
    nth = nth_of_unnamed(rows, "line", "content")
    return set_aside(rows, UNNAMED & dated & (nth > pl.col("quantity").fill_null(1)), DUPLICATE)


def _close_open_installations(rows: pl.DataFrame) -> pl.DataFrame:
    """Replace a unit listed as installed by its removal in a later file, though their keys may differ."""
    if rows["removed"].all() or rows["file_id"].n_unique() < 2:
        return rows
    standing = rows.select(
        *REMOVALS.key, "removed", "removed_date", "file_id", "line", "since_run", "name_date", "outcome"
    )
    standing = standing.filter(STANDING, digest(*REMOVALS.key).is_duplicated()).drop("outcome")
    closings = standing.filter("removed", ~ON_AND_OFF).sort("file_id", "line")
    closings = closings.unique([*REMOVALS.key, "file_id", "since_run"], keep="first")
    pairs = standing.filter(~pl.col("removed")).join(closings, on=REMOVALS.key, nulls_equal=True, suffix=OTHER)
    return give_way(rows, pairs.filter(OTHER_IS_LATER, pl.col("file_id") != other("file_id")), REPLACED)


def _drop_cut_days(rows: pl.DataFrame, earliest: object) -> pl.DataFrame:
    """Set aside an export's first day if it has only some legs of it, so that they do not replace them all."""
    edge = (pl.col("date") == pl.col("first_day")) & ~pl.col("monthly") & (pl.col("date") > pl.lit(earliest, pl.Date))
    edges = rows.filter(edge).select("file_id", "key").unique()
    legs = rows.join(edges, on="key", how="semi").select("file_id", "key", leg=pl.struct("hours", "cycles").hash())
    legs = legs.with_columns(
        nth=pl.int_range(pl.len()).over("file_id", "key", "leg"), legs=pl.len().over("file_id", "key")
    )
    shared = legs.join(edges, on=edges.columns).join(legs, on=["key", "leg", "nth"], suffix=OTHER)
    whole = shared.filter(
        pl.col("legs") < other("legs"), pl.len().over("file_id", "key", other("file_id")) == pl.col("legs")
    )
    rows = rows.join(whole.select("file_id", "key", cut=True).unique(), on=edges.columns, how="left")
    return set_aside(rows, pl.col("cut"), DUPLICATE).drop("cut")


def _prefer_monthly_totals(rows: pl.DataFrame) -> pl.DataFrame:
    """Set aside the days of a month that has a total."""
    if not rows["monthly"].any():
        return rows
    has_total = (STANDING & pl.col("monthly")).any().over("tail", pl.col("date").dt.month_end())
    return set_aside(rows, ~pl.col("monthly") & STATES_FLYING & has_total, DUPLICATE, rule=Rule.IN_MONTHLY_TOTAL)


def _by_rank(rows: pl.DataFrame, kind: Kind) -> pl.DataFrame:
    if not (several := rows["key"].is_duplicated()).any():
        return rows
    rivals = rows.filter(several)
    contested = rivals.select(STANDING & (pl.struct("file_id", "record").n_unique().over("key") > 1)).to_series()
    return pl.concat([rows.filter(~several), rivals.filter(~contested), _rank(rivals.filter(contested), kind)])


def ranked(rows: pl.DataFrame, kind: Kind) -> pl.DataFrame:
    """Leaves one version of each record standing. `rows` carry the columns of their file."""
    if rows.is_empty():
        return rows
    if kind is UTILISATION:
        standing = rows.filter(STANDING)
        legs = _drop_cut_days(keyed(standing.filter(~pl.col("ordinary")), kind), standing["date"].min())
        sound = _prefer_monthly_totals(
            pl.concat([standing.filter("ordinary"), _by_rank(legs, kind).select(rows.columns)])
        )
    elif kind is REMOVALS:
        sound = _by_rank(_drop_repeats_beyond_quantity(keyed(rows.filter(STANDING), kind)), kind)
        sound = without_repeats(refitted_or_corrected(_close_open_installations(sound)))
    else:
        sound = _by_rank(keyed(rows.filter(STANDING), kind), kind)
    return pl.concat([sound.select(rows.columns), rows.filter(~STANDING)])
