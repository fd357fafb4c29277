import numpy as np
import pytest

from transforms.arrays.batch import Samples
from transforms.models.ranks import adjusted_ranks
from transforms.models.single import fit_one


def test_the_line_is_that_of_weibulltools():
    """The example in its documentation, with the coefficients that its own tests keep."""
    line = fit_one(Samples.single(np.arange(1, 11) * 10_000, [0, 1, 1, 0, 0, 0, 1, 0, 1, 0])).ranks["median"]
    assert (np.log(line["scale"]), 1 / line["shape"]) == pytest.approx((11.5593983, 0.6773527), abs=1e-7)


def test_the_ranks_are_johnsons_increments():
    random = np.random.default_rng(1)
    ages, failed = random.integers(1, 15, 40), random.random(40) < 0.5
    rank, expected = 0, []
    for before, (_, suspended) in enumerate(sorted(zip(ages, ~failed, strict=True))):
        if not suspended:
            rank += (41 - rank) / (41 - before)
            expected.append(rank)
    median, mean = (adjusted_ranks(Samples.single(ages, failed), median) for median in (True, False))
    assert median.rank == pytest.approx(expected)
    assert mean.probability == pytest.approx(np.array(expected) / 41)


def test_counts_and_split_lives_are_the_same_data():
    whole = adjusted_ranks(Samples.single([2, 2, 5, 7, 9, 9, 9], [1, 1, 0, 1, 0, 0, 0]), median=False)
    counted = adjusted_ranks(Samples.single([2, 5, 7, 9], [1, 0, 1, 0], count=[2, 1, 1, 3]), median=False)
    split = adjusted_ranks(Samples.single([2, 5, 7, 4, 9], [1, 0, 1, 0, 0], [0, 0, 0, 0, 4], [2, 1, 1, 3, 3]), False)
    assert counted.probability == pytest.approx(whole.probability)
    assert split.probability == pytest.approx(whole.probability)


def test_one_age_gives_no_line():
    assert fit_one(Samples.single([5, 5, 9], [1, 1, 0])).ranks["mean"] == {"shape": None, "scale": None}
