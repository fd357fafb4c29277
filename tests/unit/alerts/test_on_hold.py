"""While a file is partly copied, advice to do less is neither withdrawn nor forgotten."""

import pytest

from tests.unit.alerts.nights import Nights, limit


@pytest.mark.parametrize("verdict", ["extend", "change_task"])
@pytest.mark.parametrize("stands", [True, False])
def test_advice_is_withdrawn_only_if_the_whole_file_does_not_carry_it(verdict, stands):
    night, advised, blocked = Nights(), limit(1500, verdict), limit(1500, "watch")
    night(advised)
    assert night(blocked, file_incomplete=True) == []
    assert night(advised if stands else blocked) == ([] if stands else [f"no longer {verdict.replace('_', ' ')}"])


def test_a_warning_does_not_wait():
    night = Nights()
    night(limit(1500))
    assert "shorten" in night(limit(500), file_incomplete=True)
