"""Prefect's runner, in a thread of its own. Prefect must be set up before this is imported."""

import asyncio
import threading
from contextlib import redirect_stdout, suppress
from io import StringIO
from uuid import UUID

from prefect.deployments.runner import RunnerDeployment
from prefect.runner import Runner

_SECONDS_BETWEEN_POLLS, _SECONDS_TO_STOP = 5, 35


class RunnerThread:
    """A runner that starts each due run of its deployments as a process, one at a time."""

    def __init__(self) -> None:
        # By default a runner pauses its schedules when it stops, and nothing runs after a restart.
        self._runner = Runner(name="onwing", limit=1, pause_on_shutdown=False, query_seconds=_SECONDS_BETWEEN_POLLS)
        # An interrupt during Thread.join marks a running thread as ended, so its end is an event.
        self._ended = threading.Event()
        #: What ended it, if it was not asked to stop.
        self.error: BaseException | None = None

    def _run(self) -> None:
        try:
            # It prints tracebacks when it gives up on a server. All that Onwing says goes to standard error.
            with redirect_stdout(StringIO()):
                asyncio.run(self._runner.start())
        except BaseException as error:
            self.error = error
        self._ended.set()

    def add(self, deployment: RunnerDeployment) -> UUID:
        """Register the deployment, or bring it up to date, and return its id."""
        return asyncio.run(self._runner.aadd_deployment(deployment))

    def start(self) -> None:
        """Start polling for due runs."""
        threading.Thread(target=self._run, daemon=True).start()

    def wait(self, seconds: float) -> bool:
        """Wait up to `seconds` for the runner to end, and return whether it is still at work."""
        return not self._ended.wait(seconds)

    def stop(self) -> None:
        """Stop the runner, and the run that is under way."""
        if self._runner.started and not self._ended.is_set():
            with suppress(Exception):
                self._runner.execute_in_background(self._runner.astop).result(_SECONDS_TO_STOP)
            self._ended.wait(_SECONDS_TO_STOP)
