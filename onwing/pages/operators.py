"""The own fleet beside the other operators, on the page of a part or a task and in its evidence pack."""

import polars as pl

from onwing.pages.blocks import Block, Heading, Note, Table, Tone
from onwing.pages.columns import FAILURES, Column, Kind
from onwing.pages.snapshot import Snapshot
from onwing.pages.subject import SERIES, Subject
from onwing.phrases import part_on_type
from schemas.codes import STATUS_IN_WORDS, Side, Status
from schemas.notices import on_lives
from schemas.wording import Row, counted, figure

col = pl.col
_COLUMNS = (
    Column("whose", "Operator", Kind.NAME, (Column("remark", "Remark"),)),
    FAILURES,
    Column("suspensions", "Suspensions (count)", Kind.WHOLE),
    Column("shape", "Shape", Kind.FIGURE, (Column("bounds", "Bounds"),)),
    Column("scale", "Scale", Kind.AMOUNT),
    Column("expected_failures", "Expected if alike (count)", Kind.FIGURE),
    Column("p_value", "p-value", Kind.P_VALUE),
    Column("differs", "Differs", Kind.FLAG),
)
_NO_ESTIMATE = {status.value: words for status, words in STATUS_IN_WORDS.items()}
_NO_ESTIMATE[on_lives.SURVIVORS_UNKNOWN.name] = on_lives.SURVIVORS_UNKNOWN.sentence
_RULE = "Others' lives can support a shorter interval or a forecast. They carry no extension, and count in no rate."
_OF_A_TASK = """
    with parts as (
        select part_number, aircraft_type, clock from interval_methods where task = $1
        union select part_number, aircraft_type, clock from task_limits where task = $1
    ),
    named as (
        select coalesce(family, part_number) as family, parts.aircraft_type as own_type, clock
        from parts left join (select distinct part_number, family from operator_lives) using (part_number)
    )
    from operator_fits as fits
    where exists (
        from named
        where family = fits.part_number and named.clock = fits.clock and coalesce(own_type = fits.aircraft_type, true)
    )
    order by part_number, aircraft_type, clock, side desc, operator nulls first
"""


def _whose(row: Row) -> str:
    return str(row["operator"] or ("Own fleet" if row["side"] == Side.OWN else "All others"))


def _finding(own: Row | None) -> str:
    """Return the sentence that says whether the own fleet differs from the others."""
    if own is None:
        return "The own fleet has no lives to set beside these."
    if own["differs"] is None:
        return "The own fleet could not be tested against the others."
    found = f"{counted(own['failures'], 'failure')} where {figure(own['expected_failures'])} would be expected"
    return f"The own fleet {'differs' if own['differs'] else 'is not shown to differ'} from the others: it has {found}."


def _table(rows: pl.DataFrame) -> list[Block]:
    """Return what one series' rows of `operator_fits` show, and their table."""
    fits = rows.to_dicts()
    rows = rows.with_columns(
        whose=pl.Series(map(_whose, fits)),
        remark=pl.Series(
            [None if row["status"] == Status.OK else f"No estimate: {_NO_ESTIMATE[row['status']]}" for row in fits],
            dtype=pl.String,
        ),
        bounds=pl.Series(
            [row["shape"] and f"{figure(row['shape_lower'])} to {figure(row['shape_upper'])}" for row in fits],
            dtype=pl.String,
        ),
    )
    own = next((row for row in fits if row["side"] == Side.OWN), None)
    said = [Note(_finding(own), Tone.WARNING if own and own["differs"] else Tone.PLAIN)]
    table = Table(rows, _COLUMNS, view="operator_fits", download="operators" if rows.height > 25 else None)
    return [*(said if Side.OTHERS.value in rows["side"] else ()), table]


def _heading() -> Heading:
    return Heading("Beside other operators", _RULE, 3)


def of(subject: Subject) -> list[Block]:
    """Return the subject's own fit beside the other operators', or nothing if the site has none of their lives."""
    rows = subject.ask(f"from operator_fits where {SERIES}")
    return [_heading(), *_table(rows)] if rows.height else []


def of_task(snapshot: Snapshot, task: str) -> list[Block]:
    """Return the same for each part and clock of a task, even one that no own aircraft has a record of."""
    if not snapshot.first("from operator_fits limit 1"):
        return []
    blocks: list[Block] = []
    series = snapshot.ask(_OF_A_TASK, task).group_by("part_number", "aircraft_type", "clock", maintain_order=True)
    for (part, aircraft_type, clock), rows in series:
        blocks += [Note(f"{part_on_type(part, aircraft_type)}, in {clock}", Tone.TITLE), *_table(rows)]
    return [_heading(), *blocks] if blocks else []
