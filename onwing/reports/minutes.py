"""What was decided on a day or between two: by whom, why, and on what evidence."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from itertools import groupby

from onwing.pages.blocks import Block, Facts, Heading, Note, Tile, Tiles, Tone
from onwing.pages.columns import Cell, label
from onwing.pages.entries import (
    DONE,
    Entries,
    advice_in_words,
    as_cautions,
    basis_of,
    cautions_of,
    decided_in_words,
    done,
    entries_of,
    evidence_in_brief,
    gravest,
    seen_in,
)
from onwing.pages.snapshot import Snapshot
from onwing.reports.document import document
from schemas.journal import Decision, Step
from schemas.links import task_path
from schemas.wording import listed


def _item(number: int, entry: Decision | Step, entries: Entries, description: str | None) -> Iterator[Block]:
    step, limits = entry if isinstance(entry, Step) else None, seen_in(entry)
    decision = entry if isinstance(entry, Decision) else entries.decisions.get(entry.decision)
    change = decision and decided_in_words(decision)
    verdict, safety = gravest(limits) or "", any(limit.safety_review for limit in limits)
    yield Heading(f"{number}. {label(done(entry))}: {entry.task}", level=3)
    yield Facts(
        [
            ("Task", Cell(entry.task, task_path(entry.task), description)),
            ("Change", f"{change}, {basis_of(decision)}" if decision and change else None),
            ("Until", str(decision.until) if decision and decision.until else None),
            ("Reference", step.reference if step else None),
            ("Effective", str(step.effective_date) if step and step.effective_date else None),
            ("By", f"{entry.by}, at {entry.at:%H:%M} UTC"),
            ("Why", entry.why),
            ("Advice seen", Cell(label(verdict), None, advice_in_words(limits), verdict, safety)),
            (f"Evidence of run {entry.run_id}", "\n".join(evidence_in_brief(limits))),
        ]
    )
    yield from (Note(caution, Tone.WARNING) for caution in as_cautions(cautions_of(entry)))


def minutes(snapshot: Snapshot, first: date, last: date) -> bytes:
    """Return the HTML minutes of the decisions and steps that were recorded from one day to another, in UTC."""
    entries = entries_of(snapshot)
    own = [each for each in entries.in_order() if first <= each.at.date() <= last]
    title = f"Minutes of {first}" + f" to {last}" * (last != first)
    about = "Each decision and step in the order in which it was recorded, with the evidence as it then stood."
    blocks: list[Block] = [Heading(title, f"{about} Days and times are in UTC.", 1)]
    if own:
        counts = Counter(map(done, own))
        blocks += [
            Tiles([Tile(label(word), f"{counts[word]:,}") for word in DONE.values()]),
            Facts([("Decided by", listed(dict.fromkeys(each.by for each in own), len(own)))]),
        ]
    else:
        days = sorted({each.at.date() for each in entries.in_order()}, reverse=True)
        hint = f" The latest days with any are {listed(days)}." if days else ""
        blocks.append(Note(f"No decision or step was recorded then.{hint}", Tone.EMPTY))
    descriptions = dict(snapshot.ask("select task, description from mpd").rows())
    for day, items in groupby(enumerate(own, start=1), lambda item: item[1].at.date()):
        blocks.append(Heading(f"{day:%A} {day}"))
        for number, entry in items:
            blocks += _item(number, entry, entries, descriptions.get(entry.task))
    return document(snapshot, "Minutes", title, blocks)
