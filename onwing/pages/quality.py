"""How good the published run's data are: the answer in short, the notices, and what is missing."""

import polars as pl

from onwing.pages import amp, awaited
from onwing.pages.blocks import Block, Heading, Note, Table, Tone
from onwing.pages.columns import PART, REASON, TASK, TASKS, Column, Kind, as_sentences
from onwing.pages.snapshot import Snapshot
from schemas.batch_checks import CheckStatus
from schemas.wording import counted, listed, words

col = pl.col
_NOTICES = (
    Column("scope", "Bears on", Kind.NAME),
    Column("message", "Notice", under=(Column("topic", "Topic", Kind.CODE),)),
    Column("blocks", "Blocks", Kind.CODE),
)
_LACKS = Column("lacks", "What is missing", Kind.NAME)
#: For each thing that a task may lack: its name, and the remedy.
_REMEDIES = {
    "mpd_row": ("A sound row in the MPD", "Correct the rejected row."),
    "task_type": ("A known task type", "Give one of the MSG-3 types, such as DET, FNC or RST."),
    "numeric_interval": (
        "A numeric interval",
        "Write it in FH, FC or calendar time, or define the letter check in onwing.toml.",
    ),
    "part_link": (
        "Task cards, or a link to a part",
        "Load its cards, or give its part_number in the MPD or in a task_parts file.",
    ),
    "part_record": ("A record of its part", "Check the part number, or add it to the parts file."),
    "cards": ("Task cards", "Load every accomplishment of the task, with its result, in an inspections file."),
    "ages": ("The ages of units", "Add the flight log, or the dates or ages of the removals."),
    "survivors": (
        "The units that have not failed",
        "Add the fleet, the flight log and quantity_per_aircraft, or list the installed units with their ages.",
    ),
    "checks": ("A first check", "Wait for the first checks, or list those done in an inspections file."),
    "service": ("More clean service", "Wait until the evidence is due, or load older cards and records."),
    "failures": ("Enough failures", "Wait for more service, load older records, or state a shape in the parts file."),
    "nothing": (
        "Nothing",
        "Its interval does not follow from a part's failures, or is of a kind that Onwing leaves alone.",
    ),
}


def _unjudged(snapshot: Snapshot) -> str:
    lacks = snapshot.ask(
        "select lacks, count(*) as tasks from missing_evidence group by lacks order by tasks desc, lacks"
    )
    if lacks.is_empty():
        return ""
    said = f"{counted(sum(lacks['tasks']), 'task')} cannot be judged"
    for name, count in lacks.filter(col("lacks") != "nothing").head(1).rows():
        what = _REMEDIES[name][0]
        said += f", {count:,} of them for want of {what[0].lower()}{what[1:]}"
    return f" {said}."


def answer(snapshot: Snapshot) -> Block:
    """Return in a few sentences what was rejected, which checks failed, and how many tasks cannot be judged."""
    run, checks = snapshot.run, snapshot.ask("from checks")
    failed = [words(name) for name in checks.filter(status=CheckStatus.FAILED.value)["check_name"]]
    not_run = checks.filter(status=CheckStatus.COULD_NOT_RUN.value).height
    rows = f"rejected {counted(run['rejected_rows'], 'row')}" if run["rejected_rows"] else "rejected no row"
    said = f"Run {run['run_id']} {rows}, and "
    if failed:
        said += f"{counted(len(failed), 'batch check')} failed ({listed(failed)}), "
        said += "which blocks extension for the parts concerned."
    else:
        said += "no batch check failed" + f", though {not_run} could not run" * bool(not_run) + "."
    return Note(said + _unjudged(snapshot), Tone.ANSWER)


def notices(rows: pl.DataFrame, empty: str, most: int = 25) -> Table:
    """Return the table of these rows of `notices`."""
    scope = pl.concat_str("part_number", "aircraft_type", "clock", separator=" · ", ignore_nulls=True)
    rows = as_sentences(rows).with_columns(scope=scope.replace("", "all"))
    return Table(rows, _NOTICES, empty, "notices", most, download="notices")


def every_notice(snapshot: Snapshot) -> list[Block]:
    """Return all the run's notices, the blocking first."""
    rows = snapshot.ask(
        "from notices order by blocks nulls last, part_number nulls first, topic, aircraft_type, clock, message"
    )
    return [notices(rows, "The run has no notice.")]


def lacking(rows: pl.DataFrame) -> Table:
    """Return the table that counts these rows of `missing_evidence` by what they lack, with each remedy."""
    counts = dict(rows["lacks"].value_counts().iter_rows())
    found = pl.DataFrame(
        [(name, counts[lacks], remedy) for lacks, (name, remedy) in _REMEDIES.items() if lacks in counts],
        {"lacks": pl.String, "tasks": pl.Int64, "remedy": pl.String},
        orient="row",
    )
    columns = (_LACKS, TASKS, Column("remedy", "What to do"))
    return Table(found, columns, "No task lacks the evidence to be judged.")


def missing(snapshot: Snapshot) -> list[Block]:
    """Return what the tasks that cannot be judged lack, and the tasks that wait, by their saving."""
    rows = amp.flagged(snapshot, snapshot.ask("from missing_evidence"))
    named = rows.with_columns(col("lacks").replace({lacks: name for lacks, (name, _) in _REMEDIES.items()}))
    each: list[Block] = [
        Heading("The tasks that cannot be judged", level=3),
        Table(named, (TASK, _LACKS, PART, REASON), view="missing_evidence", download="missing evidence"),
    ]
    waiting = Heading(awaited.TITLE, awaited.BASIS, 3), awaited.table(snapshot, 15)
    return [lacking(rows), *waiting, *(each if rows.height else ())]
