"""A task's accomplishments and findings: by aircraft, age, yield and time, and each with its file and line."""

from collections import defaultdict
from dataclasses import replace
from math import ceil, floor, log10

import polars as pl

from onwing.pages import batch, life_records
from onwing.pages.blocks import Beside, Block, Figure, Heading, Note, Table, Tone
from onwing.pages.charts.cards import MOST_MARKED, stacked_counts
from onwing.pages.charts.common import UNITS
from onwing.pages.columns import AIRCRAFT_TYPE, FILE, LINE, Column, Kind, share
from onwing.pages.palette import BLUE, GREY, INK, PALE_GREY, PALE_VERMILION, VERMILION
from onwing.pages.task_cards import CLEAN, FIRST, SPOILT, TOO_LONG, UNCONFIRMED, TaskCards
from schemas.codes import CALENDAR_UNITS
from schemas.wording import counted, figure

col = pl.col
_OUTCOMES = {CLEAN: BLUE, SPOILT: VERMILION, TOO_LONG: INK, UNCONFIRMED: GREY, FIRST: PALE_GREY}
_SIGNIFICANT, _UNSTATED = "Significant", "Not stated"
_SIGNIFICANCES = {_SIGNIFICANT: VERMILION, _UNSTATED: PALE_VERMILION, "Minor": BLUE, "Unrelated": PALE_GREY}
_MOST_BARS, _MOST_PERIODS, _YIELD_STEP = 14, 20, 10
#: Each period's months, its name, and how it is written after its year.
_PERIODS = (1, "Month", "-{:02}"), (3, "Quarter", " Q{}"), (12, "Year", "")
_COUNT, _MARKED = "Accomplishments (count)", "A figure over a bar counts its spoilt trials."
_TAIL, _DAY = Column("tail", "Aircraft", Kind.NAME), Column("date", "Day", Kind.DAY)
_YIELD = Column("yield", "Yield (%)", Kind.SHARE)
_AIRCRAFT = (
    _TAIL,
    AIRCRAFT_TYPE,
    Column("age", "Age at its last card", Kind.AMOUNT),
    Column("accomplishments", "Done (count)", Kind.WHOLE),
    *(Column(name, f"{name} (count)", Kind.WHOLE) for name in (CLEAN, SPOILT, TOO_LONG, UNCONFIRMED)),
    replace(_YIELD, heading="Mean yield (%)"),
    Column("date", "Last done", Kind.DAY),
)
_ACCOMPLISHMENTS = (
    _TAIL,
    _DAY,
    Column("result", "Result"),
    Column("counts_as", "Counts as", Kind.NAME),
    Column("began", "Card before", Kind.DAY),
    Column("length", "Trial", Kind.AMOUNT),
    _YIELD,
    FILE,
    LINE,
    Column("other_cards", "Other cards of that day"),
)
_FINDINGS = (
    _TAIL,
    _DAY,
    Column("class", "Significance", Kind.NAME),
    Column("reference", "Reference", Kind.NAME),
    Column("description", "What was found"),
    FILE,
    LINE,
)
_SOURCE = "file || coalesce(' [' || sheet || ']', '')"
_CARDS = f"""
    with cards as (select tail, "date", result, line, {_SOURCE} as file from inspections where task = ?)
    select
        tail, "date", result, file, line,
        row_number() over (partition by tail, "date" order by result nulls last, file, line) as place
    from cards
"""
_OF_FINDINGS = f"""
    select
        tail, "date", reference, description, line, {_SOURCE} as file,
        coalesce(upper(significance[1]) || significance[2:], '{_UNSTATED}') as class
    from task_findings
    where task = $1 and ("date" <= $2 or not $3)
    order by coalesce(significance, 'significant') <> 'significant', "date" desc, tail, file, line
"""


def _bars(rows: pl.DataFrame, bar: pl.Expr, series: str, labels: dict[object, str]) -> dict[str, dict[str, int]]:
    """Return the count of each series in each labelled bar, the empty bars included."""
    counts: dict[object, dict[str, int]] = defaultdict(dict)
    for key, name, count in rows.group_by(bar.alias("bar"), series).len().iter_rows():
        counts[key][name] = count
    return {label: counts[key] for key, label in labels.items()}


