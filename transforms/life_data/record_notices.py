"""What the lives of a part assume or leave out, and whether that rules out a change of interval.

Each message is a clause that can stand in a verdict's reason, and ends with what would settle it.
"""

from collections.abc import Iterator

import polars as pl

from schemas.codes import Blocks
from schemas.notices import PLACE, blocking, how_many, notices_about
from schemas.settings import Settings
from transforms.life_data.installations import Occupancy, before, overlaps
from transforms.life_data.observation import Observation
from transforms.life_data.positions import PAIR
from transforms.life_data.scope import PART_TYPE, of_aircraft

col = pl.col


def tally(
    installations: pl.DataFrame, part_types: pl.DataFrame, where: pl.Expr, among: pl.Expr | bool = True
) -> pl.DataFrame:
    """Each of the part types that has stays meeting `where`, with their number, one's place, and the totals of those
    that they are `among`."""
    if not installations.select(where.any()).item():
        return part_types.clear().with_columns(found=0, example=pl.lit(""), failures=0, removals=0)
    found = installations.select("part_type", "count", "file", "line").filter(
        installations.select(where & among).to_series()
    )
    totals = (
        installations.select("part_type", failures=col("failed") & among, removals=col("removed") & among)
        .group_by("part_type")
        .sum()
    )
    found = found.group_by("part_type").agg(found=col("count").sum(), example=PLACE.min())
    return part_types.join(found, on="part_type").join(totals, on="part_type")


def about_records(
    occupied: Occupancy, flying: pl.Series, observation: Observation, settings: Settings
) -> Iterator[pl.DataFrame]:
    """Doubts that hold on every clock. `flying` says whether the aircraft flew in the gap before each stay."""
    share, installations, part_types = settings.lives.tolerated_share, occupied.listed, occupied.part_types
    gap = col("on") - pl.max_horizontal("previous_off", "first_day")
    awaits_spare = (before(col("removal_type")) == "robbery").fill_null(False)
    vacant = (gap > settings.lives.vacancy_days) & pl.lit(flying) & ~awaits_spare & ~col("has_undated")
    shown = ("part_type", "count", "file", "line", "failed", "removed")
    broken = pl.concat(
        [
            installations.select(*shown, broken=vacant | overlaps(observation.period.eve)),
            occupied.unclosed.select(*shown, broken=True),
        ]
    )
    yield notices_about(
        tally(broken, part_types, col("broken")),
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
        tally(installations, part_types.filter(repair="renewal"), col("guessed")),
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
        tally(installations, part_types, col("type_assumed") & col("removed")),
        "removal_type_assumed",
        pl.format(
            "for want of a removal_type, {} counted as unscheduled; add that column", how_many(col("found"), "removal")
        ),
    )
    slots = installations.select("part_type", "aircraft", PAIR, "count").filter(
        installations["first_in_slot"] & ~installations["undated"]
    )
    alone = (col(PAIR) != col(PAIR).shift()) & (col(PAIR) != col(PAIR).shift(-1)) & (col("count") == 1)
    slots = slots.filter(~alone.fill_null(False)).with_columns(col("count").sum().over(PAIR))
    slots = slots.filter(col("count") > 1).join(part_types.select("part_type", "quantity"), on="part_type")
    slots = slots.filter(col("count") > col("quantity")).sort("aircraft").unique("part_type", keep="first")
    yield notices_about(
        of_aircraft(slots, observation.aircraft, "tail").join(
            part_types.select("part_type", *PART_TYPE), on="part_type"
        ),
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
