"""Columns that are none of ours but change the meaning of a row. Each is read or asked about."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from schemas.inputs.columns import Kind
from schemas.inputs.row_meanings import LEFT_OUT, STILL_INSTALLED, row_meanings
from schemas.settings.reading import FileSettings
from schemas.wording import counted, listed
from transforms.ingest.reading.questions import Answer, Question, ignoring
from transforms.ingest.reading.signs import SAYS_NO, SAYS_SOMETHING, SAYS_YES, TEXT, Sign
from transforms.ingest.reading.table import OtherColumn, Table, on_unread
from transforms.ingest.reading.typed import unread

col = pl.col
_MOST_VALUES_NAMED = 6


def _cells(column: OtherColumn, telling: pl.Expr) -> pl.DataFrame:
    """Return the line and text of the cells that are telling. Each different text is judged once."""
    texts = column.cells.select(TEXT.unique()).filter(telling)["text"]
    return column.cells.filter(TEXT.is_in(texts.implode()))


def _has(column: OtherColumn, telling: pl.Expr) -> pl.Expr:
    return col("line").is_in(_cells(column, telling)["line"].implode())


def _stated(column: OtherColumn, rules: FileSettings) -> Iterator[tuple[pl.Expr, str]]:
    """Yield which cells `read_as` speaks of, and what they mean. The value "" is a blank."""
    for header, stated in rules.read_as.items():
        if column.heading.is_called(header) and isinstance(stated, str):
            yield _has(column, SAYS_SOMETHING), stated
        elif column.heading.is_called(header) and isinstance(stated, dict):
            for text, meaning in stated.items():
                same = TEXT.str.to_lowercase() == text.strip().lower()
                yield _has(column, same) if text.strip() else ~_has(column, pl.lit(True)), meaning


def without_left_out(table: Table, rules: FileSettings) -> Table:
    """Return the table with the rows that `read_as` leaves out among its skipped ones."""
    for column in table.telling:
        left_out = [where for where, meaning in _stated(column, rules) if meaning == LEFT_OUT]
        # A row that cannot be split may have another cell in this place.
        where = pl.any_horizontal(False, *left_out) & col("reason").is_null()
        if left_out and (gone := table.cells.filter(where)).height:
            why = f"left out for its '{column.heading.label}'"
            table = replace(
                table,
                cells=table.cells.filter(~where),
                skipped=pl.concat([table.skipped, gone.select("line", reason=pl.lit(why), raw="raw")]),
                remarks=(*table.remarks, f"has {counted(gone.height, 'row')} {why}, on line {listed(gone['line'])}"),
                total={},
            )
    return table


def _given(rows: pl.DataFrame, where: pl.Expr, meaning: str, kind: Kind) -> pl.DataFrame:
    """Return the rows with a meaning given to some of them."""
    name = row_meanings(kind)[meaning]
    values = {name: pl.lit(meaning), unread(name): pl.lit(None)}
    if meaning == STILL_INSTALLED:
        blanks = ("removed_date", "removal_type", "finding")
        values = dict.fromkeys((*blanks, *map(unread, blanks)), pl.lit(None))
        values |= dict.fromkeys(("removed", "type_assumed"), pl.lit(False))
    elif name == "source":
        values[name] = pl.concat_str(name, values[name], separator=";", ignore_nulls=True)
    elif name == "removal_type":
        values["type_assumed"] = pl.lit(False)
    where &= col("removed") if "removed" in kind.schema else True
    return rows.with_columns(pl.when(where).then(value).otherwise(each).alias(each) for each, value in values.items())


def _unstated(sign: Sign, kind: Kind) -> pl.Expr:
    """Return the rows of which a flag may be believed: one that contradicts another column is asked about."""
    name = row_meanings(kind)[sign.meanings[0]]
    if name == "source" or sign.meanings[0] == "robbery":
        return pl.lit(True)
    blank = col(name).is_null() & col(unread(name)).is_null()
    return blank | col("type_assumed") if name == "removal_type" else blank


def with_flags(rows: pl.DataFrame, table: Table, kind: Kind, rules: FileSettings) -> tuple[pl.DataFrame, list[str]]:
    """Return the rows with what the flags that are certain and `read_as` say of them, and remarks."""
    certain, stated = [], []
    for column in table.telling:
        label = column.heading.label
        own = [(label, where, meaning) for where, meaning in _stated(column, rules) if meaning in row_meanings(kind)]
        stated += own
        signs = [sign for sign in column.signs if sign.certain]
        if signs and not own and _cells(column, SAYS_SOMETHING & ~SAYS_YES).is_empty():
            for sign in signs:
                where = _has(column, sign.telling) & sign.changes & _unstated(sign, kind)
                certain.append((sign.telling is SAYS_NO, (label, where, sign.meanings[0])))
    remarks, read = [], {label for _, (label, _, _) in certain}
    read |= {column.heading.label for column in table.telling if any(map(column.heading.is_called, rules.read_as))}
    # A no only says what is left once every yes has been heard.
    for label, where, meaning in [flag for _, flag in sorted(certain, key=lambda each: each[0])] + stated:
        if (hit := rows.select(where.fill_null(False)).to_series()).any():
            rows = _given(rows, pl.lit(hit), meaning, kind)
            remarks.append(f"has {counted(int(hit.sum()), 'row')} read as {meaning} by '{label}'")
    return rows, remarks + on_unread(table, read)


def _answers(header: str, sign: Sign, texts: list[str]) -> Iterator[Answer]:
    if sign.column:
        yield Answer(f"read it as {sign.column}", {"columns": {sign.column: header}})
    any_yes = pl.DataFrame({"text": texts}).select((SAYS_YES | TEXT.str.contains("[1-9]")).all()).item()
    for meaning in sign.meanings:
        words = "leave those rows out" if meaning == LEFT_OUT else f"read those rows as {meaning}"
        by_value = sign.telling is not SAYS_SOMETHING and not any_yes
        yield Answer(words, {"read_as": {header: dict.fromkeys(texts, meaning) if by_value else meaning}})


def _question(rows: pl.DataFrame, column: OtherColumn, sign: Sign, rules: FileSettings) -> Question | None:
    if (cells := _cells(column, sign.telling)).is_empty():
        return None
    heard = pl.any_horizontal(False, *(where for where, _ in _stated(column, rules)))
    changed = rows.join(cells, on="line", maintain_order="left").filter(col("reason").is_null(), sign.changes, ~heard)
    if changed.is_empty():
        return None
    header, texts = column.heading.label, changed["text"].unique(maintain_order=True).to_list()
    shown = listed((f"'{text[:40]}'" for text in texts), _MOST_VALUES_NAMED)
    where = f"{shown} in {counted(changed.height, 'row')}"
    cause = f"the column '{header}' was not read, and has {where}, which may {sign.cause}"
    answers = (*_answers(header, sign, texts), ignoring(header, rules))
    return Question(header, changed["line"][0], cause, answers, sign.remedy)


def questions_on(rows: pl.DataFrame, table: Table, rules: FileSettings) -> list[Question]:
    """Return a question on each column that was not read and would change some of the rows."""
    found = (_question(rows, column, sign, rules) for column in table.telling for sign in column.signs)
    # One question on a column is enough: if its answer leaves something unsaid, the next reading asks again.
    return list({each.header: each for each in reversed(list(filter(None, found)))}.values())[::-1]
