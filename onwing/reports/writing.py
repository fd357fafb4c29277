"""Puts reports in a folder, each whole or not at all."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import partial
from hashlib import sha256
from pathlib import Path

from onwing.pages.snapshot import Snapshot, snapshot_of
from onwing.pages.task import limits_of
from onwing.reports.agenda import agenda
from onwing.reports.change_list import approved_csv, changes_workbook, not_approved_csv
from onwing.reports.document import lacks_a_chart
from onwing.reports.evidence_pack import evidence_pack
from onwing.reports.minutes import minutes
from onwing.reports.monthly import monthly, monthly_workbook, months_of
from onwing.reports.recommendations import recommendations
from onwing.reports.study import study_named, study_report
from onwing.reports.summary import summary
from schemas.errors import OnwingError
from schemas.site import Site
from warehouse.durable import write_whole

Maker = Callable[[Snapshot], bytes]
SUMMARY, WORKBOOK = "summary.html", "recommendations.xlsx"
NIGHTLY: Mapping[str, Maker] = {SUMMARY: summary, WORKBOOK: recommendations}
AGENDA = "agenda.html"
CHANGE_LISTS: Mapping[str, Maker] = {
    "changes.xlsx": changes_workbook,
    "changes-approved.csv": approved_csv,
    "changes-not-approved.csv": not_approved_csv,
}
_LONGEST_NAME = 60
_IF_NOT_WRITTEN = (
    "Close the program that has it open, or check the folder and the free disk space; then use `onwing report`."
)
_IF_NO_CHARTS = (
    "The chart renderer failed, as it does under a cap on address space (ulimit -v, LimitAS). "
    "Cap the memory in use instead (MemoryMax)."
)


def safe_name(text: str) -> str:
    """Return a file name for the text. Different texts give different names, also where case is ignored."""
    plain = re.sub(r"[^A-Za-z0-9._-]+", "_", text)[:_LONGEST_NAME]
    return plain if plain == text == text.upper() else f"{plain}-{sha256(text.encode()).hexdigest()[:6]}"


def pack_name(task: str, run_id: int) -> str:
    """Return the file name of a task's evidence pack."""
    return f"evidence-{safe_name(task)}-run-{run_id}.html"


def study_name(study: str, run_id: int) -> str:
    """Return the file name of a study's report. Its case needs no digest, since a study is named for its file."""
    return f"study-{study if safe_name(study.upper()) == study.upper() else safe_name(study)}-run-{run_id}.html"


def monthly_reports(month: date) -> dict[str, Maker]:
    """Return the makers, by file name, of a month's report and of its workbook."""
    makers = {"html": monthly, "xlsx": monthly_workbook}
    return {f"monthly-{month:%Y-%m}.{ending}": partial(make, month=month) for ending, make in makers.items()}


def minutes_name(first: date, last: date) -> str:
    """Return the file name of the minutes from one day to another."""
    return f"minutes-{first}{f'-to-{last}' * (last != first)}.html"


def board_papers(with_agenda: bool, first: date | None, last: date | None, changes: bool) -> dict[str, Maker]:
    """Return the makers, by file name, of the change list, the agenda, and the minutes from `first` to `last`."""
    makers: dict[str, Maker] = (dict(CHANGE_LISTS) if changes else {}) | ({AGENDA: agenda} if with_agenda else {})
    if last and not (first and first <= last):
        raise OnwingError(f"The minutes end on {last}, so give that day or an earlier one as their first: --minutes.")
    if first:
        makers[minutes_name(first, last or first)] = partial(minutes, first=first, last=last or first)
    return makers


def _write_each(snapshot: Snapshot, makers: Mapping[str, Maker], folder: Path) -> list[Path]:
    """Write each report and return the paths. One that is open in Excel does not hold up the others."""
    problems, remedies = [], set()
    for name, make in makers.items():
        try:
            report = make(snapshot)
            folder.mkdir(parents=True, exist_ok=True)
            write_whole(folder / name, report)
        except OSError as error:
            problems.append(f"{folder / name}: cannot be written ({error.strerror}).")
            remedies.add(_IF_NOT_WRITTEN)
        else:
            if lacks_a_chart(report):
                problems.append(f"{folder / name} is written without its charts.")
                remedies.add(_IF_NO_CHARTS)
    if problems:
        raise OnwingError(" ".join([*problems, *sorted(remedies)]))
    return [folder / name for name in makers]


def made_afresh(site: Site, make: Maker) -> bytes:
    """Return one report on the published run, for a download that is asked for after its page has been drawn."""
    with snapshot_of(site) as snapshot:
        return make(snapshot)


def write_nightly(site: Site) -> list[Path]:
    """Write the workbook and the summary of the published run, and return their paths."""
    with snapshot_of(site) as snapshot:
        return _write_each(snapshot, {WORKBOOK: recommendations, SUMMARY: summary}, site.reports)


def write_reports(
    site: Site,
    tasks: Sequence[str] = (),
    month: date | None = None,
    folder: Path | None = None,
    studies: Sequence[str] = (),
    papers: Mapping[str, Maker] | None = None,
) -> list[Path]:
    """Write the reports asked for, or else the nightly ones and the usual month's, and return their paths.

    A month's workbook lies beside its report. It is not among the paths, since programs count on one for a month.
    """
    with snapshot_of(site) as snapshot:
        makers = dict(papers or {})
        if not (tasks or month or studies or papers):
            makers, month = dict(NIGHTLY), next(iter(months_of(snapshot)), None)
        if month:
            makers |= monthly_reports(month)
        for task in map(str.strip, tasks):
            limits_of(snapshot, task)  # a misspelt task is refused before anything is written
            makers[pack_name(task, snapshot.run["run_id"])] = partial(evidence_pack, name=task)
        for study in studies:
            study_named(snapshot, study)
            makers[study_name(study, snapshot.run["run_id"])] = partial(study_report, name=study)
        paths = _write_each(snapshot, makers, folder or site.reports)
    return [path for path in paths if not path.match("monthly-*.xlsx")]
