"""How good the data are: what was loaded and rejected, the batch checks, and what is missing."""

import polars as pl

from onwing.pages import amp, awaited
from onwing.pages.blocks import Block, Heading, Note, Table, Tile, Tiles, Tone
from onwing.pages.columns import FILE, LINE, PART, REASON, TASK, TASKS, Column, Kind, as_sentences
from onwing.pages.snapshot import Snapshot
from schemas.wording import counted

col = pl.col
#: The view has them all, and `onwing query` can give them.
_MOST_REJECTED = 50_000
_ROWS = ("read", "loaded", "duplicate", "rejected")
_LOADS = (
    FILE,
    Column("kind", "Kind", Kind.CODE),
    *(Column(f"rows_{name}", f"{name.capitalize()} (rows)", Kind.WHOLE) for name in (*_ROWS, "replaced", "skipped")),
    Column("first_run_id", "Read in run", Kind.NUMBER),
    Column("in_inbox", "In the inbox", Kind.FLAG),
)
_REJECTED = (Column("file", "File", Kind.NAME, (Column("sheet", "Sheet"),)), LINE, REASON, Column("raw", "As exported"))
_CHECKS = (
    Column("check_name", "Check", Kind.CODE),
    Column("result", "Result", Kind.NAME),
    Column("examined", "Examined (count)", Kind.WHOLE),
    Column("failures", "Failed (count)", Kind.WHOLE),
    Column("message", "Finding"),
)
_FAILURES = (
    Column("check_name", "Check", Kind.CODE),
    Column("subject", "Where", Kind.NAME),
    Column("message", "What is wrong, and what to do"),
)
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


def totals(snapshot: Snapshot) -> Block:
    """Return tiles that count the rows loaded and rejected, and the checks failed."""
    loads, failed = snapshot.ask("from loads"), snapshot.run["failed_checks"]
    checks = snapshot.ask("select count(*) from checks").item()
    read, loaded, duplicate, rejected = (int(loads[f"rows_{name}"].sum()) for name in _ROWS)
    return Tiles(
        [
            Tile("Rows read", f"{read:,}", f"from {counted(loads.height, 'file')}"),
            Tile("Loaded", f"{loaded:,}", "rows"),
            Tile("Duplicate", f"{duplicate:,}", "rows"),
            Tile("Rejected", f"{rejected:,}", "rows", "shorten" if rejected else None),
            Tile("Checks failed", f"{failed:,}", f"of {checks}", "shorten" if failed else None),
        ]
    )


def loads(snapshot: Snapshot) -> list[Block]:
    """Return the table of the files read."""
    note = "Loaded, duplicate and rejected add up to the rows read. A later file has corrected those replaced."
    return [
        Note(note, Tone.QUIET),
        Table(snapshot.ask("from loads"), _LOADS, "No file has been read.", "loads", download="loads"),
    ]


def rejected_rows(rows: pl.DataFrame, empty: str, most: int = 25) -> Table:
    """Return the table of these rows of `rejected_rows`."""
    return Table(as_sentences(rows, "reason"), _REJECTED, empty, "rejected_rows", most, download="rejected rows")


def rejected(snapshot: Snapshot) -> list[Block]:
    """Return the run's rejected rows, and how to correct them."""
    rows, total = snapshot.ask("from rejected_rows limit ?", _MOST_REJECTED), snapshot.run["rejected_rows"]
    note = "To correct them, fill in the workbooks in reports/rejected/ and save those in the inbox."
    note += f" These are the first {rows.height:,} of {total:,}." if rows.height == _MOST_REJECTED else ""
    return [*([Note(note, Tone.QUIET)] if rows.height else []), rejected_rows(rows, "No row was rejected.")]


def batch_checks(snapshot: Snapshot) -> Table:
    """Return the table of the batch checks, the failed first."""
    rows = snapshot.ask(
        "select *, case status when 'failed' then 'FAILED' when 'passed' then 'Passed' "
        "else 'Could not run' end as result from checks order by status <> 'failed', status, check_name"
    )
    return Table(as_sentences(rows), _CHECKS, "This run made no batch check.", "checks")


def checks(snapshot: Snapshot) -> list[Block]:
    """Return the batch checks, and each thing that failed one."""
    failures = as_sentences(snapshot.ask("from check_failures"))
    return [
        batch_checks(snapshot),
        Heading("What failed", "A failed check blocks extension for the parts that it touches.", 3),
        Table(failures, _FAILURES, "Nothing failed.", "check_failures", download="check failures"),
    ]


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
