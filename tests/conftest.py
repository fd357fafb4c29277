import os
from contextlib import ExitStack, contextmanager
from functools import cache, wraps
from pathlib import Path
from tempfile import TemporaryDirectory

# The frames here are so small that all is quicker on one thread. In the commands that the tests start, polars and
# DuckDB use them all.
os.environ["POLARS_MAX_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
# Else each of those commands would compile Onwing again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

import pytest
from filelock import FileLock
from hypothesis import settings

import onwing
from flows import steps
from flows.steps import loading
from onwing.demo.site import write_demo
from schemas.site import Site
from tests.awkward import awkward_site
from tests.changing import changing_fleet
from tests.receivers import webhook
from tests.support import TestSite
from transforms.quality import judging
from warehouse import connections, staging, store
from warehouse.migrate import migrate

connections._FOR_A_RUN += "; set threads = 1; set allocator_background_threads = false"
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


def remembered(function, key):
    answers = {}

    @wraps(function)
    def ask(*arguments):
        if key(*arguments) not in answers:
            answers[key(*arguments)] = function(*arguments)
        return answers[key(*arguments)]

    return ask


# Hundreds of runs read the same fleet and log, and put the same figures to Great Expectations.
# Both are pure functions, so each question is worked out for real once.
loading.read_file = remembered(
    loading.read_file, lambda data, file, kind, settings: (data, file, kind.name, settings.model_dump_json())
)
judging.validate = remembered(
    judging.validate, lambda check, settings, values: (check.name, check.most(settings), *values)
)


def keep_the_staged_file_open():
    """Each step of a run commits and writes a checkpoint, which is much of a small run's time. Here the steps share
    one connection and one transaction. The commands that the tests start run as they are."""
    stack, kept, publish, writing_alone = ExitStack(), {}, staging.publish, staging.writing_alone

    @contextmanager
    def writing(path):
        if path not in kept:
            kept[path] = stack.enter_context(connections.writing(path))
            stack.callback(kept.clear)
        yield kept[path]

    @contextmanager
    def closed_at_the_end(site):
        with writing_alone(site), stack:
            yield

    def close_and_publish(site):
        stack.close()
        publish(site)

    store.writing = writing
    staging.publish, staging.writing_alone = close_and_publish, closed_at_the_end


def migrate_an_empty_warehouse_once():
    """Making its tables and views is an eighth of a small run. Here a new site starts from a copy, and keeps them."""
    stage, begun_here, latest = staging.stage, set(), None

    @cache
    def empty():
        with TemporaryDirectory() as folder:
            with connections.writing(path := Path(folder) / "warehouse.duckdb") as connection:
                migrate(connection, path.name)
            return path.read_bytes()

    def from_a_copy(site):
        nonlocal latest
        latest = site.root
        stage(site)
        if not site.warehouse.exists():
            staging.staged(site).write_bytes(empty())
            begun_here.add(site.root)

    def unless_begun_here(*arguments):
        if latest not in begun_here:
            migrate(*arguments)

    staging.stage, steps.migrate = from_a_copy, unless_begun_here


keep_the_staged_file_open()
migrate_an_empty_warehouse_once()


def pytest_collection_modifyitems(items):
    """The longest files go first, so that no process is left with one at the end."""
    longest = ("test_prefect", "test_nights", "test_in_a_browser", "test_batch", "test_simulated_fleets")
    items.sort(key=lambda item: item.path.stem not in longest)


@pytest.fixture
def site(tmp_path):
    return TestSite(tmp_path / "site")


@pytest.fixture
def hook():
    with webhook() as server:
        yield server


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo's folder after one run, made by the first process that asks for it. Tests must not change it."""
    own = tmp_path_factory.getbasetemp()
    common = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own
    folder, made = common / "demo", common / "demo.made"
    with FileLock(common / "demo.lock"):
        if not made.exists():
            write_demo(Site(folder))
            onwing.run(folder)
            made.touch()
    return folder


@pytest.fixture(scope="session")
def backtested(tmp_path_factory):
    """The changing fleet after a run and a backtest of two days. Tests must not change it."""
    site = changing_fleet(tmp_path_factory.mktemp("changing") / "site")
    site.run()
    onwing.backtest(site.root, days=2)
    return site


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """Tests must not change it."""
    return awkward_site(tmp_path_factory.mktemp("awkward"))
