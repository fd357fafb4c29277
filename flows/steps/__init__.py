"""The steps of a run, in order. Each reads what it needs from the staged warehouse and writes its results there."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from flows import attempts
from flows.delivery import outbox
from flows.job import Job, Progress
from flows.run_tables import RunTables
from flows.steps.alerting import raise_alerts
from flows.steps.analysis import fit_models, judge_tasks, monitor, work_out_lives
from flows.steps.checking import check_batch
from flows.steps.loading import load_inbox
from flows.steps.studying import solve_studies
from schemas.errors import OnwingError, PassingError, in_words, is_full_disk
from warehouse import staging
from warehouse.connections import kept_open
from warehouse.held import forget_held
from warehouse.last_run import note_last_run
from warehouse.migrate import migrate
from warehouse.pruning import prune_runs, runs_to_prune
from warehouse.store import open_store

#: A night prunes once this share of `history.keep_runs` is due: with 90, about once a month.
_DUE_BEFORE_PRUNING = 1 / 3


class UndeliveredError(PassingError):
    """The run is published, and its alerts wait in the outbox."""


class UnreportedError(OnwingError):
    """The run is published, and some report is still that of an earlier one."""


def load(job: Job) -> None:
    """Copy the published warehouse, bring the copy up to this format, and load the inbox into it."""
    job.hold.close()  # of an earlier try
    staging.copy_published(job.site)
    with open_store(job.site) as store:
        job.hold.enter_context(kept_open(staging.staged(job.site)))
        migrate(store.connection, job.site.warehouse.name)
        load_inbox(store, store.next_id("runs", "run_id"), job)


def _in_a_transaction(work: Callable[[RunTables, Job], None]) -> Callable[[Job], None]:
    """Return a step that does some work in one transaction, so that it can be tried again if it fails."""

    def step(job: Job) -> None:
        with open_store(job.site) as store:
            work(RunTables(store, store.run_of(job.attempt)), job)

    step.__name__ = step.__qualname__ = work.__name__  # Prefect shows this name
    return step


def prune_history(job: Job) -> None:
    """Prune the staged warehouse, if the settings ask for that and enough runs are due to be worth writing it anew."""
    keep_runs = job.settings.history.keep_runs
    with open_store(job.site) as store:
        runs = runs_to_prune(store, keep_runs) if keep_runs else []
        if not keep_runs or len(runs) < keep_runs * _DUE_BEFORE_PRUNING:
            return
        prune_runs(store, runs)
    job.hold.close()
    staging.compact(job.site)


def publish(job: Job) -> None:
    """Put the staged warehouse in the place of the published one."""
    job.hold.close()
    staging.publish(job.site)
    forget_held(job.site)
    with suppress(OSError):  # the next run learns it from the warehouse
        note_last_run(job.site, job.attempt)
        attempts.record_published(job)


def send_alerts(job: Job) -> None:
    """Send each channel the alerts that it has not had."""
    try:
        problems = {} if job.throwaway else outbox.send(job.site, job.settings).problems
    except OSError as error:
        problems = {"the journal": error.strerror or "it cannot be written"}
    if problems:
        raise UndeliveredError("; ".join(f"{name}: {problem}" for name, problem in problems.items()))


def write_reports(job: Job) -> None:
    """Write the nightly reports on the published run."""
    try:
        if job.reporter:
            job.reporter(job.site)
    except Exception as error:
        raise UnreportedError(f"The run is published, but not all of its reports are. {in_words(error)}") from error


@dataclass(frozen=True)
class Step:
    """One step of a run, with the words that say that it is under way."""

    run: Callable[[Job], None]
    doing: str
    #: It depends on something outside Onwing. The other steps would only fail in the same way again.
    worth_retrying: bool = False


STEPS = (
    Step(load, "Reading the inbox", worth_retrying=True),
    Step(_in_a_transaction(work_out_lives), "Working out the lives of units"),
    Step(_in_a_transaction(check_batch), "Checking the batch as a whole"),
    Step(_in_a_transaction(fit_models), "Fitting models and forecasting", worth_retrying=True),
    Step(_in_a_transaction(solve_studies), "Solving the studies", worth_retrying=True),
    Step(_in_a_transaction(judge_tasks), "Judging tasks"),
    Step(_in_a_transaction(monitor), "Working out rates and alert levels"),
    Step(_in_a_transaction(raise_alerts), "Comparing with the last run"),
    Step(prune_history, "Looking after the history"),
    Step(publish, "Publishing the warehouse", worth_retrying=True),
    Step(send_alerts, "Sending alerts", worth_retrying=True),
    Step(write_reports, "Writing the reports"),
)


def may_pass(error: BaseException) -> bool:
    """Return whether an error may be over in a moment, as when a network drive drops out. A full disk will not."""
    return isinstance(error, PassingError) or (isinstance(error, OSError) and not is_full_disk(error))


def _directly(step: Step, job: Job) -> None:
    step.run(job)


def run_steps(
    job: Job, progress: Progress = lambda _: None, call: Callable[[Step, Job], None] = _directly
) -> str | None:
    """Take every step in turn, and return what went wrong with the reports, if anything did.

    The job must have its site to itself. Prefect has its own way to `call` a step.
    A report that cannot be written does not fail the run, and is recorded and alerted as a failure is.
    """
    unreported = None
    try:
        for step in STEPS:
            progress(step.doing)
            with suppress(UndeliveredError):
                call(step, job)
    except UnreportedError as error:
        unreported = str(error)
    finally:
        job.hold.close()
    with suppress(OSError):
        attempts.record_finished(job, unreported)
    return unreported
