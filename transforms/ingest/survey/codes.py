"""Prompts on the values in a file that Onwing does not know: codes, tails, decimal marks and the order of dates."""

import re
from collections.abc import Collection, Iterator, Sequence

import polars as pl

from schemas import codes
from schemas.inputs.code_spellings import TASK_TYPES
from schemas.inputs.columns import Column, Kind, Type, plain
from schemas.settings.reading import FileSettings
from schemas.wording import counted, listed
from transforms.ingest.reading.cells import values
from transforms.ingest.reading.cells.dates import read_dates
from transforms.ingest.reading.cells.unclear import UnclearError
from transforms.ingest.reading.questions import Answer, ignoring
from transforms.ingest.reading.table import Table
from transforms.ingest.survey.columns import MOST_CODES
from transforms.ingest.survey.prompts import Prompt, date_order_answer

#: A code in a smaller share of the rows is taken for a slip, and need not hold up an import.
_SLIP = 0.01
_TWO_WAY = re.compile(r"(\w+) '([^']*)' can be read with a decimal or a thousands separator")
_ORDERS = ("day_first", "month_first")


def _unknown(table: Table, column: Column, rules: FileSettings, lines: Collection[int] | None) -> pl.DataFrame:
    """Return each `text` of a column that is no code, with its `len` and first `line`. Only `lines` count, if given."""
    cells = table.cells.select("line", text=column.name).drop_nulls()
    if lines is not None:
        cells = cells.filter(pl.col("line").is_in(list(lines)))
    found = cells.group_by("text").agg(pl.len(), pl.col("line").min()).sort("len", "line", descending=[True, False])
    texts = values.recoded(found["text"], rules.codes.get(column.name, {}))
    if column.name == "task_type":
        known = {*codes.ANALYSED_TASKS, *codes.UNANALYSED_TASKS, *codes.STRUCTURAL_TASKS}
        read = values.translated(texts, lambda text: plain(text) in TASK_TYPES or text.upper() in known, pl.Boolean())
    else:
        read = values.read_codes(texts, column, table.headings[column.name].name).is_not_null()
    return found.filter(texts.is_not_null() & ~texts.str.contains(values.NO_VALUE) & ~read)


def on_codes(table: Table, kind: Kind, rules: FileSettings, rejected: Collection[int] | None) -> Iterator[Prompt]:
    """Yield a prompt for each unknown code. If the `rejected` lines are known, a code in another does no harm."""
    for column in (each for name, each in kind.readable.items() if name in table.headings):
        label, of_tasks = table.headings[column.name].label, column.name == "task_type"
        if column.type not in (Type.CODE, Type.FLAG) and not of_tasks:
            continue
        unknown = _unknown(table, column, rules, None if of_tasks else rejected)
        if unknown.height > 2 * MOST_CODES and not column.required:
            shown = listed((repr(text[:40]) for text in unknown["text"]), 3)
            text = f"'{label}' is read as {column.name}, and has values that are no codes: {shown}."
            slips = "those rows are rejected" * (unknown["len"].sum() < _SLIP * table.cells.height)
            mapped = column.name in rules.columns
            yield Prompt(text + " Choose another header." * mapped, (ignoring(label, rules),) * (not mapped), slips)
            continue
        ours: Sequence[str] = tuple(dict.fromkeys(TASK_TYPES.values())) if of_tasks else column.codes or ("yes", "no")
        for text, count, line in unknown.head(2 * MOST_CODES).iter_rows():
            answers = tuple(
                Answer(code or "the same as a blank", {"codes": {column.name: {text: code}}})
                for code in (*ours, *[""] * (not of_tasks))
            )
            slip = f"{'that row is' if count == 1 else 'those rows are'} rejected" * (
                count < _SLIP * table.cells.height
            )
            yield Prompt(
                f"Line {line}: '{label}' has '{text}' in {counted(count, 'row')}, which is no known {column.name}.",
                answers,
                "such a task is not judged" if of_tasks else slip,
            )


def on_tails(table: Table, rules: FileSettings, fleet: Collection[str]) -> Iterator[Prompt]:
    """Yield a prompt if the file spells tails otherwise than the fleet does: XXAAA or AAA for XX-AAA."""
    written, spelled = table.cells["tail"].drop_nulls().unique(maintain_order=True), {}
    for text, read in zip(written, values.recoded(written, rules.codes.get("tail", {})), strict=True):
        if read and read not in fleet and len(short := plain(read)) > 1:
            same = [tail for tail in fleet if plain(tail) == short]
            if len(like := same or [tail for tail in fleet if plain(tail).endswith(short)]) == 1:
                spelled[text] = like[0]
    if spelled:
        pairs = listed((f"'{text}' for {tail}" for text, tail in spelled.items()), 3)
        answer = Answer("they are the same aircraft", {"codes": {"tail": spelled}})
        yield Prompt(
            f"The file has tails that the fleet spells otherwise: {pairs}.",
            (answer,),
            "they are not taken for the same",
        )


def on_marks(complaints: Collection[str], rows: int) -> Iterator[Prompt]:
    """Yield a prompt if some of the complaints about a file's `rows` are of numbers that can be read in two ways."""
    if found := list(filter(None, map(_TWO_WAY.search, complaints))):
        name, sample = found[0].groups()
        whole, fraction = re.sub("[.,]", "", sample), sample.replace(",", ".")
        answers = tuple(
            Answer(f"'{sample}' is {fraction if mark in sample else whole}", {"decimal_mark": mark}) for mark in ".,"
        )
        text = f"Numbers such as {name} '{sample}' may have a decimal or a thousands separator."
        yield Prompt(text, answers, "those rows are rejected" * (len(found) < _SLIP * rows))


def shown_orders(table: Table, kind: Kind, rules: FileSettings) -> dict[str, str]:
    """Return each order of day and month that a column of dates proves by itself, with one of its dates."""
    shown = {}
    for name in (name for name in table.headings if name in kind.readable and kind.readable[name].type == Type.DATE):
        texts = values.without_time(table.cells[name].drop_nulls().unique(maintain_order=True)).unique(
            maintain_order=True
        )
        try:
            days = [read_dates(texts.to_list(), order, rules.date_origin, swapped=False)[0] for order in _ORDERS]
        except UnclearError:
            continue
        for order, own, other in zip(_ORDERS, days, reversed(days), strict=True):
            if only := [text for text in own if text not in other]:
                shown[order] = only[0]
    return shown


def on_order(shown: dict[str, str], rules: FileSettings) -> Iterator[Prompt]:
    """Yield a prompt if the dates prove another order than the settings state, under which half would be misread."""
    if rules.date_order in _ORDERS and rules.date_order not in shown:
        for order, sample in shown.items():
            text = f"The settings say {rules.date_order}, and '{sample}' cannot be read so."
            yield Prompt(text, tuple(date_order_answer(each, sample) for each in (order, rules.date_order)))
