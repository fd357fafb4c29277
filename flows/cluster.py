"""Hands work to an existing Dask cluster, through prefect-dask.

Workers get frames and give frames. They see no file of the site, so this process stays the warehouse's only writer.
The work goes as plain functions and not as Prefect tasks, since a task must reach Prefect's server from its worker,
and a site's own server listens on loopback alone.
"""

import logging
import pickle
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Any

import transforms
from flows.executors import in_order, on_threads
from flows.prefect import prefect_server
from schemas.errors import OnwingError, PassingError
from schemas.settings.unattended import ClusterSettings
from schemas.site import Site
from transforms.pipeline import Executor, Item, Result

_SECONDS_BETWEEN_LOOKS = 1
#: Each is held in memory here until its answer has come.
_MOST_AT_ONCE = 32
_OR_LOCALLY = "or take cluster.scheduler out of onwing.toml to work on this machine"


@cache
def _edition() -> str:
    """Return the versions of all that decides the figures: Onwing's own code, and its numerical libraries."""
    home = Path(transforms.__file__).parent.parent
    files = sorted(path for package in ("transforms", "schemas") for path in (home / package).rglob("*.py"))
    code = sha256(b"".join(sorted(path.read_bytes().replace(b"\r\n", b"\n") for path in files))).hexdigest()[:8]
    return ", ".join([f"Onwing's code {code}", *(f"{name} {version(name)}" for name in ("numpy", "polars", "scipy"))])


def _on_a_worker(edition: str, call: bytes) -> bytes:
    if edition != _edition():
        raise OnwingError(
            f"A worker of the cluster has {_edition()}, and this machine has {edition}, so their results could "
            f"differ. Install the same Onwing and requirements on every worker, {_OR_LOCALLY}."
        )
    work, item = pickle.loads(call)
    return pickle.dumps(work(item))


@dataclass(frozen=True)
class _Parcel:
    """Unpickling this does the work, so the scheduler passes on mere bytes and needs no Onwing of its own."""

    call: bytes

    def __reduce__(self) -> tuple[Callable[[str, bytes], bytes], tuple[str, bytes]]:
        return _on_a_worker, (_edition(), self.call)


@dataclass(frozen=True)
class _Cluster:
    client: Any
    settings: ClusterSettings

    def trouble(self, what: str, remedy: str) -> PassingError:
        return PassingError(f"The Dask cluster at {self.settings.scheduler} {what}. {remedy}, {_OR_LOCALLY}.")

    def threads(self) -> int:
        """Return how many threads the workers have, waiting a while for one. Dask itself would wait for ever."""
        until = time.monotonic() + self.settings.wait_seconds
        while not (threads := sum(self.client.nthreads(callback_timeout=self.settings.wait_seconds).values())):
            if time.monotonic() > until:
                raise self.trouble(f"has had no worker for {self.settings.wait_seconds:g} s", "Start one")
            time.sleep(_SECONDS_BETWEEN_LOOKS / 10)
        return int(threads)

    def __call__(self, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        def submit(item: Item) -> _Answer:
            parcel = pickle.dumps(_Parcel(pickle.dumps((work, item))))
            with warnings.catch_warnings(), self.in_plain_words():
                warnings.filterwarnings("ignore", "Sending large graph")  # what is scattered dies with its worker
                return _Answer(self, self.client.submit(pickle.loads, parcel, pure=False))

        with self.in_plain_words():
            at_once = min(self.threads(), _MOST_AT_ONCE)
        return in_order(submit, items, at_once)

    @contextmanager
    def in_plain_words(self) -> Iterator[None]:
        from distributed import KilledWorker

        try:
            yield
        except OnwingError:
            raise
        except ImportError as error:
            raise OnwingError(
                f"A worker of the cluster lacks Onwing ({error}). Install it on every worker, {_OR_LOCALLY}."
            ) from None
        except KilledWorker:
            raise self.trouble("lost each worker that took one piece of the work", "Give them more memory") from None
        except Exception as error:
            if self.client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise self.trouble("has stopped answering", "Start its scheduler again") from None


@dataclass(frozen=True)
class _Answer:
    cluster: _Cluster
    future: Any

    def result(self) -> Any:
        with self.cluster.in_plain_words():
            while True:
                with suppress(TimeoutError):
                    return pickle.loads(self.future.result(_SECONDS_BETWEEN_LOOKS))
                self.cluster.threads()


@contextmanager
def on_the_cluster(site: Site, settings: ClusterSettings) -> Iterator[Executor]:
    """Connect to the site's Dask cluster, and give the block an executor on it."""
    if "prefect" not in sys.modules:  # else a flow has set it up, ours or the user's
        prefect_server.set_up(prefect_server.home_of(site))
    try:
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise OnwingError(
            'cluster.scheduler is set, and prefect-dask is not installed. Use pip install ".[dask]" in the clone, '
            f"{_OR_LOCALLY}."
        ) from None
    runner = DaskTaskRunner(address=settings.scheduler, client_kwargs={"timeout": settings.wait_seconds})
    # A trouble is told once, in our own words.
    for name in (runner.logger.name, "distributed", "distributed.client", "tornado", "tornado.application"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    with ExitStack() as stack:
        try:
            client = stack.enter_context(runner).client
        except (OSError, ValueError, RuntimeError, TypeError) as error:
            cause = str(error).partition("\n")[0].rstrip(".")
            raise _Cluster(None, settings).trouble(
                f"cannot be reached ({cause})", "Check the address, or start its scheduler"
            ) from None
        yield _Cluster(client, settings)


def executor_for(site: Site, settings: ClusterSettings) -> AbstractContextManager[Executor]:
    """Return the cluster's executor if the settings name one, or else this machine's threads."""
    return on_the_cluster(site, settings) if settings.scheduler else nullcontext(on_threads)
