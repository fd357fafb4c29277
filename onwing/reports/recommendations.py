"""The workbook of every recommendation."""

from onwing.pages import packages, programme, studies, task_list
from onwing.pages.columns import label
from onwing.pages.snapshot import ADVISES, Snapshot
from onwing.phrases import stated_settings
from onwing.reports.workbook import workbook
from schemas.codes import Verdict

_VERDICTS = {
    Verdict.SHORTEN: "The optimum and its upper bound are below the MPD, or a study of its system allows less.",
    Verdict.EXTEND: "The optimum and its lower bounds are above the MPD, and enough units have reached that age.",
    Verdict.CHANGE_TASK: "A hard time on a part that is shown not to wear out: inspect instead.",
    Verdict.SAMPLE: "A change lacks only experience past the present limit.",
    Verdict.WATCH: "The optimum diverges, but the evidence does not carry a change.",
    Verdict.LOCKED: "The evidence is for a change, but the task's source does not allow one.",
    Verdict.KEEP: "The optimum is close to the MPD.",
    Verdict.INSUFFICIENT_DATA: "There is too little evidence. The reason says what is missing.",
    Verdict.NOT_ANALYSED: "The task has no part or numeric interval, or is of a type that failures do not decide.",
}


def recommendations(snapshot: Snapshot) -> bytes:
    """Return the workbook: recommendations, programme review, check packages, studies and a key to them."""
    rows, confidence = task_list.every_limit(snapshot), snapshot.settings.policy.confidence
    tables = {
        "Recommendations": task_list.table(rows, task_list.NO_TASKS),
        "Programme review": programme.to_change(snapshot),
    }
    if (checks := packages.checks(snapshot)).rows.height:
        tables |= {"Check packages": checks, "Packaged tasks": packages.tasks(packages.every_task(snapshot), "")}
    if (listing := studies.listing(snapshot)).rows.height:
        tables["Studies"] = listing
    about = [
        ("This file", "Each run writes the one in reports/ anew, so save your own notes under another name."),
        (
            "A row",
            "A task's interval or threshold on one clock. The gravest task is first, and its limits stand together.",
        ),
        (
            "Advised",
            "For Extend and Shorten, what the evidence supports, rounded down: propose this, and not the optimum. "
            "For Keep it is merely the MPD's own, which a safety review may yet change.",
        ),
        ("Bounds", f"Each is a one-sided {100 * confidence:g}% bound on the optimum. A stated model has none."),
        ("Units", "FH is flight hours, FC flight cycles and DY calendar days. Cells hold 16 digits, and show fewer."),
        (
            "Safety review",
            "FEC 5 or 8, where a limit on the risk of any of its parts is below the MPD, whatever the verdict.",
        ),
        *((label(verdict), meaning) for verdict, meaning in _VERDICTS.items()),
        ("Savings and added costs", programme.BASIS),
        ("Links", "A task's number opens its evidence in the dashboard, while onwing dashboard runs."),
        ("Settings changed", "; ".join(stated_settings(snapshot.run)) or "None."),
        ("Onwing", f"Version {snapshot.run['version']} made this run. {ADVISES}"),
    ]
    return workbook(snapshot, tables, about)
