"""A part's removals: their rate against its alert level, their forecast, and each of them."""

from datetime import date

import polars as pl

from onwing.pages.blocks import Beside, Block, Facts, Figure, Heading, Note, Table, Tile, Tiles, Tone
from onwing.pages.charts import trends
from onwing.pages.columns import FILE, LINE, Column, Kind, share
from onwing.pages.pooled import forecast_facts
from onwing.pages.snapshot import Snapshot
from onwing.phrases import part_on_type
from schemas.codes import POOLED, Method
from schemas.wording import Row, amount, counted, figure, words

_PART = "part_number = ? and aircraft_type = ?"
_MONTHS_DRAWN = 36
_SERVICE = {"FH": "unit hours", "FC": "unit cycles"}
_RATES = f"""
    select
        month, rates.unscheduled as events, rates.complete, alert_level, exceeded,
        if(part.clock = 'FH', rates.removal_rate, rates.removal_rate_fc) as rate, part.clock
    from (from removal_rates where part_number = $1 and aircraft_type = $2 and months = 3) as rates
    left join (from alert_levels where part_number = $1 and aircraft_type = $2) as levels using (month)
    cross join (select clock from part_overview where part_number = $1 and aircraft_type = $2) as part
    where rate is not null and month <= $3
    order by month desc limit {_MONTHS_DRAWN}
"""
SHORT_LIVES = (
    Column("serial_number", "Serial", Kind.NAME, (Column("part_number", "Part number"),)),
    Column("short_lives", "Short lives in a row (count)", Kind.WHOLE),
    Column("no_fault_found", "No fault found (count)", Kind.WHOLE),
    Column("mean_life", "Mean life", Kind.AMOUNT),
    Column("mtbur", "The part's MTBUR", Kind.AMOUNT),
    Column("last_removed", "Last removed", Kind.DAY),
    FILE,
    LINE,
)
_REMOVALS = """
    select * replace (file || coalesce(' [' || sheet || ']', '') as file)
    from removals
    where removed and own and coalesce(removed_date <= $3, true)
        and part_number in (select part_number from store.members where family = $1 and aircraft_type = $2)
        and tail in (select tail from store.places where aircraft_type = $2)
    order by removed_date desc nulls last, removals.file, sheet, line
"""
_EACH = (
    Column("removed_date", "Removed", Kind.DAY, optional=True),
    Column("tail", "Aircraft", Kind.NAME),
    Column("position", "Position", Kind.NAME, optional=True),
    Column("part_number", "Part number", Kind.NAME),
    Column("serial_number", "Serial", Kind.NAME, optional=True),
    Column("removal_type", "Removal", Kind.CODE),
    Column("finding", "Finding", Kind.CODE, optional=True),
    Column("installed_date", "Installed", Kind.DAY, optional=True),
    Column("hours_since_install", "Stated age (FH)", Kind.FIGURE, optional=True),
    Column("cycles_since_install", "Stated age (FC)", Kind.FIGURE, optional=True),
    FILE,
    LINE,
)
_CUT_SHORT_BY = {
    "removals": "the removals on record end too early",
    "period": "the records begin or end within the month",
    "log": "the flight log lacks some of the flying",
}
_NO_RATES = "A removal rate takes a log of flight hours or cycles, and a date on every removal of the part."


def rate(snapshot: Snapshot, part: tuple[str, str], until: date | None = None, title: str | None = None) -> Block:
    """Return the chart of a part's three-month removal rate against its alert level, or why there is none."""
    months = snapshot.ask(_RATES, *part, until or snapshot.run["as_of"]).reverse()
    if months.is_empty():
        return Note(_NO_RATES, Tone.EMPTY)
    if not months["events"].sum():
        return Note(f"No unscheduled removal is on record in the last {counted(months.height, 'month')}.", Tone.EMPTY)
    caption = "A triangle marks a rate above its level. Levels are worked out for the last 12 months."
    if not months["alert_level"].count():
        caption = "There is no alert level yet: one takes 12 complete months of flying before the three."
    if not months["complete"].all():
        caption += " A hollow diamond marks three months that the records do not cover in full, and that have no level."
    spec = trends.rate_against_level(months.to_dicts(), "Unscheduled removals", f"1,000 {_SERVICE[months['clock'][0]]}")
    return Figure(title or "Removal rate against its alert level", spec, caption)


def _forecast(snapshot: Snapshot, part: tuple[str, str]) -> Block:
    expected = snapshot.first(f"from forecasts where {_PART}", *part)
    if expected is None:
        return Note("A forecast takes aircraft in service, their recent flying, and dated removals.", Tone.EMPTY)
    years = snapshot.ask(f"from yearly_removals where {_PART} order by year_ending desc limit 5", *part).reverse()
    model = f"the {words(expected['basis'])} model".replace("weibull", "Weibull")
    named = {"constant_rate": "the rate so far", POOLED: "a model borrowed from the fleet's other parts"}
    named[Method.OTHER_OPERATORS] = "other operators' model"
    basis = named.get(expected["basis"], model)
    positions = counted(expected["positions"], "position")
    caption = (
        f"{figure(expected['expected_removals'])} removals are expected from {positions}, by {basis} "
        f"in {expected['clock']}. The bracket is the {100 * snapshot.settings.rates.forecast_probability:g}% "
        "prediction interval. Robberies and modifications are left out."
    )
    if not years["complete"].all():
        caption += " The removals on record end before a year marked incomplete does."
    return Figure("Removals in the next 12 months", trends.forecast_after_years(years.to_dicts(), expected), caption)


