"""The layouts that `onwing fit` and `onwing.fit` take."""

import pytest

from schemas.errors import OnwingError
from transforms.ingest.reading.samples import read_sample


def sample(text, **options):
    """Each row's entry, exit, whether it failed, and count."""
    found, _, _ = read_sample(text.replace("|", "\n").encode(), "data", **options)
    return sorted(zip(found.entry, found.exit, found.failed, found.count, strict=True))


LIVES = [(0, 5, True, 3), (0, 9, False, 2)]


@pytest.mark.parametrize(
    "text",
    [
        "lower,upper,qty|5,5,3|9,,2",
        "lower,upper,Frequency,state|5,5,3,F|7,8,0,F|9,inf,2,S",
        "lower,upper,count,No|5,5,3,1|9,*,2,2|9,,0,3",
        "time,event,count|5,1,3|9,0,2",
        "time,event,count|5,T,3|9,F,2",
        "Hours,Censored,Quantity|5,0,3|9,1,2",
        "age,censor,count|5,F,3|9,C,2",
        "Number in State,State F or S,Time to F or S|3,F,5|2,S,9",
    ],
)
def test_every_layout_gives_the_same_lives(text):
    assert sample(text) == LIVES


def test_a_failure_with_no_lower_age_lies_between_entry_and_upper():
    found, _, remarks = read_sample(b"entry,lower,upper\n,,10\n4,*,10", "data")
    assert list(found.exit) == [10, 10]
    assert sample("entry,lower,upper|,,10|4,*,10") == sample("entry,lower,upper|,0,10|4,4,10")
    assert "no lower on line 2, 3" in remarks[0]


def test_repairs_may_end_at_a_failure_and_have_counts():
    assert sample("system,age,event,qty|A,5,1,2|A,9,1,1") == sample("system,age,event|A,5,1|A,5,1|A,9,1|A,9,0")


@pytest.mark.parametrize(
    ("text", "words", "options"),
    [
        ("lower,upper,n|5,5,3|9,,2", r"'n'.*--column count=n .*--ignore n ", {"columns": {"count": "n"}}),
        ("time,cens,count|5,0,3|9,1,2", r"--column event=cens.*censored=cens", {"columns": {"censored": "cens"}}),
        ("lower,upper,count,Failed|5,5,3,1|9,,2,1|9,,0,0", r"'Failed'.*ignore=\['Failed'\]", {"ignore": ["Failed"]}),
        ("time,event,count,Start|5,1,3,2|9,0,2,0", "'Start'.*call it entry", {"ignore": ["start"]}),
        ("time,event,count,id|5,1,3,a|9,0,2,a|9,0,0,b", "'id'.*--column system=id", {"ignore": ["id"]}),
    ],
)
def test_a_column_that_may_change_the_lives_is_asked_about(text, words, options):
    with pytest.raises(OnwingError, match=words):
        sample(text)
    assert sample(text, **options) == LIVES


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("time,status|5,2|9,1", {}, "line 2: event '2' is not known"),
        ("time,event|5,|9,1", {}, "line 2: event '' is not known"),
        ("time,event,censored|5,1,1", {}, "line 2: event and censored disagree"),
        ("lower,upper|*,inf", {}, "line 2: lower is blank"),
        ("lower,upper,count|1,1,0", {}, "every count is 0"),
        ("lower,upper|1,1", {"columns": {"count": "Anzahl"}}, "'Anzahl' cannot be read as count"),
        ("lower,upper|1,1", {"columns": {"weight": "upper"}}, "'weight' is no column of a fit"),
    ],
)
def test_what_is_not_understood_is_refused(text, options, words):
    with pytest.raises(OnwingError, match=words):
        sample(text, **options)
