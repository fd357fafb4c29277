import os

# The frames here are so small that all is quicker on one thread. The commands that the tests start use them all.
os.environ["POLARS_MAX_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
# Else each of those commands would compile Onwing again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

import pytest
from filelock import FileLock
from hypothesis import settings

import onwing
from onwing.demo.actions import respond_to_the_run
from onwing.demo.site import write_demo
from schemas.site import Site
from tests.aged import aged_site
from tests.awkward import awkward_site
from tests.changing import changing_fleet
from tests.receivers import webhook
from tests.support import TestSite

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The slowest tests go first, so that no process is left with one at the end."""
    layers = ("e2e", "integration", "unit")
    items.sort(key=lambda item: [layer in item.path.parts for layer in layers], reverse=True)


@pytest.fixture
def site(tmp_path):
    return TestSite(tmp_path / "site")


@pytest.fixture
def hook():
    with webhook() as server:
        yield server


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo's folder as `onwing demo` leaves it, made by the first process that asks. Tests must not change it."""
    own = tmp_path_factory.getbasetemp()
    common = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own
    folder, made = common / "demo", common / "demo.made"
    with FileLock(common / "demo.lock"):
        if not made.exists():
            write_demo(Site(folder))
            onwing.run(folder)
            respond_to_the_run(Site(folder))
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


@pytest.fixture(scope="session")
def aged(tmp_path_factory):
    """Tests must not change it. Every alert has been delivered, to a channel that is no longer set."""
    with webhook() as server:
        return aged_site(tmp_path_factory.mktemp("aged") / "site", server.url)
