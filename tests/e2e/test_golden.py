"""The demo's results are those on file in tests/golden/, to rounding."""

import pytest
from polars.testing import assert_frame_equal

from tests.golden.results import DIGITS, QUERIES, results, stored


@pytest.mark.parametrize("name", QUERIES)
def test_the_demo_gives_the_results_on_file(demo, name):
    found = results(demo, name)
    assert found.height
    assert_frame_equal(found, stored(name, found.schema), rel_tol=2 * 10 ** (1 - DIGITS), abs_tol=0)
