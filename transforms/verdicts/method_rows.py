"""One row for each method of each limit and part, with its inputs."""

from collections.abc import Iterator, Mapping
from math import isinf
from typing import Any

import polars as pl

from schemas.codes import Method
from transforms.intervals.caps import Ceiling
from transforms.intervals.cases import Case, LimitKey
from transforms.intervals.methods.costs import cheapest_block
from transforms.intervals.methods.optima import Result
from transforms.verdicts.rules import Judgement

col = pl.col
_TEXT = "task applies_to clock part_number aircraft_type method variant protected_part remark"
_FIGURES = (
    "optimal_interval optimal_lower optimal_upper sequential_lower first_due shape scale required_reliability "
    "allowed_probability expected_failures test_accuracy pf_interval onset_age required_availability demand_rate "
    "planned_cost failure_cost"
)
SCHEMA = pl.Schema(
    dict.fromkeys(_TEXT.split(), pl.String())
    | dict.fromkeys(_FIGURES.split(), pl.Float64())
    | dict.fromkeys(("allowed_failures", "tests"), pl.Int64())
    | dict.fromkeys(("competes", "governs"), pl.Boolean())
)
_RUN_TO_FAILURE = "run to failure is cheapest"


def _remark(result: Result) -> str | None:
    if result.answer is None:
        return result.obstacle or "the part has no model yet"
    endless = result.plan.method == Method.COST_OPTIMUM and isinf(result.answer.optimum)
    return _RUN_TO_FAILURE if endless else None


def study_figures(ceiling: Ceiling) -> dict[str, Any]:
    """A study gives no upper bound: its optimum is as far as a task may go."""
    return {
        "method": Method.SYSTEM_STUDY.value,
        **dict.fromkeys(("optimal_interval", "optimal_upper"), ceiling.interval),
        **dict.fromkeys(("optimal_lower", "sequential_lower"), ceiling.cautious),
    }


def _rows(case: Case, judgement: Judgement) -> Iterator[dict[str, Any]]:
    evidence, figures = case.evidence, ("optimal_interval", "optimal_lower", "optimal_upper", "sequential_lower")
    decides = case is judgement.case and not judgement.by_study
    which = {
        "task": case.task.row["task"],
        "applies_to": "threshold" if case.first else "interval",
        "clock": case.clock,
        "part_number": evidence.family,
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
    for result in case.results:
        plan = result.plan
        yield which | {
            "method": plan.method.value,
            "variant": plan.variant,
            "competes": plan.competes,
            "governs": decides and case.optimum is not None and case.optimum.governing is result,
            "first_due": result.first_due,
            "remark": _remark(result),
            **({"shape": evidence.shape, "scale": evidence.scale} if plan.requirements else {}),
            **dict(zip(figures, result.answer or (), strict=False)),
            **plan.inputs,
        }


def _block_replacements(by_age: pl.DataFrame) -> pl.DataFrame:
    """A hard time counts each unit's own age, so fixed times for all are shown for comparison only."""
    best = cheapest_block(*(by_age[name].to_numpy() for name in ("shape", "scale", "planned_cost", "failure_cost")))[0]
    return by_age.with_columns(
        *(pl.lit(None, pl.Float64).alias(name) for name in ("optimal_lower", "optimal_upper", "sequential_lower")),
        variant=pl.lit("block_replacement"),
        optimal_interval=pl.Series(best),
        remark=pl.when(pl.Series(best).is_infinite()).then(pl.lit(_RUN_TO_FAILURE)),
        competes=False,
        governs=False,
    )


def methods_table(cases: Mapping[LimitKey, list[Case]], judgements: Mapping[LimitKey, Judgement]) -> pl.DataFrame:
    rows = [row for key, own in cases.items() for case in own for row in _rows(case, judgements[key])]
    methods = pl.DataFrame(rows, SCHEMA)
    by_age = methods.filter(col("scale").is_not_null(), variant="age_replacement")
    return pl.concat([methods, _block_replacements(by_age)]) if by_age.height else methods
