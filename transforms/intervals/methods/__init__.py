"""The registry of interval methods. CONTRIBUTING.md says how to add one."""

from transforms.intervals.methods import (
    allowed_failures,
    cost_optimum,
    failure_finding,
    functional_test,
    installed_units,
    reliability_target,
    task_findings,
)

#: Those that are put to a part. The first is the default, which applies to every task.
METHODS = (
    reliability_target.METHOD,
    installed_units.METHOD,
    allowed_failures.METHOD,
    functional_test.METHOD,
    failure_finding.METHOD,
    cost_optimum.METHOD,
)
#: Those that are put to a task's cards.
CARD_METHODS = (task_findings.METHOD,)
