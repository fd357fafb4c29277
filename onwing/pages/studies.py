"""The studies of a run, and the results of any one."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from onwing.pages import study_tasks
from onwing.pages.blocks import Block, Bullets, Facts, Heading, Note, Table, Tone
from onwing.pages.columns import Cell, Column, Kind, label, marked_for_review
from onwing.pages.snapshot import Snapshot
from onwing.pages.strategy import strategy
from onwing.pages.system import system
from schemas.links import study_path
from schemas.studies.common import SYSTEM, StudyOutcome
from schemas.studies.results import Solved
from schemas.wording import Row, amount, counted, listed, sentence
from warehouse.studies import studies_in

_NO_STUDIES = (
    "There is no study. Put a file that describes a redundant system, or a table of failure modes, "
    "in the site's studies/ folder, and run again. `onwing study --help` shows an example."
)
_COLUMNS = (
    Column("study", "Study", Kind.STUDY, (Column("title", "Title"),)),
    Column("kind", "Kind", Kind.CODE),
    Column("outcome", "Outcome", Kind.VERDICT),
    Column("summary", "Summary"),
    Column("effect", "Effect on tasks", optional=True),
)
_UNSETTLED = {
    StudyOutcome.REDESIGN.value: "A redesign is called for by {}.",
    "needs_review": "The risk in {} needs review.",
    StudyOutcome.REFUSED.value: "The file of {} must be corrected.",
    StudyOutcome.INSUFFICIENT_DATA.value: "There are too few data to solve {}.",
}


def listing(snapshot: Snapshot) -> Table:
    """Return the table of the run's studies, with what each does to its tasks."""
    caps = {each.about["study"]: study_tasks.caps_of(each, snapshot) for each in studies_in(snapshot.warehouse)}
    rows = marked_for_review(snapshot.ask("from studies"))
    own = [caps[name] for name in rows["study"]]
    rows = rows.with_columns(
        effect=pl.Series([study_tasks.effect(each) for each in own], dtype=pl.String),
        forces=pl.Series([each["forces"].any() for each in own], dtype=pl.Boolean),
    )
    return Table(rows, _COLUMNS, _NO_STUDIES, "studies", 100)


def _named(rows: pl.DataFrame) -> str:
    return f"the {'study' if rows.height == 1 else 'studies'} {listed(rows['study'])}"


def answer(rows: pl.DataFrame) -> Block:
    """Return which of the studies in the rows of `listing` force a task to be shortened, or are not settled."""
    groups = {
        "A task must be shortened because of {}.": rows.filter("forces"),
        **{words: rows.filter(outcome=outcome) for outcome, words in _UNSETTLED.items()},
    }
    said = [words.replace("{}", _named(some)) for words, some in groups.items() if some.height]
    if not rows["forces"].any():
        said.append("No study forces a task to be shortened.")
    return Note(" ".join(said), Tone.ANSWER)


def in_a_report(snapshot: Snapshot, note: str | None = None) -> list[Block]:
    """Return a report's section on studies, or nothing if there is none."""
    table = listing(snapshot)
    return [Heading("Studies", note), table] if table.rows.height else []


def _on_failure_modes(solved: Solved) -> str | None:
    """Return whether any risk is left to review in a solved study of strategy. None for any other study."""
    modes = solved.tables["study_modes"]
    if solved.about["outcome"] != StudyOutcome.SOLVED or modes.is_empty():
        return None
    said = f"The study has chosen a strategy for {counted(modes.height, 'failure mode')}"
    to_review = modes.filter("needs_review")["failure_mode"]
    return f"{said}, but the risk of {listed(to_review)} needs review." if to_review.len() else f"{said}."


