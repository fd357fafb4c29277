"""Colours after Okabe and Ito, darkened to be read as text. None stands alone: each has a word, a shape or a dash."""

from schemas.codes import Verdict
from schemas.studies.common import StudyOutcome

INK, QUIET, RULE, PANEL = "#1C2530", "#55606C", "#D5DAE0", "#F2F4F6"
BLUE, PALE_BLUE, VERMILION, AMBER, GREEN, PURPLE = "#0B62A4", "#CFE3F3", "#C04400", "#8A6100", "#00714F", "#96467F"
GREY, PALE_GREY, PALE_VERMILION = "#7C8793", "#C2C9D1", "#F0AE85"

COLOURS = {
    "safety": "#8C1414",
    Verdict.SHORTEN.value: VERMILION,
    Verdict.EXTEND.value: BLUE,
    Verdict.CHANGE_TASK.value: PURPLE,
    Verdict.SAMPLE.value: GREEN,
    Verdict.WATCH.value: AMBER,
    Verdict.LOCKED.value: INK,
    Verdict.KEEP.value: QUIET,
    Verdict.INSUFFICIENT_DATA.value: QUIET,
    Verdict.NOT_ANALYSED.value: QUIET,
    StudyOutcome.REFUSED.value: AMBER,
    StudyOutcome.REDESIGN.value: VERMILION,
    "needs_review": AMBER,
    "above": VERMILION,
    StudyOutcome.SOLVED.value: GREEN,
}
#: Each verdict's shape in a chart, and the same as a character.
_MARKS = {
    Verdict.SHORTEN: ("triangle-down", "▼"),
    Verdict.EXTEND: ("triangle-up", "▲"),
    Verdict.CHANGE_TASK: ("diamond", "◆"),
    Verdict.SAMPLE: ("triangle-right", "►"),
    Verdict.WATCH: ("circle", "●"),
    Verdict.LOCKED: ("cross", "✚"),
    Verdict.KEEP: ("square", "■"),
}
SHAPES = {verdict.value: shape for verdict, (shape, _) in _MARKS.items()}
SIGNS = {verdict.value: sign for verdict, (_, sign) in _MARKS.items()}
