"""Each quick way must give what polars' plain one gives."""

import polars as pl
from hypothesis import given
from hypothesis import strategies as st

from transforms.arrays.lookup import order_by

_NUMBERS = st.none() | st.integers(-3, 3) | st.integers(-(2**40), 2**40)


@given(st.lists(st.tuples(_NUMBERS, _NUMBERS)), st.booleans())
def test_rows_are_ordered_by_several_numbers_with_nulls_last(pairs, in_runs):
    rows = pl.DataFrame(pairs, {"a": pl.Int64, "b": pl.Int64}, orient="row").with_row_index()
    found, plain = rows[order_by(rows, "a", "b", in_runs=in_runs)], rows.sort("a", "b", "index", nulls_last=True)
    assert found.drop("index").equals(plain.drop("index"))
    assert found.equals(plain) or not in_runs