def _by_period(rows: pl.DataFrame, series: str, days: pl.Series) -> tuple[dict[str, dict[str, int]], str]:
    """Return the counts in each month, quarter or year that the days span, and the name of that period."""
    months = days.dt.year() * 12 + days.dt.month() - 1
    first, last = months.sort().gather([0, -1])
    size, name, within = next((each for each in _PERIODS if last - first < _MOST_PERIODS * each[0]), _PERIODS[-1])
    labels: dict[object, str] = {
        period: f"{period * size // 12}{within.format(period % (12 // size) + 1)}"
        for period in range(first // size, last // size + 1)
    }
    return _bars(rows, (col("date").dt.year() * 12 + col("date").dt.month() - 1) // size, series, labels), name


def _aircraft(own: TaskCards) -> pl.DataFrame:
    """Return a row for each aircraft with a card, the oldest first."""
    rows = own.accomplishments.group_by("tail").agg(
        *((col("counts_as") == name).sum().alias(name) for name in _OUTCOMES),
        col("yield").filter(~col("too_long")).mean(),
        col("date").max(),
        age=col("aircraft_age").max(),
        accomplishments=pl.len(),
    )
    fleet = own.snapshot.ask("select tail, aircraft_type from fleet")
    return (
        rows.join(fleet, on="tail", how="left")
        .sort("age", "tail", descending=[True, False], nulls_last=True)
        .with_columns(unit=pl.lit(own.age_unit))
    )


def _by_aircraft(aircraft: pl.DataFrame) -> Block:
    bars = {row["tail"]: {name: row[name] for name in _OUTCOMES} for row in aircraft.iter_rows(named=True)}
    titles = f"Aircraft, the oldest at its last card first ({aircraft.height:,})", _COUNT
    caption = _MARKED if aircraft.height <= MOST_MARKED else "The table of the aircraft has each bar's counts."
    return Figure("Accomplishments by aircraft", stacked_counts(bars, _OUTCOMES, titles, [SPOILT]), caption)


def _by_age(own: TaskCards) -> Block:
    rows = own.accomplishments.drop_nulls("aircraft_age")
    ages = rows["aircraft_age"].sort() / CALENDAR_UNITS.get(own.age_unit, 1)
    if ages.is_empty() or ages[-1] <= 0:
        return Note("The aircraft's ages take an in_service_date in the fleet file, or total hours.", Tone.EMPTY)
    least = ages[-1] / _MOST_BARS
    step = next(step for each in (1, 2, 5, 10) if (step := each * 10.0 ** floor(log10(least))) >= least)
    bands = range(max(ceil(ages[0] / step), 1), ceil(ages[-1] / step) + 1)
    band = (col("aircraft_age") / CALENDAR_UNITS.get(own.age_unit, 1) / step).ceil().clip(bands[0], bands[-1])
    bars = _bars(rows, band.cast(pl.Int64), "counts_as", {each: figure(each * step) for each in bands})
    titles = f"The aircraft's age on the day, up to ({UNITS[own.age_unit]})", _COUNT
    unknown = own.accomplishments.height - rows.height
    caption = _MARKED + f" It leaves out {unknown:,} at an unknown age." * bool(unknown)
    return Figure("Accomplishments by aircraft age", stacked_counts(bars, _OUTCOMES, titles, [SPOILT]), caption)


def yields(own: TaskCards) -> Block:
    """Return the chart of how much of the interval the trials ran."""
    rows = own.accomplishments.drop_nulls("yield")
    if rows.is_empty():
        return Note("A yield takes two cards of one aircraft, and the flying between them.", Tone.EMPTY)
    last = ceil(round(100 * own.snapshot.settings.policy.lost_card_factor / _YIELD_STEP, 6))
    labels: dict[object, str] = {each: str(each * _YIELD_STEP) for each in range(1, last + 1)}
    band = (100 * col("yield") / _YIELD_STEP).round(6).ceil().clip(1, last + 1).cast(pl.Int64)
    bars = _bars(rows, band, "counts_as", labels | {last + 1: "more"})
    spec = stacked_counts(bars, _OUTCOMES, ("Yield, up to (% of the interval)", "Trials (count)"), [SPOILT])
    caption = f"A trial's yield is its length as a share of {own.interval}. {yield_in_words(own) or ''} {_MARKED}"
    return Figure("Yield", spec, caption)


def yield_in_words(own: TaskCards) -> str | None:
    """Return the mean and spread of the yields of the trials that have lost no card."""
    sound = own.accomplishments.filter(~col("too_long"))["yield"].drop_nulls()
    if sound.is_empty() or own.cards.mean_yield is None:
        return None
    least, middle, most = (share(sound.quantile(each, "linear") or 0) for each in (0, 0.5, 1))
    return f"The mean is {share(own.cards.mean_yield)}, the median {middle}, and the range {least} to {most}."


def findings_of(own: TaskCards) -> pl.DataFrame:
    """Return the task's findings, the significant first. A run that looks back knows of no later one."""
    run = own.snapshot.run
    return own.snapshot.ask(_OF_FINDINGS, own.limit["task"], run["as_of"], run["looked_back"])


def findings_in_words(own: TaskCards, findings: pl.DataFrame) -> str:
    """Return the counts of the findings by significance, and of the failed cards."""
    counts = dict(findings["class"].value_counts().iter_rows())
    names = {name: name.lower() for name in _SIGNIFICANCES} | {_UNSTATED: "not stated and so significant"}
    each = ", ".join(f"{counts[name]:,} {words}" for name, words in names.items() if name in counts)
    said = f"{counted(findings.height, 'finding')}: {each}." if each else "No findings file lists one for this task."
    if failed := own.records["failed"]:
        said += f" {counted(failed, 'card')} failed; such a card is significant unless its findings all say otherwise."
    return said


def charts(own: TaskCards) -> list[Block]:
    """Return the charts of the accomplishments by aircraft, age, yield and time, and of the findings."""
    done, findings = own.accomplishments, findings_of(own)
    days = pl.concat([done["date"], findings["date"]])
    bars, period = _by_period(done, "counts_as", days)
    over_time = Figure(
        "Accomplishments over time", stacked_counts(bars, _OUTCOMES, (period, _COUNT), [SPOILT]), _MARKED
    )
    blocks: list[Block] = [
        Beside([_by_aircraft(_aircraft(own))], [_by_age(own)]),
        Beside([yields(own)], [over_time]),
        Heading("Findings", findings_in_words(own, findings), 3),
    ]
    if findings.height:
        bars, _ = _by_period(findings, "class", days)
        spec = stacked_counts(bars, _SIGNIFICANCES, (period, "Findings (count)"), [_SIGNIFICANT, _UNSTATED])
        caption = "A figure over a bar counts those that are significant. Several in one trial spoil it once."
        blocks.append(Figure("Findings by significance over time", spec, caption))
    return blocks


def by_aircraft(own: TaskCards, most: int = 10) -> list[Block]:
    """Return the table of each aircraft's counts."""
    table = Table(_aircraft(own), _AIRCRAFT, view="accomplishments", most=most, download="aircraft")
    return [Heading("Each aircraft, the oldest first", level=3), table]


def _with_sources(own: TaskCards) -> pl.DataFrame:
    """Return the accomplishments, each with the card that decides its result, and the places of any others."""
    cards, key = own.snapshot.ask(_CARDS, own.limit["task"]), ["tail", "date"]
    others = cards.filter(col("place") > 1).sort("place").group_by(key)
    order = col("counts_as").cast(pl.Enum([SPOILT, TOO_LONG, UNCONFIRMED, CLEAN, FIRST])).to_physical().clip(0, 3)
    return (
        own.accomplishments.join(cards.filter(place=1), on=key, how="left")
        .join(others.agg(other_cards=pl.format("{}, line {}", "file", "line").str.join("; ")), on=key, how="left")
        .sort(order, *key)
        .with_columns(unit=pl.lit(own.limit["unit"]))
    )


def source_rows(own: TaskCards, most: int = 10) -> list[Block]:
    """Return the tables of each finding and each accomplishment, with its file and line."""
    findings, done = findings_of(own), _with_sources(own)
    blocks: list[Block] = []
    for title, rows, columns, view in (
        ("Each finding, the significant first", findings, _FINDINGS, "task_findings"),
        ("Each accomplishment, the spoilt first", done, _ACCOMPLISHMENTS, "accomplishments"),
    ):
        if rows.height:
            shown = [column for column in columns if rows[column.name].count()]
            blocks += [Heading(title, level=3), Table(rows, shown, None, view, most, download=view, exported=columns)]
    return blocks


def rejected(own: TaskCards, most: int = 10) -> list[Block]:
    """Return the rejected rows that hold the task's number as a whole word."""
    rows = own.snapshot.ask(life_records.REJECTED, None, None, own.limit["task"])
    heading = Heading("Rejected rows that name this task", level=3)
    return [heading, batch.rejected_rows(rows, "No rejected row does.", most)]
