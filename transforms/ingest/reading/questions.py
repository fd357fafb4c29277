"""A column that was not read and may change its rows, as a question that a setting answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import tomlkit

from schemas.errors import OnwingError, refusal
from schemas.settings.reading import FileSettings, where_to_set


@dataclass(frozen=True)
class Answer:
    """One way to settle a question."""

    #: Such as "read it as robbery".
    words: str
    #: The keys to set under [files."NAME"]. A table adds to the one that is there, and a list takes its place.
    settings: dict[str, Any]

    @property
    def lines(self) -> list[str]:
        """Return the settings as lines of TOML."""

        def lines(keys: list[str], value: Any) -> list[str]:
            if isinstance(value, dict):
                return [line for key, inner in value.items() for line in lines([*keys, key], inner)]
            return [f"{tomlkit.key(keys).as_string()} = {tomlkit.item(value).as_string()}"]

        return lines([], self.settings)


@dataclass(frozen=True)
class Question:
    """A column of a file, what it may mean, and the answers, of which the last is to ignore it."""

    header: str
    #: The first line that it would change.
    line: int
    cause: str
    answers: tuple[Answer, ...]
    #: What to do to the file, where no setting can read the column.
    remedy: str = ""

    def in_words(self, place: str, file: str) -> str:
        """Return the question as a refusal."""
        ways = ", or ".join(f"{' and '.join(answer.lines)} to {answer.words}" for answer in self.answers)
        start = f"Either {self.remedy}, or set" if self.remedy else "Set"
        return str(refusal(place, self.cause, f"{start} {ways}, {where_to_set(file)}", self.line))


class UnreadColumnsError(OnwingError):
    """The refusal of a file, with a line for each of its `questions`."""

    def __init__(self, message: str, questions: Sequence[Question] = ()) -> None:
        super().__init__(message)
        self.questions = questions


def ignoring(header: str, rules: FileSettings) -> Answer:
    """Return the answer that a column means nothing to Onwing."""
    return Answer("ignore it", {"ignore": [*rules.ignore, header]})


def refuse_any(questions: Sequence[Question], place: str, file: str) -> None:
    """Raise one error with all the questions, if there are any."""
    if questions:
        raise UnreadColumnsError("\n".join(question.in_words(place, file) for question in questions), questions)
