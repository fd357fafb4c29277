"""What the lives on none of the own aircraft may do to a verdict: turn it into `shorten`, and nothing else.

The own fleet's verdict is reached first, without them. They are then put to the same rules as a fleet of their own.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import polars as pl

from schemas.codes import ANY_TYPE, Side, Verdict
from schemas.inputs import FAMILY
from schemas.notices import Notice, on_files, on_lives, on_operators, on_verdicts
from schemas.settings import Settings
from schemas.tables.results import RANKS
from schemas.wording import Row, counted, listed
from transforms.intervals.all_cases import LimitKey, cases_of
from transforms.intervals.applicability import Applicability, Fleet
from transforms.intervals.cases import Case
from transforms.intervals.evidence import PartModels
from transforms.intervals.task_frequency import DailyUse
from transforms.intervals.tasks import Subject, Task
from transforms.life_data.outside_series import WHOSE, as_lives, counting, part_types_of, survivor_notices
from transforms.life_data.scope import SERIES
from transforms.models.fits import fit_all, usable_models, with_usable, without_survivors
from transforms.models.operator_fits import UNNAMED
from transforms.verdicts.hard_times import against_shortening
from transforms.verdicts.judgement import Judgement, said
from transforms.verdicts.reasons import what_was_found
from transforms.verdicts.rules import judge_interval

col = pl.col
#: The verdicts that say no more than that the own evidence is thin, or that the limit is near enough.
_OPEN = (Verdict.INSUFFICIENT_DATA, Verdict.KEEP, Verdict.WATCH)
#: A `watch` for one of these says that the own fleet misses its target, and that a shorter limit would not help.
_NO_HELP = (
    on_verdicts.NO_WEAR_OUT,
    on_verdicts.HARMS_ANOTHER_PART,
    on_verdicts.COSTS_MORE,
    on_verdicts.INSTALLED_UNITS_MAY_MEET_TARGET,
    on_verdicts.STUDY_REDESIGN,
)
_NAMELESS = {None: "the own fleet", UNNAMED: "no stated operator"}


def families_of(tasks: Sequence[Task], parts: pl.DataFrame) -> set[str]:
    """Return every family that some tasks link or protect, whether or not the own aircraft carry it."""
    names = {name for task in tasks for name in (*task.unknown_parts, *task.protected)}
    of_names = parts.filter(col("part_number").is_in(names)).select(FAMILY).to_series()
    return {*names, *of_names, *(family for task in tasks for family, _ in task.subjects)}


@dataclass(frozen=True)
class Outside:
    """The rows of `OUTSIDE_LIVES` and `OPERATOR_FITS` for some tasks' families, the parts, and the own fleet."""

    lives: pl.DataFrame
    fits: pl.DataFrame
    parts: pl.DataFrame
    #: The aircraft types in service.
    types: frozenset[str]

    @cached_property
    def families(self) -> dict[str, str]:
        """Return the family of each part number in the parts file."""
        return dict(self.parts.select("part_number", FAMILY).rows())

    @cached_property
    def by_series(self) -> dict[tuple[str, ...], list[Row]]:
        """Return the rows of `fits` by their family, type and clock."""
        return self.fits.rows_by_key(SERIES, named=True)

    @cached_property
    def types_of(self) -> dict[str, list[str]]:
        """Return the aircraft types on which each family has outside lives."""
        return dict(self.lives.group_by("family").agg(col("aircraft_type").unique().sort()).rows())

    def subjects(self, task: Task) -> list[Subject]:
        """Return the part types of a task that have outside lives: its own, and those of its unknown parts."""
        found = [(family, kind) for family, kind in task.subjects if kind in self.types_of.get(family, ())]
        for family in (self.families.get(name, name) for name in task.unknown_parts):
            types, applicability = self.types_of.get(family, []), task.applicability
            if self.types:
                types = [kind for kind in types if kind == ANY_TYPE or kind in self.types]
            elif types:  # with no fleet, only these lives can show what the task's applicability names
                applicability = Fleet(pl.DataFrame({"aircraft_type": types, "tail": types})).applicability(
                    task.row["applicability"]
                )
                types = [ANY_TYPE] * (ANY_TYPE in types) if applicability.strange else types
            found += ((family, kind) for kind in types if kind == ANY_TYPE or applicability.covers(kind))
        return found


