"""The time and memory of a whole process, and whether an aim is met."""

import os
import subprocess
import sys
import time
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count
from pathlib import Path
from tempfile import TemporaryFile
from threading import Event
from typing import NamedTuple, NoReturn

import psutil

_SECONDS_BETWEEN_LOOKS = 0.05


class Cost(NamedTuple):
    seconds: float
    #: The peak of resident memory, with that of the process's children, in 10^9 bytes.
    gigabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:6.{2 if self.seconds < 1 else 1}f} s {self.gigabytes:5.2f} GB"


def _most_together(process: psutil.Process, ended: Event) -> int:
    """The system keeps the peak of each process, but not that of their sum."""
    most, family = 0, [process]
    for look in count():
        if ended.wait(_SECONDS_BETWEEN_LOOKS):
            break
        with suppress(psutil.Error):
            if look % 20 == 0:
                family = [process, *process.children(recursive=True)]
            most = max(most, sum(each.memory_info().rss for each in family))
    return most


def cost_of(*words: object) -> Cost:
    """Needs Linux or macOS. Linux starts a child's peak at its parent's memory, so the caller must hold little."""
    ended = Event()
    with TemporaryFile() as output, ThreadPoolExecutor(1) as meanwhile:
        began = time.perf_counter()
        process = subprocess.Popen([str(word) for word in words], stdout=output, stderr=output)
        together = meanwhile.submit(_most_together, psutil.Process(process.pid), ended)
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            ended.set()
        seconds, process.returncode = time.perf_counter() - began, status
        if status:
            output.seek(0)
            sys.exit(output.read().decode(errors="replace"))
    return Cost(seconds, max(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024), together.result()) / 1e9)


def onwing(*words: object) -> Cost:
    return cost_of(Path(sys.executable).with_name("onwing"), *words)


def end_with(aims: Mapping[str, bool]) -> NoReturn:
    print(*(f"{'met' if met else 'MISSED'}: {aim}" for aim, met in aims.items()), sep="\n")
    sys.exit(not all(aims.values()))
