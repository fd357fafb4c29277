"""The overview's lines on the programme review and the studies."""

from rich.console import Console

from onwing.cli.terminal import text
from onwing.pages.snapshot import Snapshot
from onwing.phrases import saving_in_words
from schemas.studies.common import StudyOutcome
from schemas.wording import counted, figure, listed

_DIRECTIONS = {"less_often": "Cancelling and extending", "more_often": "Shortening"}
_PACKAGED = "select count(distinct task), sum(yearly_man_hours_added) from task_packages where letter_check is not null"
_FINDINGS_SHOWN = 5


def print_studies(out: Console, snapshot: Snapshot) -> None:
    rows = snapshot.ask("select study, outcome, summary from studies").rows()
    if rows:
        out.print(text("\nStudies", "bold"))
    for study, outcome, summary in rows:
        out.print(text(f"- {study}: {summary}", "" if outcome == StudyOutcome.SOLVED else "yellow"))


def print_programme(out: Console, snapshot: Snapshot) -> None:
    if outcomes := snapshot.ask("select tasks, outcome from programme_totals where outcome <> 'total'").rows():
        out.print(text(f"\nProgramme review: {', '.join(f'{count:,} {name}' for count, name in outcomes)}", "bold"))
    for row in snapshot.ask("from programme_savings").iter_rows(named=True):
        if saving := saving_in_words(row, snapshot.currency):
            out.print(text(f"{_DIRECTIONS[row['direction']]} as advised {saving}."))
    if (packaged := snapshot.ask(_PACKAGED).row(0))[0]:
        added = f", which adds {figure(packaged[1])} man-hours a year" if packaged[1] else ""
        out.print(text(f"{counted(packaged[0], 'task')} fit a letter check{added} (view `check_packages`)."))
    findings = snapshot.ask("select coalesce(task, part_number), message from programme_findings")
    for subject, message in findings.head(_FINDINGS_SHOWN).iter_rows():
        out.print(text(f"- {subject}: {message}."))
    if findings.height > _FINDINGS_SHOWN:
        out.print(text(f"... and {findings.height - _FINDINGS_SHOWN:,} more in the view `programme_findings`"))
    high = snapshot.ask("select distinct part_number from part_overview where exceeded order by 1")
    if high.height:
        out.print(text(f"Above their alert level: {listed(high['part_number'])} (view `alert_levels`)", "yellow"))
    rogues = snapshot.ask("select part_number || ' serial ' || serial_number from short_life_units").to_series()
    if rogues.len():
        out.print(text(f"Repeated short lives: {listed(rogues, 3)} (view `short_life_units`)"))
