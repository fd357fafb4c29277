"""A column that changes the meaning of a row is read or asked about."""

import tomllib

import pytest

from schemas.errors import OnwingError
from schemas.inputs import AMP, FINDINGS, INSPECTIONS, MPD, PARTS, REMOVALS, UTILISATION
from tests.support import read
from transforms.ingest.reading.questions import UnreadColumnsError

#: Our columns of each kind, and their cells in any row.
START = {
    REMOVALS: ("P/N,A/C,Date Removed", "P,A,2024-01-0{}"),
    UTILISATION: ("tail,date,from,to,hours", "A,2024-01-0{},AAA,BBB,1.5"),
    INSPECTIONS: ("task,tail,date", "1,A,2024-01-0{}"),
    FINDINGS: ("task,tail,date", "1,A,2024-01-0{}"),
    MPD: ("task,task_type,interval,source", "{},DET,600 FH,MRB"),
    AMP: ("task,interval,effective_date", "1,600 FH,2024-01-0{}"),
    PARTS: ("part_number", "P{}"),
}
U, S, R = "unscheduled", "scheduled", "robbery"


def file(kind, header, cells):
    ours, row = START[kind]
    return f"{ours},{header}\n" + "".join(f"{row.format(n)},{own}\n" for n, own in enumerate(cells.split("|"), 1))


@pytest.mark.parametrize(
    ("kind", "header", "cells", "column", "values"),
    [
        (REMOVALS, "Scheduled,Robbery", "N,N|Y,N|N,Y", "removal_type", [U, S, R]),
        (REMOVALS, "IsCannibalized,SCHED_FLAG", "0,0|0,1|1,0", "removal_type", [U, S, R]),
        (REMOVALS, "Unscheduled,Scheduled,Robbed?", "X,,|,X,|,,x", "removal_type", [U, S, R]),
        (REMOVALS, "Unscheduled,Scheduled", "Y,|,Y", "removal_type", [U, S]),
        (REMOVALS, "Robbery", "|yes", "type_assumed", [True, False]),
        (REMOVALS, "removal_type,Robbery (Y/N)", "U,N|U,Y", "removal_type", [U, R]),
        (REMOVALS, "NFF,CID", "Y,N|N,Y|N,N", "finding", ["no_fault_found", "induced", None]),
        (MPD, "CMR,AD", "**,N|,Y|,N", "source", ["MRB;CMR", "MRB;AD", "MRB"]),
    ],
)
def test_a_flag_that_can_mean_one_thing_is_read(kind, header, cells, column, values):
    reading = read(file(kind, header, cells), kind)
    assert (reading.rows[column].to_list(), reading.rows["reason"].count()) == (values, 0)
    assert not any("not read" in remark for remark in reading.remarks)


def test_a_flag_takes_no_unit_off():
    rows = read("P/N,A/C,Date on,Date off,Robbery\nP,A,2024-01-01,,Y").rows
    assert rows.select("reason", "removed", "removal_type").row(0) == (None, False, None)


