"""A column of a table is declared once, and that says how it reads on a page and in a workbook."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from math import isinf
from typing import Any

import polars as pl

from onwing.phrases import demonstrated_in_words, range_in_words, unit_of
from schemas.links import fleet_path, limit_key, part_path, study_path, task_path
from schemas.studies.common import StudyOutcome
from schemas.wording import Row, amount, chance, limit_in_words, sentence, words


class Kind(Enum):
    """What a column holds, which decides its format, alignment and link."""

    TEXT = auto()
    #: One of our own codes.
    CODE = auto()
    #: A name or a place in a file, which is never broken over two lines if it is short.
    NAME = auto()
    TASK = auto()
    PART = auto()
    STUDY = auto()
    #: It leads to the fleet's page, at the row's aircraft_type and its month, ata and tail, as far as it has those.
    FLEET = auto()
    #: The row's `task`, or else its `part_number`.
    SUBJECT = auto()
    VERDICT = auto()
    #: The kind of an alert, which may be about `safety`.
    ALERT = auto()
    FLAG = auto()
    #: Whether a rate is above its alert level.
    LEVEL = auto()
    DAY = auto()
    MONTH = auto()
    MOMENT = auto()
    #: An age or an interval on its row's `clock`. It reads in the row's `unit`, if it has one.
    AMOUNT = auto()
    #: An amount that the MPD states or is to state, which reads as it would be written there.
    LIMIT = auto()
    FIGURE = auto()
    #: A figure in a working, with digits enough to redo it.
    PRECISE = auto()
    WHOLE = auto()
    #: The number of a line or a run.
    NUMBER = auto()
    SHARE = auto()
    #: A share so near to 100% that it is given to a hundredth of a percent.
    RELIABILITY = auto()
    CHANGE = auto()
    P_VALUE = auto()
    #: A small probability or rate.
    RATE = auto()


AMOUNTS = {Kind.AMOUNT: amount, Kind.LIMIT: limit_in_words}
_FIGURES = Kind.FIGURE, Kind.PRECISE, Kind.WHOLE, Kind.NUMBER, Kind.SHARE, Kind.CHANGE, Kind.P_VALUE, Kind.RATE
_NUMERIC = {*AMOUNTS, *_FIGURES, Kind.RELIABILITY}


@dataclass(frozen=True)
class Column:
    """A column of a table: its name in the rows, its heading and its kind."""

    name: str
    heading: str
    kind: Kind = Kind.TEXT
    #: On a page these stand under it, in small type; two figures read as a range. A workbook gives each a column.
    under: tuple["Column", ...] = ()
    #: A table leaves it out if no row has a value in it.
    optional: bool = False

    @property
    def numeric(self) -> bool:
        """Whether it holds figures, which are aligned right."""
        return self.kind in _NUMERIC


@dataclass(frozen=True)
class Cell:
    """A value as it is shown: its text, and any link, small print or badge."""

    text: str
    #: A path in the dashboard.
    link: str | None = None
    under: str | None = None
    #: It is shown as the badge of this verdict, or of `safety`.
    verdict: str | None = None
    safety: bool = False
    #: A warning, which is shown as a badge beside it.
    flag: str | None = None


def share(value: float, fewest_digits: int = 1) -> str:
    """Return a percentage, with enough digits that it reads as 0% or 100% only if it is."""
    for digits in range(fewest_digits, 5):
        if value in (0, 1) or 0 < round(100 * value, digits) < 100 or not 0 < value < 1:
            return f"{value:.{digits}%}"
    return "over 99.9999%" if value > 0.5 else "under 0.0001%"


def change(value: float) -> str:
    """Return a relative change as a signed percentage, or nothing for no change."""
    return f"{value:+.1%}".replace(".0%", "%") if value else ""


def label(code: str) -> str:
    """Return a code as capitalised words."""
    return words(code).capitalize()


def whole(value: float) -> str:
    """Return a number rounded to a whole one, or "unlimited"."""
    return "unlimited" if isinf(value) else f"{round(value):,}"


def precise(value: float) -> str:
    """Return a number to five digits, or more if they are all before the point."""
    return f"{value:,.0f}" if 1e4 <= value < 1e12 else f"{value:,.5g}"


def p_value(value: float) -> str:
    """Return a p-value to two digits."""
    return "under 0.0001" if value < 1e-4 else f"{value:.2g}"


def verdict_cell(row: Row) -> Cell:
    """Return the badge of a row's verdict and safety review."""
    return Cell(label(row["verdict"]), verdict=row["verdict"], safety=bool(row.get("safety_review")))


