"""The change list for the maintenance system. Approved changes never share a file or a sheet with the others."""

from collections.abc import Sequence
from datetime import date, timedelta

import polars as pl

from onwing.pages.blocks import Table
from onwing.pages.columns import Column, Kind, label
from onwing.pages.entries import Entries, cautions_of, entries_of
from onwing.pages.snapshot import ADVISES, Snapshot
from onwing.reports.workbook import workbook
from schemas.alerts import INTERVAL, THRESHOLD
from schemas.errors import OnwingError
from schemas.journal import Decision
from schemas.tables.programme import APPROVED_CHANGES
from schemas.wording import Row, in_unit, listed
from transforms.alerts.choices import in_own_unit
from transforms.intervals.limits import Limits, schedule_in, threshold_in
from transforms.intervals.revisions import revisions

_CHANGES = """
    select
        changes.*, decision_key as decision, description, applicability, mandatory is true as mandatory,
        accepted_at::date as accepted_on, submitted_at::date as submitted_on, approved_at::date as approved_on,
        approved_at is not null and state <> 'withdrawn' as approved
    from programme_changes as changes
    left join (select task, description, applicability from mpd) using (task)
    left join (select task, bool_or(mandatory) as mandatory from task_limits group by task) using (task)
    order by accepted_at
"""
_BY_UNIT = {"fh": "FH", "fc": "FC", "calendar": "DY"}
_DAYS = ("effective_date", "accepted_on", "submitted_on", "approved_on")
_ABOUT = (
    ("Approved", "Each change that has been approved and still stands. Apply each on its effective date."),
    (
        "Not approved",
        "Do not apply these. They are accepted, submitted or reopened, or were withdrawn after their approval.",
    ),
    ("Old and new", "Each is the task's whole interval or threshold, with any limit that the change leaves alone."),
    ("Units", "FH is flight hours and FC flight cycles. A calendar limit has its unit beside it."),
    ("Basis", "Advised is Onwing's figure. Chosen is the decider's own."),
    ("Onwing", ADVISES),
)
Texts = tuple[str | None, str | None]


def _columns(approved: bool) -> list[str]:
    """Return a list's columns. One that is not approved has no new interval and no effective date to be loaded."""
    limits = [f"{when}_{of}" for of in (INTERVAL, THRESHOLD) for when in ("old", "new" if approved else "proposed")]
    terms = ("effective_date", "reference", "approved_by", "approved_on") if approved else ("application",)
    return [
        *("task", "description", "state", *limits, "applicability", *terms, "basis"),
        *("accepted_by", "accepted_on", "submitted_by", "submitted_on", "why", "cautions"),
        *(f"{limit}_{unit}" for limit in limits for unit in (*_BY_UNIT, "calendar_unit")),
    ]


class _Programme:
    """Works out each task's whole limits before and after a change, by the rules of a run."""

    def __init__(self, snapshot: Snapshot, entries: Entries, changes: Sequence[Row]) -> None:
        self._entries, self._as_of = entries, snapshot.run["as_of"]
        self._checks = snapshot.settings.letter_checks
        self._held = self._checks | dict(snapshot.ask("select letter_check, stated from store.shortest_checks").rows())
        mpd, amp, fleet = (snapshot.ask(f"from {kind}") for kind in ("mpd", "amp", "fleet"))
        self._mpd = mpd.rows_by_key("task", named=True, unique=True)

        def revised(amp: pl.DataFrame, made: Sequence[Row]) -> dict[str, list[Row]]:
            rows = APPROVED_CHANGES.of_rows(each | {"accepted_as_of": None} for each in made)
            return revisions(mpd, amp, rows, fleet, self._checks, self._as_of).rows_by_key("task", named=True)

        approved = [each for each in changes if each["approved"]]
        self._dated = revised(amp, approved)
        # A change that has no day yet is laid over what is in force.
        self._next_day = self._as_of + timedelta(days=1)
        undated = [each | {"effective_date": self._next_day} for each in changes if _is_pending(each)]
        in_force = [each for each in approved if each["effective_date"] <= self._as_of]
        self._undated = revised(amp.filter(pl.col("effective_date") <= self._as_of), in_force + undated)

    def _texts(self, task: str, revision: Row | None) -> Texts:
        mpd, own = self._mpd[task], revision or {}
        threshold = own.get("amp_threshold") or mpd["threshold"] or threshold_in(mpd["interval"] or "")
        return own.get("amp_text") or mpd["interval"], threshold

    def _before_and_after(self, change: Row) -> tuple[Texts, Texts, str | None]:
        """Return the old limits, the new ones, and any caution on how they were found."""
        task, decision = change["task"], self._entries.decisions[change["decision"]]
        day: date = change["effective_date"] if change["approved"] else self._next_day
        every = (self._dated if change["approved"] else self._undated).get(task, [])
        after = next((each for each in every if each["effective_date"] == day), None)
        if change["state"] == "withdrawn":
            undo = f"It was approved ({change['reference']}) for {change['effective_date']}, and then withdrawn."
            return *_as_seen(decision), f"{undo} Undo it if it has been applied."
        if after is None or after["decision"] != decision.key:
            cause = "The AMP has other limits from the same day" if task in self._mpd else "The MPD lacks the task"
            return *_as_seen(decision), f"{cause}, so the old and new limits are as the decider saw them."
        before = next((each for each in reversed(every) if each["effective_date"] < day), None)
        differ = after["differ"] and f"The limits differ by aircraft, and these are the longest: {after['differ']}."
        return self._texts(task, before), self._texts(task, after), differ

    def row(self, change: Row) -> Row:
        """Return a change as a row of its list."""
        old, new, caution = self._before_and_after(change)
        decision, row = self._entries.decisions[change["decision"]], dict(change)
        for when, texts in (("old", old), ("new" if change["approved"] else "proposed", new)):
            read = schedule_in(*texts, self._held if change["mandatory"] else self._checks)
            for of, text, limits in zip((INTERVAL, THRESHOLD), texts, read, strict=True):
                # A mandatory limit does not move with a letter check, so it is not written as one.
                row[f"{when}_{of}"] = limits.in_words if change["mandatory"] and limits.checks else text
                row |= _by_unit(f"{when}_{of}", limits)
        cautions = [*cautions_of(decision), *(change["cautions"] or "").splitlines(), caution]
        if change["reopened"] and change["state"] != "in_force":
            cautions.append("The evidence has changed materially since the change was accepted.")
        if not (decision.interval or decision.threshold):
            cautions.append("It changes the type of task, and no interval.")
        return row | {
            "basis": "chosen" if decision.chosen else "advised",
            "application": change["reference"] if _is_pending(change) else None,
            "cautions": " ".join(dict.fromkeys(filter(None, cautions))) or None,
        }


