from datetime import date

import polars as pl
import pytest

from schemas.inputs import KINDS
from schemas.inputs.columns import Kind
from transforms.alerts import causes

MEMBERS = pl.DataFrame({"part_number": ["P-1"], "family": ["P"]})
FLEET = pl.DataFrame({"tail": ["EI-A"], "aircraft_type": ["A"]})


@pytest.mark.parametrize("keyed", [True, False])
@pytest.mark.parametrize(
    ("cells", "touched"),
    [
        ({"text": "x"}, (None, None, None)),
        ({"tail": "EI-A"}, (None, None, "A")),
        ({"part_number": "P-1"}, (None, "P", None)),
        ({"task": "T", "tail": "EI-A"}, ("T", None, None)),
        ({"task": None, "tail": "EI-A"}, (None, None, "A")),
    ],
)
def test_a_new_kind_of_input_touches_what_its_columns_name(monkeypatch, cells, touched, keyed):
    monkeypatch.setitem(KINDS, "memos", Kind("memos", "a memo", (), key=("number",) if keyed else ()))
    rows = pl.DataFrame([cells] * 2, dict.fromkeys(cells, pl.String)).with_columns(
        number=pl.Series([1, 2]), copies=pl.Series([-1, 1]), file=pl.lit("memos.csv"), line=pl.Series([2, 3])
    )
    found = list(causes.in_records({"memos": rows}, MEMBERS, FLEET, date(2024, 1, 1)))
    assert [each.phrase for each in found] == [
        "1 memo record corrected or withdrawn (see memos.csv line 2)",
        "1 memo record added (see memos.csv line 3)",
    ]
    assert {(each.task, each.family, each.aircraft_type) for each in found} == {touched}
