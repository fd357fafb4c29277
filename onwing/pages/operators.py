"""The own fleet beside the other operators, on the page of a part or a task and in its evidence pack."""

import polars as pl

from onwing.pages.blocks import Block, Figure, Heading, Note, Table, Tone
from onwing.pages.charts.life import probability_plot
from onwing.pages.columns import FAILURES, FILE, LINE, Column, Kind
from onwing.pages.model import thinned_points
from onwing.pages.snapshot import Snapshot
from onwing.pages.subject import OF_FAMILY, SERIES, Subject
from onwing.phrases import part_on_type
from schemas.codes import STATUS_IN_WORDS, Method, Side, Status
from schemas.notices import on_lives
from schemas.wording import Row, counted, figure
from transforms.arrays.batch import Samples
from transforms.life_data.outside_series import WHOSE
from transforms.models.curves import curve_of
from transforms.models.ranks import adjusted_ranks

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
_HEADING = Heading("Beside other operators", _RULE, 3)
_MOST_LIVES, _MOST_HAZARD = 10, 12.0
_LIVES = (
    Column("operator", "Operator", Kind.NAME),
    Column("serial_number", "Serial", Kind.NAME),
    Column("failed", "Failed", Kind.FLAG),
    Column("removed_date", "Removed", Kind.DAY),
    Column("ended_by", "Removal", Kind.CODE),
    Column("entry_age", "Observed from", Kind.AMOUNT),
    Column("exit_age", "Observed to", Kind.AMOUNT),
    FILE,
    LINE,
)
_LIVES_OF_A_FIT = f"""
    from operator_lives where {OF_FAMILY} and side = ? and survivors_listed and exit_age > 0
    order by failed desc, exit_age, file, line
"""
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


def _behind_a_verdict(snapshot: Snapshot, fits: pl.DataFrame, most: int) -> list[Block]:
    """Return the probability plot of the others' model in one series' `fits`, and the lives behind it."""
    blocks: list[Block] = []
    for fit in fits.filter(col("operator").is_null(), status=Status.OK.value).iter_rows(named=True):
        series = (fit[name] for name in ("part_number", "aircraft_type", "clock", "side"))
        lives = snapshot.ask(_LIVES_OF_A_FIT, *series)
        if lives.is_empty():  # the own aircraft's lives have a plot of their own
            continue
        sample = Samples.single(*(lives[name].to_numpy() for name in ("exit_age", "failed", "entry_age")))
        found = adjusted_ranks(sample, snapshot.settings.models.ranks == "median")
        ranks, thinned = thinned_points(pl.DataFrame({"age": found.age, "probability": found.probability}))
        span = found.probability[0] / 10, _MOST_HAZARD
        curve = curve_of(fit["shape"], fit["scale"], span, sample, snapshot.settings.policy.confidence)
        caption = (
            f"Each circle is a failure, with its rank adjusted for suspensions. The band is the fit's bounds.{thinned}"
        )
        blocks += [
            Figure(
                f"Weibull probability plot of {WHOSE[Side(fit['side'])]}",
                probability_plot(ranks, curve, fit["clock"]),
                caption,
            ),
            Table(lives, _LIVES, view="operator_lives", most=most, download="operator lives"),
        ]
    return blocks


def decide(limit: Row | None) -> bool:
    """Return whether the verdict on a row of `task_limits` rests on lives that were on none of the own aircraft."""
    return limit is not None and bool(limit["method"] == Method.OTHER_OPERATORS)


def of(subject: Subject) -> list[Block]:
    """Return the subject's own fit beside the other operators', or nothing if the site has none of their lives."""
    if (rows := subject.ask(f"from operator_fits where {SERIES}")).is_empty():
        return []
    behind = _behind_a_verdict(subject.snapshot, rows, _MOST_LIVES) if decide(subject.limit) else []
    return [_HEADING, *_table(rows), *behind]


def of_task(snapshot: Snapshot, limits: list[Row], most: int = _MOST_LIVES) -> list[Block]:
    """Return the same for each part and clock of a task, even one that no own aircraft has a record of.

    Where a verdict rests on them, the plot and the first so many lives follow, unless `most` is 0.
    """
    if not snapshot.first("from operator_fits limit 1"):
        return []
    blocks: list[Block] = []
    rows = snapshot.ask(_OF_A_TASK, limits[0]["task"])
    for (part, kind, clock), fits in rows.group_by("part_number", "aircraft_type", "clock", maintain_order=True):
        blocks += [Note(f"{part_on_type(part, kind)}, in {clock}", Tone.TITLE), *_table(fits)]
        if most and any(decide(limit) and limit["clock"] == clock for limit in limits):
            blocks += _behind_a_verdict(snapshot, fits, most)
    return [_HEADING, *blocks] if blocks else []
