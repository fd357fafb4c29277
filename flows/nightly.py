"""The run as a Prefect flow, with one task for each step. Import it only inside `flows.orchestrated`."""

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.utilities.annotations import quote

from flows.job import Job, Progress
from flows.steps import STEPS

FLOW_NAME = "onwing-nightly"


def run_flow(job: Job, progress: Progress) -> None:
    # The job is not a flow parameter, because Prefect stores those and its settings may hold secrets.
    @flow(name=FLOW_NAME, persist_result=False)
    def nightly(site: str, as_of: str | None) -> None:
        """Loads the inbox, refits every part, judges every task and publishes the warehouse."""
        for step in STEPS:
            progress(step.doing)
            task(step.run, cache_policy=NO_CACHE, persist_result=False)(quote(job))  # type: ignore[call-overload]

    try:
        nightly(str(job.site.root), job.as_of.isoformat() if job.as_of else None)
    finally:
        # Whatever is still queued when the server stops would be reported with a traceback at exit.
        APILogWorker.drain_all(timeout=30)
        EventsWorker.drain_all(timeout=30)
