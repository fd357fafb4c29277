"""How a notice is declared, and how one is made from its declaration."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from string import Formatter
from typing import NamedTuple

import polars as pl

from schemas.codes import Blocks
from schemas.tables.results import NOTICES

#: How a sentence points to a row that has its file and line.
PLACE = pl.format("{} line {}", "file", "line")
_SCOPE = {"part_number": "family", "aircraft_type": "aircraft_type", "clock": "clock"}


class Notice(NamedTuple):
    """One thing that a run assumed, left out or could not confirm."""

    topic: str
    sentence: str
    remedy: str | None = None
    blocks: Blocks | None = None

    @property
    def message(self) -> str:
        """Return the sentence followed by its remedy."""
        return f"{self.sentence}; {self.remedy}" if self.remedy else self.sentence

    @classmethod
    def stored(cls, topic: str, message: str, remedy: str | None, blocks: str | None) -> "Notice":
        """Return the notice that a table holds in these four columns."""
        return cls(topic, message.removesuffix(f"; {remedy}"), remedy, Blocks(blocks) if blocks else None)


@dataclass(frozen=True)
class Topic:
    """A kind of notice. The sentence is a clause that can follow "but", and both texts may have {fields}."""

    #: Its code in the views. Two sentences on one subject may share it.
    name: str
    sentence: str
    remedy: str | None = None
    #: The most that it rules out. Where it is made, `blocking` can waive that for a slight case.
    blocks: Blocks | None = None

    def notice(self, blocking: bool = True, **fields: object) -> Notice:
        """Return one notice, with its fields filled in."""
        remedy = self.remedy and self.remedy.format(**fields)
        return Notice(self.name, self.sentence.format(**fields), remedy, self.blocks if blocking else None)

    def about_site(self, clock: str | None = None, blocking: bool = True, **fields: object) -> pl.DataFrame:
        """Return one row of `NOTICES` that concerns every part, on one clock or on all."""
        return as_rows([((None, None, clock), self.notice(blocking, **fields))])

    def about_rows(self, rows: pl.DataFrame, blocking: pl.Expr | bool = True, **fields: pl.Expr) -> pl.DataFrame:
        """Return a row of `NOTICES` for each row, about the family, aircraft type and clock that it names.

        A field that is not given is the row's column of that name.
        """

        def filled(text: str) -> pl.Expr:
            pieces = []
            for words, field, _, _ in Formatter().parse(text):
                pieces += [pl.lit(words), fields.get(field, pl.col(field))] if field else [pl.lit(words)]
            return pl.concat_str(pieces)

        remedy = filled(self.remedy) if self.remedy else pl.lit(None)
        made = rows.with_columns(
            topic=pl.lit(self.name),
            **{name: pl.col(source) if source in rows.columns else pl.lit(None) for name, source in _SCOPE.items()},
            blocks=pl.when(blocking).then(pl.lit(self.blocks and self.blocks.value)),
            message=filled(f"{self.sentence}; {self.remedy}" if self.remedy else self.sentence),
            remedy=remedy,
        )
        return NOTICES.conform(made)


def as_rows(notices: Iterable[tuple[Sequence[str | None], Notice]]) -> pl.DataFrame:
    """Return rows of `NOTICES` for notices that each come after their family, aircraft type and clock."""
    return NOTICES.of_rows(
        (each.topic, *scope, each.blocks and each.blocks.value, each.message, each.remedy) for scope, each in notices
    )


def gathered(notices: Iterable[pl.DataFrame]) -> pl.DataFrame:
    """Return the rows of several frames of notices, each once."""
    return pl.concat([NOTICES.empty(), *notices]).unique(maintain_order=True)


def how_many(count: str | pl.Expr, noun: str) -> pl.Expr:
    """Return the expression for `3 failures`, or `1 failure`."""
    count = pl.col(count) if isinstance(count, str) else count
    return pl.format("{} {}", count, pl.when(count == 1).then(pl.lit(noun)).otherwise(pl.lit(noun + "s")))
