"""What the lives of a part assume or leave out, and whether that rules out a change of interval.

Each message is a clause that can stand in a verdict's reason, and ends with what would settle it.
"""

from collections.abc import Iterator

import polars as pl

from schemas.codes import Blocks
from schemas.notices import PLACE, blocking, how_many, notices_about
from schemas.settings import Settings
from transforms.life_data.installations import Occupancy, before, overlaps
from transforms.life_data.observation import Watch
from transforms.life_data.positions import PAIR
from transforms.life_data.scope import GROUP, of_aircraft

col = pl.col


def tally(stays: pl.DataFrame, fitments: pl.DataFrame, where: pl.Expr, among: pl.Expr | bool = True) -> pl.DataFrame:
    """Each of the fitments that has stays meeting `where`, with their number, one's place, and the totals of those
    that they are `among`."""
    if not stays.select(where.any()).item():
        return fitments.clear().with_columns(found=0, example=pl.lit(""), failures=0, removals=0)
    found = stays.select("fitment", "count", "file", "line").filter(stays.select(where & among).to_series())
    totals = (
        stays.select("fitment", failures=col("failed") & among, removals=col("removed") & among)
        .group_by("fitment")
        .sum()
    )
    found = found.group_by("fitment").agg(found=col("count").sum(), example=PLACE.min())
    return fitments.join(found, on="fitment").join(totals, on="fitment")


def about_records(occupied: Occupancy, flying: pl.Series, watch: Watch, settings: Settings) -> Iterator[pl.DataFrame]:
    """Doubts that hold on every clock. `flying` says whether the aircraft flew in the gap before each stay."""
    share, stays, fitments = settings.lives.tolerated_share, occupied.listed, occupied.fitments
    gap = col("on") - pl.max_horizontal("previous_off", "first_day")
    awaits_spare = (before(col("removal_type")) == "robbery").fill_null(False)
    vacant = (gap > settings.lives.vacancy_days) & pl.lit(flying) & ~awaits_spare & ~col("has_undated")
    shown = ("fitment", "count", "file", "line", "failed", "removed")
    broken = pl.concat(
        [
            stays.select(*shown, broken=vacant | overlaps(watch.period.eve)),
            occupied.unclosed.select(*shown, broken=True),
        ]
    )
    yield notices_about(
        tally(broken, fitments, col("broken")),
        "broken_sequence",
        pl.format(
            "a gap or an overlap in the position comes with {} (see {}), so removals may be missing; "
            "add them or correct the dates",
            how_many(col("found"), "record"),
            "example",
        ),
        blocking(Blocks.EXTENSION, col("found") > share * col("failures")),
    )
    yield notices_about(
        tally(stays, fitments.filter(repair="renewal"), col("guessed")),
        "positions_guessed",
        pl.format(
            "{} of {} removals do not say which of the aircraft's units came off, so the oldest was assumed; "
            "add position or installed_date",
            "found",
            "removals",
        ),
        blocking(Blocks.ANY_CHANGE, col("found") > share * col("removals")),
    )
    yield notices_about(
        tally(stays, fitments, col("type_assumed") & col("removed")),
        "removal_type_assumed",
        pl.format(
            "for want of a removal_type, {} counted as unscheduled; add that column", how_many(col("found"), "removal")
        ),
    )
    slots = stays.select("fitment", "aircraft", PAIR, "count").filter(stays["first_in_slot"] & ~stays["undated"])
    alone = (col(PAIR) != col(PAIR).shift()) & (col(PAIR) != col(PAIR).shift(-1)) & (col("count") == 1)
    slots = slots.filter(~alone.fill_null(False)).with_columns(col("count").sum().over(PAIR))
    slots = slots.filter(col("count") > 1).join(fitments.select("fitment", "quantity"), on="fitment")
    slots = slots.filter(col("count") > col("quantity")).sort("aircraft").unique("fitment", keep="first")
    yield notices_about(
        of_aircraft(slots, watch.aircraft, "tail").join(fitments.select("fitment", *GROUP), on="fitment"),
        "too_many_positions",
        pl.format(
            "the records name {} positions on {} and quantity_per_aircraft is {}; "
            "correct the quantity, or spell each position one way",
            "count",
            "tail",
            "quantity",
        ),
        blocking(Blocks.ANY_CHANGE),
    )
