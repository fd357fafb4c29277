"""The steps of a run, in order. Each reads what it needs from the staged warehouse and writes its results there."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from flows.delivery import outbox
from flows.job import Job, Progress
from flows.steps.alerting import raise_alerts
from flows.steps.analysis import fit_and_test, judge_and_review, set_alert_levels
from flows.steps.checking import check_batch
from flows.steps.life_data import store_lives
from flows.steps.loading import load_inbox
from flows.steps.studying import solve_studies
from schemas.errors import OnwingError, PassingError, in_words, is_full_disk
from warehouse import journal, staging
from warehouse.connections import kept_open
from warehouse.migrate import migrate
from warehouse.store import Store, open_store


class UndeliveredError(PassingError):
    """The run is published, and its alerts wait in the outbox."""


class UnreportedError(OnwingError):
    """The run is published, and some report is still that of an earlier one."""


def _this_run(store: Store) -> int:
    """The run's number, once `work_out_lives` has put it on record."""
    return store.next_id("runs", "run_id") - 1


def load(job: Job) -> None:
    job.hold.close()  # of an earlier try
    staging.stage(job.site)
    with open_store(job.site) as store:
        job.hold.enter_context(kept_open(staging.staged(job.site)))
        migrate(store.connection, job.site.warehouse.name)
        load_inbox(store, store.next_id("runs", "run_id"), job)


def work_out_lives(job: Job) -> None:
    with open_store(job.site) as store:
        store_lives(store, store.next_id("runs", "run_id"), job)


def check(job: Job) -> None:
    with open_store(job.site) as store:
        check_batch(store, _this_run(store), job)


def fit_models(job: Job) -> None:
    with open_store(job.site) as store:
        fit_and_test(store, _this_run(store), job)


def study(job: Job) -> None:
    with open_store(job.site) as store:
        solve_studies(store, _this_run(store), job)


def judge_tasks(job: Job) -> None:
    with open_store(job.site) as store:
        judge_and_review(store, _this_run(store), job)


def monitor(job: Job) -> None:
    with open_store(job.site) as store:
        set_alert_levels(store, job.settings)


def compare_and_alert(job: Job) -> None:
    if not job.throwaway:
        with open_store(job.site) as store:
            raise_alerts(store, _this_run(store), job)


def publish(job: Job) -> None:
    job.hold.close()
    staging.publish(job.site)
    with suppress(OSError):  # the next run clears away what the warehouse has
        journal.remove(job.site, journal.read_attempts(job.site))


def send_alerts(job: Job) -> None:
    try:
        problems = {} if job.throwaway else outbox.send(job.site, job.settings).problems
    except OSError as error:
        problems = {"the journal": error.strerror or "it cannot be written"}
    if problems:
        raise UndeliveredError("; ".join(f"{name}: {problem}" for name, problem in problems.items()))


def write_reports(job: Job) -> None:
    try:
        if job.reporter:
            job.reporter(job.site)
    except Exception as error:
        raise UnreportedError(f"The run is published, but not all of its reports are. {in_words(error)}") from error


@dataclass(frozen=True)
class Step:
    run: Callable[[Job], None]
    doing: str
    #: It depends on something outside Onwing. The other steps would only fail in the same way again.
    worth_retrying: bool = False


STEPS = (
    Step(load, "Reading the inbox", worth_retrying=True),
    Step(work_out_lives, "Working out the lives of units"),
    Step(check, "Checking the batch as a whole"),
    Step(fit_models, "Fitting models and forecasting", worth_retrying=True),
    Step(study, "Solving the studies", worth_retrying=True),
    Step(judge_tasks, "Judging tasks"),
    Step(monitor, "Working out removal rates"),
    Step(compare_and_alert, "Comparing with the last run"),
    Step(publish, "Publishing the warehouse", worth_retrying=True),
    Step(send_alerts, "Sending alerts", worth_retrying=True),
    Step(write_reports, "Writing the reports"),
)


def may_pass(error: BaseException) -> bool:
    """A share that has dropped out or a file that is still being copied may be there in a moment. Free space is not."""
    return isinstance(error, PassingError) or (isinstance(error, OSError) and not is_full_disk(error))


def _directly(step: Step, job: Job) -> None:
    step.run(job)


def run_steps(
    job: Job, progress: Progress = lambda _: None, call: Callable[[Step, Job], None] = _directly
) -> str | None:
    """The job must have its site to itself. Prefect has its own way to `call` a step.

    Nothing after publishing fails the run. Gives what went wrong with the reports, if anything did.
    """
    try:
        for step in STEPS:
            progress(step.doing)
            with suppress(UndeliveredError):
                call(step, job)
    except UnreportedError as error:
        return str(error)
    finally:
        job.hold.close()
    return None