def headline(solved: Solved, snapshot: Snapshot | None = None) -> list[Block]:
    """Return what a study does to its tasks, and then its summary, basis and notes."""
    about, caps = solved.about, study_tasks.caps_of(solved, snapshot)
    effect = [Note(said, Tone.ANSWER) for said in [study_tasks.effect(caps) or _on_failure_modes(solved)] if said]
    tones = {StudyOutcome.SOLVED: Tone.PLAIN if effect else Tone.ANSWER, StudyOutcome.INSUFFICIENT_DATA: Tone.WARNING}
    notes = [Heading("To know", level=3), Bullets([Cell(sentence(note)) for note in solved.notes])]
    return [
        *effect,
        *study_tasks.forced(caps),
        Note(about["summary"], tones.get(about["outcome"], Tone.DANGER)),
        *([Note(sentence(about["basis"]), Tone.QUIET)] if about["basis"] else ()),
        *(notes if solved.notes else ()),
    ]


def _without_empty_columns(block: Block) -> Block:
    if not isinstance(block, Table):
        return block
    return replace(block, columns=[column for column in block.columns if block.rows[column.name].count()])


def sections(solved: Solved, currency: str, snapshot: Snapshot | None = None) -> dict[str, list[Block]]:
    """Return a study's results by section, without empty columns. A refused study has none.

    The verdicts on its tasks come first, if it is of a run.
    """
    found: dict[str, list[Block]] = {}
    if snapshot and (caps := study_tasks.caps_of(solved, snapshot)).height:
        found["Tasks"] = [study_tasks.table(snapshot, caps)]
    if solved.about["outcome"] != StudyOutcome.REFUSED:
        found |= (system if solved.about["kind"] == SYSTEM else strategy)(solved.tables, currency)
    return {title: list(map(_without_empty_columns, blocks)) for title, blocks in found.items()}


def heading(solved: Solved, level: int = 1) -> Heading:
    """Return a study's title, kind and file."""
    about = solved.about
    kind = about["kind"] and f"{label(about['kind'])} study"
    return Heading(about["title"] or about["study"], " · ".join(filter(None, [kind, about["file"]])), level)


def whole(solved: Solved, currency: str, snapshot: Snapshot | None = None) -> list[Block]:
    """Return a study's heading, summary and every section."""
    found = sections(solved, currency, snapshot)
    parts = (block for title, blocks in found.items() for block in (Heading(title), *blocks))
    return [heading(solved), *headline(solved, snapshot), *parts]


def _cap_in_words(cap: Row) -> str:
    allowed, cautious = (amount(cap[name], "FH") for name in ("interval", "cautious_interval"))
    said = [f"Allows {cap['component']} {allowed} between checks"] * bool(allowed)
    said += [f"{cautious} with the rates at their upper bounds"] * bool(cautious and cautious != allowed)
    said += [f"no extension, as it {cap['doubt']}"] * bool(cap["doubt"])
    return sentence("; ".join(said) or f"no limit depends on the check of {cap['component']}")


def caps_on(snapshot: Snapshot, task: str) -> list[tuple[str, Cell]]:
    """Return what each study allows the task, as labelled values."""
    caps = snapshot.ask("from task_caps where task = ?", task).iter_rows(named=True)
    return [("Study", Cell(cap["study"], study_path(cap["study"]), _cap_in_words(cap))) for cap in caps]


def behind_task(snapshot: Snapshot, task: str) -> Iterator[Block]:
    """Yield the summary, intervals, limits and rates of each study that caps the task."""
    for name in snapshot.ask("select distinct study from task_caps where task = ? order by 1", task)["study"]:
        (solved,) = studies_in(snapshot.warehouse, name)
        yield from (heading(solved, 3), *headline(solved, snapshot))
        own = sections(solved, snapshot.currency)
        yield from (block for title in ("Intervals", "Limits", "Rates") for block in own.get(title, ()))
        yield Facts([("SHA-256 of its file", solved.about["digest"])])


def unsettled(snapshot: Snapshot) -> pl.DataFrame:
    """Return the rows of the studies that are not solved, or need review."""
    return snapshot.ask("from studies where needs_review or outcome <> ?", StudyOutcome.SOLVED.value)
