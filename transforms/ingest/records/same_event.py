"""One removal under two keys: in two layouts, or before and after a correction to one of its dates."""

import polars as pl

from schemas.codes import Rule
from schemas.inputs import STATED_FIGURES
from schemas.notices import on_files
from transforms.ingest.records.keys import ON_AND_OFF, UNNAMED, digest
from transforms.ingest.records.outcomes import (
    DUPLICATE,
    OTHER,
    OTHER_IS_LATER,
    REJECTED,
    REPLACED,
    STANDING,
    give_way,
    other,
)

col = pl.col
MOST_DAYS_MOVED = 31
_UNIT = ("part_number", "tail", "serial_number")
_FACTS = ("position", "installed_date", "stated_type", "finding", *STATED_FIGURES)
_DAY = pl.coalesce("removed_date", "installed_date")
#: Its date is in its key, so a correction to that date makes a new record.
_KEYED_BY_DAY = col("serial_number").is_not_null() & (col("installed_date").is_null() == col("removed"))


def _pairs(rows: pl.DataFrame, *alike: str) -> pl.DataFrame:
    """Return every two standing rows that are alike and come from different files."""
    rows = rows.filter(STANDING).filter((col("file_id").min() < col("file_id").max()).over(alike))
    pairs = rows.join(rows, on=alike, nulls_equal=True, suffix=OTHER)
    return pairs.filter(col("file_id") != other("file_id"))


def _not_in_the_others_file(pairs: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """Leave out the pairs of which one file has both rows, which shows that they are two events."""
    held = rows.select("key", col("file_id").name.suffix(OTHER))
    return pairs if pairs.is_empty() else pairs.join(held, on=held.columns, how="anti")


def _same_day(rows: pl.DataFrame) -> pl.DataFrame:
    """Keep one of the rows that take the same unit off the same aircraft on the same day."""
    if rows["file_id"].n_unique() < 2:
        return rows
    several = rows.select(digest(*_UNIT, "removed_date")).to_series().is_duplicated()
    if not several.any():
        return rows
    removed = rows.filter(col("removed_date").is_not_null(), ~UNNAMED, several).with_columns(
        stated_type=pl.when(~col("type_assumed")).then("removal_type"),
        on_and_off=ON_AND_OFF | col("nth_that_day").is_not_null(),
    )
    known = pl.sum_horizontal(col(_FACTS).is_not_null())
    removed = removed.with_columns(fullness=pl.struct(known.alias("known"), "file", "file_id").rank("dense"))
    same_place = (col("position") == other("position")).fill_null(col("serial_number").is_not_null())
    pairs = _not_in_the_others_file(_pairs(removed, *_UNIT, "removed_date", "on_and_off").filter(same_place), rows)
    agree = pl.all_horizontal((col(name) == other(name)).fill_null(True) for name in _FACTS)
    tied = (col("since_run") == other("since_run")) & (col("name_date") == other("name_date")).fill_null(True)
    conflict = pl.format(
        "the same removal has different values in {} line {}; delete the wrong row, "
        "or put a date such as 2024-03-20 in both file names so that the later one wins",
        other("file"),
        other("line"),
    )
    outdated = pairs.filter(~agree, OTHER_IS_LATER)
    # A row that is out of date neither conflicts with another nor stands in for one.
    pairs = pairs.join(
        outdated.select(col("file_id", "line").name.suffix(OTHER)), on=[f"file_id{OTHER}", f"line{OTHER}"], how="anti"
    )
    rows = give_way(rows, outdated, REPLACED)
    rows = give_way(rows, pairs.filter(~agree, tied), REJECTED, conflict)
    poorer = pairs.filter(agree, col("fullness") < other("fullness"))
    adds = pl.any_horizontal(col(name).is_null() & other(name).is_not_null() for name in _FACTS)
    return give_way(give_way(rows, poorer.filter(adds, OTHER_IS_LATER), REPLACED), poorer, DUPLICATE)


def _days_apart(rows: pl.DataFrame) -> pl.DataFrame:
    """Return pairs of like events of one unit, the second from a later export."""
    dated = rows.filter(_KEYED_BY_DAY) if rows["since_run"].n_unique() > 1 else rows.clear()
    dated = dated.filter(digest(*_UNIT).is_duplicated()).with_columns(day=_DAY).drop_nulls("day")
    close = (other("day") - col("day")).dt.total_days().abs() <= MOST_DAYS_MOVED
    return _pairs(dated, *_UNIT, "position", "removed").filter(close, col("since_run") < other("since_run"))


def _is_full_export(pairs: pl.DataFrame, rows: pl.DataFrame) -> bool:
    """Whether the file that has the second row of each pair repeats all else that was known of its days."""
    own = rows.filter(file_id=pairs[f"file_id{OTHER}"][0])
    first, last = own.select(first=_DAY.min(), last=_DAY.max()).row(0)
    known = rows.filter(
        STANDING,
        _DAY.is_between(first, last),
        col("since_run") < pairs[f"since_run{OTHER}"].min(),
        *(col(name).is_in(own[name].implode()) for name in ("tail", "part_number")),
    )
    lacking = known.join(own, on="key", how="anti")
    return known.height > lacking.height and set(lacking["key"]) == set(pairs["key"])


def _moved_to_another_day(rows: pl.DataFrame) -> pl.DataFrame:
    """Replace a record whose only date was corrected. A unit can come off twice, so only a full export shows that.

    A rolling export soon stops showing it, so a row that `was_moved` stays so while its counterpart counts.
    """
    if (pairs := _not_in_the_others_file(_days_apart(rows), rows)).is_empty():
        return rows
    moved = [pairs.filter("was_moved")]
    pairs = pairs.filter(~col("was_moved")).join(moved[0], on=f"key{OTHER}", how="anti")
    one_for_one = pairs.filter(col("key").is_unique(), other("key").is_unique())
    moved += [same for same in one_for_one.partition_by(f"file_id{OTHER}") if _is_full_export(same, rows)]
    return give_way(rows, pl.concat(moved), REPLACED, rule=Rule.MOVED)


def without_repeats(rows: pl.DataFrame) -> pl.DataFrame:
    """Set aside the removals that repeat another under a different key. `rows` are keyed, with their files."""
    return _moved_to_another_day(_same_day(rows))


def perhaps_corrected(rows: pl.DataFrame) -> pl.DataFrame:
    """Return notices on removals that count twice, since they may be a second removal or a corrected date."""
    pairs = _days_apart(rows.filter("removed"))
    return on_files.REMOVED_TWICE.about_rows(
        pairs.drop("aircraft_type").sort("file", "line").unique("family", keep="first", maintain_order=True),
        again=pl.format("{} ({} line {})", other("day"), other("file"), other("line")),
    )
