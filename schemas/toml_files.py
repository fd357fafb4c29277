"""Reads a TOML file that a person wrote, and finds the line on which a key stands."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import suppress

from schemas.errors import refusal

_PART = r"""(?:[\w-]+|"(?:[^"\\]|\\.)*"|'[^']*')"""
_KEY = rf"{_PART}(?:\s*\.\s*{_PART})*"
_TABLE, _ENTRY = re.compile(rf"\s*\[+\s*({_KEY})\s*\]+\s*(?:#.*)?$"), re.compile(rf"\s*({_KEY})\s*=")


def encoding_of(data: bytes) -> str:
    """Return UTF-16 if the bytes begin with its byte order mark, and otherwise UTF-8."""
    return "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"


def as_text(data: bytes, file: str) -> str:
    """Return a file's text, or refuse it with the line that cannot be decoded."""
    try:
        return data.decode(encoding_of(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise refusal(file, "the text is not UTF-8", "Save the file as UTF-8", line) from None


def _parts(key: str) -> Iterator[str]:
    with suppress(tomllib.TOMLDecodeError):
        nested = tomllib.loads(f"{key} = 0")
        while nested:
            ((name, nested),) = nested.items()
            yield name


def line_of(path: Sequence[object], text: str) -> int | None:
    """Return the number of the first line that states the most of a key's path, or None."""
    best, found, table = 0, None, list[str]()
    for number, line in enumerate(text.split("\n"), start=1):
        if header := _TABLE.match(line):
            key = table = list(_parts(header[1]))
        elif entry := _ENTRY.match(line):
            key = [*table, *_parts(entry[1])]
        else:
            continue
        shared = min(len(key), len(path))
        if shared > best and key[:shared] == list(path[:shared]):
            best, found = shared, number
    return found
