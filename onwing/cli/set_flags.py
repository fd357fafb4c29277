"""A file's settings on the command line, as `--set date_order=day_first`."""

import json
import os
import re
import shlex
import subprocess
import tomllib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import typer
from pydantic import ValidationError

from schemas.settings.reading import FileSettings
from schemas.settings.writing import flattened
from transforms.ingest.survey.prompts import merged

_QUOTED = r'"(?:[^"\\]|\\.)*"'
_KEY = rf'{_QUOTED}|[^."=]+'
_FLAG = re.compile(rf"(?s)((?:{_KEY})(?:\.(?:{_KEY}))*)\s*=(.*)")


def _value(keys: list[str], text: str) -> Any:
    """Return a value as TOML has it, or else as text. One header will do for a list."""
    default = FileSettings.model_fields[keys[0]].default
    value: Any = text
    if text.startswith(('"', "[")) or default is None or isinstance(default, bool):
        with suppress(tomllib.TOMLDecodeError):
            value = tomllib.loads(f"value = {text}")["value"]
    return [value] if isinstance(default, list) and not isinstance(value, list) else value


def settings_in(flags: Iterable[str]) -> dict[str, Any]:
    """Return the settings that some --set flags state. A mistake in one is a wrong call."""
    settings: dict[str, Any] = {}
    for flag in flags:
        try:
            if not (found := _FLAG.fullmatch(flag)):
                raise ValueError("write it as KEY=VALUE, such as date_order=day_first")
            keys = [json.loads(key) if key[0] == '"' else key.strip() for key in re.findall(_KEY, found[1])]
            if keys[0] not in FileSettings.model_fields:
                raise ValueError(f"a key begins with one of {', '.join(FileSettings.model_fields)}")
            if keys[0] == "sheets":
                raise ValueError("name each sheet with --sheet")
            value = _value(keys, found[2].strip())
            for key in reversed(keys):
                value = {key: value}
            FileSettings(**value)
        except ValueError as error:
            cause = (
                error.errors()[0]["msg"].removeprefix("Value error, ") if isinstance(error, ValidationError) else error
            )
            raise typer.BadParameter(f"--set {flag}: {cause}") from None
        settings = merged(settings, value)
    return settings


def quoted(word: object) -> str:
    """Return a word as this system's shell needs it."""
    return subprocess.list2cmdline([str(word)]) if os.name == "nt" else shlex.quote(str(word))


def as_flags(settings: Mapping[str, Any]) -> str:
    """Return the --set flags that state some settings."""

    def written(text: str, bare: str) -> str:
        return text if re.fullmatch(bare, text) else json.dumps(text, ensure_ascii=False)

    flags = []
    for keys, value in flattened(settings):
        key = ".".join(written(each, r'[^."=\s]+(?: [^."=\s]+)*') for each in keys)
        # Of a list, the last entry is the new one.
        text = str(value[-1] if isinstance(value, list) else value)
        flags.append(
            f"{key}=" + written(text.lower() if isinstance(value, bool) else text, r'(?:[^"\[\s]\S*(?: \S+)*)?')
        )
    return " ".join(f"--set {quoted(flag)}" for flag in flags)
