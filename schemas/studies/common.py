"""What both kinds of study file are made of, and what can come of one."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated

from pydantic import Field, StringConstraints

from schemas.inputs.columns import Type
from schemas.settings.sections import Section

SYSTEM, STRATEGY = "system", "strategy"
#: The keys that lead to a value in a study file.
KeyPath = tuple[str | int, ...]


@dataclass(frozen=True)
class InSheet:
    """How a key is read as a column of a spreadsheet."""

    type: Type
    unit: str = ""


_Figure = Annotated[float, Field(strict=True, le=1e12)]
Name = Annotated[str, StringConstraints(min_length=1)]
Hours = Annotated[_Figure, Field(ge=0.01), InSheet(Type.POSITIVE, "FH")]
Effort = Annotated[_Figure, Field(ge=0), InSheet(Type.NUMBER, "hours")]
Money = Annotated[_Figure, Field(ge=0), InSheet(Type.NUMBER, "money")]
Rate = Annotated[float, Field(strict=True, ge=1e-30, le=1), InSheet(Type.NUMBER, "per FH")]
Chance = Annotated[float, Field(strict=True, gt=0, le=1), InSheet(Type.PROBABILITY)]
Count = Annotated[int, Field(strict=True, ge=1, le=100_000), InSheet(Type.COUNT)]
Flag = Annotated[bool, InSheet(Type.FLAG)]


class StudyOutcome(StrEnum):
    """The outcome of a study, or of one item in it. The gravest is first."""

    REFUSED = "refused"
    REDESIGN = "redesign"
    INSUFFICIENT_DATA = "insufficient_data"
    SOLVED = "solved"


def gravest(outcomes: Iterable[str]) -> str:
    """Return the gravest of some outcomes."""
    return min(outcomes, key=[each.value for each in StudyOutcome].index)


class MisstatedError(Exception):
    """A mistake in a study, with the path of its key, from which the reader finds the line."""

    def __init__(self, path: KeyPath, cause: str, remedy: str) -> None:
        super().__init__(cause)
        self.path, self.cause, self.remedy = path, cause, remedy


class Study(Section):
    """The keys that both kinds of study have."""

    title: Name | None = Field(None, description="What it is about")
    aircraft_type: Name | None = Field(
        None, description="Whose fits and utilisation count. Default: of each part, the type on which it fails most"
    )
    checks: dict[Name, Hours] | None = Field(
        None, description="Each letter check's interval in FH. Default: the site's `letter_checks`"
    )
