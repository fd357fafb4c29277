"""What a revision of the MPD adds, deletes and changes, and what each of those means for the AMP."""

import re
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cache, partial
from math import inf

import polars as pl

from schemas.alerts import INTERVAL, THRESHOLD
from schemas.codes import SAFETY_FECS, Verdict
from schemas.inputs.code_spellings import TASK_TYPES
from schemas.inputs.columns import plain
from schemas.settings import Settings
from schemas.tables.watch import MPD_ASSESSMENT, MPD_REVISIONS, Effect
from schemas.wording import Row, amount, counted, listed, sentence
from transforms.ingest.records.editions import Edition, Sheet
from transforms.ingest.records.outcomes import REJECTED
from transforms.ingest.records.revision_names import titled
from transforms.intervals.limits import SAME, Limits, schedule_in
from transforms.intervals.tasks import categories, is_mandatory, lock_on

col = pl.col
ADDED, DELETED, CHANGED, UNREAD = "added", "deleted", "changed", "rejected"
_COMPARED = ("interval", "threshold", "task_type", "fec", "source", "applicability")
#: The effects that ask for someone to act, each as a count of tasks reads in a summary.
_TO_ACT_ON = {
    Effect.MUST_FOLLOW: "a mandatory limit must be followed for {}",
    Effect.NOT_READ: "a rejected row leaves {} unassessed",
    Effect.LACKS_TASK: "the AMP lacks {}",
    Effect.LONGER_WITHOUT_EVIDENCE: "the AMP is longer than the MPD without the evidence for {}",
    Effect.STILL_HAS_TASK: "the AMP still has {} that the MPD has deleted",
}


@dataclass(frozen=True)
class Standing:
    """How the tasks stand in the run at hand."""

    #: The tasks that count.
    tasks: Set[str]
    #: Whether the site has an `amp` file.
    has_amp: bool
    #: By task: the AMP's `amp_text` and `amp_threshold` in force, which a deleted task may still have.
    approved: Mapping[str, Row]
    #: By task: the `effective_date` and `amp_text` of the next revision of the AMP.
    coming: Mapping[str, Row]
    #: By task: its limits as they were judged, each with any `objection` to its evidence.
    limits: Mapping[str, Sequence[Row]]
    #: By task: the state of a change that was accepted before the revision came, and is not in force.
    under_way: Mapping[str, str]


def _one_line(text: str | None) -> str:
    return " ".join((text or "").split())


def _stated(limits: Limits) -> tuple[object, ...]:
    by_clock = {clock: round(limit, 6) for clock, limit in limits.by_clock.items()}
    return by_clock, set(limits.unread), limits.whichever_later, limits.life_limit


