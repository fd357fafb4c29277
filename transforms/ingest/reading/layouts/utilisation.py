"""Flying by leg, day or month, and counter readings, with dates in one column or several."""

from dataclasses import replace

import polars as pl

from schemas.codes import HOURS_PER_DAY
from schemas.errors import refusal
from schemas.inputs import FLEW, LOG_COLUMNS, STATES_FLYING, UTILISATION
from schemas.inputs.columns import plain
from schemas.settings.reading import FileSettings, where_to_set
from transforms.ingest.reading.cells.dates import month_number
from transforms.ingest.reading.cells.numbers import Figures, Mark
from transforms.ingest.reading.cells.values import translated
from transforms.ingest.reading.table import Table
from transforms.ingest.reading.typed import ROWS_THAT_CONDEMN_A_FILE

col = pl.col


def _month(text: str) -> str:
    return str(month_number(text) or text.removesuffix(".0"))


def with_one_date(table: Table) -> Table:
    """Put a year, month and day together. A month or day column that holds whole dates is the date itself."""
    headings, cells = table.headings, table.cells
    if {"year", "month", "date"} <= headings.keys() and cells["date"].str.contains("^[0-9]{1,2}$").all():
        headings, cells = headings | {"day": headings["date"]}, cells.with_columns(day="date")
    elif "date" in headings:
        return table

    def holds_dates(name: str) -> bool:
        texts = cells[name].drop_nulls()
        return name in headings and 2 * texts.str.contains(r"[0-9].{2}[0-9]|[^\W\d]{3}.*[0-9]").sum() > texts.len()

    source = next((name for name in ("day", "month") if holds_dates(name)), None)
    if source:
        date = cells[source]
    else:
        source = "day" if "day" in headings else "month"
        cells = cells.with_columns(translated(cells["month"], _month, pl.String()))
        pieces = [
            col(name).str.strip_suffix(".0").fill_null("?") for name in ("year", "month", "day") if name in headings
        ]
        date = cells.select(pl.concat_str(pieces, separator="-")).to_series()
    return replace(table, cells=table.cells.with_columns(date=date), headings=headings | {"date": headings[source]})


def _holds_monthly_totals(rows: pl.DataFrame, header: str) -> bool:
    """Return whether rows are monthly totals: one a month, with a month's hours or always on a month's edge."""
    day = col("date")
    flown = rows.select("tail", "date", "hours").filter(
        rows.select(STATES_FLYING & ~col("monthly") & day.is_not_null()).to_series()
    )
    days = flown.select(day.unique())
    too_long_for_days = flown.select((col("hours") > HOURS_PER_DAY).mean().fill_null(0) > 0.5).item()
    on_the_edge = days.select((day == day.dt.month_start()).all() | (day == day.dt.month_end()).all()).item()
    several_months = days.select(day.dt.month_start().n_unique() > 2).item()
    if flown.is_empty() or (plain(header) != "month" and too_long_for_days + on_the_edge + several_months < 2):
        return False
    months, entries = (flown.select(pl.struct("tail", each).n_unique()).item() for each in (day.dt.month_start(), day))
    return bool(months >= 0.9 * entries)


def _refuse_other_units(rows: pl.DataFrame, table: Table, file: str) -> None:
    hours = rows.select("line", "hours", "monthly").filter(~col("monthly"), col("hours") > 0)
    over = hours.filter(col("hours") > HOURS_PER_DAY)
    enough = over.height >= ROWS_THAT_CONDEMN_A_FILE or over.height == hours.height > 1
    if enough and over.height > hours.height / 2:
        label = table.headings["hours"].label
        cause = f"'{label}' is over 24 in {over.height:,} of {hours.height:,} rows, so it is not a day's hours"
        remedy = (
            f'Set units."{label}" = "minutes" if it is in minutes, {where_to_set(file)}. '
            f'For monthly totals set period = "month" under [utilisation], and for a counter map it to total_hours'
        )
        raise refusal(table.place, cause, remedy, over["line"][0])


def _against_total(rows: pl.DataFrame, table: Table) -> list[str]:
    """Return a remark if the rows do not add up to the file's own total: they were filtered, cut or misread."""
    remarks = []
    for name, _ in LOG_COLUMNS.values():
        if text := table.total.get(name):
            figures = Figures.of(pl.Series([text]), UTILISATION.readable[name])
            own = float(rows[name].sum())
            ways = [figures.read(Mark(sign), unit, "")["value"][0] for sign in ".," for unit in ("hours", "minutes")]
            if any(ways) and all(abs(total - own) > max(1, own / 1000) for total in ways if total is not None):
                remarks.append(
                    f"has a total of {text} for {name} on line {table.total['line']}, and its rows add up to {own:,.1f}"
                )
    return remarks


def normalise(
    rows: pl.DataFrame, table: Table, rules: FileSettings, file: str, trusted: bool
) -> tuple[pl.DataFrame, list[str]]:
    """Mark monthly totals, date each by its month's end, and return remarks too. A `trusted` table names them."""
    remarks = _against_total(rows, table)
    # Excel stores Jan-24 as the first of January, though a counter beside it is that of the month's end.
    firsts = plain(table.headings["date"].name) in ("month", "period") and rules.period in ("auto", "month")
    rows = rows.with_columns(
        monthly=(col("precision") == "month").fill_null(False) | (firsts and (col("date").dt.day() == 1).all())
    )
    inferred = rules.period == "auto" and not trusted and _holds_monthly_totals(rows, table.headings["date"].name)
    if inferred:
        remarks.append('was read as monthly totals; if its rows are days, set period = "day" under [utilisation]')
    monthly = col("monthly") | (STATES_FLYING & (inferred or rules.period == "month"))
    if rows.select(monthly.any()).item():
        rows = rows.with_columns(
            date=pl.when(monthly).then(col("date").dt.month_end()).otherwise("date"), monthly=monthly & STATES_FLYING
        )
    if not trusted:
        _refuse_other_units(rows, table, file)
    legs = rules.period == "leg" or (rules.period == "auto" and {"origin", "destination"} <= table.headings.keys())
    if legs and not table.headings.keys() & set(LOG_COLUMNS["FC"]):
        # `from` and `to` may as well be the ends of a period.
        routed = col("origin").str.contains(r"^[A-Za-z0-9]{3,4}$") | (rules.period == "leg")
        rows = rows.with_columns(
            cycles=pl.when(routed & ~col("monthly") & col("hours").is_not_null()).then(
                FLEW.fill_null(False).cast(pl.Float64)
            )
        )
        remarks += ["has legs and no cycles, so each leg flown is one cycle"] if rows["cycles"].count() else []
    return rows, remarks
