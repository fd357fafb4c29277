"""The pages in the menu.

The key of a search or of tabs is its name in the address. No two pages share one, since Streamlit drops that
from the address on the way from one to the other.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from onwing.dashboard.acting import act
from onwing.dashboard.choosing import some_of
from onwing.dashboard.drawing import draw, draw_in_tabs, offer, tabs, title
from onwing.dashboard.searching import search
from onwing.pages import alerts, answers, packages, parts, programme, task, task_list
from onwing.pages.blocks import Block, Heading, Note, Tone
from onwing.pages.columns import label
from onwing.pages.snapshot import Snapshot
from onwing.pages.today import today
from onwing.reports.monthly import months_of
from onwing.reports.writing import NIGHTLY, SUMMARY, WORKBOOK, made_afresh, monthly_reports
from schemas.alerts import AlertKind
from schemas.wording import counted


def today_page(snapshot: Snapshot) -> None:
    """Draw what needs attention today."""
    draw_in_tabs(snapshot, "show", [Heading("Today", level=1), *today(snapshot)])


def tasks_page(snapshot: Snapshot) -> None:
    """Draw every task, with the search and filters."""
    rows = task_list.every_task(snapshot)
    title("Tasks", "Each task once, with its overall verdict and the limit that gives it. Its page has every limit.")
    if rows.is_empty():
        draw([Note(task_list.NO_TASKS, Tone.EMPTY)])
        return
    answer = st.container()
    columns = st.columns([3, 1.6, 1.6, 1.6, 2.6, 2.2])
    with columns[0]:
        words = search("search", "Task, description or part")
    menus: tuple[tuple[str, str, Sequence[str], Callable[[str], str]], ...] = (
        ("Type", "type", task_list.choices(rows, "task_type"), str),
        ("ATA chapter", "ata", task_list.choices(rows, "ata"), str),
        ("FEC", "fec", task_list.CATEGORIES, str),
        ("Verdict", "verdict", task_list.VERDICTS, label),
    )
    chosen = []
    for column, menu in zip(columns[1:], menus, strict=False):
        with column:
            chosen.append(some_of(*menu))
    named = partial(task_list.order_in_words, snapshot)
    order = columns[-1].selectbox("Order", task_list.ORDERS, format_func=named, key="order", bind="query-params")
    filters = task_list.Filters(words, *chosen)
    found = filters.apply(rows)
    with answer:
        draw([answers.tasks(found, rows.height)])
    count = f"{found.height:,} of {counted(rows.height, 'task')}."
    table = task_list.table(found, "No task matches. Clear the search or a filter.", order)
    draw([Note(count, Tone.QUIET), replace(table, chosen_by=filters.in_words())], snapshot)


def parts_page(snapshot: Snapshot) -> None:
    """Draw every part, with a search."""
    title("Parts", "Those above their alert level come first, and then those removed most.")
    if (rows := parts.every_part(snapshot)).height:
        draw([answers.parts(rows)])
    with st.columns([1, 2])[0]:
        words = search("find", "Part number, name or aircraft type")
    draw([parts.listing(rows, words)], snapshot)


def alerts_page(snapshot: Snapshot) -> None:
    """Draw the alerts, the actions on them, the decisions and failed runs."""

    def raised() -> list[Block]:
        left, middle, right = st.columns(3)
        with left:
            words = search("words", "Words in the alert, its owner or its action")
        with middle:
            kinds = some_of("Kind", "kind", [kind.value for kind in AlertKind], label)
        with right:
            statuses = some_of("Status", "status", alerts.STATUSES, label)
        warnings, table = alerts.listing(snapshot, kinds, words, statuses)
        with st.container():
            act(snapshot.site, table.rows)
        return [*warnings, table]

    def decided() -> list[Block]:
        rows = snapshot.ask(f"{task.DECISIONS} order by decided_at desc")
        return [task.decisions_table(rows, task.NO_DECISION, with_task=True)]

    title("Alerts", "What people were told, the latest run first. A later alert may take an earlier one back.")
    draw([answers.alerts(snapshot.ask("select status, safety, owner from alerts"))])
    failed = partial(alerts.failed_runs, snapshot)
    tabs(
        snapshot,
        "list",
        {"Alerts": raised, "Actions": lambda: [alerts.actions(snapshot)], "Decisions": decided, "Failed runs": failed},
    )


def programme_page(snapshot: Snapshot) -> None:
    """Draw the review of the whole programme."""
    steps = "Each task is asked in turn whether it is needed, applicable, effective, and done nowhere else."
    draw_in_tabs(snapshot, "review", [Heading("Programme review", steps, 1), *programme.review(snapshot)])


def packages_page(snapshot: Snapshot) -> None:
    """Draw the letter checks, and the tasks in them."""

    def tasks() -> list[Block]:
        left, right, _ = st.columns(3)
        with left:
            words = search("match", "Task, description or aircraft type")
        with right:
            checks = some_of("Letter check", "check", [*snapshot.settings.letter_checks, task_list.NONE])
        order = Note("Those whose packaging costs most come first.", Tone.QUIET)
        return [order, packages.matching(rows, words, checks)]

    rule = "Each task goes to the longest letter check within its interval, as decided or else as advised."
    title("Check packages", f"{rule} Utilisation is the last year's.")
    if (rows := packages.every_task(snapshot)).is_empty():
        draw(packages.totals(snapshot), snapshot)
        return
    draw([answers.packages(rows)])
    tabs(snapshot, "packaged", {"Tasks": tasks, "Letter checks": partial(packages.totals, snapshot)})


def reports_page(snapshot: Snapshot) -> None:
    """Draw the downloads of the reports."""
    title("Reports", "Each is one file that needs nothing else. A task's evidence pack is on that task's page.")
    months = months_of(snapshot)
    draw([answers.reports(snapshot.run, months[0] if months else None)])
    draw([Heading("Recommendations", "Every task's verdict, advice, bounds and reason, as an Excel workbook.")])
    offer("Workbook", WORKBOOK, partial(made_afresh, snapshot.site, NIGHTLY[WORKBOOK]))
    draw([Heading("Summary", "The page Today, to print or mail.")])
    offer("Summary", SUMMARY, partial(made_afresh, snapshot.site, NIGHTLY[SUMMARY]))
    holds = "One month's flying, interruptions, reports, removals, findings, alerts and programme changes."
    draw([Heading("Monthly reliability report", holds)])
    if not months:
        draw([Note("A monthly report takes a fleet file and dated records.", Tone.EMPTY)])
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        latest_first = sorted(months, reverse=True)
        month = st.selectbox("Month", latest_first, latest_first.index(months[0]), "{:%B %Y}".format, width=220)
        for shown, (name, make) in zip(("Monthly report", "For Excel"), monthly_reports(month).items(), strict=True):
            offer(shown, name, partial(made_afresh, snapshot.site, make))
