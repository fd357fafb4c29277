"""Rows of `OUTSIDE_LIVES` in the form in which the models and the verdicts take a fleet's lives."""

import polars as pl

from schemas.codes import CLOCKS, Side
from schemas.inputs import FAMILY
from schemas.notices import on_lives, on_operators
from schemas.tables import life_data
from transforms.life_data import scope
from transforms.life_data.ages import AGE_ZERO
from transforms.life_data.lives import CLOCK_NUMBER, Lives
from transforms.life_data.scope import PART_TYPE, SERIES

col = pl.col
#: A side's lives in a sentence.
WHOSE = {Side.OWN: "the own fleet's lives with no tail", Side.OTHERS: "other operators' lives"}


def counting(rows: pl.DataFrame) -> pl.DataFrame:
    """Return the lives whose survivors are accounted for; or all, in a series and side that has no such life."""
    return rows.filter(col("accounted") | ~col("accounted").any().over(*SERIES, "side"))


def survivor_notices(rows: pl.DataFrame) -> pl.DataFrame:
    """Return the notices on the series of one side in which no operator's survivors are accounted for."""
    series = rows.group_by(SERIES).agg(col("accounted").any()).filter(~col("accounted")).sort(SERIES)
    return on_lives.SURVIVORS_UNKNOWN.about_rows(series, what_to_add=pl.lit("list the installed units with their ages"))


def part_types_of(rows: pl.DataFrame, parts: pl.DataFrame) -> pl.DataFrame:
    """Return the rows of `PART_TYPES` for some outside lives. A model that `parts` states is not theirs."""
    found = rows.group_by(PART_TYPE).agg(stated_ata=col("ata").min()).sort(PART_TYPE)
    known = parts.with_columns(family=FAMILY, in_parts=True).rename({"aircraft_type": "stated_type"})
    known = found.join(known, on="family", how="left", maintain_order="left")
    known = known.sort(*PART_TYPE, col("stated_type").ne_missing(col("aircraft_type")), "part_number")
    return life_data.PART_TYPES.conform(
        scope.part_types(known.with_columns(col("ata").fill_null(col("stated_ata")))).with_columns(
            **dict.fromkeys(("stated_mtbf", "stated_shape", "stated_scale")),
            quantity=col("stated_quantity").fill_null(1),
            in_service=True,
            dated=False,
        )
    )


def as_lives(rows: pl.DataFrame) -> Lives:
    """Return the `counting` lives of one side. Each stands in a position of its own, and the power law has none."""
    rows = counting(rows).with_columns(col("tail").fill_null(""))
    rows = rows.with_columns(
        part_type=pl.struct(PART_TYPE).rank("dense") - 1, place=col("tail").rank("dense").over("aircraft_type") - 1
    )
    clocks = pl.DataFrame({"clock": CLOCKS})
    series = rows.select("part_type", *PART_TYPE).unique().sort("part_type").join(clocks, how="cross")
    installations = (
        rows.unique("installation")
        .sort("installation")
        .with_columns(
            slot="installation",
            count=1,
            origin=pl.lit("record"),
            part_number=pl.when(col("part_number") != col("family")).then("part_number"),
            active=True,
            **dict.fromkeys(("position", "began")),
        )
    )
    ages = rows.with_columns(
        clock=CLOCK_NUMBER,
        left_out=pl.when(col("exit_age") == 0).then(pl.lit(AGE_ZERO)),
        ended="removed_date",
        **dict.fromkeys(("aircraft_entry", "aircraft_exit")),
        **dict.fromkeys(("restorations", "unseen", "deferred"), 0),
        **dict.fromkeys(("logged", "found_at_check", "cut"), False),
    )
    return Lives(
        life_data.LIFE_SERIES.conform(series.with_columns(partition=0, cohort=None, quantity=0)),
        life_data.LISTED_INSTALLATIONS.conform(installations),
        life_data.AGES.conform(ages.sort("clock", "part_type", "installation")),
        life_data.ORIGINALS.empty(),
        life_data.TOUCHED.empty(),
        life_data.PLACES.conform(rows.unique(["aircraft_type", "place"]).sort("aircraft_type", "place")),
    )


def in_place_of_a_fleet(rows: pl.DataFrame, parts: pl.DataFrame) -> tuple[Lives, pl.DataFrame, pl.DataFrame]:
    """Return the lives, part types and notices that a site with no aircraft shows: its own if it has any, or else all.

    They are no members of a fleet, so no task and no study is judged on them as if they were.
    """
    side = Side.OWN if Side.OWN.value in rows["side"] else Side.OTHERS
    rows = rows.filter(side=side.value)
    notices = (
        survivor_notices(rows),
        on_operators.FITTED_TO_OUTSIDE_LIVES.about_site(
            whose=WHOSE[side] if side is Side.OWN else "all the operators together"
        ),
    )
    return as_lives(rows), part_types_of(rows, parts), pl.concat(notices)
