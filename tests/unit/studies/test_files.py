"""A mistake in a study is named with its file, line, cause and remedy. A spreadsheet gives what the same keys do."""

import pytest

from schemas.errors import OnwingError
from tests.studies import SYSTEM, solved
from tests.support import workbook

STRATEGY = """kind = "strategy"
[failure_modes]
a.costs = { CBM = 1, RTF = 2 }
b = { consequence = "safety", hidden = false, rate = 1e-5, failure_cost = 1 }
[groups.G]
saving = 1
tasks = { a = "CBM" }
"""
BESIDE = 'kind = "strategy"\nfailure_modes = "modes.csv"\n'
TABLE = """failure_mode,consequence,hidden,rate,failure_cost,planned_cost,\
pf_interval,test_accuracy,inspection_cost,quantity
007,economic,no,5e-5,40000,4000,2000,0.6,100.5,2
12E3,safety,yes,0.00001,1500,,,,,
"""
INLINE = """kind = "strategy"
failure_modes.007 = { consequence = "economic", hidden = false, rate = 5e-5, failure_cost = 40000, \
planned_cost = 4000, pf_interval = 2000, test_accuracy = 0.6, inspection_cost = 100.5, quantity = 2 }
failure_modes.12E3 = { consequence = "safety", hidden = true, rate = 1e-5, failure_cost = 1500 }
"""


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (SYSTEM, 'kind = "system"', "", "s.toml: kind is missing. Begin"),
        (SYSTEM, '"system"', '"sistem"', "line 1: 'sistem' is no kind"),
        (SYSTEM, "4e-5", "4,5", "not valid TOML: .*line 6"),
        (SYSTEM, "4e-5", '"4e-5"', "line 6: components.stand by.rate is '4e-5', .*without quotes"),
        (SYSTEM, "4e-5", "25000", "line 6: .*less than or equal to 1"),
        (SYSTEM, "4e-5", "0", "line 6: .*greater than or equal to 1e-30"),
        (SYSTEM, "4e-5", "9" * 5000, "not valid TOML"),
        (SYSTEM, "4e-5", "nan", "line 6: "),
        (SYSTEM, "4e-5", "true", "line 6: "),
        (SYSTEM, "rate = 4e-5", "", "line 5: stand by has neither rate nor part_number"),
        (SYSTEM, "rate = 4e-5", "part_number = 417", 'line 6: .*in "quotes"'),
        (SYSTEM, "hidden = true", "hiden = true", r"line 7: unknown key .*hiden. Did you mean hidden\?$"),
        (SYSTEM, "hidden = true", "", "line 5: .*hidden is missing"),
        (SYSTEM, "hidden = true", "hidden = false", "line 8: stand by is evident, so it cannot have check_hours"),
        (SYSTEM, "check_hours = 1", "", "line 5: .*State its check_hours"),
        (SYSTEM, "limit = 1e-6", "limit = 1e-6\nlabour_rate = 5", "line 11: .*Move it above"),
        (SYSTEM, '"stand by"]]', '"standby"]]', "line 11: .*'standby', which is no component. Did you mean stand by"),
        (SYSTEM, '"stand by"]]', '"main"]]', "line 11: .*main twice"),
        (SYSTEM, '[["main", "stand by"]]', '["main", "stand by"]', "line 11: .*Write it as a list"),
        (SYSTEM, '[["main", "stand by"]]', "[[]]", "line 11: "),
        (STRATEGY, "CBM = 1", "CBM = -1", "line 3: failure_modes.a.costs.CBM is '-1'"),
        (STRATEGY, "CBM = 1", '"no task" = 1', "line 3: a has two costs for RTF"),
        (STRATEGY, "a.costs", "a.rate = 1e-5\na.costs", "line 3: a has finished costs, so its rate would not be used"),
        (STRATEGY, "RTF = 2 }", 'leave = 2 }\na.consequence = "safety"', "line 3: .*may mean running to failure"),
        (STRATEGY, "hidden = false, ", "", "line 4: b has neither finished costs nor hidden"),
        (STRATEGY, "rate = 1e-5", "shape = 2", "line 4: the life of b is stated in part"),
        (STRATEGY, '"safety"', '"safty"', "line 4: .*'safety', 'operational' or 'economic'"),
        (STRATEGY, "rate = 1e-5", 'rate = 1e-5, mandated = "RTF"', "line 4: .*cannot run to failure"),
        (STRATEGY, 'a = "CBM"', 'c = "CBM"', "line 7: G names 'c', which is no failure mode"),
        (STRATEGY, 'a = "CBM"', 'a = "PM_HT"', "line 7: 'PM_HT' is no task of a. Name one of CBM, RTF"),
        (BESIDE, "modes", "modes", "line 2: the table 'modes.csv' cannot be read"),
    ],
    ids=lambda value: value[:12],
)
def test_a_mistake_in_the_file(text, old, new, message):
    with pytest.raises(OnwingError, match=message):
        solved(text.replace(old, new))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_as_notepad_saves_it(encoding):
    assert solved(SYSTEM.replace("\n", "\r\n").encode(encoding)) == solved(SYSTEM)


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        TABLE.replace(",", ";").replace(".", ",").encode("utf-16"),
        "FMEA of the generator\n\n"
        + TABLE.replace(",rate", ",Failure rate (per FH)")
        .replace("failure_mode", "Fault ID")
        .replace("0.6", "60%")
        .replace(",,,", ",n/a,-,"),
        workbook(
            Notes=[["Kept by the reliability office"]],
            FMEA=[
                TABLE.partition("\n")[0].replace("_", " ").title().split(","),
                ["007", "Economic", False, 5e-5, 40_000, 4000, 2000, (0.6, "0%"), 100.5, 2],
                ["12E3", "SAFETY", True, 1e-5, 1500],
            ],
        ),
    ],
    ids=["plain", "european", "report", "xlsx"],
)
def test_a_spreadsheet_gives_what_the_same_keys_do(table):
    assert solved(BESIDE, modes_csv=table)["failure_modes"] == solved(INLINE)["failure_modes"]


