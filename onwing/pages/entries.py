"""The decisions and steps on record, each with the evidence that was seen, and how that reads."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from onwing.pages.blocks import Note, Tone
from onwing.pages.snapshot import Snapshot
from onwing.phrases import shown_in_words
from schemas.alerts import THRESHOLD, Choice, Limit, Stage
from schemas.codes import Verdict
from schemas.journal import Decision, Step
from schemas.wording import counted, listed
from transforms.alerts.choices import cautions, in_own_unit
from warehouse import journal
from warehouse.decisions import entries_in

#: What a change is, once each word has been recorded.
DONE = {
    Choice.ACCEPT: "accepted",
    Choice.REJECT: "rejected",
    Choice.SNOOZE: "snoozed",
    Stage.SUBMIT: "submitted",
    Stage.APPROVE: "approved",
    Stage.WITHDRAW: "withdrawn",
}
_WITH_AN_INTERVAL = (Verdict.EXTEND, Verdict.SHORTEN)


@dataclass(frozen=True)
class Entries:
    """Every decision and step, oldest first."""

    decisions: dict[str, Decision]
    steps: list[Step]
    #: How each decision that no longer stands has ended, by its key.
    endings: dict[str, str]
    #: Those that are in the journal alone, so that no view has them yet.
    waiting: list[Decision | Step]

    def in_order(self) -> list[Decision | Step]:
        """Return the decisions and steps together."""
        every: list[Decision | Step] = [*self.decisions.values(), *self.steps]
        return sorted(every, key=lambda each: (each.at, each.key))

    def not_yet_shown(self, task: str | None = None) -> list[Note]:
        """Return a warning of any entries, or any of one task, that the warehouse lacks."""
        if not (own := [each for each in self.waiting if task in (None, each.task)]):
            return []
        what = listed((f"{each.task} {done(each)} by {each.by}" for each in own), 20)
        return [Note(f"Recorded, and shown here once the next run has ended: {what}.", Tone.WARNING)]


def entries_of(snapshot: Snapshot) -> Entries:
    """Return the entries of the warehouse and of the journal."""
    (decisions, steps, endings), written = entries_in(snapshot.warehouse), journal.read(snapshot.site)
    known = {each.key for each in (*decisions, *steps)}
    new_decisions = [each for each in written.decisions if each.key not in known]
    new_steps = [each for each in written.steps if each.key not in known]
    return Entries(
        {each.key: each for each in sorted(decisions + new_decisions, key=lambda each: (each.at, each.key))},
        sorted(steps + new_steps, key=lambda each: (each.at, each.key)),
        endings,
        [*new_decisions, *new_steps],
    )


def done(entry: Decision | Step) -> str:
    """Return what an entry did, as `accepted` or `approved`."""
    return DONE[entry.stage if isinstance(entry, Step) else entry.choice]


def seen_in(entry: Decision | Step) -> list[Limit]:
    """Return a task's limits as they stood when the entry was made."""
    return [each.evidence for each in entry.limits]


def cautions_of(entry: Decision | Step) -> list[str]:
    """Return an entry's cautions. Those of a release that did not keep them are worked out from its evidence."""
    return list(cautions(entry) if isinstance(entry, Decision) and entry.cautions is None else entry.cautions or ())


def as_cautions(lines: Iterable[str]) -> list[str]:
    """Return each different caution as a line of a page."""
    return [f"Caution: {line}" for line in dict.fromkeys(lines)]


def limits_in_words(interval: str | None, threshold: str | None) -> str | None:
    """Return an interval and a threshold on one line, or None if there is neither."""
    return " ".join("; ".join(filter(None, [interval, threshold and f"threshold {threshold}"])).split()) or None


def decided_in_words(decision: Decision) -> str | None:
    """Return the limits that a decision accepts, or None if it accepts no change."""
    if decision.choice != Choice.ACCEPT:
        return None
    limits = limits_in_words(decision.interval, decision.threshold) or "Another type of task"
    return f"{limits} (chosen)" if decision.chosen else limits


def basis_of(decision: Decision) -> str | None:
    """Return whose figure a decision accepts, or None if it accepts no change."""
    return ("not as advised" if decision.chosen else "as advised") if decision.choice == Choice.ACCEPT else None


def gravest(limits: Sequence[Limit]) -> str | None:
    """Return the verdict on a task with these limits."""
    return next((verdict.value for verdict in Verdict if any(each.verdict == verdict for each in limits)), None)


def advice_in_words(limits: Sequence[Limit]) -> str | None:
    """Return the new limits that are advised, or None if there are none."""
    advised = (
        "threshold " * (each.applies_to == THRESHOLD) + in_own_unit(each.recommended_interval, each)
        for each in limits
        if each.verdict in _WITH_AN_INTERVAL and each.recommended_interval
    )
    return "; ".join(advised) or None


def _in_brief(limit: Limit) -> str:
    if not limit.current_interval:
        return limit.reason
    figures = [shown_in_words(vars(limit))] if limit.optimal_interval or limit.optimal_lower else []
    if limit.failures is not None:
        figures.append(counted(limit.failures, "spoilt trial" if limit.from_cards else "failure"))
    about = f"{limit.programme} {limit.applies_to} {in_own_unit(limit.current_interval, limit)}"
    return (
        f"{about}{' (safety review)' * limit.safety_review}{': ' * bool(figures)}{'; '.join(figures)}. {limit.reason}"
    )


def evidence_in_brief(limits: Sequence[Limit]) -> list[str]:
    """Return a line on each limit: what was in force, the optimum, the failures and the reason for its verdict."""
    return list(dict.fromkeys(map(_in_brief, limits)))
