"""The source rows behind a rate: log entries, interruptions, repeat defects and MEL items, with file and line."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import polars as pl

from onwing.pages.blocks import Block, Heading, Table
from onwing.pages.columns import FILE, LINE, Column, Kind
from onwing.pages.searching import in_words
from onwing.pages.snapshot import Snapshot
from schemas.wording import Row

_MOST = 10
_TAIL, _CODE = Column("tail", "Tail", Kind.FLEET), Column("ata_code", "ATA", Kind.NAME)
_DAY, _DESCRIPTION = Column("date", "Date", Kind.DAY), Column("description", "Description", optional=True)
_SOURCE = (Column("reference", "Reference", Kind.NAME, optional=True), FILE, LINE)
_CATEGORY = Column("mel_category", "MEL category", Kind.NAME, optional=True)
_CLOSED = Column("closed_date", "Closed", Kind.DAY, optional=True)
_DEFECTS = (
    *(_DAY, _TAIL, _CODE, Column("reported_by", "Reported by", Kind.CODE), _DESCRIPTION, _CATEGORY, _CLOSED),
    *(Column("task", "Task", Kind.TASK, optional=True), *_SOURCE),
)
_INTERRUPTIONS = (
    *(_DAY, _TAIL, _CODE, Column("kind", "Kind", Kind.CODE), Column("minutes", "Minutes", Kind.WHOLE)),
    *(Column("counted", "Counted", Kind.FLAG), _DESCRIPTION, *_SOURCE),
)
_REPEATS = (
    *(Column("repeat_date", "Third report", Kind.DAY), _TAIL, _CODE, Column("reports", "Reports", Kind.WHOLE)),
    *(Column("first_date", "First", Kind.DAY), Column("last_date", "Last", Kind.DAY), _DESCRIPTION, FILE, LINE),
)
_DEFERRED = (
    *(_DAY, _TAIL, _CODE, _CATEGORY, Column("due_date", "Due", Kind.DAY), Column("late", "Overdue then", Kind.FLAG)),
    *(_CLOSED, _DESCRIPTION, *_SOURCE),
)
_IN_THREE_MONTHS = "between $month - interval 2 month and last_day($month)"
_OPEN_THEN = "date <= last_day($month) and coalesce(closed_date > last_day($month), true)"


class Selection(NamedTuple):
    """A type's three months up to one, in all its chapters or one, and on all its aircraft or one."""

    aircraft_type: str
    month: date
    ata: str | None = None
    tail: str | None = None

    def rows(self, snapshot: Snapshot, view: str, when: str, day: str = "date") -> pl.DataFrame:
        """Return its rows of a view that meet the condition `when`, the latest first. Their links keep its month."""
        rows = snapshot.ask(
            f"from {view} where aircraft_type = $1 and {when.replace('$month', '$2')} "
            f"and ($3 is null or ata = $3) and ($4 is null or tail = $4) order by {day} desc, tail, file, line",
            *self,
        )
        sheet = pl.format(" [{}]", "sheet").fill_null("")
        return rows.with_columns(month=self.month, file=pl.col("file") + sheet)

    def table(self, rows: pl.DataFrame, columns: tuple[Column, ...], view: str, name: str) -> Table:
        """Return the table of such rows, whose download says what was selected."""
        chosen = {
            "type": self.aircraft_type,
            "month": f"{self.month:%Y-%m}",
            "ATA chapter": self.ata,
            "tail": self.tail,
        }
        chosen_by = in_words({term: [value] for term, value in chosen.items() if value})
        return Table(rows, columns, "There are none.", view, _MOST, download=name, chosen_by=chosen_by)


def defects(snapshot: Snapshot, chosen: Selection) -> pl.DataFrame:
    """Return a selection's rows of `defect_log`."""
    return chosen.rows(snapshot, "defect_log", f"date {_IN_THREE_MONTHS}")


def interruptions(snapshot: Snapshot, chosen: Selection) -> pl.DataFrame:
    """Return a selection's rows of `interruption_log`."""
    return chosen.rows(snapshot, "interruption_log", f"date {_IN_THREE_MONTHS}")


def to_follow_up(snapshot: Snapshot, chosen: Selection, figures: Row) -> Iterator[Block]:
    """Yield the repeat defects and open MEL items, if the month's `figures` show that the log can tell of them."""
    if figures["repeat_defects"] is not None:
        rows = chosen.rows(snapshot, "repeat_defects", f"repeat_date {_IN_THREE_MONTHS}", "repeat_date")
        note = f"Three reports on one tail and four-digit code within 15 days, in the 3 months to {chosen.month:%Y-%m}."
        yield from (Heading("Repeat defects", note), chosen.table(rows, _REPEATS, "repeat_defects", "repeat defects"))
    if figures["deferred_open"] is not None:
        then = pl.min_horizontal(pl.col("month").dt.month_end(), pl.lit(snapshot.run["as_of"]))
        rows = chosen.rows(snapshot, "deferred_defects", _OPEN_THEN).with_columns(late=pl.col("due_date") < then)
        rows = rows.sort("late", descending=True, nulls_last=True, maintain_order=True)
        note = "Overdue is past the category's standard limit. An extension of that limit is not on record here."
        yield Heading(f"MEL items open at the end of {chosen.month:%Y-%m}", note)
        yield chosen.table(rows, _DEFERRED, "deferred_defects", "MEL items")


def source_rows(snapshot: Snapshot, chosen: Selection, figures: Row) -> Iterator[Block]:
    """Yield the log entries and the interruptions of a selection, for each kind that the month has records of."""
    span = f"The 3 months to {chosen.month:%Y-%m}" + (f", on {chosen.tail}." if chosen.tail else ".")
    if (rows := defects(snapshot, chosen)).height or figures["pilot_reports"] is not None:
        blank = " An entry that does not say who reported it counts as a pilot's." * rows["reported_by"].has_nulls()
        yield from (Heading("Log entries", span + blank), chosen.table(rows, _DEFECTS, "defect_log", "log entries"))
    if (rows := interruptions(snapshot, chosen)).height or figures["interruptions"] is not None:
        yield Heading("Interruptions", f"{span} A delay counts if it is over 15 minutes, or of unknown length.")
        yield chosen.table(rows, _INTERRUPTIONS, "interruption_log", "interruptions")
