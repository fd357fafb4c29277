"""Helper processes. Threads gain little on loading a library, or on many short calls, as fits and verdicts are.

A helper writes no file, and reads none of the site's but the published warehouse. It ends when its input is
closed, so it cannot outlive a run that is killed. Whatever it fails to do is done here, where an error can be told in
the usual way.

multiprocessing would run the user's own script again in each, and its queues would outlive a kill.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from math import inf
from pathlib import Path
from pkgutil import resolve_name
from queue import SimpleQueue
from typing import IO, Any, cast

import polars as pl

from flows.executors import Item, Result, on_threads, thread_count

#: Helpers take seconds to start. Fits and verdicts repay that only where the warehouse has this many bytes.
WORTH_FROM = 100_000_000
_MANY_ROWS, _PIPE_BYTES = 10_000, 2**20
#: It loads what the work will need at once, and not when it is first asked.
_PROGRAM = (
    "import sys; sys.path.insert(0, sys.argv[1]); from flows.memory import tune; tune(); "
    "import transforms.analysis; from flows.helpers import serve; serve()"
)
_FOR_CHECKS = "transforms.quality.data_docs:get_ready"
_ON_ONE_THREAD = dict.fromkeys(("POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS"), "1")


def _frame(height: int, schema: pl.Schema, columns: list[Any]) -> pl.DataFrame:
    each = (pl.Series(name, values, dtype) for (name, dtype), values in zip(schema.items(), columns, strict=True))
    return pl.DataFrame([own if own.len() == height else own.new_from_index(0, height) for own in each])


def _lightly(column: pl.Series) -> Any:
    """One value stands for a column that has no other, and NumPy's arrays go to a pipe without a copy."""
    if column.head(100).n_unique() == 1 and column.eq_missing(column.head(1)).all():
        return column.gather([0])
    plain = (column.dtype.is_integer() or column.dtype.is_float()) and not column.has_nulls()
    return column.to_numpy() if plain else column


class _Pickler(pickle.Pickler):
    def reducer_override(self, what: Any) -> Any:
        if type(what) is pl.DataFrame and what.height >= _MANY_ROWS:
            return _frame, (what.height, what.schema, [_lightly(column) for column in what])
        return NotImplemented


def _send(what: object, pipe: IO[bytes]) -> None:
    _Pickler(pipe, pickle.HIGHEST_PROTOCOL).dump(what)
    pipe.flush()


def serve() -> None:
    """All that a helper does."""
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    while True:
        asked = pickle.load(sys.stdin.buffer)
        if isinstance(asked, str):
            resolve_name(asked)()
        else:
            _send(asked(), answers)


class _Helper:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, str(Path(__file__).parent.parent)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ON_ONE_THREAD,
            pipesize=_PIPE_BYTES,
        )
        self._calls, self._answers = cast(IO[bytes], self._process.stdin), cast(IO[bytes], self._process.stdout)

    def tell(self, function: str) -> None:
        """It calls that, and gives no answer. By its name, this process need not have loaded it."""
        with suppress(OSError, ValueError):  # it has ended
            _send(function, self._calls)

    def do(self, call: Callable[[], Result]) -> Result:
        try:
            _send(call, self._calls)
            return cast(Result, pickle.load(self._answers))
        except Exception:
            self.end()
        return call()

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._calls, self._answers):
            with suppress(OSError):
                pipe.close()


class Helpers:
    """None, until they are started. This process works too, so there is one less than it has threads.

    `for_reports` names the function that loads what the reports will need.
    """

    def __init__(self, for_reports: str | None = None) -> None:
        self._started: list[_Helper] = []
        self._for_reports = for_reports

    def start(self, most: float = inf) -> None:
        with suppress(OSError):  # a run does without
            while len(self._started) < min(most, thread_count() - 1):
                self._started.append(_Helper())

    def start_for_checks(self) -> None:
        """The one that `do` asks. A new process gains by it at any size, since both have seconds of loading to do."""
        if not self._started:
            self.start(most=1)
            self._tell(_FOR_CHECKS)

    def get_ready_for_reports(self) -> None:
        """Call this when this process has a core to spare."""
        self._tell(self._for_reports)

    def _tell(self, function: str | None) -> None:
        if self._started and function:
            self._started[0].tell(function)

    def start_for(self, warehouse: Path) -> None:
        """If it is large. Call this early, so that they start up while this process has a core to spare."""
        with suppress(OSError):
            if warehouse.stat().st_size >= WORTH_FROM:
                self.start_for_checks()
                self.start()

    def do(self, call: Callable[[], Result]) -> Result:
        return self._started[0].do(call) if self._started else call()

    @contextmanager
    def meanwhile(self, call: Callable[[], Result]) -> Iterator[Callable[[], Result]]:
        """A helper does that during the block, which is given the way to ask for the result."""
        if not self._started:
            yield call
            return
        with ThreadPoolExecutor(1, "onwing") as waiting:
            yield waiting.submit(self.do, call).result

    def __call__(self, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        free: SimpleQueue[_Helper | None] = SimpleQueue()
        for hand in (None, *self._started):
            free.put(hand)

        def by_whoever_is_free(item: Item) -> Result:
            hand = free.get()
            try:
                return hand.do(partial(work, item)) if hand else work(item)
            finally:
                free.put(hand)

        return on_threads(by_whoever_is_free if self._started else work, items)

    def close(self) -> None:
        while self._started:
            self._started.pop().end()
