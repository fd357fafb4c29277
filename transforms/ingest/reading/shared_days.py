"""A removal date that very many units share, which is how some systems write "still installed"."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from schemas.errors import OnwingError, refusal
from schemas.inputs import ROW_ID
from schemas.settings.reading import LAST_DAY, FileSettings, where_to_set
from schemas.wording import counted
from transforms.ingest.reading.cells.dates import PLACEHOLDER_YEAR
from transforms.ingest.reading.table import Table
from transforms.ingest.reading.typed import unread

col = pl.col
_DAY = col("removed_date")
#: A row with a flag, an event or a unit put on says for itself whether the unit came off.
_BY_DATE_ALONE = _DAY.is_not_null() & pl.all_horizontal(
    col("reason", "removed", "event", "part_number_on", "serial_number_on").is_null()
)
_TYPED = col("removal_type").is_not_null()
#: Day 0 of Unix and of AMOS. Earlier ones are blanks in every column.
_DAYS_ZERO = (date(1970, 1, 1), date(1971, 12, 31))
#: A day is in doubt if it has this many times the failures of a busy day. Failures with a type must number twice this.
_MANY = 10
#: The same for the last day of a list of installations in which no unit is shown as installed.
_FEW = 3


def _days(rows: pl.DataFrame) -> pl.DataFrame:
    """Return each day's `units`, with a type and without, and whether they are `in_doubt`."""
    counts = rows.filter(_DAY.dt.year() < PLACEHOLDER_YEAR)["removed_date"].value_counts().sort("removed_date")
    last, usual = counts["removed_date"].max(), counts["count"].sort().head(-1)
    busy = usual.quantile(0.9, "lower") or 1
    # A heavy check takes many units off one aircraft, so the aircraft with the most does not count.
    several = rows["tail"].drop_nulls().n_unique() > 1
    by_tail = (
        rows.filter(_BY_DATE_ALONE, _TYPED | (_DAY.dt.year() < PLACEHOLDER_YEAR))
        .group_by(_DAY, "tail", typed=_TYPED)
        .agg(
            units=pl.len(),
            failures=(col("removal_type").fill_null("unscheduled") == "unscheduled").sum(),
            dated=col("installed_date").count(),
        )
    )
    on_one = col("failures").filter(col("tail").is_not_null()).max().fill_null(0)
    days = by_tail.group_by(_DAY, "typed").agg(
        col("units", "dated").sum(), spread=col("failures").sum() - on_one * several
    )
    is_last, spread = pl.lit(last, pl.Date) == _DAY, col("spread")
    none_open = rows.select((_DAY.dt.year() < PLACEHOLDER_YEAR).fill_null(False).all()).item()
    next_most = counts["count"].head(-1).max() or 0
    ends_a_list = is_last & none_open & (col("dated") >= _FEW) & (spread > 0) & (col("units") > 2 * pl.lit(next_most))
    # A file of one night's removals has nothing but its day, and gives their types.
    of_failures = (spread >= 2 * _MANY) & (counts.height > _FEW)
    in_doubt = ((spread >= _MANY * busy) & (~col("typed") | of_failures)) | (~col("typed") & ends_a_list)
    return days.with_columns(in_doubt=in_doubt, last=is_last, alone=pl.len().over(_DAY) == 1).sort(_DAY, "typed")


def _refusal(row: dict[str, object], day: dict[str, object], place: str, file: str) -> OnwingError:
    name = str(day["removed_date"])
    cause = (
        f"{day['units']:,} units have the same removed_date, {name}, "
        "which may be a placeholder for units that are still installed"
    )
    remedy = (
        f'Set shared_days.{LAST_DAY if day["last"] else name} = "installed" if they are still installed, '
        f'or shared_days.{name} = "removed" if they came off that day, {where_to_set(file)}'
    )
    return refusal(str(row.get("place", place)), cause, remedy, int(str(row["line"])))


def _placeholders(rows: pl.DataFrame, table: Table, rules: FileSettings, file: str) -> Iterator[pl.Expr]:
    """Yield which rows have each placeholder. Refuse a day in doubt that the settings do not speak of."""
    days = _days(rows).filter(
        col("in_doubt") | col("last") | _DAY.cast(pl.String).is_in([*rules.shared_days, *map(str, _DAYS_ZERO)])
    )
    for day in days.iter_rows(named=True):
        own = (_BY_DATE_ALONE & (day["removed_date"] == _DAY) & (day["typed"] == _TYPED)).fill_null(False)
        named = rules.shared_days.get(str(day["removed_date"]))
        stated = named or (rules.shared_days.get(LAST_DAY) if day["last"] else None)
        if not day["typed"] and day["removed_date"] in _DAYS_ZERO and not stated:
            yield own
        elif day["in_doubt"] and not stated:
            raise _refusal(rows.filter(own).row(0, named=True), day, table.place, file)
        elif stated == "installed":
            # A few units did come off on the day of the export, and they are the ones with a type.
            few_count = bool(named and day["alone"]) if day["typed"] else bool(named or day["units"] > 1)
            if day["in_doubt"] or few_count:
                yield own


def without_placeholders(
    rows: pl.DataFrame, table: Table, rules: FileSettings, file: str
) -> tuple[pl.DataFrame, list[str]]:
    """Return typed removals in which each unit with a placeholder for its date is still installed, and remarks."""
    if ROW_ID in table.headings or not rows["removed_date"].count():
        return rows, []
    remarks = []
    for own in list(_placeholders(rows, table, rules, file)):
        days = rows.filter(own)["removed_date"]
        remarks.append(f"has {days[0]} as removed_date of {counted(days.len(), 'unit')}, read as still installed")
        blanked = ("removed_date", "removal_type", unread("removal_type"))
        rows = rows.with_columns(
            *(pl.when(~own).then(name).alias(name) for name in blanked),
            removed=pl.when(own).then(False).otherwise("removed"),
        )
    return rows, remarks
