"""The settings that say how files are taken from the inbox, and how they are read."""

import json
from collections.abc import Collection, Mapping
from datetime import date
from typing import Literal

from pydantic import Field, field_validator

from schemas.inputs import KINDS
from schemas.inputs.columns import plain
from schemas.inputs.row_meanings import LEFT_OUT, row_meanings
from schemas.settings.sections import Day, Positive, Section

Period = Literal["auto", "leg", "day", "month"]
DateOrder = Literal["auto", "day_first", "month_first", "year_first"]
TimeUnit = Literal["hours", "minutes", "seconds", "days", "hh.mm", "hhmm"]
#: In `shared_days`, the latest removal date of each file.
LAST_DAY = "last"

_EVERY_COLUMN = {name: column for kind in KINDS.values() for name, column in kind.readable.items()}


def check_mapping(mapping: Mapping[str, str], names: Collection[str], whose: str) -> None:
    """Raise ValueError if a mapping of columns to headers has an unknown column or a blank header."""
    if unknown := [name for name in mapping if name not in names]:
        raise ValueError(f"'{unknown[0]}' is no column of {whose}; its columns are {', '.join(names)}")
    if blank := [name for name, header in mapping.items() if not plain(header)]:
        raise ValueError(f"the header for {blank[0]} has no letter or digit")


def where_to_set(file: str) -> str:
    """Return the end of a remedy that says where to set a key of [reading] for this file."""
    return (
        f"in onwing.toml, under [reading] for all files or [files.{json.dumps(file, ensure_ascii=False)}] for this one"
    )


class InboxSettings(Section):
    """[inbox]: which files count, and how large they may be."""

    withdrawn: list[str] = Field(
        [],
        description="Files whose rows no longer count: by name, or one version by 12 or more characters of its digest.",
    )
    whole_revisions: list[str] = Field(
        [], description='Revisions of the MPD, such as "42", that are whole however many earlier tasks they lack.'
    )
    settle_seconds: float = Field(
        2, ge=0, le=3600, description="A new file is read only once it has stood unchanged for this long."
    )
    max_file_mb: Positive = Field(4096, description="A larger file is refused.")
    max_unpacked_mb: Positive = Field(4096, description="A gzip, Excel or Parquet file that holds more is refused.")
    max_columns: int = Field(1000, ge=1, description="A wider table is refused.")


class ReadingSettings(Section):
    """[reading]: how the cells of every file are understood."""

    date_order: DateOrder = Field(
        "auto", description='For dates such as 03/04/24: "day_first", "month_first", "year_first" or "auto".'
    )
    date_origin: Day | None = Field(
        None, description="Day 0, for dates written as numbers. Default: Excel's.", examples=[date(1971, 12, 31)]
    )
    swapped_dates: bool | None = Field(
        None,
        description="Whether Excel swapped day and month in the dates up to the 12th. Default: refuse if it seems so.",
        examples=[False],
    )
    decimal_mark: Literal["auto", ".", ","] = Field("auto", description='".", "," or "auto" to tell by column.')
    encoding: str = Field("auto", description='For text that is not Unicode: a code page such as "cp1250", or "auto".')
    sheets: list[str] = Field([], description="The sheets to read. Default: each visible one with the columns.")
    ignore: list[str] = Field([], description="Headers that must not be read, whatever they seem to mean.")
    read_as: dict[str, str | dict[str, str]] = Field(
        {},
        description='A header = what a yes under it makes of the row: one of our codes, or "left_out". Or by value.',
        examples=[{"Borrowed": "robbery", "Status": {"VOID": LEFT_OUT}}],
    )
    units: dict[str, TimeUnit] = Field(
        {},
        description='A header = the unit of its hours: "hours", "minutes", "seconds", "days", "hh.mm" or "hhmm".',
        examples=[{"air_time": "minutes"}],
    )
    codes: dict[str, dict[str, str]] = Field(
        {},
        description='For any of our columns, the file\'s value = ours. "" is a blank.',
        examples=[{"removal_type": {"DEF": "unscheduled"}}],
    )
    shared_days: dict[str, Literal["installed", "removed"]] = Field(
        {},
        description='A removal date of many units, or last for a file\'s latest = "installed" or "removed".',
        examples=[{LAST_DAY: "installed"}],
    )

    @field_validator("shared_days")
    @classmethod
    def _days(cls, stated: dict[str, str]) -> dict[str, str]:
        try:
            return {day if day == LAST_DAY else str(date.fromisoformat(day)): what for day, what in stated.items()}
        except ValueError:
            raise ValueError(f"write each day as 2024-12-31, or as {LAST_DAY}") from None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            "a".encode("utf-8" if name == "auto" else name)
        except (LookupError, ValueError):
            raise ValueError(f"'{name}' is no encoding; use a name such as cp1252 or shift_jis") from None
        return name

    @field_validator("read_as")
    @classmethod
    def _known_meanings(cls, stated: dict[str, str | dict[str, str]]) -> dict[str, str | dict[str, str]]:
        known = dict.fromkeys([LEFT_OUT, *(meaning for kind in KINDS.values() for meaning in row_meanings(kind))])
        for each in stated.values():
            if unknown := [word for word in ([each] if isinstance(each, str) else each.values()) if word not in known]:
                raise ValueError(f"a row cannot be read as '{unknown[0]}'; use one of {', '.join(known)}")
        return stated

    @field_validator("codes")
    @classmethod
    def _known_codes(cls, mappings: dict[str, dict[str, str]]) -> dict[str, dict[str, str]]:
        for name, mapping in mappings.items():
            if name not in _EVERY_COLUMN:
                raise ValueError(f"'{name}' is none of our columns; name one such as removal_type or finding")
            codes = _EVERY_COLUMN[name].codes
            if codes and (unknown := [ours for ours in mapping.values() if ours and ours not in codes]):
                raise ValueError(f"'{unknown[0]}' is no {name}; write the file's code = one of {', '.join(codes)}")
        return mappings


class FileSettings(ReadingSettings):
    """Everything besides its bytes that decides how a file is read."""

    columns: dict[str, str] = Field({})
    period: Period = "auto"

    @field_validator("columns")
    @classmethod
    def _known_columns(cls, mapping: dict[str, str]) -> dict[str, str]:
        check_mapping(mapping, _EVERY_COLUMN, "any kind of file")
        return mapping
