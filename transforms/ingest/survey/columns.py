"""What each header of a sheet is read as, and the prompts on those that are missing, doubled or overlooked."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from difflib import SequenceMatcher

import polars as pl

from schemas.inputs import ROW_ID
from schemas.inputs.columns import Column, Kind, Type, plain
from schemas.settings.reading import FileSettings
from schemas.wording import listed
from transforms.ingest.reading.cells.values import NO_VALUE, share_that_fits
from transforms.ingest.reading.formats.sheets import Sheet
from transforms.ingest.reading.header_faults import OR, HeaderError
from transforms.ingest.reading.headers import Header
from transforms.ingest.reading.questions import Answer, ignoring
from transforms.ingest.reading.table import Table, lay_out
from transforms.ingest.reading.vocabulary import MAPPED, Heading, Meaning
from transforms.ingest.survey.prompts import Prompt

_ROWS_SAMPLED, _VALUES_SHOWN, _LONGEST_VALUE = 2000, 3, 24
#: A column with more different values than this holds no codes.
MOST_CODES = 12
_MOST, _LONGEST_CODE = 0.5, 12


@dataclass(frozen=True)
class Seen:
    """One of a file's columns."""

    label: str
    #: Those of our columns that it is read as.
    names: tuple[str, ...]
    #: The filled cells of its first rows.
    values: pl.Series
    #: The settings say what to do with it, or it is a `flag`: none of our columns, and yet it says what some rows are.
    settled: bool = False
    flag: bool = False

    @property
    def samples(self) -> str:
        """Return its first different values."""
        values = self.values.unique(maintain_order=True).head(_VALUES_SHOWN)
        short = (" ".join(value.split()) for value in values)
        return " | ".join(each if len(each) <= _LONGEST_VALUE else f"{each[:_LONGEST_VALUE]}..." for each in short)

    def fit(self, column: Column, rules: FileSettings) -> float:
        """Return the share of its values that one of our columns could have."""
        texts = self.values.filter(~self.values.str.contains(NO_VALUE))
        if column.dtype == pl.Float64 and texts.len():
            return float(texts.str.contains(r"^\W{0,2}[0-9][0-9.,:' ]*%?$").sum() / texts.len())
        return share_that_fits(self.values, column, self.label, rules)

    def as_answer(self, name: str, naming: bool = False) -> Answer:
        """Return the answer that it is one of our columns."""
        return Answer(f"'{self.label}'{f' is {name}' * naming} ({self.samples})", {"columns": {name: self.label}})


def laid_out(
    sheet: Sheet, header: Header, kind: Kind, rules: FileSettings, file: str
) -> tuple[Table, HeaderError | None]:
    """Return as much of a sheet's table as its header allows, and what is wrong with that header."""
    try:
        return lay_out(sheet, header, kind, rules, file, named=False), None
    except HeaderError as fault:
        # Each missing column stands in as a blank one, and the first of two rivals is taken.
        absent = [group.split(OR)[0] for group in fault.missing]
        passed_over = {place for _, *places in fault.rivals.values() for place in places}
        meanings = [[] if place in passed_over else own for place, own in enumerate(header.meanings)]
        mended = replace(
            header,
            headings=header.headings + [Heading("")] * len(absent),
            meanings=meanings + [[Meaning(MAPPED, name)] for name in absent],
        )
        table = lay_out(sheet, mended, kind, rules, file, named=False)
        return replace(table, headings={name: own for name, own in table.headings.items() if own.label}), fault


def columns_of(sheet: Sheet, header: Header, table: Table, rules: FileSettings) -> dict[int, Seen]:
    """Return by index each column that has a header."""
    rows = sheet.rows(header.rows[-1].last_line + 1, header.separator, len(header.headings)).head(_ROWS_SAMPLED)
    fields = rows.filter(~pl.col("line").is_in(table.skipped["line"].implode())).collect()["fields"]
    seen = {}
    for place, heading in enumerate(header.headings):
        if heading.label:
            values = fields.list.get(place, null_on_oob=True).cast(pl.String).str.strip_chars().drop_nulls()
            names = tuple(name for name, own in table.headings.items() if own is heading)
            ignored, flag = (any(map(heading.is_called, each)) for each in (rules.ignore, rules.read_as))
            seen[place] = Seen(heading.label, names, values.filter(values != ""), ignored or flag, flag)
    return seen


