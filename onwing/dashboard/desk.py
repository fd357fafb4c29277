"""What one visitor has been shown and has recorded. It outlasts a redraw, which may come at any moment."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from threading import Lock
from typing import NamedTuple

from flows.commands.deciding import Sitting, Terms, sitting
from onwing.pages.blocks import Note, Tone
from onwing.pages.entries import Entries, as_cautions, done
from onwing.pages.recorded import what_was_recorded, what_was_replaced
from schemas.alerts import Choice
from schemas.errors import OnwingError, in_words
from schemas.journal import Decision, Step
from schemas.site import Site
from warehouse import journal


class Seen(NamedTuple):
    """A task as it was shown: the run, the keys of its decisions and steps, and the key of its last change."""

    run_id: int
    keys: frozenset[str]
    change: str | None


class Request(NamedTuple):
    """What a visitor asks to record for each task of a selection."""

    word: str
    by: str
    why: str
    terms: Terms


class Outcome(NamedTuple):
    """What became of a request for one task, or with no `task`, of the whole request."""

    task: str | None
    recorded: bool
    notes: Sequence[Note]


def as_shown(task: str, run_id: int, entries: Entries) -> Seen:
    """Return what a page with these entries shows of a task."""
    own = [each for each in entries.in_order() if each.task == task]
    accepted = [each.key for each in own if isinstance(each, Decision) and each.choice == Choice.ACCEPT]
    return Seen(run_id, frozenset(each.key for each in own), accepted[-1] if accepted else None)


def _refused(task: str | None, why: str) -> Outcome:
    why = why.replace("with --interval", "under Interval, for that task alone")
    return Outcome(task, False, [Note(f"Not recorded{f' for {task}' if task else ''}. {why}", Tone.DANGER)])


def _record(own: Sitting, task: str, request: Request, seen: Seen, written: Sequence[Decision | Step]) -> Outcome:
    if unseen := [each for each in written if each.task == task and each.key not in seen.keys]:
        last = max(unseen, key=lambda each: each.at)
        return _refused(task, f"{last.by} has {done(last)} it since it was shown. Read it again.")
    try:
        recorded = own.record(task, *request, seen.change)
    except (OnwingError, OSError) as error:
        return _refused(task, in_words(error))
    warnings = (Note(each, Tone.WARNING) for each in (*what_was_replaced(recorded), *as_cautions(recorded.cautions)))
    return Outcome(task, True, [Note(" ".join(what_was_recorded(recorded))), *warnings])


@dataclass
class Desk:
    """The state of one visitor's form."""

    #: It goes up once a request has been recorded, and the form starts afresh. A click on an earlier form is void.
    turn: int = 0
    #: Each task in the form, as it was when it came there: a redraw does not make new advice count as read.
    seen: dict[str, Seen] = field(default_factory=dict)
    #: The latest first. They stay until they are cleared, and a refusal until its task is tried again.
    outcomes: list[Outcome] = field(default_factory=list)
    #: Streamlit starts on a second click while the first is still at work.
    lock: Lock = field(default_factory=Lock)

    def _tell(self, outcomes: Sequence[Outcome]) -> None:
        tried = {None, *(each.task for each in outcomes)}
        earlier = [each for each in self.outcomes if each.recorded or each.task not in tried]
        self.outcomes = [*sorted(outcomes, key=lambda each: (each.recorded, -len(each.notes))), *earlier]

    def refuse(self, turn: int, why: str) -> None:
        """Tell the visitor why nothing was recorded."""
        with self.lock:
            if turn == self.turn:
                self._tell([_refused(None, why)])

    def record(self, site: Site, turn: int, shown: Mapping[str, Seen], request: Request) -> None:
        """Record a request for each task that was shown, in one sitting. A task that is refused stops no other."""
        with self.lock:
            if turn != self.turn:
                return
            outcomes: list[Outcome] = []
            try:
                with sitting(site, min(seen.run_id for seen in shown.values())) as own:
                    entries = journal.read(site)
                    for task, seen in shown.items():
                        outcomes.append(_record(own, task, request, seen, [*entries.decisions, *entries.steps]))
            except Exception as error:  # whatever was recorded until then must still be told
                outcomes.append(_refused(None, in_words(error)))
            self._tell(outcomes)
            self.seen = {}
            self.turn += any(each.recorded for each in outcomes)
