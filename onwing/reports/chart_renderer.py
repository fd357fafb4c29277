"""Has charts drawn in a process of their own, so that a crash there ends neither a run nor the dashboard.

The renderer holds a JavaScript engine, which reserves tens of gigabytes of address space and aborts if it cannot.
"""

import atexit
import json
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

_SCRIPT = Path(__file__).with_name("chart_process.py")


class _Renderer:
    """The process, which starts with the first chart and again after it has ended."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    def _ask(self, line: bytes) -> bytes:
        if self._process is None or self._process.poll() is not None:
            # -P keeps the script's own folder off the import path.
            command, pipe = [sys.executable, "-P", str(_SCRIPT)], subprocess.PIPE
            self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
        assert self._process.stdin and self._process.stdout
        self._process.stdin.write(line)
        self._process.stdin.flush()
        return self._process.stdout.readline()

    def draw(self, spec: dict[str, Any]) -> str | None:
        """Return a Vega-Lite chart as SVG, fetching nothing, or None if the renderer fails."""
        line, svg = f"{json.dumps(spec)}\n".encode(), None
        with self._lock:
            try:
                with suppress(OSError, ValueError):
                    svg = str(json.loads(self._ask(line)))
            finally:
                if svg is None:  # after Ctrl-C too, or the next chart would get this one's answer
                    self.stop()
        return svg

    def stop(self) -> None:
        """End the process, if there is one."""
        process, self._process = self._process, None
        if process:
            with suppress(OSError), process:
                process.kill()


RENDERER = _Renderer()
atexit.register(RENDERER.stop)
