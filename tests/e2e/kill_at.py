"""Runs a site in a child process that is killed outright at a named point, once for each line of standard input.

Onwing takes longer to import than a run takes, so that is done once and each run is a fork.
"""

import os
import signal
import sys
import traceback
from contextlib import contextmanager
from pathlib import Path
from pkgutil import resolve_name

import apprise  # noqa: F401
import great_expectations  # noqa: F401

from flows import steps
from flows.attempts import attempt_at
from warehouse.store import open_store

#: Each is killed as it returns, on one side of a change of files. Any other point is the name of a step.
POINTS = {
    "attempt": ("warehouse.journal", "write"),
    "copy": ("warehouse.staging", "copy_published"),
    "publish": ("warehouse.staging", "publish"),
    "send": ("flows.delivery.channels:Channel", "send"),
    "amend": ("warehouse.ledger", "add_journal"),
}


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def die_after(point):
    owner, name = resolve_name(POINTS[point][0]), POINTS[point][1]
    original = getattr(owner, name)

    def then_die(*arguments):
        result = original(*arguments)
        # The same functions also close the last attempt and fill the run's own copy.
        caller = sys._getframe(1).f_code.co_name
        if {"attempt": "_recorded", "amend": "amend"}.get(point, caller) == caller:
            die()
        return result

    setattr(owner, name, then_die)


def run_until(point, folder):
    @contextmanager
    def never_committed(site):
        with open_store(site) as store:
            yield store
            die()

    def call(step, job):
        if step.run.__name__ == point:
            steps.open_store = never_committed
        step.run(job)

    if point in POINTS:
        die_after(point)
    with attempt_at(folder, "0") as job:
        steps.run_steps(job, call=call)


if __name__ == "__main__":
    for line in sys.stdin:
        if not (child := os.fork()):
            try:
                signal.alarm(300)  # so that a run that hangs fails the test
                run_until(line.strip(), Path(sys.argv[1]))
            except Exception:
                traceback.print_exc()
            finally:
                os._exit(0)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
