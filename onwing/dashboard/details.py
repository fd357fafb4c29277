"""The page of one task, of one part, and of one study. Each has a link of its own."""

from collections.abc import Callable, Iterable
from functools import partial

import streamlit as st

from onwing.dashboard.choosing import one_of
from onwing.dashboard.deciding import changes_of_a_task
from onwing.dashboard.drawing import draw, offer, tabs, title
from onwing.pages import (
    after_changes,
    cards,
    costs,
    life_records,
    model,
    operators,
    parts,
    pooled,
    removals,
    studies,
    task,
)
from onwing.pages.blocks import Block, Facts, Note, Tone
from onwing.pages.columns import Cell
from onwing.pages.snapshot import Snapshot
from onwing.pages.subject import Subject, subjects_of
from onwing.pages.task_cards import TaskCards, cards_of
from onwing.pages.what_if import what_if
from onwing.pages.what_if_cards import what_if_on_cards
from onwing.reports.evidence_pack import evidence_pack
from onwing.reports.study import study_named, study_report
from onwing.reports.writing import Maker, made_afresh, pack_name, study_name
from schemas.codes import CALENDAR_UNITS
from schemas.links import limit_key, part_path
from schemas.wording import Row, in_unit, printable

Contents = dict[str, Callable[[], Iterable[Block]]]


def _of_the_run(snapshot: Snapshot, make: Maker, run_id: int) -> bytes:
    """Make a report, unless a run has been published since the download was named after `run_id`."""
    if snapshot.run["run_id"] != run_id:
        return b"<p>A new run was published just now. Delete this file, and download it again.</p>"
    return make(snapshot)


def _part_tabs(subject: Subject) -> Contents:
    path = part_path(subject.part_number, subject.aircraft_type, subject.clock)
    part = Cell(subject.name, path) if subject.limit else None
    return {
        "Model": lambda: [
            *(operators.of(subject) if operators.decide(subject.limit) else ()),
            *model.evidence(subject),
            Facts([("Part", part), *model.figures(subject).rows, *pooled.model_facts(subject)]),
            *model.methods(subject),
            *model.checks(subject),
            *(() if operators.decide(subject.limit) else operators.of(subject)),
        ],
        "Removals": partial(removals.of, subject.snapshot, (subject.part_number, subject.aircraft_type)),
        "Lives": lambda: [
            *life_records.totals(subject),
            *life_records.listing(subject),
            *life_records.exclusions(subject),
        ],
    }


def _what_if(snapshot: Snapshot, limit: Row, subject: Subject | None, own: TaskCards | None) -> list[Block]:
    if not snapshot.by_this_version:
        return [Note("A what-if judges the task again, so it waits for a run by this version of Onwing.", Tone.EMPTY)]
    about = [limit[name] for name in ("task", "applies_to", "unit", "current_interval", "required_reliability")]
    unit, flown = limit["unit"], float(limit["recommended_interval"] or limit["current_interval"])
    usual = float(f"{in_unit(flown, unit):.12g}")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        interval = st.number_input(
            f"{limit['applies_to'].capitalize()} ({unit})",
            min_value=min(usual, 0.01),
            max_value=max(usual, 1e9),
            value=usual,
            step=float(10 ** max(len(str(int(usual))) - 2, 0)),
            format="%.0f" if usual >= 100 and usual.is_integer() else "%g",
            key=f"interval {about}",
            persist_state="page",
            width=220,
        )
        required = float(limit["required_reliability"])
        reliability = st.number_input(
            "Required reliability",
            min(required, 0.01),
            max(required, 0.999999),
            required,
            0.01,
            "%g",
            key=f"reliability {about}",
            persist_state="page",
            width=220,
        )
        draw([Note("The task is judged again as the run judged it. Nothing is stored.", Tone.QUIET)])
    # Stepping away and back must give the task's own figure, and not one a rounding error from it.
    on_clock = flown if abs(interval - usual) < 1e-9 else interval * CALENDAR_UNITS.get(unit, 1)
    reliability = required if abs(reliability - required) < 1e-9 else round(reliability, 9)
    by_part = what_if(subject, limit, on_clock, reliability) if subject else []
    return [*by_part, *(what_if_on_cards(own, on_clock, reliability, with_verdict=not subject) if own else ())]


