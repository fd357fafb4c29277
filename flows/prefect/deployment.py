"""A site's nightly deployment on a Prefect server. Prefect must be set up before this is imported."""

import re
from datetime import UTC, datetime
from hashlib import sha256
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.client.schemas import filters
from prefect.client.schemas.actions import DeploymentScheduleCreate
from prefect.client.schemas.objects import FlowRun, StateType
from prefect.client.schemas.sorting import FlowRunSort
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.states import Crashed
from prefect.utilities.callables import parameter_schema

from flows.prefect.nightly import FLOW_NAME, deployed_flow
from flows.prefect.schedules import for_prefect
from schemas.errors import OnwingError
from schemas.settings.unattended import ScheduleSettings
from schemas.site import Site

#: What a runner or worker imports. It lies above this package, which does not know its own version.
ENTRYPOINT = "onwing.scheduled.nightly"
_UNDER_WAY = [StateType.PENDING, StateType.RUNNING, StateType.CANCELLING]
_ENDED_BADLY, _LATEST_RUNS = [StateType.CRASHED, StateType.FAILED], 10


def _deployment_name(site: Site) -> str:
    """Return the folder's name with a digest of its path, since sites of one name may share a server."""
    folder = re.sub(r"\W+", "-", site.root.name).strip("-")
    return f"{folder}-{sha256(bytes(site.root)).hexdigest()[:6]}"


def deployment_of(site: Site, schedule: ScheduleSettings, version: str, pool: str | None = None) -> RunnerDeployment:
    """Return the site's deployment on this schedule, for a runner or for the work pool `pool`."""
    deployment = RunnerDeployment(
        name=_deployment_name(site),
        flow_name=FLOW_NAME,
        entrypoint=ENTRYPOINT,
        version=version,
        parameters={"site": str(site.root)},
        schedules=[DeploymentScheduleCreate(schedule=for_prefect(schedule), active=True)],
        paused=False,
        work_pool_name=pool,
        work_queue_name=None,
    )
    deployment._parameter_openapi_schema = parameter_schema(deployed_flow(version).fn)
    return deployment


def _runs(client: SyncPrefectClient, deployment_id: UUID, states: list[StateType]) -> list[FlowRun]:
    return client.read_flow_runs(
        flow_run_filter=filters.FlowRunFilter(
            deployment_id=filters.FlowRunFilterDeploymentId(any_=[deployment_id]),
            state=filters.FlowRunFilterState(type=filters.FlowRunFilterStateType(any_=states)),
        )
    )


def clear_unfinished_runs(site: Site) -> bool:
    """Crash the runs that were left open, delete overdue ones, and return whether any was overdue."""
    with get_client(sync_client=True) as client:
        try:
            deployment = client.read_deployment_by_name(f"{FLOW_NAME}/{_deployment_name(site)}")
        except ObjectNotFound:
            return False
        for run in _runs(client, deployment.id, _UNDER_WAY) if not deployment.work_pool_name else ():
            client.set_flow_run_state(run.id, Crashed(message="`onwing serve` stopped under it."), force=True)
        waiting = _runs(client, deployment.id, [StateType.SCHEDULED])
        late = [run for run in waiting if run.expected_start_time and run.expected_start_time < datetime.now(UTC)]
        for run in late:
            client.delete_flow_run(run.id)
        return bool(late)


def unstarted_runs(deployment_id: UUID, since: datetime) -> dict[str, str]:
    """Return, by its id, Prefect's message on each run that has crashed or failed since then without ever running."""
    with get_client(sync_client=True) as client:
        runs = client.read_flow_runs(
            flow_run_filter=filters.FlowRunFilter(
                deployment_id=filters.FlowRunFilterDeploymentId(any_=[deployment_id]),
                state=filters.FlowRunFilterState(type=filters.FlowRunFilterStateType(any_=_ENDED_BADLY)),
            ),
            sort=FlowRunSort.EXPECTED_START_TIME_DESC,
            limit=_LATEST_RUNS,
        )
    states = {run.id.hex: run.state for run in runs if not run.run_count}  # Prefect gives these a start time too
    return {key: state.message or "" for key, state in states.items() if state and state.timestamp >= since}


def run_now(deployment_id: UUID) -> None:
    """Ask for a run of the deployment at once."""
    with get_client(sync_client=True) as client:
        client.create_flow_run_from_deployment(deployment_id)


def check_pool(name: str) -> None:
    """Raise an error if the server has no work pool of this name."""
    with get_client(sync_client=True) as client:
        try:
            client.read_work_pool(name)
        except ObjectNotFound:
            raise OnwingError(
                f"The Prefect server has no work pool '{name}'. `prefect work-pool ls` lists them."
            ) from None
