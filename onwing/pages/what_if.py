"""One limit at another interval or required reliability. Nothing is stored."""

from collections.abc import Iterator
from dataclasses import replace
from math import exp

import numpy as np
import polars as pl

from flows.commands.what_if import Rejudged, rejudge
from onwing.pages import pooled
from onwing.pages.blocks import Beside, Block, Facts, Figure, Note, Ruling, Tone
from onwing.pages.charts import life
from onwing.pages.charts.common import ADVISED, OPTIMUM, WHAT_IF
from onwing.pages.columns import share, verdict_cell
from onwing.pages.costs import labour_cost
from onwing.pages.model import band_in_words
from onwing.pages.readings import two_readings
from onwing.pages.subject import Subject
from onwing.phrases import optimum_in_words, part_on_type, programme_of
from schemas.alerts import Limit
from schemas.codes import Method
from schemas.wording import Row, amount, figure, in_unit, limit_in_words, listed, sentence
from transforms.alerts.choices import caution
from transforms.intervals.cases import Case
from transforms.models.curves import Curve
from transforms.models.pooled_curves import PooledSurvival
from transforms.models.pooled_fits import prior_in
from transforms.verdicts.effects import task_effects
from transforms.verdicts.reasons import basis_of


def _caution(row: Row, interval: float) -> str | None:
    """Return what `onwing decide` would say of an interval, without the reason, which stands beside it."""
    figures: Row = {name: row.get(name) for name in Limit.__dataclass_fields__} | {"reason": ""}
    return (caution(Limit(**figures), interval) or "").strip() or None


def _name(case: Case) -> str:
    return "its task cards" if case.evidence.cards else part_on_type(case.evidence.family, case.evidence.aircraft_type)


def standing_of(interval: float, again: Rejudged) -> Note:
    """Return how an interval stands against every part of the task. Only the verdict can support an extension."""
    row, cases = again.row, again.judgement.cases
    own = limit_in_words(interval, row["unit"])
    hopeless = [
        sentence(each.obstacle.message) for case in cases for each in case.results if each.hopeless and each.obstacle
    ]
    if beyond := " ".join(filter(None, [_caution(row, interval), *hopeless[:1]])):
        return Note(beyond, Tone.DANGER)
    if interval > (row["amp_interval"] or row["mpd_interval"]):
        return Note(f"{own} is within the extension that the evidence supports on this limit.")
    within = f"{own} is no longer than the {programme_of(row)}'s limit"
    passed = [case for case in cases if case.optimum and interval > case.optimum.value]
    unshown = [case for case in cases if not case.optimum and interval > (case.proven or 0)]
    if {not case.evidence.cards for case in unshown} != {not case.evidence.cards for case in cases}:
        unshown = []  # either the cards or the parts are enough
    for some, but in (
        (passed, "is longer than the optimum"),
        ([case for case in unshown if not case.proven], "there is no evidence to judge it by"),
        (unshown, "is not yet demonstrated"),
    ):
        if some:
            which = f" for {listed(map(_name, some))}" if cases[1:] else ""
            return Note(f"{within}, but {but}{which}.", Tone.WARNING)
    return Note(f"{within} or {'the optimum' if any(case.optimum for case in cases) else 'what is demonstrated'}.")


def _chance(case: Case, curve: Curve, interval: float, from_new: bool) -> str:
    evidence, expected = case.evidence, case.evidence.failures_expected(interval)
    if from_new:
        expected = replace(evidence, present=(np.zeros(1), np.ones(1))).failures_expected(interval)
    assert expected is not None
    chance = share(exp(-np.average(expected, weights=None if from_new else evidence.present[1])))
    most = curve.most_hazard_by(interval)
    confidence = f"{100 * case.settings.policy.confidence:g}%"
    return chance if most is None else f"{chance}, and at least {share(exp(-most))} with {confidence} confidence"


def _at_the_interval(
    subject: Subject, again: Rejudged, case: Case, interval: float
) -> Iterator[tuple[str, str | None]]:
    if case.first:
        return
    unit, per = f"{subject.snapshot.currency}/{case.unit}", in_unit(1, case.unit)
    now = f"at the {case.programme}'s"
    effects = task_effects([replace(again.judgement, recommended=interval, cases=[case])])
    by_policy = {row["policy"]: row for row in effects.iter_rows(named=True)}
    if (own := by_policy.get("advised")) and own["availability"] is not None:
        yield (
            "Availability",
            f"{share(own['availability'])}, against {share(by_policy['mpd']['availability'])} {now}",
        )
    if own and own["cost_rate"] is not None:
        rate, at_mpd = (figure(each["cost_rate"] / per) for each in (own, by_policy["mpd"]))
        yield "Whole cost", f"{rate} {unit}, against {at_mpd} {now}"
    if labour := labour_cost(subject, again.row, interval):
        yield (
            "Labour",
            f"{figure(labour / per)} {unit}, against {figure(labour / per * interval / case.limit)} {now}",
        )


def _readings(subject: Subject, again: Rejudged, case: Case, interval: float) -> list[Block]:
    """Return both readings of the target at the interval, for the part that is shown."""
    own = replace(again.judgement, case=case, recommended=interval)
    new = next((each.answer for each in case.results[:1] if each is not case.installed), None)
    installed = case.installed and case.installed.answer
    figures = {
        "reliability_basis": None if own.by_study else basis_of(own),
        "new_unit_optimum": new and new.optimum,
        "installed_optimum": installed and installed.optimum,
        "new_unit_survival": case.evidence.new_unit_survival(interval),
        "next_interval_survival": own.installed_survival,
    }
    return two_readings(subject.snapshot, again.row | figures, interval)


