"""The task cards: each time that a task was done."""

from dataclasses import replace

from schemas.inputs.code_spellings import NO_FAULT_FOUND, by_spelling
from schemas.inputs.columns import Column, Kind, Type, spellings
from schemas.inputs.shared import POSITION, TAIL, TASK

INSPECTIONS = Kind(
    "inspections",
    "a task done once",
    (
        TASK,
        TAIL,
        Column(
            "date",
            Type.DATE,
            "The day it was done",
            required=True,
            fallbacks=spellings(
                "inspection date, date done, done date, date performed, performed date, accomplishment date,"
                "date accomplished, completion date, date completed, compliance date, check date, last done"
            ),
        ),
        replace(POSITION, meaning="As in the removals; blank is every position"),
        Column(
            "result",
            Type.CODE,
            "Blank: not known",
            fallbacks=spellings("inspection result, check result, outcome, pass/fail"),
            vague=spellings("finding, findings, status"),
            code_spellings=by_spelling(
                passed="pass, OK, good, SAT, satisfactory, serviceable, nil, nil findings, nil defects, no finding,"
                f"no findings, no defect, no defects, within limits, {NO_FAULT_FOUND}, no fault found",
                failed="fail, not OK, NOK, UNSAT, unsatisfactory, unserviceable, finding, findings, fault, fault found,"
                "defect, defect found, out of limits, confirmed",
            ),
        ),
    ),
    # A check that fails and its retest that passes are often on one day.
    key=("task", "tail", "date", "position", "result"),
)
