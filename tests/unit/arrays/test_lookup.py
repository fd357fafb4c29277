"""Each quick way must give what polars' plain one gives."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from transforms.arrays.lookup import looked_up, order_by, repeated

_NUMBERS = st.none() | st.integers(-3, 3) | st.integers(-(2**40), 2**40)


@given(st.lists(st.tuples(_NUMBERS, _NUMBERS)), st.booleans())
def test_rows_are_ordered_by_several_numbers_with_nulls_last(pairs, in_runs):
    rows = pl.DataFrame(pairs, {"a": pl.Int64, "b": pl.Int64}, orient="row").with_row_index()
    found, plain = rows[order_by(rows, "a", "b", in_runs=in_runs)], rows.sort("a", "b", "index", nulls_last=True)
    assert found.drop("index").equals(plain.drop("index"))
    assert found.equals(plain) or not in_runs


@given(st.lists(st.integers(0, 9)))
def test_repeated_numbers(values):
    numbers = pl.Series(values, dtype=pl.UInt64)
    assert repeated(numbers).to_list() == numbers.is_duplicated().to_list()


@pytest.mark.parametrize("in_runs", [False, True])
@pytest.mark.parametrize("keys", [["a"], ["a", "b"], ["a", "b", "unknown", None]])
def test_a_look_up_is_a_left_join(keys, in_runs):
    rows = pl.DataFrame({"key": pl.Series(keys)[np.random.default_rng(1).integers(len(keys), size=12_000)]})
    rows = (rows.sort("key") if in_runs else rows).with_row_index()
    table = pl.DataFrame({"key": ["c", "b", "a"], "own": [3, 2, 1], "alike": [0.5, 1.5, 1.5], "gap": ["x", None, "y"]})
    assert_frame_equal(looked_up(rows, table, "key"), rows.join(table, on="key", how="left", maintain_order="left"))
