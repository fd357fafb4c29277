"""How each change of an interval is going: its findings and removals before and after."""

from collections.abc import Iterator, Sequence

import polars as pl

from onwing.pages import mpd_revisions
from onwing.pages.blocks import Block, Heading, Note, Table, Tile, Tiles, Tone
from onwing.pages.columns import TASK, Column, Kind, label
from onwing.pages.searching import holding, in_words
from onwing.pages.snapshot import Snapshot
from schemas.tables.watch import SIDES, WatchState
from schemas.wording import Row, counted, percent

col = pl.col
NONE_YET = (
    "No change of an interval has come into force. One is watched from the day on which an approved change, "
    "a row of the AMP or a revision of the MPD takes effect."
)
_ORIGINS = {
    "approved_change": "an approved change",
    "amp": "the AMP",
    "mpd": "the MPD",
    "mpd_as_seen": "the MPD, dated by the run that first had it",
}
_TONES = {WatchState.GOING_BADLY.value: Tone.DANGER, WatchState.RISING.value: Tone.WARNING}
_CHANGES = (
    TASK,
    Column("old_text", "From"),
    Column("new_text", "To"),
    Column("effective_date", "In force from", Kind.DAY),
    Column("until", "Until", Kind.DAY),
    Column("by", "By", under=(Column("reference", "Reference"),)),
    Column("how", "How it is going"),
)
_BOUNDS = (Column("lower", "Lower bound", Kind.FIGURE), Column("upper", "Upper bound", Kind.FIGURE))
_SIDES = (
    Column("what", "Counted"),
    Column("side", "When", under=(Column("span", "Records"),)),
    Column("count", "Count", Kind.WHOLE),
    Column("in", "In"),
    Column("yield", "Mean yield (%)", Kind.SHARE),
    Column("exposure", "Exposure", Kind.WHOLE, (Column("unit_name", "Unit"),)),
    Column("rate", "Rate for 1,000", Kind.FIGURE, _BOUNDS),
)
_OF_A_SIDE = ("count", "yield", "exposure", "rate", "lower", "upper")


def every_change(snapshot: Snapshot) -> pl.DataFrame:
    """Return the rows of `watched_changes`, with their origin, state and sentences as a table shows them."""
    return snapshot.ask("from watched_changes").with_columns(
        by=col("origin").replace(_ORIGINS),
        how=col("state").replace({state.value: label(state) for state in WatchState}),
        said=pl.concat_str("summary", pl.lit("Awaited: ") + col("awaited"), separator=" ", ignore_nulls=True),
    )


def totals(rows: pl.DataFrame) -> Tiles:
    """Return how many of the changes still in force are in each state."""
    states = rows.filter(col("until").is_null())["state"].to_list()
    return Tiles([Tile(label(state), counted(states.count(state), "change")) for state in WatchState])


def listing(rows: pl.DataFrame, words: str = "", states: Sequence[str] = ()) -> Table:
    """Return the table of the changes that hold some words and are in some states."""
    in_state = col("state").is_in(states) if states else True
    return Table(
        rows.filter(holding(words, "task", "description", "reference"), in_state),
        _CHANGES,
        "No change matches. Clear the search or the filter.",
        "watched_changes",
        detail=Column("said", "Evidence"),
        download="watched changes",
        chosen_by=in_words({"the words": words, "state": [*map(label, states)]}),
    )


def _sides(row: Row) -> Iterator[Row]:
    on_cards, unit = row["measure"] == "findings", "days" if row["clock"] == "DY" else row["clock"]
    what = f"Unscheduled removals of {row['part_number']} on {row['aircraft_type']}"
    if row["ata"]:
        what = f"{label(row['measure'])} in ATA {row['ata']} on {row['aircraft_type']}"
    for side in SIDES:
        first, last = row[f"{side}_from"], row[f"{side}_to"]
        yield {name: row[f"{side}_{name}"] for name in _OF_A_SIDE} | {
            "what": "Trials with a significant finding" if on_cards else what,
            "side": side,
            "span": f"{first} to {last}" if first else "none",
            "in": counted(row[f"{side}_periods"], "trial" if on_cards else "month"),
            "unit_name": f"unit {unit}" if row["part_number"] else unit,
        }


def _method(snapshot: Snapshot, rows: pl.DataFrame) -> Note:
    confidence = snapshot.settings.policy.confidence
    said = [f"Each bound is one-sided at {percent(confidence)}."]
    if "findings" in rows["measure"]:
        said.append(
            "A longer interval finds more at each check, so the rate is for the flying, and a trial with a finding "
            "counts half of its own."
        )
    if "removals" in rows["measure"]:
        said.append("Removals are those of complete months, on all aircraft of the type.")
    if rows["ata"].count():
        said.append("A chapter's rates are those of complete months, and can speak against a change but never for it.")
    if (tested := rows.filter(col("after_exposure") > 0).drop_nulls("evidence").sort("evidence")).height:
        evidence, needed = tested.select("evidence", "evidence_needed").row(-1)
        ratio = f"{evidence:,.2f}" if evidence < 1000 else "over 1,000"
        said.append(f"The likelihood ratio for a rise is {ratio}, and an alert is raised at {needed:,.0f}.")
    return Note(" ".join(said), Tone.QUIET)


def before_and_after(snapshot: Snapshot, task: str) -> Iterator[Block]:
    """Yield each change of a task's interval, the latest first, with its figures."""
    compared = snapshot.ask("from before_and_after where task = ?", task)
    for row in snapshot.ask("from watched_changes where task = ? order by effective_date desc", task).to_dicts():
        by = _ORIGINS[row["origin"]] + f" ({row['reference']})" * bool(row["reference"])
        until = f", until {row['until']}" * bool(row["until"])
        yield Note(
            f"From {row['old_text']} to {row['new_text']} on {row['effective_date']}{until}, by {by}", Tone.TITLE
        )
        awaited = f" Awaited: {row['awaited']}" * bool(row["awaited"])
        yield Note(row["summary"] + awaited, _TONES.get(row["state"], Tone.PLAIN))
        if (own := compared.filter(effective_date=row["effective_date"])).height:
            sides = pl.DataFrame([side for each in own.to_dicts() for side in _sides(each)], infer_schema_length=None)
            yield from (Table(sides, _SIDES, view="before_and_after", most=100), _method(snapshot, own))


def in_a_pack(snapshot: Snapshot, task: str) -> list[Block]:
    """Return what the MPD's revision did to a task and how its changes are going, or nothing if it has had none."""
    return [*mpd_revisions.of_a_task(snapshot, task), *before_and_after(snapshot, task)]


def of_a_task(snapshot: Snapshot, task: str) -> list[Block]:
    """Return the same under a heading, for the task's page."""
    blocks = in_a_pack(snapshot, task)
    return [Heading("Changes, before and after"), *blocks] if blocks else []
