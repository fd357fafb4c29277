"""Joins installations to the removals that end them, whichever files the two came in."""

import polars as pl

from schemas.inputs import INSTALLATION_COLUMNS
from transforms.arrays.lookup import looked_up
from transforms.ingest.records.keys import PUTS_ONE_ON, ROW, UNNAMED
from transforms.ingest.records.outcomes import DUPLICATE, STANDING

col = pl.col
_UNIT = ("part_number", "tail", "position", "serial_number")
_OPEN = ~col("removed") & col("installed_date").is_not_null()


def _with_units_put_on(rows: pl.DataFrame) -> pl.DataFrame:
    # A change that gave way to a fuller row of another layout still says which unit was put on.
    counts = STANDING | ((col("outcome") == DUPLICATE) & col("by_line").is_not_null())
    put_on = rows.filter(counts, "removed", PUTS_ONE_ON).select(
        *ROW,
        "file",
        "since_run",
        "tail",
        "position",
        "family",
        "quantity",
        part_number=pl.coalesce("part_number_on", "part_number"),
        serial_number="serial_number_on",
        installed_date="removed_date",
        removed=False,
        type_assumed=False,
        from_event=True,
        change=pl.struct(col("nth_that_day").fill_null(1), "part_number", "serial_number"),
    )
    nth = col("change").rank("dense").over(*_UNIT, "installed_date")
    put_on = put_on.with_columns(nth_that_day=nth.replace(1, None).cast(pl.Float64)).drop("change")
    return pl.concat([rows.filter(STANDING), put_on.drop_nulls("installed_date")], how="diagonal")


def _new_installations(events: pl.DataFrame, others: pl.DataFrame) -> pl.DataFrame:
    """Return the installation events that no listed installation has, and that tell more than the removal before."""
    events = events.sort("file", "line")
    unnamed, named = (
        events.filter(UNNAMED),
        events.filter(~UNNAMED).unique([*_UNIT, "installed_date", "nth_that_day"], keep="first"),
    )
    emptied = others.select("family", "tail", installed_date="removed_date")
    unit = ("part_number", "tail", "serial_number", "installed_date")
    return pl.concat(
        [
            unnamed.join(emptied, on=emptied.columns, how="anti"),
            named.join(others, on=[*_UNIT, "installed_date"], how="anti", nulls_equal=True).join(
                others.filter(col("position").is_null()), on=unit, how="anti"
            ),
        ]
    )


def _installed_first(events: pl.DataFrame) -> pl.DataFrame:
    """Return, for each unit and day, whether the unit began that day off the aircraft.

    On a day with both events it was either taken off and refitted, or fitted and found faulty.
    """
    days = (
        events.group_by(*_UNIT, "day")
        .agg(
            col("family", "quantity").first(),
            net=(1 - 2 * col("removed").cast(pl.Int64)).sum(),
            # One row that takes a unit off and puts it on again settles the order.
            logged=col("from_event").all() & (col("serial_number_on") == col("serial_number")).any().not_(),
        )
        .sort("day")
    )
    net = col("net").replace(0, None)
    ended_off = net.shift(1).forward_fill().over(_UNIT) < 0
    comes_on_next = net.backward_fill().over(_UNIT) > 0
    one_place = col("position").is_not_null() | (col("quantity") == 1)
    followed_another = (col("net") < 0).any().over("family", "tail", "position", "day") & one_place
    was_off = pl.coalesce(comes_on_next, ended_off, followed_another, False)
    return days.select(*_UNIT, "day", was_off=was_off & col("logged") & col("serial_number").is_not_null())


def paired(rows: pl.DataFrame) -> pl.DataFrame:
    """Return the installations of the removal rows that count. Rows come with outcome, file, family and quantity."""
    rows = _with_units_put_on(rows)
    is_event = _OPEN & col("from_event")
    if rows.select(is_event.any()).item():
        rows = pl.concat([rows.filter(~is_event), _new_installations(rows.filter(is_event), rows.filter(~is_event))])
    rows = rows.with_row_index("installation")
    opens = _OPEN & ~UNNAMED & (col("from_event") | col("serial_number").is_not_null())
    places = rows.filter(opens).select("family", "tail", "position")
    # Only a removal that does not say when its unit went on can close an installation.
    undated = col("removed") & col("installed_date").is_null()
    closable = rows if places.height and rows.select(undated.any()).item() else rows.clear()
    events = closable.filter(opens | col("removed_date").is_not_null()).join(
        places, on=places.columns, how="semi", nulls_equal=True
    )
    events = events.with_columns(day=pl.coalesce("removed_date", "installed_date"))
    events = events.join(_installed_first(events), on=[*_UNIT, "day"], nulls_equal=True).sort(
        "nth_that_day", "file", "line"
    )
    turn = pl.int_range(pl.len()).over(*_UNIT, "day", "removed")
    events = events.sort(*_UNIT, "day", turn, col("removed") == col("was_off"), maintain_order=True)

    same_unit = pl.all_horizontal(col(name).eq_missing(col(name).shift(1)) for name in _UNIT)
    closings = events.select(
        "installation",
        closes=same_unit & col("removed") & col("installed_date").is_null() & ~col("removed").shift(1),
        opening=col("installation").shift(1),
        since=col("installed_date").shift(1),
        installed_file_id=col("file_id").shift(1),
        installed_line=col("line").shift(1),
    ).filter("closes")
    return (
        looked_up(rows.filter(~col("installation").is_in(closings["opening"].implode())), closings, "installation")
        .with_columns(
            installed_date=pl.coalesce("installed_date", "since", pl.when(col("nth_that_day") > 1).then("removed_date"))
        )
        .select(*INSTALLATION_COLUMNS, *ROW, "since_run", "installed_file_id", "installed_line")
    )
