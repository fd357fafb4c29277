"""Published data sets, against values computed with R and mpmath."""

import json

import pytest

import onwing
from tests.support import SHARED, needs_shared

pytestmark = needs_shared
LIVES = ["bearing_cage", "bleed_system", "windshields", "shock_absorbers", "ball_bearings", "power_transformers"]
LIVES += ["turbine_part_cracks", "rocket_motors"]
RECURRENT = ["boeing720_air_conditioning", "locomotive_cylinders", "uss_halfbeak", "uss_grampus"]


def reference(name):
    expected = json.loads((SHARED / "reference" / "expected.json").read_text())[name]
    return SHARED / "reference" / expected["file"], expected


@pytest.mark.parametrize("name", LIVES + RECURRENT)
def test_estimates_and_bounds(name):
    path, expected = reference(name)
    fit = onwing.fit(path)
    assert (fit.model, fit.failures) == ("weibull" if name in LIVES else "power_law", expected["failures"])
    assert [fit.shape, fit.scale, fit.log_likelihood] == pytest.approx(
        [expected[key] for key in ("beta", "eta", "loglik")], rel=1e-7
    )
    assert [fit.bounds["shape_lower"], fit.bounds["shape_upper"]] == pytest.approx(expected["beta_lr95"], rel=1e-7)
    if name in LIVES:
        found = [fit.b10, fit.b20, fit.bounds["b10_lower"], fit.bounds["b20_lower"]]
        assert found == pytest.approx(
            [expected[key] for key in ("b10", "b20", "b10_lr95_lower", "b20_lr95_lower")], rel=1e-7
        )
