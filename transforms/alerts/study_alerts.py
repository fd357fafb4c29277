"""Sets each study against what people were last told of it. docs/reference/alerts.md states the rules."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from schemas.alerts import STUDY, Alert, AlertKind
from schemas.settings.unattended import AlertSettings
from schemas.studies.common import SYSTEM, StudyOutcome
from schemas.studies.results import Solved
from schemas.studies.strategy import POLICY_IN_WORDS
from schemas.wording import Row, amount, at_present, chance, words

SCHEMA = pl.Schema(dict.fromkeys(("study", "item", "state"), pl.String()) | {"figure": pl.Float64()})
_SOUND, _ABOVE, _UNLINKED = StudyOutcome.SOLVED.value, "above its limit", "task not in the MPD"
_FILE, _MOST_TOLD = "file", 6


class _Told(NamedTuple):
    state: str
    figure: float | None = None


@dataclass
class _Night:
    """What was last reported of one study, and what this run adds."""

    before: dict[str, _Told]
    settings: AlertSettings
    after: dict[str, _Told] = field(default_factory=dict)
    #: Each thing's state in a word, and its sentence.
    news: list[tuple[str, str]] = field(default_factory=list)
    drifts: list[str] = field(default_factory=list)

    def state(self, item: str, name: str, state: str, reason: str) -> None:
        """Record an item's state, which is news when a problem begins, changes or ends."""
        self.after[item] = _Told(state)
        if (was := self.before.get(item, _Told(_SOUND)).state) != state:
            word = words(state) if state != _SOUND else f"no longer {words(was)}"
            self.news.append((word, f"{name}: {reason}"))

    def moved(self, item: str, now: _Told, far: bool, sentence: str) -> None:
        """Report a figure that has moved far. The first is no news, and a small move keeps the last one reported."""
        self.after[item] = now if far or item not in self.before else self.before[item]
        if far and item in self.before:
            self.drifts.append(sentence)

    def figure(self, item: str) -> float | None:
        return self.before[item].figure if item in self.before else None

    def drifted(self, item: str, figure: float | None) -> bool:
        was = self.figure(item)
        return abs(figure / was - 1) >= self.settings.drift if was and figure else bool(was) != bool(figure)

    def was(self, item: str) -> str:
        return amount(self.figure(item), "FH") or "none"


def _condition(night: _Night, row: Row, in_amp: bool) -> None:
    name, at_mpd = row["condition"], row["mpd_probability"] or 0
    night.state(f"condition {name}", name, row["outcome"], row["reason"])
    item = f"MPD {name}"
    standing = night.before.get(item, _Told(_SOUND)).state == _ABOVE
    if row["mpd_probability"] is None:
        night.after[item] = _Told(_ABOVE if standing else _SOUND)
        return
    above = at_mpd > row["limit"] * (1 - night.settings.hysteresis * standing)
    reason = f"{at_present(in_amp)} it is {chance(at_mpd)}, against a limit of {chance(row['limit'])}."
    night.state(item, name, _ABOVE if above else _SOUND, reason)


def _component(night: _Night, row: Row, linked: set[str]) -> None:
    name, optimum, packaged = row["component"], row["optimal_interval"], row["packaged_interval"]
    state = StudyOutcome.REDESIGN.value if row["redesign_code"] else _SOUND
    night.state(f"component {name}", name, state, row["reason"])
    stray = row["task"] and row["task"] not in linked
    link = f"Its task '{row['task']}' is {'not in the MPD, so nothing is capped' if stray else 'in the MPD'}."
    night.state(f"link {name}", name, _UNLINKED if stray else _SOUND, link if row["task"] else "It names no task.")
    if not row["hidden"]:
        # Someone may have acted on any figure so far, so a fall counts from the highest.
        hours, most = row["mmel_interval"], night.figure(item := f"MMEL {name}") or 0
        fell = hours < most * (1 - night.settings.drift)
        if fell:
            night.drifts.append(f"{name}: Its rectification interval was {night.was(item)}. {row['reason']}")
        night.after[item] = _Told("", hours if fell else max(hours, most))
    elif optimum:
        item, slot = f"interval {name}", f"check {name}"
        lost = optimum < (night.figure(slot) or 0)
        lead = f"Its check at {night.was(slot)} is now too late." if lost else f"Its optimum was {night.was(item)}."
        far = lost or night.drifted(item, optimum)
        night.moved(item, _Told("", optimum), far, f"{name}: {lead} {row['reason']}")
        check = _Told("", packaged if row["letter_check"] else None)
        night.after[slot] = check if far else night.before.get(slot, check)


