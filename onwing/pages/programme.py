"""The review of the whole programme, and what following it would save and add."""

from dataclasses import replace

import polars as pl

from onwing.pages import amp, answers
from onwing.pages.blocks import Block, Heading, Note, Table, Tile, Tiles, Tone
from onwing.pages.columns import REASON, TASK, Column, Kind, as_sentences, label, whole
from onwing.pages.snapshot import Snapshot
from onwing.pages.task_list import NO_TASKS
from schemas.wording import Row, counted

col = pl.col
CHANGES = {"extend": "Extending", "shorten": "Shortening", "cancel": "Cancelling"}
_WAYS = ("saved", "added")
_MAN_HOURS = tuple(Column(f"man_hours_{way}", f"{label(way)} (man-hours a year)", Kind.FIGURE) for way in _WAYS)
_FINDINGS = (
    Column("subject", "Task or part", Kind.SUBJECT),
    Column("kind", "Kind", Kind.CODE),
    Column("message", "Finding"),
)
BASIS = (
    "For a year of the aircraft in service, flying as they did over the last. A task to cancel is counted under "
    "Cancelling only. The costs of replacements and failures include labour, so do not add the two."
)


def _money(snapshot: Snapshot, rows: pl.DataFrame) -> list[Column]:
    """Return the columns of labour saved and added, and those of replacements and failures if any row has them."""
    kinds = {"labour": "Labour"}
    if rows["replacements_saved"].count():
        kinds["replacements"] = "Replacements and failures"
    return [
        Column(f"{name}_{way}", f"{kind}, {way} ({snapshot.currency} a year)", Kind.WHOLE)
        for name, kind in kinds.items()
        for way in _WAYS
    ]


def saving_tile(snapshot: Snapshot) -> Tile:
    """Return the tile of the labour saved and added, led by the greater, with the replacements and what is uncosted."""
    rows = snapshot.ask("from savings_totals")
    total, title = rows.drop("change").sum().row(0, named=True), f"Labour ({snapshot.currency} a year)"
    if rows.is_empty():
        return Tile(title, "no change", link="programme")
    costed = total["tasks_not_costed"] < total["tasks"]
    ways = sorted(_WAYS, key=lambda way: -total[f"labour_{way}"])
    greater, lesser = (f"{whole(total[f'labour_{way}'])} {way}" for way in ways)
    notes = [f"and {lesser}"] if costed else []
    if total["tasks_not_costed"]:
        notes.append(f"{counted(total['tasks_not_costed'], 'task')} not costed")
    if total["tasks_with_replacement_costs"]:
        saved, added = (whole(total[f"replacements_{way}"]) for way in _WAYS)
        notes.append(f"replacements and failures: {saved} saved, {added} added")
    return Tile(title, greater if costed else "not costed", "; ".join(notes), link="programme")


def savings(snapshot: Snapshot, man_hours: bool = False) -> list[Block]:
    """Return the table of what extending, shortening and cancelling each save and add in a year."""
    rows = snapshot.ask("from savings_totals")
    rows = rows.with_columns(
        col("change").replace(CHANGES),
        counts=pl.Series(list(map(_tasks_costed, rows.iter_rows(named=True))), dtype=pl.String),
    )
    change = Column("change", "Change", under=(Column("counts", "Tasks"),))
    columns = (change, *(_MAN_HOURS if man_hours else ()), *_money(snapshot, rows))
    empty = "No interval is to be changed and no task cancelled, so nothing is saved or added."
    return [Heading("Savings and added costs", BASIS), Table(rows, columns, empty, "savings_totals")]


def _tasks_costed(row: Row) -> str:
    some = {"not costed": row["tasks_not_costed"], "with replacement costs": row["tasks_with_replacement_costs"]}
    return ", ".join([counted(row["tasks"], "task"), *(f"{count:,} {what}" for what, count in some.items() if count)])


def to_change(snapshot: Snapshot, most: int = 25) -> Table:
    """Return the table of the tasks that the review would change or look into, safety reviews first."""
    rows = snapshot.ask(
        "select *, case when safety_review then 'pending its safety review' end as pending "
        "from programme_review left join (from task_savings where counted) using (task) "
        "where outcome not in ('keep', 'not_assessed') "
        "order by safety_review desc, outcome = 'adjust', labour_saved desc nulls last, labour_added desc, task"
    ).with_columns(col("change").replace(CHANGES))
    columns = (
        TASK,
        Column("outcome", "Outcome", Kind.CODE, (Column("pending", "Safety review"),)),
        Column("step", "At the step", Kind.CODE),
        Column("yearly_man_hours", "Now (man-hours a year)", Kind.FIGURE),
        Column("change", "Figures for"),
        *_money(snapshot, rows),
    )
    rows = amp.flagged(snapshot, rows)
    table = Table(rows, columns, "Every task stays as it is.", "programme_review", most, REASON, "programme review")
    return replace(table, exported=(*columns, *_MAN_HOURS, REASON))


def review(snapshot: Snapshot) -> list[Block]:
    """Return the page Programme review: its answer, the outcomes, tasks to change, savings and findings."""
    totals = snapshot.ask("from programme_totals where outcome <> 'total'")
    if totals.is_empty():
        return [Note(NO_TASKS if snapshot.by_this_version else "The review comes with the next run.", Tone.EMPTY)]
    tiles = []
    for row in totals.iter_rows(named=True):
        note = f"{row['share']:.1%} of the programme"
        if row["outcome"] == "not_assessed":
            note += ", for want of evidence"
        tiles.append(Tile(label(row["outcome"]), counted(row["tasks"], "task"), note))
    findings = snapshot.ask("select *, coalesce(task, part_number) as subject from programme_findings")
    return [
        answers.programme(totals, snapshot.ask("from savings_totals"), snapshot.currency),
        Tiles(tiles),
        Heading("Tasks that would not stay as they are"),
        to_change(snapshot),
        *savings(snapshot, man_hours=True),
        Heading("Findings", "Parts that wear out and have no task, and tasks that early failures follow."),
        Table(as_sentences(findings), _FINDINGS, "There are none.", "programme_findings", download="findings"),
    ]
