import os

# The frames here are so small that polars is quicker on one thread. The commands that the tests start use them all.
os.environ["POLARS_MAX_THREADS"] = "1"

import pytest
from hypothesis import settings

import onwing
from onwing.demo.site import write_demo
from schemas.site import Site
from tests.support import TestSite

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture
def site(tmp_path):
    return TestSite(tmp_path / "site")


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo's folder after one run. Tests must not change it."""
    folder = tmp_path_factory.mktemp("demo")
    write_demo(Site(folder))
    onwing.run(folder)
    return folder
