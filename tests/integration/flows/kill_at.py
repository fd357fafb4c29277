"""Runs a site in a child process that is killed outright at a named point, once for each line of standard input.

The imports take longer than the runs, so they are done once and each run is a fork.
"""

import os
import signal
import sys

import apprise  # noqa: F401
import great_expectations  # noqa: F401

from flows import steps
from flows.attempts import attempt_at
from flows.delivery import channels
from schemas.site import Site
from warehouse import journal, ledger, staging

#: Each is killed as it returns: a step's work with its transaction still open, or one side of a change of files.
POINTS = {
    "attempt": (journal, "write"),
    "copy": (staging, "copy_published"),
    **{
        name: (steps, name)
        for name in (
            *("load_inbox", "store_lives", "check_batch", "fit_and_test"),
            *("judge_and_review", "set_alert_levels", "raise_alerts"),
        )
    },
    "publish": (staging, "publish"),
    "send": (channels.Channel, "send"),
    "amend": (ledger, "add_journal"),
}


def run_until(point, site):
    owner, name = POINTS[point]
    original = getattr(owner, name)

    def then_die(*arguments):
        result = original(*arguments)
        # The same functions also close the last attempt and fill the run's own copy.
        caller = sys._getframe(1).f_code.co_name
        if {"attempt": "_recorded", "amend": "amend"}.get(point, caller) == caller:
            os.kill(os.getpid(), signal.SIGKILL)
        return result

    setattr(owner, name, then_die)
    with attempt_at(site.root, "0") as job:
        steps.run_steps(job)


if __name__ == "__main__":
    from pathlib import Path

    for line in sys.stdin:
        if not (child := os.fork()):
            try:
                run_until(line.strip(), Site(Path(sys.argv[1])))
            finally:
                os._exit(0)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