class _Assessor:
    def __init__(self, standing: Standing, settings: Settings) -> None:
        self._standing, self._settings = standing, settings
        self._schedule = cache(partial(schedule_in, letter_checks=settings.letter_checks))

    def _limits(self, row: Row) -> tuple[Limits, Limits]:
        return self._schedule(row["interval"], row["threshold"])

    def _facts(self, row: Row) -> dict[str, tuple[object, str]]:
        """Return each compared fact of a task: what it means, whatever its spelling, and how it is written."""
        (interval, first), kind, fecs = self._limits(row), plain(row["task_type"] or ""), sorted(categories(row))
        aircraft = set(filter(None, map(plain, re.split(r"[;,|\n]", row["applicability"] or "")))) - {"all"}
        return {
            "interval": (_stated(interval), _one_line(row["interval"])),
            "threshold": (_stated(first), _one_line(row["threshold"]) or first.in_words or "none"),
            "type": (TASK_TYPES.get(kind, kind), _one_line(row["task_type"])),
            "FEC": (fecs, "/".join(map(str, fecs)) or "none"),
            "source": (set(re.findall(r"[A-Z]+|\d{2,}", (row["source"] or "").upper())), _one_line(row["source"])),
            "applicability": (aircraft, _one_line(row["applicability"]) or "ALL"),
        }

    def _want_of_evidence(self, new: Row, of: str, amp: Limits, mpd: Limits) -> tuple[str | None, list[str]]:
        """Return why the evidence does not carry a limit of the AMP beyond the MPD's, or else its lower bounds."""
        stated = new["required_reliability"] or new["allowed_probability"]
        if lock := lock_on(new, self._settings):
            return lock, []
        if not stated and (categories(new) & SAFETY_FECS or not categories(new)):
            return "its FEC is 5, 8 or blank, and it states no required_reliability or allowed_probability", []
        rows = {row["clock"]: row for row in self._standing.limits.get(new["task"], ()) if row["applies_to"] == of}
        bounds = []
        for clock in [clock for clock, limit in mpd.by_clock.items() if amp.by_clock.get(clock, inf) > limit * SAME]:
            if clock not in amp.by_clock:
                return f"the AMP has no limit in {mpd.units[clock]}", []
            if not (row := rows.get(clock)) or row["optimal_lower"] is None:
                return "the fleet's records give it no lower bound", []
            lower = min(row["optimal_lower"], inf if row["sequential_lower"] is None else row["sequential_lower"])
            bounds.append(amount(lower, row["unit"]))
            if lower * SAME < amp.by_clock[clock]:
                return f"its lower bound is {bounds[-1]}", []
            if row["objection"] or row["safety_review"] or row["verdict"] == Verdict.SHORTEN:
                return row["objection"] or "its verdict calls for a shorter one or a safety review", []
        return (None, bounds) if bounds else ("the AMP's falls due at whichever limit comes later", [])

    def _against_the_amp(self, new: Row, approved: Row) -> Iterator[tuple[Effect, str]]:
        """Yield how the interval and the threshold of the AMP, where it has them, stand to the MPD's."""
        of_mpd, texts = self._limits(new), (approved["amp_text"], approved["amp_threshold"])
        for of, text, amp, mpd in zip((INTERVAL, THRESHOLD), texts, self._schedule(*texts), of_mpd, strict=True):
            if not text:
                continue
            mpd = mpd if mpd.by_clock else of_mpd[0]  # with no threshold, the interval is what first falls due
            own, theirs = f"the AMP's {of} of {amp.in_words}", mpd.in_words or _one_line(new["interval"])
            if not amp.by_clock or not mpd.by_clock:
                if _stated(amp) != _stated(mpd):
                    yield Effect.NOT_READ, f"{own} cannot be compared with the MPD's {theirs}, so check it by hand"
            elif amp.longer_than(mpd) and is_mandatory(new, self._settings):
                yield Effect.MUST_FOLLOW, f"{own} exceeds the mandatory {theirs}, and must follow it"
            elif amp.longer_than(mpd):
                why_not, bounds = self._want_of_evidence(new, of, amp, mpd)
                longer = f"{own} is longer than the MPD's {theirs}, and the evidence"
                if why_not:
                    yield Effect.LONGER_WITHOUT_EVIDENCE, f"{longer} does not carry that: {why_not}"
                else:
                    yield Effect.LONGER_WITH_EVIDENCE, f"{longer} carries that: its lower bound is {listed(bounds)}"
            elif mpd.longer_than(amp):
                yield Effect.MAY_FOLLOW, f"{own} may follow the MPD's longer {theirs}{self._advice_against(new, mpd)}"
            else:
                yield Effect.AGREES, f"{own} is the MPD's"

    def _advice_against(self, new: Row, mpd: Limits) -> str:
        """Return a clause if the fleet's own records speak against the MPD's longer limit."""
        for row in self._standing.limits.get(new["task"], ()):
            short = row["applies_to"] == INTERVAL and (row["optimal_interval"] or inf) < mpd.by_clock.get(
                row["clock"], 0
            )
            if short or row["safety_review"] or row["verdict"] == Verdict.SHORTEN:
                optimum = amount(row["optimal_interval"], row["unit"])
                return f", but this fleet's records speak against that{f' (optimum {optimum})' * bool(optimum)}"
        return ""

    def _without_a_row(self, old: Row | None, new: Row) -> tuple[Effect, str]:
        mandatory, interval = is_mandatory(new, self._settings), _one_line(new["interval"])
        if old is None and self._standing.has_amp:
            return Effect.LACKS_TASK, f"the AMP lacks this new{' mandatory' * mandatory} task, at {interval}"
        judged = f"no row of the AMP is in force for it, so the MPD's {interval} is what is judged"
        pairs = zip(self._limits(old), self._limits(new), strict=True) if old else ()
        if mandatory and (old is None or any(was.by_clock and was.longer_than(now) for was, now in pairs)):
            return (
                Effect.MUST_FOLLOW,
                f"{judged}; it is mandatory and {'shorter' if old else 'new'}, and must be followed",
            )
        limit = self._limits(new)[0]
        against = old and limit.longer_than(self._limits(old)[0]) and self._advice_against(new, limit)
        return Effect.MPD_IS_JUDGED, f"{judged}. It is longer{against}" if against else judged

    def _on_other_facts(self, old: Row, new: Row, changed: Set[str]) -> Iterator[str]:
        was, now = (is_mandatory(row, self._settings) for row in (old, new))
        if was != now:
            yield "it is now mandatory, so it cannot be extended" if now else "it is no longer mandatory"
        if categories(new) & SAFETY_FECS and not categories(old) & SAFETY_FECS:
            yield "it is now a safety task"
        if "type" in changed:
            yield "its card needs revising, and its earlier cards are of the other type of task"
        if "applicability" in changed:
            yield "check which aircraft it is scheduled on"

    def _deleted(self, old: Row) -> tuple[Effect, str]:
        check = "; it was mandatory, so check that the requirement has ended" * is_mandatory(old, self._settings)
        if old["task"] in self._standing.approved:
            keep = "delete it there, or list it in an mpd file of the operator's own tasks"
            return Effect.STILL_HAS_TASK, f"the AMP still has it, and it is no longer judged: {keep}{check}"
        return Effect.NO_LONGER_JUDGED, f"it is no longer judged, and its cards and findings are kept{check}"

    def assessed(self, old: Row | None, new: Row | None) -> Row | None:
        """Return a task's row of `MPD_ASSESSMENT`, or None if nothing but its spelling has changed."""
        row: Row = new or old or {}
        task, remarks = row["task"], list[str]()
        approved, coming = self._standing.approved.get(task), self._standing.coming.get(task)
        if new is None:
            change, what, effects = DELETED, "deleted", [self._deleted(row)]
        elif new["outcome"] == REJECTED:
            change, what = UNREAD, "not known"
            effects = [(Effect.NOT_READ, f"its row is rejected, which does not delete it: {new['reason']}")]
        else:
            change, what = ADDED, "added"
            if old:
                was, now = self._facts(old), self._facts(new)
                if not (changed := [name for name in now if was[name][0] != now[name][0]]):
                    return None
                edits = (f"{name} from {was[name][1] or 'blank'} to {now[name][1] or 'blank'}" for name in changed)
                change, what, remarks = CHANGED, "; ".join(edits), list(self._on_other_facts(old, new, set(changed)))
            effects = list(self._against_the_amp(new, approved)) if approved else []
            if not effects or not (approved and approved["amp_text"]):
                effects.append(self._without_a_row(old, new))
            if coming and coming["amp_text"]:
                remarks.append(f"the AMP has {_one_line(coming['amp_text'])} from {coming['effective_date']}")
        if state := self._standing.under_way.get(task):
            rests = "the task as it was" if change != CHANGED or "interval" not in what else "the old limit"
            remarks.append(f"a change that was {state} rests on {rests}: review it")
        effects.sort(key=lambda each: list(Effect).index(each[0]))
        effect = effects[0][0]
        return {name: row[name] for name in ("task", "description", "file", "line")} | {
            "change": change,
            "what_changed": what,
            "old_interval": old and _one_line(old["interval"]),
            "new_interval": new and _one_line(new["interval"]),
            "amp_interval": approved and approved["amp_text"],
            "effect": effect.value,
            "meaning": " ".join(map(sentence, [*(said for _, said in effects), *remarks])),
            "priority": list(Effect).index(effect),
            "needs_action": effect in _TO_ACT_ON or bool(state),
            "under_way": bool(state),
        }


