"""What the lives of a part assume or leave out, and whether that rules out a change of interval."""

from collections.abc import Iterator

import polars as pl

from schemas.notices import PLACE, how_many, on_lives
from schemas.settings import Settings
from transforms.life_data.installations import History, overlaps, previous_in_slot
from transforms.life_data.observation import Observation
from transforms.life_data.positions import PAIR
from transforms.life_data.scope import of_aircraft

col = pl.col


def tally(
    installations: pl.DataFrame, part_types: pl.DataFrame, where: pl.Expr, among: pl.Expr | bool = True
) -> pl.DataFrame:
    """Return the part types with installations that meet `where`: how many are `found`, and an `example`.

    Only those `among` count, also in the totals `failures` and `removals`.
    """
    if not installations.select(where.any()).item():
        return part_types.clear().with_columns(found=0, example=pl.lit(""), failures=0, removals=0)
    totals = installations.group_by("part_type").agg(
        failures=(col("failed") & among).sum(), removals=(col("removed") & among).sum()
    )
    found = installations.filter(where & among).group_by("part_type").agg(found=col("count").sum(), example=PLACE.min())
    return part_types.join(found, on="part_type").join(totals, on="part_type")


def record_notices(
    history: History, flying: pl.Series, observation: Observation, settings: Settings
) -> Iterator[pl.DataFrame]:
    """Yield the notices for every clock. `flying` is whether the aircraft flew in the gap before each installation."""
    share, installations, part_types = settings.lives.tolerated_share, history.listed, history.part_types
    gap = col("on") - pl.max_horizontal("previous_off", "first_day")
    awaits_spare = (previous_in_slot(col("removal_type")) == "robbery").fill_null(False)
    vacant = (gap > settings.lives.vacancy_days) & pl.lit(flying) & ~awaits_spare & ~col("has_undated")
    shown = ("part_type", "count", "file", "line", "failed", "removed")
    listed = installations.select(*shown, broken=vacant | overlaps(observation.period.eve))
    broken = pl.concat([listed, history.unclosed.select(*shown, broken=True)])
    yield on_lives.BROKEN_SEQUENCE.about_rows(
        tally(broken, part_types, col("broken")),
        blocking=col("found") > share * col("failures"),
        records=how_many("found", "record"),
    )
    guessed = tally(installations, part_types.filter(repair="renewal"), col("guessed"))
    yield on_lives.POSITIONS_GUESSED.about_rows(guessed, blocking=col("found") > share * col("removals"))
    untyped = tally(installations, part_types, col("type_assumed") & col("removed"))
    yield on_lives.REMOVAL_TYPE_ASSUMED.about_rows(untyped, removals=how_many("found", "removal"))
    pairs = installations.filter("first_in_slot", ~col("undated")).group_by(PAIR)
    slots = pairs.agg(col("part_type", "aircraft").first(), col("count").sum()).join(part_types, on="part_type")
    slots = slots.filter(col("count") > 1, col("count") > col("quantity")).sort("aircraft")
    first = of_aircraft(slots.unique("part_type", keep="first"), observation.aircraft, "tail")
    yield on_lives.TOO_MANY_POSITIONS.about_rows(first)
