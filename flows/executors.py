"""Works on several partitions at once. polars, NumPy and DuckDB let go of Python's lock while they work."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol, TypeVar

from transforms.pipeline import Item, Result

Result_co = TypeVar("Result_co", covariant=True)
#: Each holds a partition in memory, and polars has threads of its own besides.
_MOST_THREADS = 4


class Pending(Protocol[Result_co]):
    """A future, of this machine or of a cluster."""

    def result(self) -> Result_co:
        """Wait for the result, and return it."""


def in_order(submit: Callable[[Item], Pending[Result]], items: Iterable[Item], at_once: int) -> Iterator[Result]:
    """Yield the results in order, with few submitted at once. `Executor.map` would hold every item in memory."""
    pending: deque[Pending[Result]] = deque()
    for item in items:
        pending.append(submit(item))
        del item
        if len(pending) > at_once:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


def on_threads(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Yield the result of the work on each item in order, from a pool of threads."""
    threads = min(os.cpu_count() or 1, _MOST_THREADS)
    pool = ThreadPoolExecutor(threads, "onwing")
    try:
        yield from in_order(lambda item: pool.submit(work, item), items, threads)
    finally:
        pool.shutdown(cancel_futures=True)
