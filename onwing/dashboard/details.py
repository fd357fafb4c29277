"""The page of one task, and of one part. Each has a link of its own."""

from functools import partial

import streamlit as st

from onwing.dashboard.choosing import one_of
from onwing.dashboard.deciding import changes_of_a_task
from onwing.dashboard.drawing import draw, fold, tabs
from onwing.dashboard.reporting import offer_report
from onwing.dashboard.what_if import INPUTS, what_if_tab
from onwing.pages import (
    after_changes,
    answers,
    cards,
    costs,
    life_records,
    model,
    operators,
    parts,
    pooled,
    removals,
    task,
    task_answer,
)
from onwing.pages.blocks import Facts, Note, Tabs, Tone
from onwing.pages.columns import Cell
from onwing.pages.readings import two_readings
from onwing.pages.snapshot import Snapshot
from onwing.pages.subject import Subject, subjects_of
from onwing.pages.task_cards import TaskCards, cards_of
from onwing.reports.evidence_pack import evidence_pack
from onwing.reports.writing import pack_name
from schemas.links import limit_key, part_path
from schemas.wording import Row, counted, printable


def _part_tabs(subject: Subject) -> Tabs:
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


def _task_tabs(snapshot: Snapshot, limit: Row, subject: Subject | None, own: TaskCards | None) -> Tabs:
    """Return the tabs of one limit, led by the evidence that carries its verdict."""
    of_part = _part_tabs(subject) if subject else {}
    contents: Tabs = {"Model": of_part.pop("Model")} if subject else {}
    if own:
        of_cards: Tabs = {"Task cards": partial(cards.tab, own)}
        contents = of_cards | contents if own.decides else contents | of_cards
    if subject:
        contents["Cost"] = partial(costs.of, subject)
    if limit["required_reliability"]:
        contents["What if"] = partial(what_if_tab, snapshot, limit, subject, own)
    contents["History"] = lambda: [task.past_runs(snapshot, limit), *task.history(snapshot, limit["task"])]
    return contents | of_part


def _verdicts(snapshot: Snapshot, limits: list[Row]) -> None:
    """Draw a task's title, its advice, and the reason for each limit. Those that call for nothing are folded away."""
    rulings = list(zip(map(task_answer.is_settled, limits), task.rulings(snapshot, limits), strict=True))
    draw([task.heading(snapshot, limits), *task_answer.answer(snapshot, limits)])
    draw(ruling for settled, ruling in rulings if not settled)
    with st.container():
        if others := [ruling for settled, ruling in rulings if settled]:
            with fold(counted(len(others), "other limit")):
                draw(others)


def task_page(snapshot: Snapshot) -> None:
    """Draw the page of the task that the address names."""
    if not (name := st.query_params.get("task", "").strip()):
        draw([Note("This link names no task. Choose one under Tasks.", Tone.EMPTY)])
        return
    limits = task.limits_of(snapshot, name)
    st.set_page_config(page_title=f"{printable(name)} · Onwing")
    _verdicts(snapshot, limits)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        limit = one_of("Limit", "limit", {limit_key(each): each for each in limits}, task.name_of, "on", *INPUTS)
        subjects = {each.name: each for each in subjects_of(snapshot, limit)}
        subject = one_of("Part", "on", subjects, lambda each: each.name) if subjects else None
        offer_report(
            snapshot, "Evidence pack", pack_name(name, snapshot.run["run_id"]), partial(evidence_pack, name=name)
        )
    draw(task.figures(limit))
    with st.container():  # what comes or goes above the form must not move it, which would lose what is being typed
        if readings := two_readings(snapshot, limit):
            with fold("New and installed units"):
                draw(readings[1:])
        draw(after_changes.of_a_task(snapshot, name), snapshot)
    changes_of_a_task(snapshot, name)
    with fold("Savings, programme review, studies and letter check"):
        draw(task.review(snapshot, limits))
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
        draw([parts.heading(part), answers.part(part), parts.tasks_on(snapshot, part)], snapshot)
    tabs(snapshot, "view", _part_tabs(Subject(snapshot, part["part_number"], part["aircraft_type"], clock)))
