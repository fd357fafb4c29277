"""Reads a file as far as it can be read, and gathers at once all that stands in the way of the rest."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import polars as pl

from schemas.errors import OnwingError
from schemas.inputs import FLEET, ROW_ID
from schemas.inputs.columns import Kind
from schemas.settings import Settings
from schemas.settings.reading import FileSettings
from transforms.ingest.reading.cells.dates import EXCEL_ORIGIN
from transforms.ingest.reading.formats.sheets import Sheet
from transforms.ingest.reading.questions import Answer
from transforms.ingest.reading.reader import Reading, read_file
from transforms.ingest.reading.table import Table
from transforms.ingest.reading.typed import typed_cells
from transforms.ingest.survey.codes import on_codes, on_marks, on_order, on_tails, shown_orders
from transforms.ingest.survey.columns import Seen, columns_of, laid_out, on_faults, on_overlooked
from transforms.ingest.survey.kinds import match
from transforms.ingest.survey.prompts import Prompt, merged, prompts_for

#: The settings that change a figure without a trace, each with the value that holds where nothing is set.
_USUAL = {"units": "hours", "date_origin": EXCEL_ORIGIN, "period": "auto", "decimal_mark": "auto"}


@dataclass(frozen=True)
class Subject:
    """A file's sheets that have one layout, and how they are to be read."""

    data: bytes
    #: The file's name in the inbox.
    name: str
    sheets: Sequence[Sheet]
    kind: Kind
    settings: Settings
    #: The values that the site has of some columns, such as the fleet's tails.
    known: Mapping[str, Collection[str]] = field(default_factory=dict)
    #: The user has not seen this layout before.
    new: bool = False

    def under(self, more: Mapping[str, Any]) -> "Subject":
        """Return the same with further settings for the file."""
        rules = FileSettings(**merged(self.rules.model_dump(), more))
        return replace(self, settings=self.settings.model_copy(update={"files": {f"/{self.name}": rules}}))

    @property
    def rules(self) -> FileSettings:
        """Return how the file is read."""
        return self.settings.for_file(self.name, self.kind)


@dataclass
class Survey:
    """All that can be said of a file before it is loaded."""

    columns: list[Seen] = field(default_factory=list)
    prompts: list[Prompt] = field(default_factory=list)
    #: The file as it is read, if it can be, with the `supposed` answers.
    readings: list[Reading] = field(default_factory=list)
    supposed: list[Answer] = field(default_factory=list)
    #: The order of day and month, if its dates prove one.
    date_order: str | None = None


def _as_far_as_possible(subject: Subject, partial: Table | None, survey: Survey) -> None:
    """Read the file, or only type its `partial` table. After each refusal, suppose its first answer and go on."""
    while True:
        try:
            if partial:
                typed_cells(partial, subject.kind, subject.rules, subject.name)
            else:
                survey.readings = read_file(subject.data, subject.name, subject.kind, subject.settings)
            return
        except OnwingError as error:
            prompts = [each for each in prompts_for(error, subject.name) if each not in survey.prompts]
            survey.prompts += prompts
            if not (answers := [each.answers[0] for each in prompts if each.answers]):
                return
            survey.supposed += answers
            for answer in answers:
                subject = subject.under(answer.settings)


def _rejected_lines(readings: Sequence[Reading]) -> set[int] | None:
    rejected = (sheet.rows.filter(pl.col("reason").is_not_null())["line"] for sheet in readings)
    return {line for lines in rejected for line in lines} if readings else None


def _flags(survey: Survey) -> list[Seen]:
    """Return the columns, with those marked that the reader took for flags."""
    remarks = " ".join(remark for sheet in survey.readings for remark in sheet.remarks)
    return [
        replace(each, settled=True, flag=True) if f"by '{each.label}'" in remarks else each for each in survey.columns
    ]


def survey_of(subject: Subject, order_stated: bool = False) -> Survey:
    """Return the survey of a file. Unless the user has just stated the order of its dates, that is tested too."""
    survey, kind, rules = Survey(), subject.kind, subject.rules
    headers = [match(sheet, kind, rules).header for sheet in subject.sheets]
    if not any(heading.label for heading in headers[0].headings):
        return Survey(prompts=[Prompt("It has no header. Give it a first row that names its columns.")])
    try:
        pairs = [laid_out(*pair, kind, rules, subject.name) for pair in zip(subject.sheets, headers, strict=True)]
    except OnwingError as error:
        return Survey(prompts=prompts_for(error, subject.name))
    table, fault = pairs[0]
    seen = columns_of(subject.sheets[0], headers[0], table, rules)
    table = replace(table, cells=pl.concat([each.cells for each, _ in pairs], how="diagonal"))
    survey.columns = list(seen.values())
    of_header = list(on_faults(fault, seen, kind, rules, subject.known)) if fault else []
    _as_far_as_possible(subject, table if fault else None, survey)
    if ROW_ID in table.headings:
        return replace(survey, columns=[replace(each, settled=True) for each in survey.columns])
    survey.columns = _flags(survey)
    asked = " ".join(each.text for each in survey.prompts)
    unasked = [each for each in survey.columns if each.names or f"'{each.label}'" not in asked]
    of_header += [] if fault else on_overlooked(unasked, kind, rules, subject.known, subject.new)
    of_values = list(on_codes(table, kind, rules, _rejected_lines(survey.readings)))
    complaints = [reason for sheet in survey.readings for reason in sheet.rows["reason"].drop_nulls()]
    # Where no row of a column can be read, the file's refusal is the only complaint.
    of_values += on_marks(complaints or [each.text for each in survey.prompts], table.cells.height * bool(complaints))
    if "tail" in table.headings and kind is not FLEET:
        of_values += on_tails(table, rules, subject.known.get("tail", ()))
    if len(orders := shown_orders(table, kind, rules)) == 1 and survey.readings:
        survey.date_order = min(orders)
    of_values += [] if order_stated else on_order(orders, rules)
    # A file whose every row has an unknown code is refused for that, which its prompt says better.
    needed = any(each.answers and not each.otherwise for each in (*of_header, *of_values))
    survey.prompts = [*of_header, *(each for each in survey.prompts if each.answers or not needed), *of_values]
    return survey


def on_borrowed(subject: Subject, settings: Mapping[str, Any], folder: str) -> list[Prompt]:
    """Return a prompt if a file of another name needed some settings, and this one can be read without them too.

    Two stations may send the same headers, one with minutes under them and the other with hours.
    """
    if not (doubtful := {key: value for key, value in settings.items() if key in _USUAL}):
        return []
    unset = {key: FileSettings.model_fields[key].default for key in doubtful}
    bare = subject.settings.model_copy(update={"files": {f"/{subject.name}": subject.rules.model_copy(update=unset)}})
    try:
        read_file(subject.data, subject.name, subject.kind, bare)
    except OnwingError:
        return []
    usual = {
        key: dict.fromkeys(value, _USUAL[key]) if key == "units" else _USUAL[key] for key, value in doubtful.items()
    }
    if usual == doubtful:
        return []
    own = Answer("it is read in the usual way", usual)
    same = Answer("it is read as they are", doubtful)
    text = f"The files in {folder} have its headers and need {' and '.join(same.lines)}. This one reads either way."
    return [Prompt(text, (same, own))]
