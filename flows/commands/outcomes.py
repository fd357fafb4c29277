"""What a file's records amount to, in words."""

from collections.abc import Iterator

import polars as pl

from schemas.inputs import MPD, REMOVALS
from schemas.inputs.columns import Kind, Type
from schemas.settings import Settings
from schemas.wording import counted, listed, words
from transforms.intervals.limits import read_limits
from transforms.life_data.installations import FOUND_AT_CHECK

col = pl.col
_ITS_OWN_FAULT = col("finding").fill_null("confirmed") == "confirmed"
_FAILED = (col("removal_type").eq_missing("unscheduled") & _ITS_OWN_FAULT) | FOUND_AT_CHECK
_THINGS = {"tail": "tail", "part_number": "part", "task": "task"}


def _tally(values: pl.Series) -> str:
    counts = values.fill_null("blank").value_counts().sort("count", values.name, descending=[True, False])
    return listed((f"{count:,} {words(value)}" for value, count in counts.iter_rows()), 8)


def _of_removals(records: pl.DataFrame) -> Iterator[str]:
    failures, suspensions = records.filter("removed", _FAILED), records.filter("removed", ~_FAILED)
    why = pl.when(col("removal_type") == "unscheduled").then("finding").otherwise("removal_type").alias("why")
    causes = f" ({_tally(suspensions.select(why).to_series())})" * bool(suspensions.height)
    installed = records.height - failures.height - suspensions.height
    yield (
        f"{counted(failures.height, 'failure')}, {counted(suspensions.height, 'suspension')}{causes}, "
        f"{installed:,} still installed"
    )


def _unread_intervals(tasks: pl.DataFrame, settings: Settings) -> str:
    written = tasks["interval"].drop_nulls()
    unread = [
        each for each in written.unique(maintain_order=True) if not read_limits(each, settings.letter_checks).by_clock
    ]
    if not unread:
        return ""
    count, shown = counted(int(written.is_in(unread).sum()), "task"), listed((repr(each[:30]) for each in unread), 3)
    remedy = "A letter check needs its interval in onwing.toml, under [letter_checks]"
    return f"No interval in hours, cycles or days for {count}: {shown}. {remedy}"


def _totals(records: pl.DataFrame, kind: Kind) -> Iterator[str]:
    for column in (each for each in kind.columns if records[each.name].count()):
        if column.type == Type.CODE:
            yield f"{column.name}: {_tally(records[column.name])}"
        elif column.name in ("hours", "cycles"):
            yield f"{records[column.name].sum():,.1f} {column.unit}".replace(".0 ", " ")


def in_words(records: pl.DataFrame, kind: Kind, settings: Settings) -> list[str]:
    """Return what the records that count would be, and then whom and which days they cover."""
    if records.is_empty():
        return []
    gist = "; ".join(_of_removals(records) if kind is REMOVALS else _totals(records, kind))
    gist = _unread_intervals(records, settings) if kind is MPD else gist
    cover = [
        counted(records[name].drop_nulls().n_unique(), thing)
        for name, thing in _THINGS.items()
        if name in kind.schema and records[name].count()
    ]
    cover += [
        f"{column.name} from {records[column.name].min()!s} to {records[column.name].max()!s}"
        for column in kind.columns
        if column.type == Type.DATE and records[column.name].count()
    ]
    return list(filter(None, [gist, ", ".join(cover)]))