def _mode(night: _Night, row: Row, options: dict[str, Row]) -> None:
    name, item = row["failure_mode"], f"policy {row['failure_mode']}"
    review = row["outcome"] == _SOUND and row["needs_review"]
    night.state(f"mode {name}", name, "risk_needs_review" if review else row["outcome"], row["reason"])
    if row["policy"] is None:
        return
    told = night.before.get(item, _Told(row["policy"], row["interval"]))
    own = options.get(told.state, {})
    if told.state == row["policy"]:
        far = night.drifted(item, row["interval"]) or ((row["interval"] or 0) < (told.figure or 0) and row["at_risk"])
    else:
        close = abs((own.get("cost") or 0) - (row["cost"] or 0)) <= night.settings.hysteresis * (row["cost"] or 0)
        far = not (own.get("discarded_by") == "cost" and close and (own["interval"] or 0) >= (told.figure or 0))
    was = POLICY_IN_WORDS.get(told.state, told.state) + (f" every {amount(told.figure, 'FH')}" if told.figure else "")
    night.moved(item, _Told(row["policy"], row["interval"]), bool(far), f"{name}: It was {was}. {row['reason']}")


def _compare(night: _Night, solved: Solved) -> None:
    about, tables = solved.about, solved.tables
    if about["outcome"] == StudyOutcome.REFUSED:
        night.after = night.before | {_FILE: _Told(about["summary"])}
        if night.before.get(_FILE) != night.after[_FILE]:
            held = " Meanwhile its last caps stand, and its tasks are not extended." * bool(tables["task_caps"].height)
            night.news.append((StudyOutcome.REFUSED.value, about["summary"] + held))
        return
    night.after["kind"] = _Told(about["kind"])
    if _FILE in night.before:
        night.news.append(("read again", about["summary"]))
    for row in tables["study_conditions"].iter_rows(named=True):
        _condition(night, row, "AMP" in tables["study_components"]["programme"])
    for row in tables["study_components"].iter_rows(named=True):
        _component(night, row, set(tables["task_caps"]["task"]))
    options = defaultdict[str, dict[str, Row]](dict)
    for row in tables["study_options"].iter_rows(named=True):
        options[row["failure_mode"]][row["policy"]] = row
    for row in tables["study_modes"].iter_rows(named=True):
        _mode(night, row | {"at_risk": row["consequence"] == "safety"}, options[row["failure_mode"]])


def _together(sentences: Sequence[str]) -> str:
    more = len(sentences) - _MOST_TOLD
    return " ".join(sentences[:_MOST_TOLD]) + f" And {more:,} more." * (more > 0)


def _alerts(study: str, night: _Night) -> Iterator[Alert]:
    news = sorted(night.news, key=lambda each: (each[0].startswith("no longer"), each[0] != StudyOutcome.REDESIGN))
    if news:
        states = ", ".join(dict.fromkeys(state for state, _ in news))
        yield Alert(AlertKind.STUDY, STUDY + study, states, _together([sentence for _, sentence in news]))
    if night.drifts:
        yield Alert(AlertKind.DRIFT, STUDY + study, "drift", _together(night.drifts))


def study_alerts(
    studies: Sequence[Solved], reported: pl.DataFrame, settings: AlertSettings
) -> tuple[list[Alert], pl.DataFrame]:
    """Return the alerts on studies, and what stands reported after them."""
    before, alerts, after = defaultdict[str, dict[str, _Told]](dict), list[Alert](), list[tuple[object, ...]]()
    for study, item, *told in reported.select(SCHEMA.names()).iter_rows():
        before[study][item] = _Told(*told)
    for solved in studies:
        _compare(night := _Night(before.pop(study := solved.about["study"], {}), settings), solved)
        alerts += _alerts(study, night)
        after += ((study, item, *told) for item, told in night.after.items() if told != _Told(_SOUND))
    for study, items in before.items():
        freed = " It caps no task now." if items.get("kind") == _Told(SYSTEM) else ""
        alerts.append(Alert(AlertKind.STUDY, STUDY + study, "removed", f"Its file is no longer in studies/.{freed}"))
    return alerts, pl.DataFrame(after, SCHEMA, orient="row")
