"""Tells a unit's second removal or installation on one day from a repeat of its first."""

import polars as pl

from schemas.wording import listed
from transforms.ingest.reading.table import Table

col = pl.col
_UNIT = ("part_number", "tail", "position", "serial_number", "day")
_TIME = r"(?i)(?:^|[T\s:_,])(?<hour>\d{1,2}):(?<minute>\d\d)(?::(?<second>\d\d))?[.\d]*\s*(?<half>[AP])?"
_PUTS_ON = col("removed") & (col("part_number_on").is_not_null() | col("serial_number_on").is_not_null())


def _seconds(text: pl.Expr) -> pl.Expr:
    """Return the time of day in a date's text. Midnight is how systems write none."""
    parts = text.str.extract_groups(_TIME).struct
    hour, minute, second = (parts[name].cast(pl.Int64, strict=False) for name in ("hour", "minute", "second"))
    hour = (hour % 12 + 12 * (parts["half"].str.to_uppercase() == "P")).fill_null(hour)
    return (3600 * hour + 60 * minute + second.fill_null(0)).replace(0, None)


def _logged(rows: pl.DataFrame) -> pl.DataFrame:
    """Return the `nth` of events: an event is a new one if the opposite event comes between it and the last."""
    again = col("part_number_on").fill_null(col("part_number")) == col("part_number")
    again &= col("serial_number_on").eq_missing(col("serial_number"))
    # A row that takes a unit off and puts it on again does not show that a copy of itself is another change.
    put_on = rows.filter(_PUTS_ON, ~(again & col("raw").is_duplicated())).with_columns(
        part_number=pl.coalesce("part_number_on", "part_number"), serial_number="serial_number_on", removed=False
    )
    events = pl.concat([rows.with_columns(own=True), put_on.with_columns(own=False)])
    timed = col("seconds").is_not_null().all().over(_UNIT)
    events = events.with_columns(
        when=pl.when(timed).then("seconds").otherwise("order"), block=pl.when(~timed).then("block")
    )
    group = (*_UNIT, "block")
    events = events.sort("when", ~col("removed"), "order")
    events = events.with_columns(new=col("removed").ne_missing(col("removed").shift(1)).over(group))
    events = events.with_columns(nth=col("new").cum_sum().over(*group, "removed"))
    # Without times, a day on which every row comes twice is where two exports overlap.
    return events.filter("own", col("block").is_null() | ~col("copied")).select("line", "nth")


def _listed(rows: pl.DataFrame) -> pl.DataFrame:
    """Return the `nth` of removals in a list: one is a new one if its time differs, or if only its age is zero."""
    group, ages = (*_UNIT, "installed_date"), col("hours_since_install", "cycles_since_install")
    rows = rows.filter(
        "removed", col("serial_number").is_not_null(), ~(col("installed_date") < col("day")).fill_null(False)
    )
    rows = rows.with_columns(zero=pl.max_horizontal(ages) == 0).with_columns(
        timed=col("seconds").is_not_null().all().over(group), aged=col("zero").is_not_null().all().over(group)
    )
    moment = pl.struct(pl.when("timed").then("seconds"), pl.when("aged", col("installed_date").is_null()).then("zero"))
    return rows.select("line", nth=moment.rank("dense").over(group))


def numbered(rows: pl.DataFrame, table: Table) -> tuple[pl.DataFrame, list[str]]:
    """Return the rows with `nth_that_day` on each event that follows its like that day, and remarks."""
    rows = rows.with_columns(nth_that_day=pl.lit(None, pl.Float64))
    day = pl.coalesce("removed_date", "installed_date")
    named = col("serial_number").is_not_null() | col("position").is_not_null()
    sound = rows.select(named & day.is_not_null() & col("reason").is_null()).to_series()
    alike = rows.select(pl.struct(*_UNIT[:-1], day, "removed").hash().is_duplicated()).to_series()
    if not (alike & sound).any():
        return rows, []
    texts = table.cells.select(
        pl.when(rows["removed"])
        .then(pl.coalesce("removed_date", "event_date"))
        .otherwise(pl.coalesce("event_date", "installed_date", "removed_date"))
    ).to_series()
    newest_first = day.drop_nulls().diff().dt.total_days().sign().sum() < 0
    events = rows.with_columns(
        day=day, text=texts, order=pl.when(newest_first).then(-col("line")).otherwise("line"), block=day.rle_id()
    )
    events = events.filter(sound, day.is_in(day.filter(alike).implode())).with_columns(seconds=_seconds(col("text")))
    several = (pl.struct(_UNIT).n_unique() > 1) | (pl.len() == rows.height)
    events = events.with_columns(copied=(col("raw").is_duplicated().all() & several).over("block"))
    later = pl.concat([_logged(events.filter("from_event")), _listed(events.filter(~col("from_event")))])
    later = later.filter(col("nth") > 1).sort("line")
    if later.is_empty():
        return rows, []
    nth = col("line").replace_strict(later["line"], later["nth"], default=None, return_dtype=pl.Float64)
    remark = f"has a unit that came off or went on again on the same day, on line {listed(later['line'])}"
    return rows.with_columns(nth_that_day=nth), [remark]