@pytest.mark.parametrize(
    ("kind", "header", "cells", "column", "values"),
    [
        (REMOVALS, "Void", "N|Y", "line", [2]),
        (REMOVALS, "WO Status", "Closed|CANCELLED|Deleted", "line", [2]),
        (REMOVALS, "Borrowed", "N|Y", "removal_type", [U, R]),
        (REMOVALS, "Failed", "1|0", "removal_type", [U, S]),
        (REMOVALS, "Censored", "0|1", "removed", [True, False]),
        (REMOVALS, "removal_type,Reason", "U,leak|U,Robbed", "removal_type", [U, R]),
        (REMOVALS, "removal_type,Scheduled", "U,N|U,Y", "removal_type", [U, S]),
        (UTILISATION, "Sectors", "1|4", "cycles", [1, 4]),
        (UTILISATION, "Cancelled", "0.00|1.00", "line", [2]),
        (INSPECTIONS, "Status", "Closed|Deferred", "line", [2]),
        (INSPECTIONS, "Completed", "Y|N", "line", [2]),
        (INSPECTIONS, "No. of findings", "0|2", "result", [None, "failed"]),
        (INSPECTIONS, "Finding", "N|Y", "result", [None, "failed"]),
        (FINDINGS, "severity,Safety", "minor,N|minor,Y", "significance", ["minor", "significant"]),
        (MPD, "AD Ref", "-|2019-12-03", "source", ["MRB", "MRB;AD"]),
        (AMP, "Status", "Approved|Draft", "line", [2]),
        (PARTS, "Qty installed", "1|4", "quantity_per_aircraft", [1, 4]),
    ],
)
def test_any_other_is_asked_about_and_each_answer_settles_it(kind, header, cells, column, values):
    text, label = file(kind, header, cells), header.split(",")[-1]
    with pytest.raises(UnreadColumnsError, match=rf"file.csv, line 3: the column '{label}' was not read") as refused:
        read(text, kind)
    (question,) = refused.value.questions
    readings = []
    for answer in question.answers:
        assert all(line in str(refused.value) for line in answer.lines)
        assert tomllib.loads("\n".join(answer.lines)) == answer.settings
        readings.append(read(text, kind, files={"file.csv": answer.settings}))
    assert readings[0].rows[column].to_list() == values
    assert readings[0].rows.height + readings[0].skipped.height == readings[-1].rows.height == len(cells.split("|"))
    assert readings[-1].rows[column].to_list() != values


def test_every_question_is_in_one_refusal():
    with pytest.raises(OnwingError, match=r"'Qty'.*a row of its own.*ignore = \[\"x\", \"Qty\"\].*\n.*'Void'"):
        read(file(REMOVALS, "Qty,Void", "2,N|1,Y"), reading={"ignore": ["x"]})
    with pytest.raises(OnwingError, match=r"'Interval MO'.*whole in its own column"):
        read(file(AMP, "Interval MO", "24"), AMP)


@pytest.mark.parametrize(
    ("kind", "header", "cells"),
    [
        (REMOVALS, "Qty,Warranty,Void,Status,Removed by,Mod status", "1,Y,N,Closed,ROB,2|1,N,N,Open,AB,3"),
        (REMOVALS, "S/N,Qty,removal_type,Reason", "1,2,robbery,Robbed|2,2,S,leak"),
        (UTILISATION, "Flight No,Diverted,Status,Flights", "12,1,Closed,1|14,0,Delayed,1"),
        (INSPECTIONS, "result,NRCs raised,Check type", "fail,2,Planned|pass,0,Planned"),
        (MPD, "ETOPS,Status,Zone", "Y,Deleted,1|N,New,2"),
        (PARTS, "QPA,Qty installed,Qty in stock", "2,40,3|1,20,5"),
    ],
)
def test_a_column_that_changes_nothing_is_only_named(kind, header, cells):
    reading = read(file(kind, header, cells), kind)
    assert reading.rows["reason"].to_list() == [None, None]
    assert f"'{header.split(',')[-1]}'" in next(remark for remark in reading.remarks if "not read" in remark)


def test_read_as_takes_any_column_and_only_known_meanings():
    text = file(INSPECTIONS, "result,Signed", "pass,AB|N/A,AB|pass,")
    reading = read(text, INSPECTIONS, reading={"read_as": {"result": {"n/a": "left_out"}, "Signed": {"": "left_out"}}})
    assert reading.skipped.select("line", "reason").rows() == [
        (3, "left out for its 'result'"),
        (4, "left out for its 'Signed'"),
    ]
    with pytest.raises(OnwingError, match="cannot be read as 'stolen'"):
        read(text, INSPECTIONS, reading={"read_as": {"Signed": "stolen"}})


def test_a_figure_beside_an_amp_interval_is_passed_over_only_if_the_interval_has_it_on_that_clock():
    rows = 'task,interval,effective_date,{}\n1,"1,600 FH OR 4 MO",2024-01-01,{}'
    for header, cell in (("Interval FH", 1600), ("New interval calendar", 4)):
        assert read(rows.format(header, cell), AMP).rows.height == 1
    for header, cell in (("Interval FC", 1600), ("Interval FH", 600), ("Threshold FH", 1600), ("Interval days", 4)):
        with pytest.raises(UnreadColumnsError, match="part of the limit"):
            read(rows.format(header, cell), AMP)
