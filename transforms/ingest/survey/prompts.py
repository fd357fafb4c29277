"""What the user is asked about a file, with the settings that each answer stands for."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

from schemas.errors import OnwingError
from schemas.settings.reading import FileSettings
from schemas.wording import words
from transforms.ingest.reading.cells.dates import read_dates
from transforms.ingest.reading.questions import Answer, UnreadColumnsError

_TEXT = r'"(?:[^"\\]|\\.)*"'
#: A setting as a remedy offers it: `date_order = "day_first" (or "month_first") if they are right`.
_OFFER = re.compile(
    rf"\b(?P<key>(?:{'|'.join(FileSettings.model_fields)})(?:\.(?:{_TEXT}|[\w-]+))*) = "
    rf"(?P<value>{_TEXT}|[0-9-]+|true|false)(?: \(or (?P<others>[^)]*)\))?"
    r"(?: (?:if|to) (?P<case>[^.]*?)(?=,|\.|$| in onwing| or ))?"
)
_ORIGINS = {"AMOS": date(1971, 12, 31), "Unix": date(1970, 1, 1), "SAS": date(1960, 1, 1)}


@dataclass(frozen=True)
class Prompt:
    """One thing that is unclear or wrong in a file."""

    text: str
    #: The likeliest is first. With none, the file itself must be corrected.
    answers: tuple[Answer, ...] = ()
    #: What happens if it is left open, where that is safe and is told. Otherwise it must be answered.
    otherwise: str = ""


def merged(settings: Mapping[str, Any], more: Mapping[str, Any]) -> dict[str, Any]:
    """Return settings with more laid over them. Tables add up, and so do the headers in `ignore`."""
    result = dict(settings)
    for key, value in more.items():
        if isinstance(value, dict) and isinstance(result.get(key), dict):
            value = merged(result[key], value)
        elif key == "ignore" and isinstance(value, list):
            value = list(dict.fromkeys([*result.get(key, ()), *value]))
        result[key] = value
    return result


def _example(sample: str, order: str = "auto", origin: date | None = None) -> str:
    day = read_dates([sample], order, origin)[0].get(sample)
    return f", so that '{sample}' is {day.date.day} {day.date:%B %Y}" if day else ""


def date_order_answer(order: str, sample: str) -> Answer:
    """Return the answer that dates are in one order, with what that makes of one of them."""
    return Answer(words(order) + _example(sample, order), {"date_order": order})


def _offered(remedy: str, sample: str) -> Iterator[Answer]:
    for offer in _OFFER.finditer(remedy):
        if offer["key"] == "date_origin":
            for system, day in _ORIGINS.items():
                yield Answer(f"day 0 is {day}, as in {system}{_example(sample, origin=day)}", {"date_origin": day})
            continue
        for value in (offer["value"], *re.findall(_TEXT, offer["others"] or "")):
            bare = value.strip('"')
            if offer["key"] == "date_order":
                yield date_order_answer(bare, sample)
                continue
            with suppress(tomllib.TOMLDecodeError):
                said = offer["case"] or (bare if offer["others"] else f"its {offer['key']} is {bare}")
                yield Answer(said, tomllib.loads(f"{offer['key']} = {value}"))


def prompts_for(error: OnwingError, place: str) -> list[Prompt]:
    """Return a refusal as prompts. Their answers are the settings that its remedy offers."""
    if isinstance(error, UnreadColumnsError) and error.questions:
        return [
            Prompt(
                f"Line {each.line}: {each.cause}." + f" If so, {each.remedy}." * bool(each.remedy),
                each.answers,
            )
            for each in error.questions
        ]
    message = str(error).replace(f"{place}, line ", "Line ").replace(f"{place}: ", "").replace(f"{place} [", "Sheet [")
    message = message[:1].upper() + message[1:]
    cause, _, remedy = message.rpartition(". Set ")
    sample = re.search("'([^']*)'", cause)
    answers = tuple(_offered(remedy, sample[1] if sample else "")) if cause else ()
    return [Prompt(f"{cause}.", answers) if answers else Prompt(message)]