def _optimum(again: Rejudged, case: Case) -> str | None:
    """Return the optimum of the part that is shown, as the chances beside it are."""
    if case is again.judgement.case:
        return optimum_in_words(again.row | {"first": case.first}, case.settings.policy.confidence)
    unknown = f"At least {case.amount(case.proven)}" if case.proven else "Not known"
    own = case.amount(case.optimum.value) if case.optimum else unknown
    return f"{own} for {_name(case)}; the verdict rests on {_name(again.judgement.case)}"


def _by_pooled_model(
    subject: Subject, fit: Row, case: Case, interval: float, marks: dict[str, float | None]
) -> tuple[Block, list[Block]]:
    """Return the chart of a part with no model of its own, and its chances. Both are marked as borrowed."""
    prior, present = prior_in(pl.DataFrame([fit])), case.evidence.present
    readings = {"from new": PooledSurvival.of(subject.sample, prior)}
    if present[0].size and not (case.first or case.task.hard_time):
        readings["from now"] = PooledSurvival.of(subject.sample, prior, present)
    from_new, reach = subject.is_weibull or len(readings) == 1, subject.reach(*marks.values())
    curve = readings["from new" if from_new else "from now"].curve(reach)
    confidence, facts = case.settings.policy.confidence, []
    for start, survival in readings.items():
        mean, least = survival.chance(interval, confidence)
        spread = f"for {100 * (1 - confidence):.3g}% of parts with such a record it is under {share(least)}"
        facts.append((f"No failure {start}, borrowed", f"{share(mean)} on average; {spread}"))
    caption = "The line is the average for parts with such a record, and is no ground for an extension."
    if (oldest := subject.sample.exit.max(initial=0)) < reach:
        caption += f" No life on record passes {amount(oldest, case.unit)}."
    spec = life.reliability(curve, case.unit, marks, None, reach, from_new)
    mark = f"This part has no model of its own. These chances and the curve are {pooled.borrowed_from(fit)}"
    return Figure("Reliability, borrowed from other parts", spec, caption), [Note(mark, Tone.WARNING), Facts(facts)]


def _about_the_target(limit: Row, row: Row, changed: bool) -> Iterator[Block]:
    required, used = limit["required_reliability"], row["required_reliability"]
    if used < required:
        lower = f"A reliability of {used:g} is below the {required:g} that this task requires."
        yield Note(f"{lower} What follows is no advice: it holds only if the board lowers that.", Tone.WARNING)
    title = f"If the MPD stated a required_reliability of {used:g}" if changed else "As the task stands"
    yield Ruling(title, verdict_cell(row), row["reason"])


def verdict_and_standing(limit: Row, again: Rejudged, interval: float, changed: bool) -> list[Block]:
    """Return the verdict at a reliability, which may be `changed`, and how the interval stands against it."""
    standing = standing_of(interval, again)
    if changed and standing.tone == Tone.PLAIN and _caution(limit, interval):
        standing = Note(
            f"{standing.text.removesuffix('.')}, but only at that reliability, and not as the task stands.",
            Tone.WARNING,
        )
    return [*_about_the_target(limit, again.row, changed), standing]


def what_if(subject: Subject, limit: Row, interval: float, reliability: float) -> list[Block]:
    """Return the blocks that show one limit at another interval and required reliability."""
    snapshot, changed = subject.snapshot, reliability != limit["required_reliability"]
    again = rejudge(snapshot.warehouse, snapshot.settings, limit, reliability if changed else None)
    row, case = again.row, next(case for case in again.judgement.cases if subject.is_of(case.evidence))
    from_new, chance = not subject.from_present_ages, None
    plot: Block = Note("There is no reliability curve without a model.", Tone.EMPTY)
    optimum, advised = case.optimum.value if case.optimum else None, row["recommended_interval"]
    marks = subject.marks | {
        OPTIMUM: row["optimal_interval"] if case is again.judgement.case else optimum,
        ADVISED: None if advised == case.limit else advised,
        WHAT_IF: interval,
    }
    reach, borrowed = subject.reach(*marks.values()), list[Block]()
    if not subject.has_model and (fit := pooled.fit_of(subject)):
        plot, borrowed = _by_pooled_model(subject, fit, case, interval, marks)
    if subject.has_model:
        counts = any(each.plan.competes and each.method.name == Method.RELIABILITY_TARGET for each in case.results)
        target = case.task.reliability if counts else None
        curve = subject.survival(reach, target, None if from_new else case.evidence.present)
        spec = life.reliability(curve, case.unit, marks, target, reach, from_new)
        plot, chance = (
            Figure("Reliability at that interval", spec, band_in_words(subject)),
            _chance(case, curve, interval, from_new),
        )
    facts = [
        ("Optimum", _optimum(again, case)),
        ("No failure from new" if from_new else "No failure from now", chance),
        *_at_the_interval(subject, again, case, interval),
    ]
    return [
        Beside([*verdict_and_standing(limit, again, interval, changed), Facts(facts), *borrowed], [plot]),
        *_readings(subject, again, case, interval),
    ]
