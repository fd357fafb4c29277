"""The defects that are charged to tasks."""

import polars as pl

from schemas.inputs.code_spellings import NO, YES, by_spelling
from schemas.inputs.columns import Column, Kind, Type, spellings
from schemas.inputs.shared import TAIL, TASK

FINDINGS = Kind(
    "findings",
    "a defect charged to a task, at a check or in between",
    (
        TASK,
        TAIL,
        Column(
            "date",
            Type.DATE,
            "The day it was found",
            required=True,
            fallbacks=spellings("finding date, date found, found date, date raised, raised date, defect date"),
        ),
        Column(
            "significance",
            Type.CODE,
            "Blank counts as significant",
            fallbacks=spellings("severity, classification, finding class, significant"),
            code_spellings=by_spelling(
                significant="major, critical",
                minor="not significant, non-significant, insignificant",
                unrelated="not related, non-related",
            ),
            spellings_by_header={"significant": by_spelling(significant=YES, minor=NO)},
        ),
        Column("reference", Type.TEXT, "The work order or log page", fallbacks=spellings("work order, WO, NRC")),
        Column("description", Type.TEXT, "What was found", fallbacks=spellings("defect, defect description")),
    ),
    # One check can find several defects, which may differ in nothing but their words or their significance.
    key=("task", "tail", "date", "reference", "description", "significance"),
)
SIGNIFICANT = pl.col("significance").fill_null("significant") == "significant"