def _by_task(sheets: Sequence[Sheet]) -> pl.DataFrame:
    """Return one row for each task of some sheets: a sound one if there is any, and of those the latest."""
    rows = pl.concat(sheet.rows for sheet in sheets).drop_nulls("task")
    rows = rows.sort(col("outcome").ne_missing(REJECTED), "since_run", "file_id", "line")
    return rows.unique("task", keep="last", maintain_order=True)


def differing(edition: Edition, before: Sequence[Sheet]) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the earlier and the revision's rows of the tasks that the two do not write alike."""
    old, new = _by_task(before), _by_task(edition.sheets)
    same = old.join(new.filter(col("outcome").ne_missing(REJECTED)), on=["task", *_COMPARED], nulls_equal=True)
    return old.join(same, on="task", how="anti"), new.join(same, on="task", how="anti")


def assessment(old: pl.DataFrame, new: pl.DataFrame, standing: Standing, settings: Settings) -> pl.DataFrame:
    """Return the rows of `MPD_ASSESSMENT` without their revision, from those that are `differing`."""
    was, now = ({row["task"]: row for row in rows.iter_rows(named=True)} for rows in (old, new))
    assessor = _Assessor(standing, settings)
    tasks = sorted(now.keys() | (was.keys() - standing.tasks))
    return MPD_ASSESSMENT.of_rows(filter(None, (assessor.assessed(was.get(task), now.get(task)) for task in tasks)))


def revision_row(edition: Edition, before: Sequence[Sheet], rows: pl.DataFrame, caveat: str | None) -> pl.DataFrame:
    """Return a revision's row of `MPD_REVISIONS`, given its `assessment`."""
    names = sorted({sheet.revision.name for sheet in before if sheet.revision})
    counts = {change: rows.filter(change=change).height for change in (ADDED, DELETED, CHANGED)}
    earlier = listed(map(titled, names)) or "the earlier MPD"
    added, deleted, changed = counts.values()
    said = [f"against {earlier}, it adds {counted(added, 'task')}, deletes {deleted:,} and changes {changed:,}"]
    groups = [(rows.filter(effect=effect.value), text) for effect, text in _TO_ACT_ON.items()]
    for own, text in [*groups, (rows.filter("under_way"), "a change under way needs review for {}")]:
        if own.height:
            said.append(text.format(counted(own.height, "task")) + f" ({listed(own['task'], 3)})")
    about = {
        "revision": edition.revision.name,
        "previous": listed(names) or None,
        "files": listed(edition.file_names),
        "summary": " ".join(map(sentence, said)),
        "caveat": caveat and sentence(caveat),
        "first_run": edition.first_run,
        "tasks": len(edition.tasks),
        "to_act_on": rows["needs_action"].sum(),
        "in_force": True,
    }
    return MPD_REVISIONS.of_rows([about | counts])
