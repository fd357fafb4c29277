"""The month's rates by ATA chapter, against their alert levels."""

from dataclasses import replace
from datetime import date

import polars as pl

from onwing.pages import fleet
from onwing.pages.blocks import Block, Figure, Heading, Table
from onwing.pages.columns import AIRCRAFT_TYPE, INCOMPLETE, Column, Kind, label
from onwing.pages.snapshot import Snapshot
from onwing.reports.month.section import INCOMPLETE_SPANS, MOST_CHARTS, MOST_ROWS, Section, count
from schemas.wording import counted, figure, listed, words

col = pl.col
_RATES = f"""
    select
        aircraft_type, ata, coalesce('ATA ' || ata, 'All chapters') as code,
        concat_ws(' ', code, chapter) as title, unit,
        max(events) filter (months = 1) as in_month, max(events) filter (months = 3) as in_quarter,
        max(rate) filter (months = 1) as rate_1, max(rate) filter (months = 3) as rate_3,
        max(rate) filter (months = 12) as rate_12, max(alert_level) as alert_level, bool_or(exceeded) as exceeded,
        {INCOMPLETE_SPANS}
    from reliability_rates
    where month = $1 and measure = $2
    group by aircraft_type, ata, chapter, unit
    having in_month is not null and (ata is null or max(events) > 0)
    order by aircraft_type, ata nulls first
"""
_SPANS = {"rate_1": "This month", "rate_12": "12 months", "rate_3": "3 months", "alert_level": "Alert level"}
NO_LEVEL = "Levels take 15 complete months, and are kept for the last 12."


def _table(rows: pl.DataFrame, name: str) -> Table:
    """Return the table of some rates. The headings have their unit, or if the types differ in it, a column does."""
    unit = f" (for {rows['unit'][0]})" if rows["unit"].n_unique() == 1 else ""
    columns = (
        AIRCRAFT_TYPE,
        Column("title", "Chapter", Kind.NAME),
        count("in_month", "This month"),
        *([] if unit else [Column("unit", "Rates are for", Kind.NAME)]),
        *(Column(span, f"{heading}{unit}", Kind.FIGURE) for span, heading in _SPANS.items()),
        Column("exceeded", "Against its level", Kind.LEVEL),
        replace(INCOMPLETE, optional=True),
    )
    return Table(rows, columns, view="reliability_rates", most=MOST_ROWS, download=name)


def against_levels(snapshot: Snapshot, month: date, measure: str) -> Section:
    """Return one measure of `reliability_rates` by chapter, with a chart of each chapter that is above its level."""
    title, rows = f"{label(measure)} by chapter", snapshot.ask(_RATES, month, measure)
    high, tested = rows.filter("exceeded").sort(col("alert_level") / col("rate_3")), rows["exceeded"].count()
    above = listed(f"{code} on {name}".replace("All", "all", 1) for code, name in high["code", "aircraft_type"].rows())
    answer = f"No rate of {words(measure)} is tested against an alert level."
    if tested:
        answer = f"{label(measure)} are above the alert level in {above}."
        answer = answer if above else f"{label(measure)} are within all {counted(tested, 'alert level')} tested."
    note = "The rate over 3 months is set against the level, unless one of them is incomplete."
    blocks: list[Block] = [Heading(title, note if tested else f"{note} {NO_LEVEL}", 3), _table(rows, title)]
    for row in high.head(MOST_CHARTS).iter_rows(named=True):
        chart = fleet.trend(fleet.rates_of(snapshot, row["aircraft_type"], row["ata"], month), measure)
        if isinstance(chart, Figure):
            blocks.append(replace(chart, title=f"{chart.title}: {row['title']} on {row['aircraft_type']}"))
    figures = (
        f"{row['title'].replace('All', 'all', 1)} on {row['aircraft_type']} ({figure(row['rate_3'])} for {row['unit']} "
        f"in 3 months, against {figure(row['alert_level'])})"
        for row in high.iter_rows(named=True)
    )
    concern = f"{label(measure)} are above the alert level in {listed(figures)}."
    return Section(title, answer, blocks, concerns=[concern] * bool(above))
