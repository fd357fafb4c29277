"""The run as a Prefect flow, with one task for each step. Prefect must be set up before this is imported."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import Any

from prefect import Flow, flow, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.states import Completed, Failed
from prefect.utilities.annotations import quote

from flows.attempts import attempt_at
from flows.job import Job, Progress, Reporter
from flows.prefect import summary
from flows.prefect.processes import end_with_serve, say
from flows.steps import Step, may_pass, run_steps
from schemas.errors import OnwingError, in_words

FLOW_NAME = "onwing-nightly"
SUMMARY = "onwing-summary"


def _may_pass(_task: Any, _run: Any, state: State[Any]) -> bool:
    error = state.result(raise_on_failure=False)
    return isinstance(error, BaseException) and may_pass(error)


def _as_task(step: Step, job: Job) -> None:
    # The job is no parameter of the flow, because Prefect stores those and its settings may hold secrets.
    waits = job.settings.schedule.retry_seconds if step.worth_retrying else []
    options = {"retries": len(waits), "retry_delay_seconds": waits, "retry_condition_fn": _may_pass} if waits else {}
    task(step.run, cache_policy=NO_CACHE, persist_result=False, **options)(quote(job))  # type: ignore[call-overload]


def _create_artifact(markdown: str) -> None:
    with suppress(Exception):  # the run stands, whether or not Prefect hears of it
        create_markdown_artifact(markdown, key=SUMMARY)


@contextmanager
def _summarised_if_it_fails() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        _create_artifact(summary.failure_summary(in_words(error)))
        raise


def _summarise(job: Job, unreported: str | None) -> str:
    try:
        line, markdown = summary.run_summary(job.site)
    except OnwingError:  # a client keeps writing to the new warehouse
        line = markdown = "The run is published."
    _create_artifact(f"{markdown}\n\n{summary.section('Reports', [unreported])}" if unreported else markdown)
    return f"{line} {unreported}" if unreported else line


def run_flow(job: Job, progress: Progress) -> str | None:
    """Run a job that already has its site to itself, and return what `run_steps` does."""

    @flow(name=FLOW_NAME, persist_result=False)
    def nightly(site: str, as_of: str | None) -> str | None:
        """Loads the inbox, refits every part, judges every task, publishes the warehouse and sends the alerts."""
        with _summarised_if_it_fails():
            unreported = run_steps(job, progress, _as_task)
        _summarise(job, unreported)
        return unreported

    try:
        return nightly(str(job.site.root), job.as_of.isoformat() if job.as_of else None)
    finally:
        # Whatever is still queued when the server stops would be reported with a traceback at exit.
        APILogWorker.drain_all(timeout=30)
        EventsWorker.drain_all(timeout=30)


def deployed_flow(version: str, reporter: Reporter | None = None) -> Flow[..., Any]:
    """Return the flow that a runner or a worker starts. It reads the site's settings afresh each time."""

    @flow(name=FLOW_NAME, version=version, persist_result=False)
    def nightly(site: str, as_of: date | None = None) -> State[Any]:
        """Loads the inbox, refits every part, judges every task, publishes the warehouse and sends the alerts."""
        end_with_serve()
        say("A run has begun.")
        try:
            with (
                _summarised_if_it_fails(),
                attempt_at(Path(site), version, as_of, reporter=reporter, scheduled=True) as job,
            ):
                unreported = run_steps(job, call=_as_task)
        except Exception as error:
            say(f"The run failed. {in_words(error)}")
            return Failed(message=in_words(error))
        say(line := _summarise(job, unreported))
        return Completed(message=line)

    return nightly
