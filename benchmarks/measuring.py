"""The time and memory of a whole process, and whether an aim is met."""

import os
import subprocess
import sys
import time
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryFile
from typing import NamedTuple, NoReturn


class Cost(NamedTuple):
    seconds: float
    #: The peak of resident memory, in 10^9 bytes.
    gigabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:6.{2 if self.seconds < 1 else 1}f} s {self.gigabytes:5.2f} GB"


def cost_of(*words: object) -> Cost:
    """Needs Linux or macOS. Linux starts a child's peak at its parent's memory, so the caller must hold little."""
    with TemporaryFile() as output:
        began = time.perf_counter()
        process = subprocess.Popen([str(word) for word in words], stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - began, status
        if status:
            output.seek(0)
            sys.exit(output.read().decode(errors="replace"))
    return Cost(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9)


def onwing(*words: object) -> Cost:
    return cost_of(Path(sys.executable).with_name("onwing"), *words)


def end_with(aims: Mapping[str, bool]) -> NoReturn:
    print(*(f"{'met' if met else 'MISSED'}: {aim}" for aim, met in aims.items()), sep="\n")
    sys.exit(not all(aims.values()))
