"""Alerts as one message of plain text, the gravest first."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from schemas.alerts import STUDY, Alert, AlertKind
from schemas.codes import Verdict
from schemas.links import FLEET_PAGE, Links, part_path, study_path, task_path
from schemas.wording import counted, listed
from transforms.alerts.tracking import EXTEND_BY_LESS, LEFT_OPEN

_SAFETY, _OVERTAKEN = "Safety", "Overtaken by a later alert"
#: More extensions than this get a section of their own after all other news, which has only this many in full.
_EXTENSIONS, _MOST_EXTENSIONS = "Can be extended", 10
_HEADINGS = {
    AlertKind.MANDATORY_LIMIT: _SAFETY,
    AlertKind.SAFETY_REVIEW: _SAFETY,
    AlertKind.GOING_BADLY: "Changes going badly",
    AlertKind.ADVICE_WITHDRAWN: "Advice withdrawn",
    AlertKind.MPD_REVISION: "MPD revisions",
    AlertKind.STUDY: "Studies",
    AlertKind.RUN_FAILED: "Runs and data",
    AlertKind.HISTORY_LOST: "Runs and data",
    AlertKind.STALE_DATA: "Runs and data",
    AlertKind.NOT_JUDGED: "Runs and data",
    AlertKind.DIVERGENCE: "Diverging from the MPD",
    AlertKind.REMOVAL_RATE: "Removal rates",
    AlertKind.RELIABILITY_RATE: "Reports and interruptions",
    AlertKind.DRIFT: "Drifting",
    AlertKind.SNOOZE_ENDED: "Snoozed until now",
    AlertKind.DIVERGENCE_ENDED: "Over",
    AlertKind.SAFETY_REVIEW_ENDED: "Over",
    AlertKind.RUN_RECOVERED: "Over",
}
_SECTIONS = [*dict.fromkeys(_HEADINGS.values()), _EXTENSIONS, _OVERTAKEN]
_TAKEN_BACK_BY = {
    AlertKind.SAFETY_REVIEW: {AlertKind.SAFETY_REVIEW_ENDED},
    AlertKind.SAFETY_REVIEW_ENDED: {AlertKind.SAFETY_REVIEW},
    AlertKind.DIVERGENCE: {AlertKind.ADVICE_WITHDRAWN, AlertKind.DIVERGENCE_ENDED},
    AlertKind.ADVICE_WITHDRAWN: {AlertKind.ADVICE_WITHDRAWN, AlertKind.DIVERGENCE_ENDED},
    AlertKind.DIVERGENCE_ENDED: {AlertKind.DIVERGENCE},
    AlertKind.DRIFT: {AlertKind.ADVICE_WITHDRAWN},
    AlertKind.SNOOZE_ENDED: {AlertKind.ADVICE_WITHDRAWN, AlertKind.DIVERGENCE_ENDED},
    AlertKind.RUN_FAILED: {AlertKind.RUN_RECOVERED},
    AlertKind.NOT_JUDGED: {AlertKind.RUN_RECOVERED},
    AlertKind.RUN_RECOVERED: {AlertKind.RUN_FAILED, AlertKind.NOT_JUDGED},
}
#: It matches both "change task" and the "change_task" of earlier releases.
_WHICH_CALL = re.compile("exten|shorten|change|threshold")
_FOOT = "Every alert in full: onwing alerts. A task's evidence: onwing show --task TASK. To answer: onwing decide."
#: Room for the line that counts the rest of a section.
_COUNTING_LINE = 120
_UNPRINTABLE = re.compile("[\\s\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]+")
_MENTION = re.compile(r"@(?=everyone|here|channel|all\b|[&!]?\d{6})")


@dataclass(frozen=True)
class Digest:
    """One message for a channel. It is grave if a task needs a safety review or a run failed."""

    title: str
    body: str
    grave: bool


def one_line(text: str) -> str:
    """Return text on one line with its mentions broken, so that it can neither forge a line nor call a chat room."""
    return _MENTION.sub("@ ", _UNPRINTABLE.sub(" ", text)).strip()


def in_order(alerts: Sequence[Alert]) -> list[Alert]:
    """Return alerts with safety first, then by kind, and within a kind the calls to shorten first."""
    kinds = list(AlertKind)
    return sorted(
        alerts, key=lambda alert: (not alert.safety, kinds.index(AlertKind(alert.kind)), "shorten" not in alert.state)
    )


def _takes_back(later: Alert, alert: Alert) -> bool:
    kind = AlertKind(alert.kind)
    if later.kind not in _TAKEN_BACK_BY.get(kind, ()) or later.raised_at == alert.raised_at:
        return False
    if kind == AlertKind.ADVICE_WITHDRAWN and not alert.state.startswith(EXTEND_BY_LESS):
        return False  # it advises nothing
    if kind in (AlertKind.DIVERGENCE, AlertKind.ADVICE_WITHDRAWN, AlertKind.SNOOZE_ENDED):
        # The end of another verdict, or of the threshold's, leaves this one standing.
        return _WHICH_CALL.findall(alert.state) == _WHICH_CALL.findall(later.state)
    return later.state != LEFT_OPEN


def _sections(alerts: Sequence[Alert]) -> dict[str, str]:
    """Return each alert's heading by its key. After an outage, one may come with the alert that takes it back."""
    later: dict[str, list[Alert]] = {}
    sections = {}
    for alert in reversed(alerts):
        kind, after = AlertKind(alert.kind), later.setdefault(alert.subject, [])
        overtaken = any(_takes_back(each, alert) for each in after)
        sections[alert.key] = _OVERTAKEN if overtaken else _SAFETY if alert.safety else _HEADINGS[kind]
        after.append(alert)
    diverging = (alert for alert in alerts if sections[alert.key] == _HEADINGS[AlertKind.DIVERGENCE])
    extensions = [alert.key for alert in diverging if alert.state.startswith(Verdict.EXTEND)]
    return sections | dict.fromkeys(extensions if len(extensions) > _MOST_EXTENSIONS else (), _EXTENSIONS)


