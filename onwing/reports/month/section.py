"""What the sections of the monthly report share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import polars as pl

from onwing.pages.blocks import Block, Figure, Note, Table, Tile, Tone
from onwing.pages.charts import trends
from onwing.pages.columns import AIRCRAFT_TYPE, INCOMPLETE, Column, Kind, marked_if_incomplete

col = pl.col
#: A printed list gives this many rows and counts the rest. The workbook has them all.
MOST_LISTED, MOST_ROWS = 25, 1000
MOST_CHARTS = 4
TYPE = replace(AIRCRAFT_TYPE, under=(replace(INCOMPLETE, optional=True),))
TAIL = Column("tail", "Tail", Kind.NAME)
#: Of the rows of one figure over 1, 3 and 12 months, which are incomplete.
INCOMPLETE_SPANS = """
    case min(months) filter (not complete)
        when 1 then 'incomplete' when 3 then '3 and 12 months incomplete' when 12 then '12 months incomplete'
    end as incomplete
"""
#: The month $1 and those before it that a chart shows.
TWO_YEARS = "month <= $1 and month > $1 - interval 24 month"


@dataclass(frozen=True)
class Section:
    """One section, with what the summary takes from it."""

    title: str
    #: Its answer, in a sentence or two.
    answer: str
    blocks: Sequence[Block]
    tiles: Sequence[Tile] = ()
    #: Clauses on what needs attention, as `2 parts are above their alert level`.
    concerns: Sequence[str] = ()
    #: Sentences on what the month's records lack.
    gaps: Sequence[str] = ()
    has_data: bool = True


def without_data(title: str, answer: str, remedy: str, gaps: Sequence[str] = ()) -> Section:
    """Return a section that says that it has no data, and what to load."""
    return Section(title, answer, [Note(f"{answer} {remedy}", Tone.EMPTY)], gaps=gaps, has_data=False)


def last_day(month: date) -> date:
    """Return the last day of the month that begins on this day."""
    return (month + timedelta(days=31)).replace(day=1) - timedelta(days=1)


def count(name: str, heading: str) -> Column:
    """Return a column of counts."""
    return Column(name, f"{heading} (count)", Kind.WHOLE)


def total(rows: pl.DataFrame, name: str) -> int:
    """Return the sum of a column, as a whole number."""
    return round(rows[name].sum())


def trend(title: str, months: pl.DataFrame, figure: Column, view: str) -> list[Block]:
    """Return the chart of one figure by type and month, or nothing if fewer than two months have it."""
    months = marked_if_incomplete(months.drop_nulls(figure.name))
    if months["month"].n_unique() < 2:
        return []
    flown = months.group_by("aircraft_type").agg(col("cycles", "hours").sum())
    largest = flown.sort("hours", "cycles", "aircraft_type", descending=True).head(trends.MOST_TYPES)
    drawn = months.join(largest, on="aircraft_type", how="semi", maintain_order="left")
    some = f", on the {trends.MOST_TYPES} types that flew most" * (flown.height > trends.MOST_TYPES)
    hollow = " A hollow diamond marks a month with incomplete records." * (not drawn["complete"].all())
    table = Table(months, (TYPE, Column("month", "Month", Kind.MONTH), figure), view=view, download=title)
    return [Figure(title, trends.by_type(drawn.to_dicts(), figure), f"The months up to this one{some}.{hollow}", table)]
