"""The entries of the technical log."""

import polars as pl

from schemas.inputs.code_spellings import NO, by_spelling
from schemas.inputs.columns import Column, Kind, Type, spellings
from schemas.inputs.shared import ATA_HEADERS, TAIL, TASK

#: The days that an item of each MEL category may stay open, after the day of its entry. Each of A has its own limit.
MEL_DAYS = {"B": 3, "C": 10, "D": 120}
_REPORTERS = by_spelling(
    pilot="P, PIREP, PIREPs, pilot report, crew, flight crew, captain, cockpit, flight deck",
    maintenance="M, MAREP, MAREPs, MAINTREP, maintenance report, maint, MX, engineer, mechanic, technician",
)
_CATEGORIES = by_spelling(
    blank=f"{NO}, not deferred, CDL, NEF",
    **{letter: f"cat {letter}, category {letter}, MEL {letter}, MEL cat {letter}" for letter in "ABCD"},
)

DEFECTS = Kind(
    "defects",
    "a technical log entry",
    (
        TAIL,
        Column(
            "date",
            Type.DATE,
            "The day it was reported",
            required=True,
            fallbacks=spellings(
                "report date, date reported, reported date, reported on, defect date, date raised, raised date,"
                "raised on, date opened, opened date, open date, log date, entry date, issue date, flight date"
            ),
        ),
        Column("ata", Type.ATA, "The system", required=True, fallbacks=ATA_HEADERS),
        Column(
            "reported_by",
            Type.CODE,
            "Blank counts as pilot",
            fallbacks=spellings("report type, defect type, entry type, PIREP/MAREP, P/M, raised by, reporter"),
            vague=spellings("type, source, origin"),
            code_spellings=_REPORTERS,
        ),
        Column(
            "description",
            Type.TEXT,
            "What was reported",
            fallbacks=spellings("defect description, defect text, defect, complaint, discrepancy, squawk, snag"),
        ),
        Column(
            "mel_category",
            Type.CODE,
            "Its category, if it was deferred under the MEL",
            fallbacks=spellings("MEL cat, deferral category, deferral cat, repair category, rectification interval"),
            vague=spellings("MEL, category, cat"),
            code_spellings=_CATEGORIES,
        ),
        Column(
            "closed_date",
            Type.DATE,
            "The day it was put right; blank while it is open",
            fallbacks=spellings(
                "date closed, close date, closing date, closed on, date cleared, cleared date, date rectified,"
                "rectified date, rectification date"
            ),
            vague=spellings("closed, cleared"),
        ),
        Column(
            "task",
            Type.TEXT,
            "The task for which it is a finding, if any",
            aliases=TASK.aliases,
            fallbacks=TASK.fallbacks,
        ),
        Column(
            "reference",
            Type.TEXT,
            "The log page or work order",
            fallbacks=spellings("log page, log page no, tech log page, TLP, log ref, defect no, work order, WO, ref"),
        ),
    ),
    # An entry is deferred, closed or charged to a task after it is first exported.
    key=("tail", "date", "ata", "reported_by", "reference", "description"),
    rules={"closed_date is before date; correct one of them": pl.col("closed_date") >= pl.col("date")},
    other_names=("tech_log", "techlog", "technical_log"),
)