def _cases(
    tasks: Sequence[Task],
    outside: Outside,
    side: Side,
    uses: tuple[DailyUse, DailyUse],
    settings: Settings,
    as_of: date,
) -> dict[LimitKey, list[Case]]:
    """Return the cases of each limit on one side's lives."""
    rows = outside.lives.filter(side=side.value)
    known = set(rows.select("family", "aircraft_type").unique().rows())
    theirs = []
    for task in tasks:
        if task.role and (subjects := tuple(each for each in outside.subjects(task) if each in known)):
            protected = {
                name: {
                    kind: family for _, kind in subjects if (family := outside.families.get(name, name), kind) in known
                }
                for name in task.protected
            }
            alone = replace(task, unknown_parts=(), cards=(), caps=(), in_force=(), applicability=Applicability({}))
            theirs.append(replace(alone, subjects=subjects, protected=protected))
    if not theirs:
        return {}
    lives, part_types, notices = as_lives(rows), part_types_of(rows, outside.parts), survivor_notices(rows)
    assumed = counting(rows).filter("type_assumed").group_by(SERIES).len()
    notices = pl.concat([notices, on_lives.REMOVAL_TYPE_ASSUMED.about_rows(assumed, removals=col("len"))])
    fits = with_usable(fit_all(lives, part_types, settings.policy), without_survivors(notices))
    return cases_of(
        theirs, PartModels(usable_models(fits, part_types), lives, RANKS.empty(), notices), uses, settings, as_of
    )


def _own_row(case: Case, outside: Outside) -> Row | None:
    rows = outside.by_series.get((case.evidence.family, case.evidence.aircraft_type, case.clock), ())
    return next((row for row in rows if row["side"] == Side.OWN), None)


def _objection(
    own: Judgement, beyond_help: bool, theirs: Judgement, side: Side, cases: Sequence[Case], outside: Outside
) -> str | None:
    """Return why the own fleet's verdict stands, though these lives call for a shorter limit; or None."""
    if own.verdict not in _OPEN or own.by_study or beyond_help:
        return "the own fleet's evidence decides"
    row, part = _own_row(theirs.case, outside), (theirs.case.evidence.family, theirs.case.evidence.aircraft_type)
    if side is Side.OTHERS and row and row["differs"] and row["failures"] < row["expected_failures"]:
        return "the own fleet's units do clearly better"
    for case in own.cases:
        bears = case.evidence.cards or (case.evidence.family, case.evidence.aircraft_type) == part
        shown = max((case.optimum and case.optimum.lower) or 0, case.proven or 0)
        trusted = not case.against_any_change and not case.evidence.noticed(on_files.NO_REMOVALS)
        if bears and trusted and shown >= (1 - case.settings.policy.divergence) * case.limit:
            return "the own fleet's evidence shows that the present limit holds"
    harm = against_shortening(theirs, [*cases, *own.cases])
    return harm.sentence if harm else None