def _link(alert: Alert, links: Links | None) -> str:
    path = task_path(alert.task) if alert.task else alert.part_number and part_path(alert.part_number)
    if not path and alert.subject.startswith(STUDY):
        path = study_path(alert.subject.removeprefix(STUDY))
    if alert.kind == AlertKind.RELIABILITY_RATE:
        path = FLEET_PAGE
    return f" {links.to(path)}" if links and path else ""


def _lines(alerts: list[Alert], dated: bool, links: Links | None) -> Iterator[tuple[str, str]]:
    """Yield each line with its subject. Alerts that differ only in their state share a line."""
    states: dict[tuple[str, str, str], list[str]] = {}
    for alert in alerts:
        day = f"{alert.raised_at:%Y-%m-%d} " if dated and alert.raised_at else ""
        states.setdefault((day, alert.subject, alert.detail + _link(alert, links)), []).append(alert.state)
    for (day, subject, detail), each in states.items():
        yield one_line(subject), one_line(f"- {day}{subject} ({', '.join(each)}): {detail}")


def digest(
    alerts: Sequence[Alert], site: str, synthetic: bool, most_characters: int, links: Links | None = None
) -> Digest:
    """Return one message for alerts, given in the order raised. Those that do not fit are named or counted."""
    section = _sections(alerts)
    dated = len({alert.raised_at and alert.raised_at.date() for alert in alerts}) > 1
    ordered = sorted(in_order(alerts), key=lambda alert: _SECTIONS.index(section[alert.key]))
    groups = [(heading, list(own)) for heading, own in groupby(ordered, key=lambda alert: section[alert.key])]

    blocks, room = [], most_characters - len(_FOOT) - sum(len(heading) + _COUNTING_LINE for heading, _ in groups)
    for heading, own in groups:
        lines, left = [heading.upper()], []
        for subject, line in _lines(own, dated, links):
            wanted = heading != _EXTENSIONS or len(lines) <= _MOST_EXTENSIONS
            room -= wanted * (len(line) + 1)
            if wanted and room >= 0:
                lines.append(line)
            else:
                left.append(subject[:18])
        if left:
            lines.append(f"- {len(left):,} {'more' if lines[1:] else 'not shown'}: {listed(left, 3)}")
        blocks.append("\n".join(lines))

    current = [alert for alert in alerts if section[alert.key] != _OVERTAKEN]
    safety = len({alert.subject for alert in current if section[alert.key] == _SAFETY})
    failed = any(alert.kind == AlertKind.RUN_FAILED for alert in current)
    headline = [
        f"{counted(safety, 'task')} for safety review" if safety else None,
        "a run failed" if failed else None,
        counted(len(alerts), "alert") + (" in all" if safety or failed else ""),
    ]
    title = f"Onwing, {site}{' (synthetic data)' if synthetic else ''}: {', '.join(filter(None, headline))}"
    return Digest(one_line(title), "\n\n".join([*blocks, _FOOT]), bool(safety or failed))
