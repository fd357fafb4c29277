"""What `onwing serve` and the runs that it starts have in common."""

import os
import sys
import threading
import time

from schemas.journal import now
from transforms.alerts.digest import one_line

SERVE_PID = "ONWING_SERVE_PID"


def say(message: str) -> None:
    """Print one dated line to standard error."""
    print(f"{now():%Y-%m-%d %H:%M:%S} UTC  {one_line(message)}", file=sys.stderr, flush=True)


def end_with_serve() -> None:
    """End this process when the `onwing serve` that started it is gone, even if that was killed outright."""

    def exit_when_orphaned(parent: int) -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    # On Windows a launcher stands between the two, and a parent's number outlives it.
    if SERVE_PID in os.environ and sys.platform != "win32":
        threading.Thread(target=exit_when_orphaned, args=[int(os.environ[SERVE_PID])], daemon=True).start()
