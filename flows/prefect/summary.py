"""A run in a few lines of Markdown, for Prefect's artifact."""

import re
from collections.abc import Iterable

from flows.delivery.outbox import refusals_at
from schemas.site import Site
from schemas.wording import counted, words
from transforms.alerts.digest import one_line
from warehouse.queries import published

_MARKUP = re.compile(r"[\\`*_\[\]<>#|!&~@$]|:(?=//)|(?<=www)\.")
_MOST_LINES = 50


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", one_line(text))


def section(heading: str, lines: Iterable[str]) -> str:
    """Return a heading and a list of the first lines, escaped."""
    items = [f"- {_escaped(line)}" for line in lines]
    if len(items) > _MOST_LINES:
        items[_MOST_LINES:] = [f"- and {len(items) - _MOST_LINES:,} more"]
    return "\n".join([f"## {heading}", "", *(items or ["None."])])


def failure_summary(cause: str) -> str:
    """Return the summary of a run that failed."""
    return f"# Nothing was published\n\n{_escaped(cause)}"


def run_summary(site: Site) -> tuple[str, str]:
    """Return the latest run in one plain line, and its whole summary."""
    with published(site) as warehouse:
        run = warehouse.run()
        loads = warehouse.ask("select count(*), sum(rows_read), sum(rows_rejected) from loads").fill_null(0).row(0)
        verdicts = warehouse.ask("select count(*), verdict from recommendations group by verdict order by 1 desc, 2")
        inputs = warehouse.ask("select message from input_changes where run_id = ?", [run["run_id"]])["message"]
        alerts = warehouse.ask("select message from alerts where run_id = ?", [run["run_id"]])["message"]
    refusals = [f"{each.service}: {each.problem}" for each in refusals_at(site)]
    headline = f"Run {run['run_id']}, as of {run['as_of']}" + (" (synthetic data)" if run["synthetic"] else "")
    sections = [
        f"# {headline}",
        f"{counted(loads[0], 'file')}, {counted(loads[1], 'row')}, {loads[2]:,} rejected.",
        section("Alerts", alerts),
        *([section("Channels that did not take the digest", refusals)] if refusals else []),
        section("Verdicts", (f"{count:,} {words(verdict)}" for count, verdict in verdicts.iter_rows())),
        *([section(f"New in the inputs since run {run['compared_with']}", inputs)] if run["compared_with"] else []),
    ]
    line = f"{headline}, is published with {counted(alerts.len(), 'new alert')}."
    return " ".join([line, *(f"Not sent to {refusal}." for refusal in refusals)]), "\n\n".join(sections)
