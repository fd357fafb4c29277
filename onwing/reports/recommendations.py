"""The workbook of every recommendation."""

from onwing.pages import alerts, awaited, packages, programme, studies, task_list
from onwing.pages.rules import rules
from onwing.pages.snapshot import ADVISES, Snapshot
from onwing.phrases import stated_settings
from onwing.reports.workbook import workbook


def recommendations(snapshot: Snapshot) -> bytes:
    """Return the workbook: the limits, tasks, programme review, packages, studies, awaited evidence, alerts, a key."""
    tables = {
        "Recommendations": task_list.every_limit(snapshot),
        "Tasks": task_list.table(task_list.every_task(snapshot), task_list.NO_TASKS),
        "Programme review": programme.to_change(snapshot),
    }
    if (checks := packages.checks(snapshot)).rows.height:
        tables |= {"Check packages": checks, "Packaged tasks": packages.tasks(packages.every_task(snapshot), "")}
    if (listing := studies.listing(snapshot)).rows.height:
        tables["Studies"] = listing
    if (waiting := awaited.table(snapshot)).rows.height:
        tables["Awaited evidence"] = waiting
    if (raised := alerts.listing(snapshot)[1]).rows.height:
        tables["Alerts"] = raised
    own = "the interval in force" if snapshot.has_amp else "the MPD's own"
    written = "the limit in force is written" if snapshot.has_amp else "the MPD writes its limit"
    about = [
        ("This file", "Each run writes the one in reports/ anew, so save your own notes under another name."),
        (
            "Recommendations",
            "A row is a task's interval or threshold on one clock. The gravest task and its limits come first.",
        ),
        ("Tasks", "A row is a task, with its overall verdict and the limit that gives it. Count tasks here."),
        (
            "Advised",
            "For Extend and Shorten, what the evidence supports, rounded down: propose this, and not the optimum. "
            f"For Keep it is merely {own}, which a safety review may yet change.",
        ),
        (
            "Units",
            f"A row's figures are in the unit in which {written}: FH is flight hours, FC flight cycles, "
            "and HR, DY, WK, MO and YR are calendar time. Cells hold up to 16 digits, and show fewer.",
        ),
        (
            "Optimum",
            "It is blank where a row rests on a demonstration. The lower bound is then the demonstrated interval: "
            "the optimum is at least that.",
        ),
        ("Failures", "The part's. A row with the method task findings has no part, and counts spoilt trials here."),
        ("Evidence needed", "What a limit lacks for its next step. It is due on that day if nothing is found."),
        ("Survive", f"The share of units that last the advised interval without a failure, or else {own}."),
        *rules(snapshot),
        ("Awaited evidence", awaited.BASIS),
        ("Savings and added costs", programme.BASIS),
        ("Links", "A task's number opens its evidence in the dashboard, while onwing dashboard runs."),
        ("Settings changed", "; ".join(stated_settings(snapshot.run)) or "None."),
        ("Onwing", f"Version {snapshot.run['version']} made this run. {ADVISES}"),
    ]
    return workbook(snapshot, tables, about)
