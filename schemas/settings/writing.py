"""Changes the text of onwing.toml, and leaves its comments and the rest of its settings as they are."""

import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from schemas.errors import SetUpError


def flattened(values: Mapping[str, Any]) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Yield each value of nested tables after its keys."""
    for key, value in values.items():
        if isinstance(value, dict):
            yield from (((key, *keys), inner) for keys, inner in flattened(value))
        else:
            yield (key,), value


def _table(pattern: str, values: Mapping[str, Any], comment: str) -> str:
    lines = [f"# {comment}", f"[{tomlkit.key(['files', pattern]).as_string()}]"]
    lines += [
        f"{tomlkit.key(keys).as_string()} = {tomlkit.item(value).as_string()}" for keys, value in flattened(values)
    ]
    return "\n".join(lines) + "\n"


def _edited(text: str, pattern: str, values: Mapping[str, Any]) -> str:
    document = tomlkit.parse(text)
    for keys, value in ((("files", pattern, *keys), value) for keys, value in flattened(values)):
        table: Any = document
        for key in keys[:-1]:
            if key not in table:
                table[key] = tomlkit.inline_table()
            table = table[key]
        if table.get(keys[-1]) != value:
            table[keys[-1]] = value
    return tomlkit.dumps(document)


def with_file_settings(text: str, pattern: str, values: Mapping[str, Any], comment: str) -> str:
    """Return the text with `values` under [files."PATTERN"]. They include any that the table has already.

    A new table goes last, where it wins over the other patterns, with the comment above it.
    """
    wanted = tomllib.loads(text)
    wanted["files"] = wanted.get("files", {}) | {pattern: values}
    table = _table(pattern, values, " ".join(filter(str.isprintable, comment.split())))
    ending = "\r\n" if "\r\n" in text else "\n"
    gap = ending * (2 - text.endswith("\n")) if text else ""
    # Adding to the text leaves all of it as it is. That will not do for a table that is there, or is inline.
    with suppress(tomllib.TOMLDecodeError):
        if tomllib.loads(added := text + gap + table.replace("\n", ending)) == wanted:
            return added
    with suppress(TOMLKitError, ValueError, TypeError):
        if tomllib.loads(edited := _edited(text, pattern, values)) == wanted:
            return edited
    raise SetUpError(f"onwing.toml: `files` is written in a way that cannot be added to. Add this by hand:\n{table}")