def _shortened(own: Judgement, theirs: Judgement, side: Side, outside: Outside) -> Judgement:
    """Return `shorten` on the outside lives' reason, with the own fleet's cases still behind it."""
    evidence, row = theirs.case.evidence, _own_row(theirs.case, outside)
    same = (case for case in own.cases if case.evidence.family == evidence.family)
    case = min(same, key=lambda each: each.evidence.aircraft_type != evidence.aircraft_type, default=own.case)
    ending = ""
    if side is Side.OTHERS and row and row["status"] != on_lives.SURVIVORS_UNKNOWN.name:
        service = f"{counted(row['failures'], 'failure')} in {case.amount(row['exposure'])}"
        ending = f"; the own fleet, with {service}, does not speak against that"
    elif side is Side.OTHERS:
        ending = "; the own fleet has no usable lives to set beside them"
    if evidence.noticed(on_lives.REMOVAL_TYPE_ASSUMED):
        ending += "; their removals with no type were read as unscheduled"
    found = f"by {WHOSE[side]} of {evidence.family}, {theirs.reason[0].lower()}{theirs.reason[1:-1]}"
    return said(case, Verdict.SHORTEN, found, ending, recommended=theirs.recommended, cases=own.cases, outside=theirs)


def _without_survivors(case: Case, side: Side, outside: Outside) -> Iterator[Notice]:
    evidence = case.evidence
    rows = outside.by_series.get((evidence.family, evidence.aircraft_type, case.clock), ())
    rows = [row for row in rows if row["side"] == side and (row["operator"] or side is Side.OWN)]
    if lost := [row for row in rows if row["status"] == on_lives.SURVIVORS_UNKNOWN.name and row["failures"]]:
        yield on_operators.NO_SURVIVORS.notice(
            failures=counted(sum(row["failures"] for row in lost), "failure"),
            part=evidence.family,
            operators=listed(_NAMELESS.get(row["operator"], row["operator"]) for row in lost),
        )


def _judged(own: Judgement, beyond_help: bool, sides: dict[Side, list[Case]], outside: Outside) -> Judgement:
    """Return one limit's verdict: the shortest that either side supports, or else its own; with notes on the rest."""
    shorter, notes = [], list[Notice]()
    for side, cases in sides.items():
        for case in cases:
            notes += _without_survivors(case, side, outside)
            if not case.evidence.fitted or not case.optimum or case.optimum.needs_no_model:
                continue
            theirs, why = judge_interval(case), "such lives can only support a shorter interval"
            if theirs.verdict == Verdict.SHORTEN and theirs.recommended:
                if not (why := _objection(own, beyond_help, theirs, side, cases, outside) or ""):
                    shorter.append(_shortened(own, theirs, side, outside))
                    continue
            elif case.optimum.value < case.limit:
                why = theirs.held_by.sentence if theirs.held_by else "that calls for no other interval"
            found = what_was_found(case, case.optimum)
            notes.append(
                on_operators.NO_CHANGE.notice(whose=WHOSE[side], part=case.evidence.family, found=found, why=why)
            )
    families = {case.evidence.family for cases in sides.values() for case in cases}
    part = own.case.evidence.family
    if own.is_held_by(on_verdicts.PART_UNKNOWN) and outside.families.get(part, part) in families:
        notice = on_operators.NO_OWN_LIVES.notice(part=part)
        own = said(own.case, own.verdict, notice.message, held_by=notice, cases=own.cases)
    return replace(min(shorter, key=lambda each: each.interval, default=own), notes=tuple(notes))


def with_outside_lives(
    judgements: list[Judgement],
    outside: Outside | None,
    uses: tuple[DailyUse, DailyUse],
    settings: Settings,
    as_of: date,
) -> list[Judgement]:
    """Return the own fleet's verdicts, with `shorten` where outside lives support it and the own evidence allows it."""
    if outside is None:
        return judgements
    tasks = list({each.case.task.name: each.case.task for each in judgements}.values())
    cases = {side: _cases(tasks, outside, side, uses, settings, as_of) for side in Side}
    beyond_help = {each.case.task.name for each in judgements if each.is_held_by(*_NO_HELP)}

    def judged(own: Judgement) -> Judgement:
        limit = own.case.task.name, own.case.first, own.case.clock
        sides = {side: found[limit] for side, found in cases.items() if limit in found}
        return _judged(own, limit[0] in beyond_help, sides, outside) if sides else own

    return list(map(judged, judgements))
