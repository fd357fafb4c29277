"""One run as a Prefect flow, in this process."""

from contextlib import ExitStack, suppress

from flows.job import Job, Progress
from flows.prefect import prefect_server
from schemas.site import Site
from warehouse.locks import Lock, is_held

#: Where `onwing serve` leaves the address of its own server.
ADDRESS_FILE = "address"


def _served_at(site: Site) -> str | None:
    with suppress(FileNotFoundError):
        if is_held(site, Lock.SERVING):
            return (prefect_server.home_of(site) / ADDRESS_FILE).read_text(encoding="utf-8")
    return None


def run_with_prefect(job: Job, progress: Progress) -> str | None:
    """Run a job as a flow on the configured server, that of `onwing serve` or a new one."""
    home, server = prefect_server.home_of(job.site), None
    with ExitStack() as stack:
        prefect_server.set_up(home)
        if not prefect_server.is_configured() and (address := _served_at(job.site)):
            prefect_server.use_loopback(address)
        if prefect_server.is_configured():
            progress("Connecting to Prefect")
        else:
            progress(prefect_server.starting_message(home))
            server = stack.enter_context(prefect_server.own_server(home))
            prefect_server.use_loopback(server.address)

        from flows.prefect.nightly import run_flow

        (server.wait_until_ready if server else prefect_server.check_answers)()
        return run_flow(job, progress)
