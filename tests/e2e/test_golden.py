"""The demo's results are those on file in tests/golden/, to rounding."""

import pytest

from tests.golden.results import DIGITS, QUERIES, results, stored


def to_rounding(value):
    return pytest.approx(value, rel=2 * 10 ** (1 - DIGITS)) if isinstance(value, float) else value


@pytest.mark.parametrize("name", QUERIES)
def test_the_demo_gives_the_results_on_file(demo, name):
    found = results(demo, name)
    on_file = stored(name, found.schema)
    assert found.height == on_file.height > 0
    for row, expected in zip(found.to_dicts(), on_file.to_dicts(), strict=True):
        assert row == {name: to_rounding(value) for name, value in expected.items()}
