"""Which aircraft types carry a part whose row in the parts file names none.

On a type that never carries it, every position would count as a unit that has not failed.
"""

import polars as pl

from schemas.notices import on_files
from transforms.life_data.scope import PART_ON_TYPE, PART_TYPE

col = pl.col


def _types(which: pl.Expr) -> pl.Expr:
    return col("aircraft_type").filter(which).unique().sort().str.join(", ")


def members_carried(
    possible: pl.DataFrame, named: pl.DataFrame, aircraft: pl.DataFrame
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the rows of `possible_members` on the types that carry them, and the notices on those with no type.

    A type carries a family if it has a record of it, or if a task on it is for that type: `named` has the
    part_number (or family) and aircraft_type of each such task. A family with neither is put on every type.
    """
    if not possible["typeless"].any() or aircraft["aircraft_type"].n_unique() == 1:
        return possible, []
    by_task = pl.any_horizontal(
        pl.struct(part_number=name, aircraft_type="aircraft_type").is_in(
            named.select(pl.struct(PART_ON_TYPE)).to_series().implode()
        )
        for name in ("part_number", "family")
    )
    rows = possible.with_columns(shown=col("on_record") | by_task).with_columns(
        known=(col("shown") | ~col("typeless")).any().over(PART_TYPE), guessed=~col("shown").any().over("family")
    )
    flies = col("aircraft_type").is_in(aircraft.filter("active")["aircraft_type"].unique().implode())
    families = rows.group_by("family", maintain_order=True).agg(
        col("guessed").first(),
        in_doubt=(~col("known")).any(),
        types=_types(~col("known")),
        carriers=_types(col("known")),
        # A task would then be judged on retired aircraft alone.
        retired=~(flies & col("known")).any(),
    )
    notices = [
        on_files.TYPES_LEFT_OUT.about_rows(families.filter("in_doubt", ~col("guessed")), blocking=col("retired")),
        on_files.TYPES_ASSUMED.about_rows(rows.filter("guessed", ~col("known")).select(PART_TYPE)),
    ]
    return rows.filter(col("known") | col("guessed")).select(possible.columns), notices
