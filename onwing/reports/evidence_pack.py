"""All that a review board needs to check one task's recommendation."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

import polars as pl

from onwing.pages import (
    after_changes,
    batch,
    card_records,
    cards,
    chapter,
    costs,
    demonstration,
    life_records,
    model,
    operators,
    removals,
    studies,
    task,
)
from onwing.pages.blocks import Block, Facts, Figure, Heading, Note, Table, Tone
from onwing.pages.columns import FILE, LINE, Column, Kind, label
from onwing.pages.rules import rules
from onwing.pages.snapshot import Snapshot
from onwing.pages.subject import Subject, subjects_of
from onwing.pages.task_cards import TaskCards, cards_of
from onwing.pages.trail import trail
from onwing.phrases import in_full, part_on_type, stated_settings
from onwing.reports.document import document
from schemas.codes import Verdict
from schemas.settings import PolicySettings
from schemas.wording import Row

_MOST_FAILURES, _MOST_EXCLUDED, _MOST_CARDS = 1000, 100, 500
_AMP_ROWS = (
    Column("effective_date", "Effective", Kind.DAY),
    Column("interval", "Interval", Kind.NAME),
    *(Column(name, label(name), optional=True) for name in ("threshold", "applicability", "reference")),
    FILE,
    LINE,
)


def _title(subject: Subject, with_limit: bool) -> Note:
    limit = f"{task.name_of(subject.limit)}: " if with_limit and subject.limit else ""
    decides = ", which decides" if with_limit and subject.decides else ""
    return Note(f"{limit}{subject.name}{'' if limit else f', in {subject.clock}'}{decides}", Tone.TITLE)


def _task_as_loaded(snapshot: Snapshot, name: str) -> Iterator[Block]:
    if row := snapshot.first("from mpd where task = ?", name):
        place = f"{row.pop('file')}{f' [{sheet}]' if (sheet := row.pop('sheet')) else ''}, line {row.pop('line')}"
        stated = [
            f"{key} = {in_full(value) if isinstance(value, float) else value}"
            for key, value in row.items()
            if value is not None and key not in ("task", "description")
        ]
        yield Facts([("The task's row", place), ("It states", "; ".join(stated))])
    if (revised := snapshot.ask("from amp where task = ? order by effective_date, file, line", name)).height:
        yield from (Heading("Its rows in the AMP", level=3), Table(revised, _AMP_ROWS, view="amp", most=_MOST_EXCLUDED))


def _policy(snapshot: Snapshot) -> Iterator[Block]:
    rows = []
    for name, value in snapshot.settings.policy.model_dump(mode="json").items():
        meaning = PolicySettings.model_fields[name].description or ""
        meaning = re.sub(f"`({'|'.join(Verdict)})`", lambda code: f"the verdict {label(code[1])}", meaning)
        rows.append((name, re.sub(r'"|\.0\b', "", json.dumps(value)), meaning.replace("`", "")))
    frame = pl.DataFrame(rows, ["setting", "value", "meaning"], orient="row")
    yield Facts(rules(snapshot))
    yield Table(
        frame, (Column("setting", "Setting", Kind.NAME), Column("value", "Value"), Column("meaning", "Meaning"))
    )


def _identity(snapshot: Snapshot) -> Iterator[Block]:
    run = snapshot.run
    yield Facts(
        [
            ("Run", f"{run['run_id']} of {snapshot.name}, begun {run['started_at']} UTC, with Onwing {run['version']}"),
            ("Records", f"from {run['records_start']} to {run['as_of']}" if run["records_start"] else "undated"),
            ("Settings changed", "\n".join(stated_settings(run)) or "none"),
            ("To work it out again", f"onwing reproduce --run {run['run_id']}"),
        ]
    )
    files = pl.DataFrame(
        list(json.loads(run["input_digests"]).items()), {"file": pl.String, "digest": pl.String}, orient="row"
    )
    yield Table(
        files, (Column("file", "File", Kind.NAME), Column("digest", "SHA-256")), view="runs", most=_MOST_EXCLUDED
    )


def _removals(snapshot: Snapshot, subjects: list[Subject]) -> Iterator[Block]:
    parts = dict.fromkeys((each.part_number, each.aircraft_type) for each in subjects)
    for part in parts:
        if len(parts) > 1:
            yield Note(part_on_type(*part), Tone.TITLE)
        yield from removals.of(snapshot, part)


def _task_cards(every: list[TaskCards]) -> Iterator[Block]:
    for own in every:
        if len(every) > 1:
            yield Note(task.name_of(own.limit), Tone.TITLE)
        yield from (cards.evidence if own is every[0] else cards.on_another_clock)(own)


def _optimum(subject: Subject) -> list[Block]:
    shown = demonstration.of_a_part(subject)
    curve = [model.reliability(subject)] if subject.has_model or not shown else []
    return [*model.methods(subject), *shown, *curve, *costs.of(subject)]


def _sections(snapshot: Snapshot, limits: list[Row]) -> Iterator[tuple[str, Iterable[Block]]]:
    """Yield each section's title and blocks. An interval and a threshold on one clock show their lives once."""
    name = limits[0]["task"]
    subjects = [subject for limit in limits for subject in subjects_of(snapshot, limit)]
    series = list({(each.name, each.clock): each for each in subjects}.values())
    on_cards = [own for limit in limits if (own := cards_of(snapshot, limit))]

    def for_each(some: list[Subject], blocks: Callable[[Subject], Iterable[Block]]) -> Iterator[Block]:
        for each in some:
            if len(some) > 1:
                yield _title(each, with_limit=some is subjects)
            yield from blocks(each)

    yield "Recommendation", [*task.verdicts(snapshot, limits), *task.review(snapshot, limits)]
    yield "Changes to the programme", trail(snapshot, name)
    yield "Data", [*_task_as_loaded(snapshot, name), *for_each(series, life_records.totals)]
    yield "Task cards", _task_cards(on_cards)
    rejected = card_records.rejected(on_cards[0], _MOST_EXCLUDED) if on_cards and not series else []
    yield "Exclusions", [*for_each(series, lambda each: life_records.exclusions(each, _MOST_EXCLUDED)), *rejected]
    yield "Model", for_each(series, lambda each: [model.figures(each), model.failures_plot(each)])
    of_all = Heading("Checks on the whole batch", level=3), batch.batch_checks(snapshot)
    yield "Checks", [*for_each(series, model.checks), *of_all]
    yield "Optimum and bounds", for_each(subjects, _optimum)
    yield "Other operators", operators.of_task(snapshot, limits, _MOST_FAILURES)
    yield "Changes, before and after", after_changes.in_a_pack(snapshot, name)
    yield "Studies", studies.behind_task(snapshot, name)
    yield "Reports and interruptions in its chapter", chapter.of_a_task(snapshot, name)
    yield "Removals", _removals(snapshot, subjects)
    past = [figure for limit in limits if isinstance(figure := task.past_runs(snapshot, limit), Figure)]
    yield "History", [*past, *task.history(snapshot, name, _MOST_EXCLUDED)]
    yield "Policy", _policy(snapshot)
    yield "Run identity", _identity(snapshot)
    failures = (life_records.listing(each, _MOST_FAILURES, failures_alone=True) for each in series)
    yield "The failures", chain.from_iterable(failures)
    for own in on_cards[:1]:
        yield "The cards", [*card_records.by_aircraft(own, _MOST_CARDS), *card_records.source_rows(own, _MOST_CARDS)]


def evidence_pack(snapshot: Snapshot, name: str) -> bytes:
    """Return the HTML evidence pack of a task. It has no links, since its readers may have no dashboard."""
    limits = task.limits_of(snapshot, name)
    sections = {title: list(blocks) for title, blocks in _sections(snapshot, limits)}
    blocks: list[Block] = [task.heading(snapshot, limits)]
    for number, title in enumerate(filter(sections.get, sections), start=1):
        blocks += [Heading(f"{number}. {title}"), *sections[title]]
    return document(snapshot, "Evidence pack", f"Task {name}", blocks, linked=False)
