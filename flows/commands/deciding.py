"""Records people's decisions on tasks, and the steps of accepted changes, each with the evidence that was seen."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, TypeVar

from flows.delivery.outbox import amend_quietly
from schemas.alerts import Choice, Limit, Stage
from schemas.errors import OnwingError
from schemas.journal import Decision, Step, now
from schemas.site import Site
from transforms.alerts.approval import Record, as_it_stands, cautions_on_a_step
from transforms.alerts.choices import cautions, chosen_limits
from warehouse import journal
from warehouse.advice import limits_in
from warehouse.decisions import entries_in
from warehouse.locks import Lock, holding
from warehouse.queries import Published, published

_SECONDS_TO_WAIT = 60
_GOES_WITH = {
    "interval": (Choice.ACCEPT,),
    "threshold": (Choice.ACCEPT,),
    "until": (Choice.SNOOZE,),
    "reference": (Stage.SUBMIT, Stage.APPROVE),
    "effective": (Stage.APPROVE,),
}
_E = TypeVar("_E", Decision, Step)


@dataclass(frozen=True)
class Recorded:
    """A decision, or a step of one, that is now in the journal."""

    decision: Decision
    #: Where the choice goes beyond the evidence. People approve, so it is recorded all the same.
    cautions: list[str]
    #: The as-of day of the run that was seen.
    as_of: date
    step: Step | None = None
    #: The decision that stood until this one.
    replaced: Decision | None = None
    #: The step that had submitted its change to the authority.
    replaced_submission: Step | None = None


class Terms(NamedTuple):
    """What may go with a decision, which has the first three, or with a step."""

    interval: str | None = None
    threshold: str | None = None
    until: date | None = None
    reference: str | None = None
    effective: date | None = None


def _clean(text: str | None) -> str:
    return (text or "").strip().encode(errors="replace").decode()


def _check_decision(choice: Choice, by: str, why: str, until: date | None) -> None:
    if not by or not why:
        raise OnwingError("A decision needs who made it and why, for whoever reads it later. Give both.")
    if choice == Choice.SNOOZE and until is None:
        raise OnwingError("A snooze needs the day on which it ends. Give it as --until 2030-01-31.")
    if until and until <= now().date():
        raise OnwingError(f"A snooze until {until} is already over. Give a day after {now().date()}.")


def _check_step(stage: Stage, by: str, why: str, reference: str, effective: date | None) -> None:
    if not by:
        raise OnwingError("A step needs who took it, for whoever reads it later. Give a name.")
    if stage == Stage.APPROVE and not (reference and effective):
        raise OnwingError(
            "An approval needs its reference and the day on which it comes into force. "
            'Give them as --reference "AMP rev 12" --effective 2030-01-31.'
        )
    if stage == Stage.WITHDRAW and not why:
        raise OnwingError("A withdrawal needs its reason, for whoever reads it later. Give it with --why.")


def _oldest_first(*entries: _E) -> list[_E]:
    return sorted({each.key: each for each in entries}.values(), key=lambda each: (each.at, each.key))


class Sitting:
    """Records one decision or step after another, while nobody else can."""

    def __init__(self, site: Site, warehouse: Published, seen_run: int | None) -> None:
        self._site, self._warehouse, self._run, self._seen_run = site, warehouse, warehouse.run(), seen_run
        if self._run.get("looked_back"):
            raise OnwingError(
                f"The latest run looks back to {self._run['as_of']}, and a decision needs today's evidence. "
                "Run again without --as-of, and then decide."
            )
        (decisions, steps, self._endings), entries = entries_in(warehouse), journal.read(site)
        self._decisions = _oldest_first(*decisions, *entries.decisions)
        self._steps = _oldest_first(*steps, *entries.steps)

    def _so_far(self, task: str) -> Record:
        decisions = [each for each in self._decisions if each.task == task]
        return Record(task, decisions, [each for each in self._steps if each.task == task], self._endings)

    def _limits(self, task: str) -> list[Limit]:
        """Return a task's limits. Refuse them if their advice is no longer what the decider was shown."""
        run_id = self._run["run_id"]
        if not (limits := limits_in(self._warehouse, run_id, task)):
            raise self._warehouse.no_such_task(task)
        if self._seen_run not in (None, run_id):
            shown, latest = (
                [(each.name, each.verdict, each.safety_review, each.recommended_interval) for each in own]
                for own in (limits_in(self._warehouse, self._seen_run or 0, task), limits)
            )
            if shown != latest:
                raise OnwingError(f"Run {run_id} has changed the advice on {task} since it was shown. Read it again.")
        return limits

    def record(
        self, task: str, word: str, by: str, why: str | None, terms: Terms, seen_decision: str | None = None
    ) -> Recorded:
        """Check a `Choice` or a `Stage`, and write it to the journal with its evidence and its cautions.

        A step is refused unless it is one of any `seen_decision`, by that decision's key.
        """
        if word not in (*Choice, *Stage):
            raise OnwingError(f"'{word}' is no decision. Give one of {', '.join((*Choice, *Stage))}.")
        task, by, why = _clean(task), _clean(by), _clean(why)
        for name, value in terms._asdict().items():
            if value is not None and word not in _GOES_WITH[name]:
                raise OnwingError(
                    f"--{name} goes with {' or '.join(_GOES_WITH[name])}, and not with {word}. Leave it out."
                )
        if word in list(Choice):
            return self._decide(task, Choice(word), by, why, terms)
        return self._take_step(task, Stage(word), by, why, terms, seen_decision)

    def _decide(self, task: str, choice: Choice, by: str, why: str, terms: Terms) -> Recorded:
        run, (interval, threshold, until, *_) = self._run, terms
        _check_decision(choice, by, why, until)
        limits, so_far = self._limits(task), self._so_far(task)
        submission = so_far.last_step(replaced) if (replaced := so_far.replaced(run["as_of"])) else None
        letter_checks = json.loads(run["settings"]).get("letter_checks", {})
        chosen, written = chosen_limits(limits, choice, interval, threshold, letter_checks)
        seen = {"run_id": run["run_id"], "run_started_at": run["started_at"], "as_of": run["as_of"], "limits": chosen}
        decision = Decision(task=task, choice=choice, by=by, why=why, until=until, **seen, **written)
        decision = decision.model_copy(update={"cautions": (found := tuple(cautions(decision)))})
        journal.write(self._site, decision)
        self._decisions.append(decision)
        return Recorded(decision, list(found), run["as_of"], replaced=replaced, replaced_submission=submission)

    def _take_step(self, task: str, stage: Stage, by: str, why: str, terms: Terms, seen: str | None) -> Recorded:
        reference, effective = _clean(terms.reference), terms.effective
        _check_step(stage, by, why, reference, effective)
        now_seen, change = self._limits(task), self._so_far(task).to_take(stage)
        if seen not in (None, change.key):
            raise OnwingError(f"{change.by} has accepted another change to {task} since it was shown. Read it again.")
        limits = as_it_stands(change, now_seen)
        found = () if stage == Stage.WITHDRAW else tuple(cautions_on_a_step(change, limits, effective))
        about = {"why": why or None, "reference": reference or None, "effective_date": effective}
        evidence = {"run_id": self._run["run_id"], "limits": limits, "cautions": found}
        step = Step(task=task, decision=change.key, stage=stage, by=by, **about, **evidence)
        journal.write(self._site, step)
        self._steps.append(step)
        return Recorded(change, list(found), self._run["as_of"], step)


@contextmanager
def sitting(site: Site, seen_run: int | None = None) -> Iterator[Sitting]:
    """Yield a sitting, and afterwards copy what it recorded into the warehouse. This is safe while a run is at work.

    `seen_run` is the run whose advice the decider was shown, if that may not be the latest.
    """
    with published(site):  # a folder that is no site gets no lock file
        pass
    try:
        with holding(site, Lock.DECIDING, _SECONDS_TO_WAIT) as alone, published(site) as warehouse:
            if not alone:
                raise OnwingError("Someone else has been recording decisions for a minute. Try again.")
            yield Sitting(site, warehouse, seen_run)
    finally:
        amend_quietly(site)
