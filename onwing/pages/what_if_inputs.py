"""The interval and the required reliability of a what-if, read from what a person typed or a link holds."""

import re
from functools import partial
from math import isclose

from onwing.pages.blocks import Block, Note, Tone
from onwing.pages.snapshot import Snapshot
from onwing.pages.subject import Subject
from onwing.pages.task_cards import TaskCards
from onwing.pages.what_if import what_if
from onwing.pages.what_if_cards import what_if_on_cards
from schemas.errors import OnwingError
from schemas.wording import Row, in_unit, limit_in_words
from transforms.intervals.limits import read_limits

#: Nothing beyond these can be drawn, or means anything to a reader.
_SHORTEST, _LEAST_RELIABILITY, _MOST_RELIABILITY = 0.01, 0.01, 0.999999
_RELIABILITY = re.compile(r"(\d{1,3}(?:\.\d*)?|\.\d+) ?(%?)", re.ASCII)
_ON_CLOCK = {"FH": "flight hours", "FC": "flight cycles", "DY": "calendar time"}
_LONGEST_QUOTED = 40


def _quoted(text: str) -> str:
    return f"'{text[:_LONGEST_QUOTED]}{'...' * (len(text) > _LONGEST_QUOTED)}'"


def _usual(limit: Row) -> float:
    return float(limit["recommended_interval"] or limit["current_interval"])


def usual_interval(limit: Row) -> str:
    """Return the interval with which a what-if begins: the advised one, or else the one in force."""
    return limit_in_words(_usual(limit), limit["unit"])


def usual_reliability(limit: Row) -> str:
    """Return the required reliability with which a what-if begins, which is the task's own."""
    return f"{limit['required_reliability']:g}"


def read_interval(text: str, limit: Row, letter_checks: dict[str, str]) -> float:
    """Return an interval on the limit's clock. It is written as in an MPD, and a bare number is in the limit's unit."""
    if text == usual_interval(limit):  # which may be rounded
        return _usual(limit)
    read = read_limits(f"{text} {limit['unit']}" if text[-1:].isdigit() else text, letter_checks)
    which, clock = limit["applies_to"], limit["clock"]
    remedy = f"Enter a number above 0, such as {usual_interval(limit)}."
    if read.unread or read.whichever_later or not read.by_clock:
        raise OnwingError(f"The {which} {_quoted(text)} cannot be read. {remedy}")
    if clock not in read.by_clock:
        raise OnwingError(f"The {which} {_quoted(text)} is not in {_ON_CLOCK[clock]}, as this limit is. {remedy}")
    if in_unit(read.by_clock[clock], limit["unit"]) < _SHORTEST:
        raise OnwingError(f"The {which} {_quoted(text)} is too short. Enter {_SHORTEST} {limit['unit']} or more.")
    return _usual(limit) if isclose(read.by_clock[clock], _usual(limit)) else read.by_clock[clock]


def read_reliability(text: str, limit: Row) -> float:
    """Return a required reliability that is written as a share or as a percentage."""
    required = float(limit["required_reliability"])
    if text == usual_reliability(limit):  # which may be rounded
        return required
    remedy = "Enter the share of units that must survive, such as 0.9 or 90%."
    if not (written := _RELIABILITY.fullmatch(text)):
        raise OnwingError(f"The required reliability {_quoted(text)} cannot be read. {remedy}")
    value = round(float(written[1]) / (100 if written[2] else 1), 9)
    if isclose(value, required):
        return required
    if not _LEAST_RELIABILITY <= value <= _MOST_RELIABILITY:
        allowed = f"between {_LEAST_RELIABILITY} and {_MOST_RELIABILITY}"
        raise OnwingError(f"The required reliability {_quoted(text)} is not {allowed}. {remedy}")
    return value


def answer(
    snapshot: Snapshot, limit: Row, subject: Subject | None, own: TaskCards | None, interval: str, reliability: str
) -> list[Block]:
    """Return the what-if on a part and on the task's cards, or only what is wrong with either input."""
    values, mistakes = [], list[Block]()
    for read in (
        partial(read_interval, interval, limit, snapshot.settings.letter_checks),
        partial(read_reliability, reliability, limit),
    ):
        try:
            values.append(read())
        except OnwingError as error:
            mistakes.append(Note(str(error), Tone.DANGER))
    if mistakes:
        return mistakes
    on_clock, share = values
    by_part = what_if(subject, limit, on_clock, share) if subject else []
    return [*by_part, *(what_if_on_cards(own, on_clock, share, with_verdict=not subject) if own else ())]
