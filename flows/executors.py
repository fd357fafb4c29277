"""Works on several things at once on this machine. polars, NumPy and DuckDB let go of Python's lock while they work."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, islice
from typing import Protocol, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
Result_co = TypeVar("Result_co", covariant=True)
#: Each holds a share in memory, and polars has threads of its own besides.
_MOST_THREADS = 4


class Pending(Protocol[Result_co]):
    def result(self) -> Result_co: ...


def thread_count() -> int:
    return min(os.cpu_count() or 1, _MOST_THREADS)


def in_order(submit: Callable[[Item], Pending[Result]], items: Iterable[Item], at_once: int) -> Iterator[Result]:
    pending: deque[Pending[Result]] = deque()
    for item in items:
        pending.append(submit(item))
        del item
        if len(pending) > at_once:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


def on_threads(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    items = iter(items)
    first = deque(islice(items, 2))
    if len(first) < 2:
        yield from map(work, first)
        return
    threads = thread_count()
    pool = ThreadPoolExecutor(threads, "onwing")
    try:
        every = chain((first.popleft() for _ in range(2)), items)
        yield from in_order(lambda item: pool.submit(work, item), every, threads)
    finally:
        pool.shutdown(cancel_futures=True)