def _is_pending(change: Row) -> bool:
    return change["state"] in ("accepted", "submitted", "reopened")


def _as_seen(decision: Decision) -> tuple[Texts, Texts]:
    """Return the old limits and the new ones from a decision's own evidence."""

    def written(of: str, changed: bool) -> str | None:
        own = (each for each in decision.limits if each.evidence.applies_to == of)
        amounts = (
            in_own_unit((each.interval if changed else None) or each.evidence.current_interval, each.evidence)
            for each in own
        )
        return " OR ".join(filter(None, amounts)) or (getattr(decision, of) if changed else None)

    return (written(INTERVAL, False), written(THRESHOLD, False)), (written(INTERVAL, True), written(THRESHOLD, True))


def _by_unit(name: str, limits: Limits) -> Row:
    amounts = {
        f"{name}_{suffix}": round(in_unit(limits.by_clock[clock], limits.units[clock]), 6)
        for suffix, clock in _BY_UNIT.items()
        if clock in limits.by_clock
    }
    return amounts | {f"{name}_calendar_unit": limits.units.get("DY")}


def _kind_of(name: str) -> Kind:
    return Kind.DAY if name in _DAYS else Kind.FIGURE if name.rpartition("_")[2] in _BY_UNIT else Kind.TEXT


def _frame(rows: Sequence[Row], approved: bool) -> pl.DataFrame:
    types = {Kind.DAY: pl.Date(), Kind.FIGURE: pl.Float64(), Kind.TEXT: pl.String()}
    return pl.DataFrame(rows, {name: types[_kind_of(name)] for name in _columns(approved)})


def not_ready(entries: Entries) -> str | None:
    """Return why there can be no list now, or None. It must not call a change approved that has been withdrawn."""
    if not entries.waiting:
        return None
    tasks = listed(dict.fromkeys(each.task for each in entries.waiting))
    return f"The change list waits for the next run to end, which takes in what was last decided on {tasks}."


def change_lists(snapshot: Snapshot) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the changes that are approved and still stand, and those that must not be applied."""
    if why := not_ready(entries := entries_of(snapshot)):
        raise OnwingError(f"{why} If none is at work, use `onwing run`.")
    changes = snapshot.ask(_CHANGES).to_dicts()
    programme = _Programme(snapshot, entries, changes)
    approved = [programme.row(each) for each in changes if each["approved"] and each["state"] != "overtaken"]
    # A later approval gives the task's whole limits, and so leaves nothing to undo.
    last = {each["task"]: each for each in changes if each["approved_at"]}
    undone = [each for each in last.values() if not each["approved"]]
    others = [programme.row(each) for each in (*undone, *filter(_is_pending, changes))]
    return (
        _frame(approved, approved=True).sort("effective_date", "task", maintain_order=True),
        _frame(others, approved=False).sort("task", maintain_order=True),
    )


def _as_csv(rows: pl.DataFrame) -> bytes:
    """Return CSV with whole figures written whole, and an apostrophe before text that a spreadsheet would run."""
    texts = pl.col(pl.String).str.replace(r"^(\s*[=+\-@]|['\t\r])", "'$1")
    return rows.with_columns(texts, pl.col(pl.Float64).cast(pl.String).str.strip_suffix(".0")).write_csv().encode()


def approved_csv(snapshot: Snapshot) -> bytes:
    """Return the approved changes as CSV, which also loads as an `amp` file."""
    return _as_csv(change_lists(snapshot)[0])


def not_approved_csv(snapshot: Snapshot) -> bytes:
    """Return the changes that must not be applied, as CSV."""
    return _as_csv(change_lists(snapshot)[1])


def _table(rows: pl.DataFrame, empty: str, remark: str | None = None) -> Table:
    def heading(name: str) -> str:
        return label(name).replace(" fh", " FH").replace(" fc", " FC")

    return Table(rows, [Column(name, heading(name), _kind_of(name)) for name in rows.columns], empty, chosen_by=remark)


def changes_workbook(snapshot: Snapshot) -> bytes:
    """Return the workbook, with a sheet for each of the two lists."""
    approved, others = change_lists(snapshot)
    tables = {
        "Approved": _table(approved, "No records: no change is approved."),
        "Not approved": _table(others, "No records.", "NOT APPROVED: do not apply these changes."),
    }
    return workbook(snapshot, tables, _ABOUT)