_AS_TEXT: dict[Kind, Callable[[Any], str]] = {
    Kind.CODE: words,
    Kind.VERDICT: label,
    Kind.ALERT: label,
    Kind.FLAG: lambda value: "yes" if value else "no",
    Kind.LEVEL: lambda value: "Above" if value else "within",
    Kind.MONTH: "{:%Y-%m}".format,
    Kind.MOMENT: "{:%Y-%m-%d %H:%M}".format,
    Kind.FIGURE: amount,
    Kind.PRECISE: precise,
    Kind.WHOLE: whole,
    Kind.SHARE: share,
    Kind.RELIABILITY: lambda value: share(value, 2),
    Kind.RATE: chance,
    Kind.CHANGE: change,
    Kind.P_VALUE: p_value,
}


def text_of(column: Column, row: Row) -> str:
    """Return a row's value in this column as text."""
    if (value := row[column.name]) is None:
        return ""
    if column.kind in AMOUNTS:
        return AMOUNTS[column.kind](value, unit_of(row))
    return _AS_TEXT.get(column.kind, str)(value)


def link_of(column: Column, row: Row) -> str | None:
    """Return the dashboard's path to the task, part or study in this cell, if it names one."""
    if (value := row[column.name]) is None:
        return None
    if column.kind == Kind.SUBJECT:
        return task_path(value) if row["task"] else part_path(value, row.get("aircraft_type"))
    if column.kind == Kind.STUDY:
        return study_path(value)
    if column.kind == Kind.FLEET:
        return fleet_path(row["aircraft_type"], row.get("month"), row.get("ata"), row.get("tail"))
    if column.kind == Kind.TASK:
        return task_path(value, limit_key(row) if row.get("applies_to") and row.get("clock") else None)
    if column.kind == Kind.PART and row["aircraft_type"]:
        return part_path(value, row["aircraft_type"], row.get("clock"))
    return None


def _under(column: Column, row: Row) -> str:
    if len(column.under) == 2 and all(each.numeric for each in column.under):
        low, high = (row[each.name] for each in column.under)
        unit = unit_of(row) if column.kind in AMOUNTS else None
        return range_in_words(low, high, unit)
    return " · ".join(filter(None, (text_of(each, row) for each in column.under)))


def cell_of(column: Column, row: Row) -> Cell:
    """Return a row's value in this column, with its link, small print and badge."""
    if column.kind == Kind.ALERT and row["safety"]:
        kind = text_of(column, row)
        return Cell(kind, under=None if "safety" in kind.lower() else "on safety", verdict="safety")
    if column.kind == Kind.LEVEL and row[column.name]:
        return Cell(text_of(column, row), under=_under(column, row), verdict="above")
    if column == OPTIMUM and row[column.name] is None and (at_least := demonstrated_in_words(row)):
        return Cell(at_least)
    verdict = row[column.name] if column.kind == Kind.VERDICT else None
    safety = bool(verdict and row.get("safety_review"))
    flag = OVER_MANDATORY.heading if column.kind == Kind.TASK and row.get(OVER_MANDATORY.name) else None
    return Cell(text_of(column, row), link_of(column, row), _under(column, row), verdict, safety, flag)


def marked_for_review(rows: pl.DataFrame) -> pl.DataFrame:
    """Return a study's rows, with the outcome `needs_review` where one is solved but needs review."""
    to_review = (pl.col("outcome") == StudyOutcome.SOLVED) & pl.col("needs_review")
    return rows.with_columns(outcome=pl.when(to_review).then(pl.lit("needs_review")).otherwise("outcome"))


def marked_if_incomplete(rows: pl.DataFrame) -> pl.DataFrame:
    """Return the rows with the column `INCOMPLETE`, which has a word for those that are not `complete`."""
    return rows.with_columns(incomplete=pl.when(~pl.col("complete")).then(pl.lit("incomplete")))


def as_sentences(rows: pl.DataFrame, column: str = "message") -> pl.DataFrame:
    """Return the rows with each phrase in this column made a sentence."""
    return rows.with_columns(pl.Series(column, [each and sentence(each) for each in rows[column]], pl.String))


DESCRIPTION = Column("description", "Description")
TASK = Column("task", "Task", Kind.TASK, (DESCRIPTION,))
#: A page flags the task of a row that has this, and a workbook gives it a last column.
OVER_MANDATORY = Column("exceeds_mandatory", "AMP over a mandatory limit", Kind.FLAG)
AIRCRAFT_TYPE = Column("aircraft_type", "Aircraft type", Kind.NAME)
PART = Column("part_number", "Part", Kind.PART, (AIRCRAFT_TYPE,))
REASON = Column("reason", "Reason")
BOUNDS = (Column("optimal_lower", "Lower bound", Kind.AMOUNT), Column("optimal_upper", "Upper bound", Kind.AMOUNT))
OPTIMUM = Column("optimal_interval", "Optimum", Kind.AMOUNT, BOUNDS)
FILE, LINE = Column("file", "File", Kind.NAME), Column("line", "Line", Kind.NUMBER)
RUN = Column("run_id", "Run", Kind.NUMBER)
FAILURES = Column("failures", "Failures (count)", Kind.WHOLE)
TASKS = Column("tasks", "Tasks (count)", Kind.WHOLE)
INCOMPLETE = Column("incomplete", "Records")
