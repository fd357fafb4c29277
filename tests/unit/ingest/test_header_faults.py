"""A header's faults are told together."""

import pytest

from schemas.errors import OnwingError
from tests.support import read, workbook


def test_all_that_is_missing_and_all_that_is_there_twice():
    with pytest.raises(OnwingError) as refused:
        read("Item,tail,S/N,serial no,Pos,POS,Taken\nP,A,1,2,L,R,2024-01-01")
    for fault in (
        "no column for part_number, nor for removed_date or removed",
        "'S/N' and 'serial no' both mean serial_number",
        "'Pos' and 'POS' both mean position",
        "onwing import",
    ):
        assert fault in str(refused.value)


def test_every_sheet_has_its_line():
    twice = [["P/N", "part no", "tail", "removed_date"], ["P", "Q", "A", "2024-01-01"]]
    with pytest.raises(OnwingError, match=r"\[Jan\], line 1: the columns .*\n.*\[Feb\], line 1: the columns"):
        read(workbook(Jan=twice, Feb=twice))