def _likeness(label: str, column: Column) -> float:
    spellings = (column.name, *column.aliases, *column.fallbacks)
    return max(SequenceMatcher(None, plain(label), plain(each)).ratio() for each in spellings)


def _merit(seen: Seen, column: Column, rules: FileSettings, known: Mapping[str, Collection[str]]) -> float:
    """Return a figure that is the higher, the likelier a column is to be ours. Its values count for most."""
    among = seen.values.is_in(list(known.get(column.name, ()))).mean() or 0
    return 2 * seen.fit(column, rules) + 2 * float(str(among)) + _likeness(seen.label, column)


def on_faults(
    fault: HeaderError, seen: Mapping[int, Seen], kind: Kind, rules: FileSettings, known: Mapping[str, Collection[str]]
) -> Iterator[Prompt]:
    """Yield a prompt for each missing column, and for each that the header has twice."""
    free = [each for each in seen.values() if not each.names]
    for group in fault.missing:
        columns = [kind.readable[name] for name in group.split(OR)]
        pairs = [(each, column) for column in columns for each in free]
        if columns[1:]:
            pairs = [(each, column) for each, column in pairs if each.fit(column, rules) >= _MOST] or pairs[: len(free)]
        else:
            pairs.sort(key=lambda pair: -_merit(pair[0], pair[1], rules, known))
        answers = tuple(each.as_answer(column.name, naming=bool(columns[1:])) for each, column in pairs)
        meaning = "" if columns[1:] else f" ({columns[0].meaning})"
        ending = "Which column is it?" if answers else "Add one to the file."
        yield Prompt(f"No header is known for {group}{meaning}. {ending}", answers)
    for name, places in fault.rivals.items():
        rivals = [seen[place] for place in places]
        text = f"{listed(repr(each.label) for each in rivals)} can each be {name}."
        if len({plain(each.label) for each in rivals}) < len(rivals):
            yield Prompt(f"{text} Rename or delete one of them in the file.")
        else:
            yield Prompt(f"{text} Which is it?", tuple(each.as_answer(name) for each in rivals))


def _holds_codes(seen: Seen, column: Column, kind: Kind, rules: FileSettings) -> bool:
    """Return whether a column has the codes of one of ours, or has one of its headers above codes of its own."""
    called = plain(seen.label) in map(plain, column.vague) and seen.values.n_unique() <= MOST_CODES
    short = seen.values.str.len_chars().le(_LONGEST_CODE).all()
    return (called and short and column.name in kind.one_of) or seen.fit(column, rules) >= _MOST


def on_overlooked(
    seen: Collection[Seen], kind: Kind, rules: FileSettings, known: Mapping[str, Collection[str]], new: bool
) -> Iterator[Prompt]:
    """Yield a prompt for each unread column whose values are those of a column that the file seems to lack.

    In a `new` layout, also offer the columns that are merely likely.
    """
    present = {name for each in seen for name in each.names}
    free = [each for each in seen if not each.names and not each.settled and each.values.len()]
    for column in (each for each in kind.columns if each.name not in present and ROW_ID not in present):
        if column.name in known:
            fitting = [
                each for each in free if 2 * each.values.is_in(list(known[column.name])).sum() > each.values.len()
            ]
        else:
            fitting = [each for each in free if column.type == Type.CODE and _holds_codes(each, column, kind, rules)]
        for each in fitting:
            text = f"'{each.label}' is not read, and to judge by its values ({each.samples}) may be {column.name}."
            answer = Answer(f"read it as {column.name}", {"columns": {column.name: each.label}})
            yield Prompt(text, (answer, ignoring(each.label, rules)))
        otherwise = dict(kind.stand_ins).get(column.name, ("event_date",) * (column.type == Type.DATE))
        if fitting or not new or present.intersection(otherwise):
            continue
        if column.type == Type.DATE:
            fitting = [
                each for each in free if each.fit(column, rules) >= _MOST and each.values.str.contains(r"\D").any()
            ]
        elif column.type == Type.CODE and column.name in kind.one_of:
            fitting = [each for each in free if each.values.n_unique() <= min(MOST_CODES, each.values.len() - 1)]
        if fitting:
            answers = tuple(each.as_answer(column.name) for each in fitting)
            yield Prompt(
                f"No header is known for {column.name} ({column.meaning}), though some may be it.",
                answers,
                "none is read",
            )