def _task_tabs(snapshot: Snapshot, limit: Row, subject: Subject | None, own: TaskCards | None) -> Contents:
    """Return the tabs of one limit, led by the evidence that carries its verdict."""
    of_part = _part_tabs(subject) if subject else {}
    contents: Contents = {"Model": of_part.pop("Model")} if subject else {}
    if own:
        of_cards: Contents = {"Task cards": partial(cards.tab, own)}
        contents = of_cards | contents if own.decides else contents | of_cards
    if subject:
        contents["Cost"] = partial(costs.of, subject)
    if limit["required_reliability"]:
        contents["What if"] = partial(_what_if, snapshot, limit, subject, own)
    contents["History"] = lambda: [task.past_runs(snapshot, limit), *task.history(snapshot, limit["task"])]
    return contents | of_part


def task_page(snapshot: Snapshot) -> None:
    """Draw the page of the task that the address names."""
    if not (name := st.query_params.get("task", "").strip()):
        draw([Note("This link names no task. Choose one under Tasks.", Tone.EMPTY)])
        return
    limits = task.limits_of(snapshot, name)
    st.set_page_config(page_title=f"{printable(name)} · Onwing")
    left, right = st.columns([5, 1], vertical_alignment="center")
    with left:
        draw([task.heading(snapshot, limits)])
    with right, st.container(horizontal_alignment="right"):
        run_id = snapshot.run["run_id"]
        pack = partial(_of_the_run, make=partial(evidence_pack, name=name), run_id=run_id)
        offer("Evidence pack", pack_name(name, run_id), partial(made_afresh, snapshot.site, pack))
    draw([*task.overall(limits), *task.rulings(snapshot, limits), *task.review(snapshot, limits)])
    changes_of_a_task(snapshot, name)
    draw(after_changes.of_a_task(snapshot, name), snapshot)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        limit = one_of("Limit", "limit", {limit_key(each): each for each in limits}, task.name_of, "on")
        subjects = {each.name: each for each in subjects_of(snapshot, limit)}
        subject = one_of("Part", "on", subjects, lambda each: each.name) if subjects else None
    draw(task.key_figures(snapshot, limit))
    if (own := cards_of(snapshot, limit)) is None and subject is None:
        draw([*operators.of_task(snapshot, limits), *task.history(snapshot, name)], snapshot)
        return
    if subject and own and own.decides:
        rests = "The verdict and the figures above rest on the task's cards."
        draw([Note(f"{rests} The tabs Model, Cost, Removals and Lives are about {subject.name}.", Tone.QUIET)])
    elif subject and not subject.decides:
        rests = f"The verdict and the figures above rest on {task.part_of(limit)}, the most restrictive case."
        draw([Note(f"{rests} Below is {subject.name}.", Tone.WARNING)])
    tabs(snapshot, "tab", _task_tabs(snapshot, limit, subject, own))


def studies_page(snapshot: Snapshot) -> None:
    """Draw the list of studies, and the results of the one chosen."""
    listing = studies.listing(snapshot)
    title("Studies", "Of redundant systems and of maintenance strategy, on the latest fits.")
    draw([listing], snapshot)
    if listing.rows.is_empty():
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = one_of("Study", "study", {each: each for each in listing.rows["study"]}, str, "of")
        report = partial(_of_the_run, make=partial(study_report, name=name), run_id=snapshot.run["run_id"])
        offer("Study report", study_name(name, snapshot.run["run_id"]), partial(made_afresh, snapshot.site, report))
    solved = study_named(snapshot, name)
    draw([studies.heading(solved, 2), *studies.headline(solved)])
    if sections := studies.sections(solved, snapshot.currency):
        tabs(snapshot, "of", {tab: partial(list, blocks) for tab, blocks in sections.items()})


def part_page(snapshot: Snapshot) -> None:
    """Draw the page of the part that the address names."""
    if not (number := st.query_params.get("part", "").strip()):
        draw([Note("This link names no part. Choose one under Parts.", Tone.EMPTY)])
        return
    part_types = {each["aircraft_type"]: each for each in parts.part_types_of(snapshot, number)}
    st.set_page_config(page_title=f"{printable(number)} · Onwing")
    head = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        part = one_of("Aircraft type", "type", part_types, lambda each: each["aircraft_type"], "clock")
        clock = one_of("Clock", "clock", {each: each for each in parts.clocks_of(snapshot, part)}, str)
    with head:
        draw([parts.heading(part), parts.tasks_on(snapshot, part)], snapshot)
    tabs(snapshot, "view", _part_tabs(Subject(snapshot, part["part_number"], part["aircraft_type"], clock)))
