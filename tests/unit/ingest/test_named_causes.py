"""A rejected row's reason, and a remark on its file, say what is really there."""

import gzip

import pytest

from schemas.inputs import REMOVALS, UTILISATION
from tests.support import read
from transforms.ingest.reading.reader import ENDS_WITHIN_A_ROW

LOG = "tail,date,hours\nA,2024-01-20,10\n"


@pytest.mark.parametrize(
    ("kind", "text", "reason"),
    [
        (UTILISATION, LOG + "A,1900-06-15,10\n", "date is '1900-06-15', which is taken for a placeholder; fill it in"),
        (UTILISATION, LOG + "A,,1\nA,TBD,10\n", "date is 'TBD', which is taken for a placeholder; fill it in"),
        (UTILISATION, LOG + "A,TBD,1\nA,,10\n", "date is blank; fill it in"),
        (REMOVALS, "part_number,tail,removed_date,removal_type\nP,A,1900-06-15,U\n", "removed_date is '1900-06-15'"),
    ],
)
def test_a_placeholder_is_not_called_a_blank(kind, text, reason):
    assert reason in read(text, kind).rows["reason"][-1]


@pytest.mark.parametrize(
    ("data", "cut"),
    [
        (LOG + "A,2024-0", True),
        ((LOG + "A,2024-0").encode("utf-16"), True),
        ((LOG + "A,2024-0\r\n").encode("utf-16"), False),
        (LOG + "A,2024-0\n", False),
        (LOG + "A,2024-0\nA,2024-01-21,10", False),
        (gzip.compress((LOG + "A,2024-0\n").encode(), mtime=0), False),
    ],
    ids=["cut", "cut in UTF-16", "whole in UTF-16", "a bad last row", "no last line break", "gzipped"],
)
def test_a_text_that_ends_within_a_rejected_row_is_remarked_on(data, cut):
    assert (ENDS_WITHIN_A_ROW in read(data, UTILISATION).remarks) == cut
