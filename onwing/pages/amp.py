"""The operator's approved programme (AMP) beside the MPD, and how far each change to it has come."""

from collections.abc import Iterator

import polars as pl

from onwing.pages.blocks import Block, Bullets, Note, Tile, Tone
from onwing.pages.columns import Cell, Column, Kind
from onwing.pages.snapshot import Snapshot
from onwing.phrases import CHOSEN
from schemas.codes import Verdict
from schemas.links import task_path
from schemas.notices import on_tasks
from schemas.wording import Row, counted, limit_in_words, sentence
from transforms.intervals.limits import threshold_in

col = pl.col
#: It is left out of a table in which every task flies the MPD's limit.
AMP = Column("amp_interval", "AMP", Kind.LIMIT, optional=True)
OVER_A_LIMIT = "The AMP exceeds a mandatory limit"
_MOST_NAMED = 10
_UNDER_WAY = """
    select
        task, state, chosen, effective_date,
        concat_ws(', ', "interval", 'threshold ' || threshold) as terms
    from programme_changes
    where state in ('accepted', 'submitted', 'approved', 'in_force')
    qualify row_number() over (partition by task order by accepted_at desc) = 1
"""


def over_mandatory(snapshot: Snapshot) -> pl.DataFrame:
    """Return each task whose AMP exceeds a mandatory limit, with the `message` that says by how much."""
    return snapshot.ask(
        "select task, string_agg(distinct message, ', and ' order by message) as message from store.task_notices "
        "where topic = ? group by task order by task",
        on_tasks.OVER_MANDATORY.name,
    )


def flagged(snapshot: Snapshot, rows: pl.DataFrame) -> pl.DataFrame:
    """Return rows about tasks with the column `exceeds_mandatory`, by which a table flags them."""
    return rows.with_columns(exceeds_mandatory=col("task").is_in(over_mandatory(snapshot)["task"].to_list()))


def first_of_all(snapshot: Snapshot) -> list[Block]:
    """Return the warning that leads the page Today if the AMP exceeds any mandatory limit."""
    if (rows := over_mandatory(snapshot)).is_empty():
        return []
    remedy = sentence(on_tasks.OVER_MANDATORY.remedy or "")
    more = f" These are the first {_MOST_NAMED}." * (rows.height > _MOST_NAMED)
    return [
        Note(f"{OVER_A_LIMIT} on {counted(rows.height, 'task')}. {remedy}{more}", Tone.DANGER),
        Bullets([Cell(f"{task}:", task_path(task), f"{message}.") for task, message in rows.head(_MOST_NAMED).rows()]),
    ]


def with_progress(snapshot: Snapshot, limits: pl.DataFrame) -> pl.DataFrame:
    """Return rows of `task_limits` or `task_verdicts` with the `progress` of each task's change, in words.

    A chosen interval that is merely kept is not given as advised.
    """
    changes = snapshot.ask(_UNDER_WAY).select(
        "task",
        change_state="state",
        progress=pl.concat_str(
            col("state").replace("in_force", "change in force"),
            pl.when(state="approved").then(pl.format(" for {}", "effective_date")),
            pl.when(col("chosen"), col("state") != "in_force").then(pl.format(": {}", "terms")),
            pl.when("chosen").then(pl.lit(f", {CHOSEN}")),
            ignore_nulls=True,
        ),
    )
    state, kept = col("change_state"), col("amp_chosen") & (col("verdict") == Verdict.KEEP.value)
    waits = pl.when((state == "proposed") & snapshot.has_amp).then(state)
    return limits.join(changes, on=["task", "change_state"], how="left", maintain_order="left").with_columns(
        pl.when(kept).then(None).otherwise(col("recommended_interval", "recommended_text")).name.keep(),
        progress=pl.coalesce("progress", pl.when(col("decision").is_null()).then(waits)),
        amp_note=pl.when("amp_chosen", col("amp_interval").is_not_null()).then(pl.lit("chosen")),
    )


def stated(snapshot: Snapshot, task: str) -> str:
    """Return a task's interval and threshold as the MPD writes them, and then as the AMP does."""
    row = snapshot.ask(
        "select mpd_text, threshold, limits.amp_text, amp_threshold from recommendations as limits "
        "left join (from store.revisions where in_force) using (task) where task = ?",
        task,
    ).row(0, named=True)
    terms = {"interval": row["mpd_text"], "threshold": row["threshold"]}
    if row["amp_text"] or row["amp_threshold"]:
        mpd = snapshot.first("from mpd where task = ?", task)
        terms = {
            "MPD interval": row["mpd_text"],
            "MPD threshold": mpd and (mpd["threshold"] or threshold_in(mpd["interval"])),
        }
        terms |= {"AMP interval": row["amp_text"], "AMP threshold": row["amp_threshold"]}
    return " · ".join(f"{term} {' '.join(text.split())}" for term, text in terms.items() if text)


def tiles(limit: Row) -> list[Tile]:
    """Return the tile of the MPD's limit, and that of the AMP's if it has one."""
    unit, which = limit["unit"], limit["applies_to"]
    since = limit["in_force_since"] and f"in force since {limit['in_force_since']}"
    mpd = limit_in_words(limit["mpd_interval"], unit)
    if not limit["amp_interval"]:
        return [Tile(f"MPD {which}", mpd, since)] if mpd else []
    over = limit["mandatory"] and limit["amp_interval"] > (limit["mpd_interval"] or limit["amp_interval"])
    notes = (
        over and "exceeds the mandatory limit",
        limit.get("amp_chosen") and CHOSEN,
        f"in force since {limit['effective_date']}",
    )
    amp = limit_in_words(limit["amp_interval"], unit)
    return [
        Tile(f"MPD {which}", mpd or f"none in {unit}", "a mandatory limit" if limit["mandatory"] and mpd else None),
        Tile(f"AMP {which}", amp, "; ".join(filter(None, notes)), "safety" if over else None),
    ]


def facts(snapshot: Snapshot, task: str) -> Iterator[tuple[str, str]]:
    """Yield a task's revision in force and the next one, as labelled values."""
    if (row := snapshot.first("from programme where task = ?", task)) is None:
        return
    if row["amp_date"]:
        said = (f"{row['amp_text'] or 'Its threshold'} since {row['amp_date']}", row["amp_reference"])
        aircraft = row["amp_by_aircraft"] and f" Its aircraft differ: {row['amp_by_aircraft']}."
        yield "In the AMP", f"{', '.join(filter(None, [*said, CHOSEN * row['amp_chosen']]))}.{aircraft or ''}"
    if row["next_date"]:
        chosen = f", {CHOSEN}" * (row["state"] == "approved" and row["chosen"])
        yield "Next in the AMP", f"{row['next_text'] or 'A new threshold'} from {row['next_date']}{chosen}."
