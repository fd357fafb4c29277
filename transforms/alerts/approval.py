"""Which decision or step may follow those that a task already has."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from schemas.alerts import Choice, Limit, Stage
from schemas.errors import OnwingError
from schemas.journal import Chosen, Decision, Step
from transforms.alerts.choices import cautions


@dataclass(frozen=True)
class Record:
    """What people have decided on one task, oldest first, and how any decision has ended, by its key."""

    task: str
    decisions: Sequence[Decision]
    steps: Sequence[Step]
    endings: Mapping[str, str]

    def last_step(self, change: Decision) -> Step | None:
        """Return the latest step of an accepted change, or None."""
        return next((step for step in reversed(self.steps) if step.decision == change.key), None)

    def _change(self) -> Decision | None:
        """Return the last change that was accepted, if it has been approved or no other decision has replaced it."""
        change = next((each for each in reversed(self.decisions) if each.choice == Choice.ACCEPT), None)
        last = change and self.last_step(change)
        return change if change is self.decisions[-1] or (last and last.stage != Stage.SUBMIT) else None

    def replaced(self, as_of: date) -> Decision | None:
        """Return the standing decision that a new one would replace. Refuse to replace one that awaits its day."""
        if not self.decisions:
            return None
        latest = self.decisions[-1]
        last = self.last_step(latest)
        if last and last.effective_date and last.effective_date > as_of:
            raise OnwingError(
                f"{self.task} has a change that is approved ({last.reference}) to come into force on "
                f"{last.effective_date}. Withdraw that first, or decide again once it is in force."
            )
        over = last and last.stage != Stage.SUBMIT
        return None if over or (latest.key in self.endings and not last) else latest

    def to_take(self, stage: Stage) -> Decision:
        """Return the change that may take this step, or refuse it."""
        if not (change := self._change() if self.decisions else None):
            latest = self.decisions[-1] if self.decisions else None
            since = f": the last decision was to {latest.choice} ({latest.by}, {latest.at:%Y-%m-%d})" if latest else ""
            raise OnwingError(f"{self.task} has no accepted change to {stage}{since}. Accept one first.")
        if last := self.last_step(change):
            done = f"({last.by}, {last.at:%Y-%m-%d})"
            if last.stage == Stage.WITHDRAW:
                raise OnwingError(f"The change to {self.task} was withdrawn {done}. Accept one again first.")
            if stage == Stage.SUBMIT:
                past = "submitted" if last.stage == Stage.SUBMIT else "approved"
                raise OnwingError(f"The change to {self.task} is already {past} {done}. Nothing was recorded.")
        elif stage != Stage.WITHDRAW and self.endings.get(change.key) == "reopened":
            raise OnwingError(
                f"The evidence on {self.task} has changed since its change was accepted, which reopened that decision. "
                f"See `onwing history --task {self.task}`, and decide again."
            )
        return change


def as_it_stands(change: Decision, limits: Sequence[Limit]) -> tuple[Chosen, ...]:
    """Return a task's limits as they now are, each with the interval that an accepted change has for it."""
    chosen = {each.evidence.name: each.interval for each in change.limits}
    return tuple(Chosen(evidence=limit, interval=chosen.get(limit.name)) for limit in limits)


def cautions_on_a_step(change: Decision, limits: Sequence[Chosen], effective: date | None) -> Iterator[str]:
    """Yield how a change goes beyond the evidence as that now stands, and whether it is dated back."""
    yield from cautions(change.model_copy(update={"limits": limits}))
    if effective and effective < change.as_of:
        yield (
            f"It is dated {effective}, before the evidence on which it was accepted ({change.as_of}). "
            "Only the flying after that evidence counts towards a further step."
        )
