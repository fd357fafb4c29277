"""The settings of a source: a query whose result is read as one more file of a kind."""

import re
from pathlib import PureWindowsPath
from typing import Annotated, Self

from pydantic import AfterValidator, Field, SecretStr, field_serializer, field_validator, model_validator

from schemas.inputs import KINDS
from schemas.settings.sections import Section
from schemas.settings.unattended import known_zone

#: A source's extract is on record as a file with this before the source's name.
SOURCES = "sources/"
_SHEET = re.compile(r"(?is)(.*\.xls\w?(?:\.gz)?)#(.+)")
#: A query can have a login of its own, for a linked server.
_PASSWORD_IN_SQL = re.compile(r"(?i)(\b(?:password|pwd)\s*=\s*'*)[^\s;']+|(://[^\s:/@]*:)\S+(?=@)")


def without_passwords(sql: str) -> str:
    """Return a query, or a message that quotes one, with asterisks for each password in it."""
    return _PASSWORD_IN_SQL.sub(r"\1\2***", sql)


def files_and_sheet(table: str) -> tuple[str, str | None]:
    """Return the pattern for a table's files, and that for its sheets if it has one."""
    found = _SHEET.fullmatch(table)
    files, sheet = (found[1], found[2]) if found else (table, None)
    return files.replace("\\", "/"), sheet


def _plain_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w-]*", name):
        raise ValueError("a name has only letters, digits, - and _")
    return name


def _in_the_site(table: str) -> str:
    path = PureWindowsPath(files_and_sheet(table)[0])
    if path.anchor or ".." in path.parts or not path.parts:
        raise ValueError("write a path within the site's folder, such as exports/orders*.csv")
    return table


Name = Annotated[str, AfterValidator(_plain_name)]


class SourceSettings(Section):
    """[sources.NAME]: a query of a database, or of files of the site."""

    kind: str = Field(description="The kind of file that its result is read as.")
    query: str = Field(repr=False, description="One SELECT statement.")
    url: SecretStr | None = Field(
        None, description="A SQLAlchemy URL. ${NAME} is taken from the environment. Never stored or shown."
    )
    tables: dict[Name, Annotated[str, AfterValidator(_in_the_site)]] = Field(
        {}, description="Without a url: each table's name = a pattern for its files, with #Sheet for a workbook."
    )
    timeout_seconds: float = Field(600, gt=0, le=86_400, description="The longest that the query may take in all.")
    timezone: Annotated[str, AfterValidator(known_zone)] = Field(
        "UTC", description="A timestamp with a time zone falls on its day in this one."
    )
    incremental: str | None = Field(None, description="A column of dates or rising numbers by which to read less.")
    look_back: int = Field(30, ge=0, le=10**9, description="The days, or numbers, before its latest to read again.")
    key: str | None = Field(None, description="A column that singles out a row, so that a changed one is replaced.")
    whole_read_days: int = Field(7, ge=0, le=3650, description="An incremental source is read whole this often.")
    max_lost_share: float = Field(
        0.5, ge=0, le=1, description="A result that has lost more of its rows is not taken. 1 takes an empty one too."
    )
    grace_days: int = Field(7, ge=0, le=3650, description="An extract that is kept for longer blocks extension.")
    rolling: bool = Field(False, description="The query gives only recent records, so those that drop out still count.")

    @field_validator("kind")
    @classmethod
    def _known_kind(cls, kind: str) -> str:
        if kind not in KINDS:
            raise ValueError(f"'{kind}' is no kind of file; the kinds are {', '.join(KINDS)}")
        return kind

    @field_validator("query")
    @classmethod
    def _bare(cls, query: str) -> str:
        return query.strip().removesuffix(";")

    @field_serializer("query")
    def _as_stored(self, query: str) -> str:
        return without_passwords(query)

    @model_validator(mode="after")
    def _of_one_sort(self) -> Self:
        if (self.url is None) != bool(self.tables):
            raise ValueError("give it either a url for a database, or tables for files of the site")
        if self.incremental and self.url is None:
            raise ValueError("only a source with a url can be incremental")
        if self.key and not self.incremental:
            raise ValueError("key is of use only with incremental")
        return self