def unlogged(snapshot: Snapshot, where: str, *parameters: object) -> list[Block]:
    """Return a warning of the unscheduled removals matching `where` that no flight log covers, if any."""
    count = snapshot.ask(f"select sum(unscheduled)::bigint from unlogged_removals where {where}", *parameters).item()
    left_out = f"These figures leave out {counted(count or 0, 'unscheduled removal')} that no flight log covers."
    return [Note(left_out, Tone.WARNING)] if count else []


def incomplete(months: pl.DataFrame) -> str:
    """Return which months these incomplete rows of `monthly_totals` span, and why they are incomplete."""
    span = " to ".join(dict.fromkeys(f"{month:%Y-%m}" for month in months["month"].sort().gather([0, -1])))
    causes = months["cut_short_by"].fill_null("period").unique(maintain_order=True)
    return f"{span}, since {' and '.join(_CUT_SHORT_BY[cause] for cause in causes)}"


def _last_year(year: Row) -> list[Tile]:
    span = f"12 months to {year['month']:%Y-%m}" + ("" if year["complete"] else ", incomplete")
    no_fault = year["no_fault_found_rate"]
    clock, *names = (
        ("FH", "mtbur", "mtbf", "unit_hours") if year["unit_hours"] else ("FC", "mcbur", "mcbf", "unit_cycles")
    )
    mtbur, mtbf, service = map(year.get, names)
    return [
        Tile("Unscheduled removals", f"{year['unscheduled']:,}", span),
        Tile("MTBUR", amount(mtbur, clock) or "no removal", f"in {amount(service)} {_SERVICE[clock]}"),
        Tile("MTBF", amount(mtbf, clock) or "no failure", counted(year["failures"], "failure")),
        Tile("No fault found", "none" if no_fault is None else share(no_fault), "of the unscheduled removals"),
    ]


def figures(snapshot: Snapshot, part: tuple[str, str]) -> list[Block]:
    """Return a part's removals in the last year, its latest rate against the alert level, and its forecast."""
    blocks: list[Block] = []
    latest = "order by month desc limit 1"
    month = snapshot.ask(f"select max(month) from part_overview where {_PART}", *part).item()
    if year := snapshot.first(f"from removal_rates where {_PART} and months = 12 and month = ?", *part, month):
        where = "part_number = $1 and aircraft_type = $2 and month <= $3 and month > $3 - interval 12 month"
        blocks += [Tiles(_last_year(year)), *unlogged(snapshot, where, *part, year["month"])]
    facts = []
    if row := snapshot.first(f"from alert_levels where {_PART} and alert_level is not null {latest}", *part):
        level = f"{'above' if row['exceeded'] else 'within'} the alert level of {figure(row['alert_level'])}"
        own = row["removal_rate" if row["clock"] == "FH" else "removal_rate_fc"]
        said = f"{figure(own)} for 1,000 {_SERVICE[row['clock']]} in the 3 months to {row['month']:%Y-%m}"
        facts.append(("Removal rate", f"{said}, {level}"))
    later = snapshot.ask("from monthly_totals where aircraft_type = ? and month > ? and not complete", part[1], month)
    if later.height:
        facts.append(("Not yet counted", incomplete(later)))
    if row := snapshot.first(f"from forecasts where {_PART}", *part):
        said = f"{figure(row['expected_removals'])} removals expected, {figure(row['expected_failures'])} of them"
        interval = f"{100 * snapshot.settings.rates.forecast_probability:g}% interval {row['removals_lower']:,}"
        borrowed = ", borrowed from the fleet's other parts" * (row["basis"] == POOLED)
        borrowed += ", by other operators' model" * (row["basis"] == Method.OTHER_OPERATORS)
        facts.append(("Next 12 months", f"{said} failures ({interval} to {row['removals_upper']:,}){borrowed}"))
        facts += forecast_facts(snapshot, part)
    return [*blocks, Facts(facts)] if facts else blocks


def short_lives(snapshot: Snapshot, part: tuple[str, str]) -> list[Block]:
    """Return the table of the part's units with repeated short lives, if there are any."""
    rows = snapshot.ask("from short_life_units where family = ? and aircraft_type = ?", *part)
    table = Table(rows, SHORT_LIVES, view="short_life_units", download="short lives")
    return [Heading("Units with repeated short lives", level=3), table] if rows.height else []


def listing(snapshot: Snapshot, part: tuple[str, str]) -> list[Block]:
    """Return the table of a part's removals from the own aircraft up to the as-of day, each with its file and line."""
    rows = snapshot.ask(_REMOVALS, *part, snapshot.run["as_of"])
    if rows.is_empty():
        return [Note(f"No removal of {part_on_type(*part)} from your own aircraft is on record.", Tone.EMPTY)]
    types = rows["removal_type"].value_counts().sort("count", "removal_type", descending=True).rows()
    by_type = ", ".join(f"{count:,} {name}" for name, count in types)
    return [
        Heading("Each removal, the latest first", f"{counted(rows.height, 'removal')} on record: {by_type}.", 3),
        Table(rows, _EACH, view="removals", download="removals"),
    ]


def of(snapshot: Snapshot, part: tuple[str, str]) -> list[Block]:
    """Return the tab Removals: the figures, the charts, each removal, and the units with short lives."""
    charts = Beside([rate(snapshot, part)], [_forecast(snapshot, part)])
    return [*figures(snapshot, part), charts, *listing(snapshot, part), *short_lives(snapshot, part)]
