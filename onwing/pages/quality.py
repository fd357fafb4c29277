"""How good the data are: what was loaded and rejected, the batch checks, and what is missing."""

import polars as pl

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
#: For each thing that a task may lack: its name, and the remedy.
LACKS = {
    "mpd_row": ("A sound row in the MPD", "Correct the rejected row."),
    "task_type": ("A known task type", "Give one of the MSG-3 types, such as DET, FNC or RST."),
    "numeric_interval": (
        "A numeric interval",
        "Write it in FH, FC or calendar time, or define the letter check in onwing.toml.",
    ),
    "part_link": ("A link to a part", "Give its part_number in the MPD or in a task_parts file."),
    "part_record": ("A record of its part", "Check the part number, or add it to the parts file."),
    "ages": ("The ages of units", "Add the flight log, or the dates or ages of the removals."),
    "checks": ("A first check", "Wait for the first checks, or list those done in an inspections file."),
    "failures": ("Enough failures", "Wait for more service, load older records, or state a shape in the parts file."),
    "nothing": (
        "Nothing",
        "Its interval does not follow from a part's failures, or is of a kind that Onwing leaves alone.",
    ),
}


def totals(snapshot: Snapshot) -> Block:
    loads, run = snapshot.ask("from loads"), snapshot.run
    checks = snapshot.ask("select count(*) from checks").item()
    read, loaded, duplicate, rejected = (int(loads[f"rows_{name}"].sum()) for name in _ROWS)
    return Tiles(
        [
            Tile("Rows read", f"{read:,}", f"from {counted(loads.height, 'file')}"),
            Tile("Loaded", f"{loaded:,}", "rows"),
            Tile("Duplicate", f"{duplicate:,}", "rows"),
            Tile("Rejected", f"{rejected:,}", "rows", "shorten" if rejected else None),
            Tile(
                "Checks failed",
                f"{run['failed_checks']:,}",
                f"of {checks}",
                "shorten" if run["failed_checks"] else None,
            ),
        ]
    )


def loads(snapshot: Snapshot) -> list[Block]:
    note = "Loaded, duplicate and rejected add up to the rows read. A later file has corrected those replaced."
    return [
        Note(note, Tone.QUIET),
        Table(snapshot.ask("from loads"), _LOADS, "No file has been read.", "loads", download="loads"),
    ]


def rejected_rows(rows: pl.DataFrame, empty: str, most: int = 25) -> Table:
    return Table(as_sentences(rows, "reason"), _REJECTED, empty, "rejected_rows", most, download="rejected rows")


def rejected(snapshot: Snapshot) -> list[Block]:
    rows, total = snapshot.ask("from rejected_rows limit ?", _MOST_REJECTED), snapshot.run["rejected_rows"]
    note = "To correct them, fill in the workbooks in reports/rejected/ and save those in the inbox."
    note += f" These are the first {rows.height:,} of {total:,}." if rows.height == _MOST_REJECTED else ""
    return [*([Note(note, Tone.QUIET)] if rows.height else []), rejected_rows(rows, "No row was rejected.")]


def batch_checks(snapshot: Snapshot) -> Table:
    rows = snapshot.ask(
        "select *, case status when 'failed' then 'FAILED' when 'passed' then 'Passed' "
        "else 'Could not run' end as result from checks order by status <> 'failed', status, check_name"
    )
    return Table(as_sentences(rows), _CHECKS, "This run made no batch check.", "checks")


def checks(snapshot: Snapshot) -> list[Block]:
    failures = as_sentences(snapshot.ask("from check_failures"))
    return [
        batch_checks(snapshot),
        Heading("What failed", "A failed check blocks extension for the parts that it touches.", 3),
        Table(failures, _FAILURES, "Nothing failed.", "check_failures", download="check failures"),
    ]


def notices(rows: pl.DataFrame, empty: str, most: int = 25) -> Table:
    scope = pl.concat_str("part_number", "aircraft_type", "clock", separator=" · ", ignore_nulls=True).replace(
        "", "all"
    )
    return Table(as_sentences(rows).with_columns(scope=scope), _NOTICES, empty, "notices", most, download="notices")


def every_notice(snapshot: Snapshot) -> list[Block]:
    rows = snapshot.ask(
        "from notices order by blocks nulls last, part_number nulls first, topic, aircraft_type, clock, message"
    )
    return [notices(rows, "The run assumed nothing and doubts nothing.")]


def lacking(rows: pl.DataFrame) -> Table:
    """`rows` are those of `missing_evidence`."""
    counts = dict(rows["lacks"].value_counts().iter_rows())
    found = pl.DataFrame(
        [(name, counts[lacks], remedy) for lacks, (name, remedy) in LACKS.items() if lacks in counts],
        {"lacks": pl.String, "tasks": pl.Int64, "remedy": pl.String},
        orient="row",
    )
    columns = (
        Column("lacks", "What is missing", Kind.NAME),
        TASKS,
        Column("remedy", "What to do"),
    )
    return Table(found, columns, "No task lacks the evidence to be judged.")


def missing(snapshot: Snapshot) -> list[Block]:
    rows = snapshot.ask("from missing_evidence")
    named = rows.with_columns(col("lacks").replace({lacks: name for lacks, (name, _) in LACKS.items()}))
    columns = (TASK, Column("lacks", "What is missing", Kind.NAME), PART, REASON)
    each: list[Block] = [
        Heading("The tasks that cannot be judged", level=3),
        Table(named, columns, view="missing_evidence", download="missing evidence"),
    ]
    return [lacking(rows), *(each if rows.height else ())]
