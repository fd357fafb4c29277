"""What the lives of a part assume or leave out, and whether that rules out a change of interval."""

from collections.abc import Iterator

import polars as pl

from schemas.notices import PLACE, how_many, on_lives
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
    yield on_lives.BROKEN_SEQUENCE.about_rows(
        tally(broken, part_types, col("broken")),
        blocking=col("found") > share * col("failures"),
        records=how_many("found", "record"),
    )
    guessed = tally(installations, part_types.filter(repair="renewal"), col("guessed"))
    yield on_lives.POSITIONS_GUESSED.about_rows(guessed, blocking=col("found") > share * col("removals"))
    untyped = tally(installations, part_types, col("type_assumed") & col("removed"))
    yield on_lives.REMOVAL_TYPE_ASSUMED.about_rows(untyped, removals=how_many("found", "removal"))
    slots = installations.select("part_type", "aircraft", PAIR, "count").filter(
        installations["first_in_slot"] & ~installations["undated"]
    )
    alone = (col(PAIR) != col(PAIR).shift()) & (col(PAIR) != col(PAIR).shift(-1)) & (col("count") == 1)
    slots = slots.filter(~alone.fill_null(False)).with_columns(col("count").sum().over(PAIR))
    slots = slots.filter(col("count") > 1).join(part_types.select("part_type", "quantity"), on="part_type")
    slots = slots.filter(col("count") > col("quantity")).sort("aircraft").unique("part_type", keep="first")
    slots = of_aircraft(slots, observation.aircraft, "tail")
    yield on_lives.TOO_MANY_POSITIONS.about_rows(slots.join(part_types.select("part_type", *PART_TYPE), on="part_type"))
