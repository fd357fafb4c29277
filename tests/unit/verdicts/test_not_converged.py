"""An interval whose search did not converge is no figure, and carries no change."""

import numpy as np
import pytest

from schemas.settings import Settings
from tests.support import task_of
from transforms.intervals.cases import Case
from transforms.intervals.evidence import Evidence
from transforms.intervals.methods import METHODS
from transforms.intervals.optimum import result_of
from transforms.intervals.plans import Context, Plan
from transforms.intervals.solve import Answer, Criterion, solve
from transforms.verdicts.rules import judge

PART = Evidence("P", "T", "FH", status="ok", failures=40, shape=3, scale=33_000, age_reached=30_000)
CONTEXT = Context(task_of(), PART, False, Settings(), {}, {})
(REQUIREMENT,) = CONTEXT.require(Criterion(lambda shape, *_: np.full(shape.size, np.nan)), 1.0)
LONG, SHORT = Answer(20_000, 17_000, 23_000, 16_000), Answer(7300, 6200, 8400, 6000)


def judged(*answers):
    plan = Plan("", {}, [REQUIREMENT])
    results = (
        result_of(method, plan, CONTEXT, {REQUIREMENT: each}) for method, each in zip(METHODS, answers, strict=False)
    )
    return judge([Case(CONTEXT.task, PART, False, tuple(results), CONTEXT.settings)])


def test_a_criterion_that_no_interval_can_be_found_for_gives_no_optimum():
    found = judged(solve([REQUIREMENT], None, CONTEXT.settings.policy)[REQUIREMENT])
    assert (found.verdict, found.held_by.topic) == ("insufficient_data", "not_converged")
    assert "by reliability target" in found.reason


@pytest.mark.parametrize("lost", Answer._fields)
@pytest.mark.parametrize(("other", "otherwise"), [(LONG, "extend"), (SHORT, "shorten")])
def test_one_method_that_did_not_converge_holds_back_what_another_would_advise(lost, other, otherwise):
    assert judged(other, LONG).verdict == otherwise
    found = judged(other, LONG._replace(**{lost: np.nan}))
    assert (found.verdict, found.held_by.topic) == ("watch", "not_converged")