def test_finished_costs_have_a_column_each_and_an_unknown_column_is_named():
    found = solved(BESIDE, modes_csv="failure_mode,CBM,PM_OC,Owner\na,5,4,1\nb,2,,\n")
    assert (found["tasks"], found["notes"]) == (
        {"a": "PM_OC", "b": "CBM"},
        ["modes.csv has columns that were not read: 'Owner'"],
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("failure_mode", "thing", "modes.csv, line 1: no column for failure_mode"),
        ("quantity", "Severity class", "'Severity class' is not read, and looks like severity"),
        ("quantity", "severty", "looks like severity"),
        ("test_accuracy", "test accuracy (%)", "1 could mean 1% or 100%"),
        ("12E3", "Total", "line 3: 'Total' would be taken for a failure mode"),
        ("12E3", "007", "modes.csv, line 3: 007 is on line 2 too"),
        ("12E3", "", "modes.csv, line 3: failure_mode is blank"),
        ("1500", "much", "modes.csv, line 3: failure_cost 'much' is not a number"),
        ("yes", "perhaps", "modes.csv, line 3: hidden 'perhaps' is neither yes nor no"),
        ("safety", "", "modes.csv, line 3: 12E3 has neither finished costs nor consequence"),
        ("0.6", "60", "modes.csv, line 2: .*test_accuracy is '60.0', and should be less than or equal to 1"),
        (",2\n", ",2.5\n", "modes.csv, line 2: .*quantity"),
    ],
)
def test_a_mistake_in_the_spreadsheet(old, new, message):
    with pytest.raises(OnwingError, match=message):
        solved(BESIDE, modes_csv=TABLE.replace(old, new))
