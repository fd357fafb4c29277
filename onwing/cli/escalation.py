"""Prints the case for a longer letter check, in words or as JSON, and writes its files."""

import sys
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any

from onwing.cli.alerts import print_failure
from onwing.cli.answers import print_as_json
from onwing.cli.blocks import print_blocks, print_heading
from onwing.cli.terminal import console, text
from onwing.pages import escalation
from onwing.pages.blocks import Block, Facts, Heading, Note, Tone
from onwing.pages.columns import label
from onwing.pages.snapshot import Snapshot, snapshot_of, warnings_about
from onwing.reports.escalation_pack import amp_csv, escalation_pack, file_stem
from onwing.reports.writing import _write_each
from schemas.journal import now
from schemas.site import Site
from transforms.programme.escalation.case import Escalation
from transforms.programme.escalation.checks import written
from transforms.programme.escalation.outcomes import Outcome


def _tasks(case: Escalation) -> Iterator[dict[str, Any]]:
    """Yield each task. Its `outcome` is for the interval asked for, and its other figures are for the first step."""
    for task, (outcome, reason) in zip(case.tasks, case.for_the_whole, strict=True):
        yield task._asdict() | {"outcome": outcome, "reason": reason, "first_step_outcome": task.outcome}


def as_data(snapshot: Snapshot, case: Escalation, effective: date | None) -> dict[str, Any]:
    """Return the whole case for JSON."""
    question, best, plan = case.question, case.longest_supported, case.trial
    return {
        "run_id": snapshot.run["run_id"],
        "as_of": case.as_of,
        "synthetic": snapshot.run["synthetic"],
        "check": question.whole.name,
        "aircraft_type": question.aircraft_type,
        "from": written(question.now),
        "to": written(question.whole.to),
        "steps": question.steps,
        "first_step": written(question.first.to),
        "answer": " ".join(filter(None, [escalation.steps(case), escalation.answer(case)])),
        "checks": [dict(zip(("check", "from", "to", "tasks"), row, strict=True)) for row in case.multiples],
        "tasks": list(_tasks(case)),
        "not_considered": case.unplaced,
        "savings": case.savings._asdict(),
        "savings_with_evidence": case.savings_with_evidence._asdict(),
        "assumptions": escalation.assumptions(case),
        "longest_supported": best.interval if best else written(question.now),
        "intervals_tried": [each._asdict() for each in case.tried],
        "trial": plan._asdict()
        | {"lead_aircraft": [each._asdict() for each in plan.lead_aircraft]}
        | {"stops": [each._asdict() for each in plan.stops]},
        "amp_rows": [row._asdict() | {"effective_date": effective} for row in case.amp_rows],
        "letter_checks": {} if case.only_type else case.move.restated,
    }


def _blocks(case: Escalation, effective: date | None) -> Iterator[Block]:
    yield from (Heading(escalation.asked(case), level=1), *escalation.summary(case))
    yield from (Heading("The check and its multiples"), *escalation.multiples(case))
    if not case.tasks:
        return
    for outcome in Outcome:
        if own := [task for task in case.tasks if task.outcome == outcome]:
            yield Heading(f"{label(outcome)} at {written(case.move.to)}")
            yield Facts([(each.task, " ".join([f"[{each.check}]", each.reason, *each.cautions])) for each in own])
    yield from (Heading("Savings"), *escalation.savings(case))
    yield from (Heading("The longest interval that is supported"), *escalation.longest(case))
    yield from (Heading("Trial plan"), *escalation.trial(case))
    yield from (Heading("Putting it in force"), *escalation.in_force(case, effective))


def show_escalation(
    site: Site, asked: tuple[str, str, str | None], as_json: bool, folder: Path | None, effective: date | None
) -> None:
    """Print the case for a check, its new interval and any type. Write its pack and rows if there is a `folder`."""
    out, remarks = console(), console(stderr=as_json)
    print_failure(remarks, site)
    with snapshot_of(site) as snapshot:
        case = escalation.case_for(snapshot, *asked)
        stem, paths = file_stem(case, snapshot.run["run_id"]), []
        if folder:
            makers = {f"{stem}.html": lambda own: escalation_pack(own, case, effective)}
            makers |= {f"amp-{stem}.csv": lambda _: amp_csv(case, effective)} if escalation.has_rows(case) else {}
            paths = _write_each(snapshot, makers, folder)
        warnings = [Note(each, Tone.WARNING) for each in warnings_about(snapshot.run, snapshot.settings, now())]
        if as_json:
            print_blocks(remarks, warnings)
            print_as_json(as_data(snapshot, case, effective))
        else:
            print_heading(out, snapshot.run)
            print_blocks(out, [*warnings, *_blocks(case, effective)], sys.maxsize)
    for path in paths:
        remarks.print(text(f"Wrote {path}"), soft_wrap=True)
    if not (paths or as_json):
        out.print(text("\n--pack writes the case for the authority, and any rows as a file.", "dim"))
