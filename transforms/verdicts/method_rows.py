"""One row for each method of each limit and part, with its inputs."""

from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl

from schemas.alerts import INTERVAL, THRESHOLD
from schemas.codes import Method
from schemas.tables.results import INTERVAL_METHODS
from transforms.intervals.caps import Ceiling
from transforms.intervals.cases import Case
from transforms.intervals.methods import METHODS
from transforms.verdicts.judgement import Judgement


def study_figures(ceiling: Ceiling) -> dict[str, Any]:
    """Return the columns of a row whose optimum is a study's. That is also its upper bound: no task may go further."""
    return {
        "method": Method.SYSTEM_STUDY.value,
        **dict.fromkeys(("optimal_interval", "optimal_upper"), ceiling.interval),
        **dict.fromkeys(("optimal_lower", "sequential_lower"), ceiling.cautious),
    }


def demonstrated_figures(case: Case, longest: float) -> dict[str, Any]:
    """Return the columns of a row that rests on a demonstration, which is its lower bound for any number of looks."""
    method = Method.TASK_FINDINGS if case.evidence.cards else Method.DEMONSTRATION
    return {"method": method.value, "optimal_lower": longest, "sequential_lower": longest}


def outside_figures(theirs: Judgement) -> dict[str, Any]:
    """Return the columns of a row whose optimum is that of lives on none of the own aircraft."""
    optimum = theirs.case.optimum
    assert optimum
    bounds = {"optimal_lower": optimum.lower, "optimal_upper": optimum.upper, "sequential_lower": optimum.sequential}
    return {"method": Method.OTHER_OPERATORS.value, "optimal_interval": optimum.value, **bounds}


def _rows(case: Case, judgement: Judgement) -> Iterator[dict[str, Any]]:
    evidence, figures = case.evidence, ("optimal_interval", "optimal_lower", "optimal_upper", "sequential_lower")
    decides = case is judgement.case and not judgement.by_study and not judgement.outside
    which = {
        "task": case.task.name,
        "applies_to": THRESHOLD if case.first else INTERVAL,
        "clock": case.clock,
        "part_number": evidence.family or None,
        "aircraft_type": evidence.aircraft_type or None,
    }
    if case.ceiling and case.results:
        cap = case.ceiling.cap
        yield (
            which
            | study_figures(case.ceiling)
            | {
                "variant": "cap",
                "competes": True,
                "governs": case is judgement.case and judgement.by_study,
                "remark": f"{cap.component} in {cap.name}",
            }
        )
    if case is judgement.case and (theirs := judgement.outside) and (optimum := theirs.case.optimum):
        model = {"shape": theirs.case.evidence.shape, "scale": theirs.case.evidence.scale}
        standing = {"variant": optimum.governing.method.name, "competes": True, "governs": True}
        yield which | optimum.governing.plan.inputs | model | outside_figures(theirs) | standing
    by_demonstration = decides and judgement.demonstrated is not None
    if (shown := case.as_demonstrated) and shown.optimum and not (evidence.cards and case.optimum):
        governing = shown.optimum.governing
        variant = "trials" if evidence.cards else governing.method.name
        yield (
            which
            | governing.plan.inputs
            | demonstrated_figures(case, case.proven or 0)
            | {"variant": variant, "competes": True, "governs": by_demonstration}
        )
        decides = decides and not by_demonstration
    for result in case.results if case.optimum or not evidence.cards else ():
        plan, missing = result.plan, result.obstacle.message if result.obstacle else "the part has no model yet"
        yield which | {
            "method": result.method.name,
            "variant": plan.variant,
            "competes": plan.competes,
            "governs": decides and case.optimum is not None and case.optimum.governing is result,
            "first_due": result.first_due,
            "remark": None if result.answer else missing,
            **({"shape": evidence.shape, "scale": evidence.scale} if plan.requirements else {}),
            **dict(zip(figures, result.answer or (), strict=False)),
            **plan.inputs,
        }


def methods_table(judgements: Sequence[Judgement]) -> pl.DataFrame:
    """Return the rows of `INTERVAL_METHODS` behind some verdicts."""
    rows = INTERVAL_METHODS.of_rows(row for each in judgements for case in each.cases for row in _rows(case, each))
    presented = (method.present(rows.filter(method=method.name)) for method in METHODS)
    return pl.concat([rows.filter(~pl.col("method").is_in([method.name for method in METHODS])), *presented])
