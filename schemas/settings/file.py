"""Reads onwing.toml, and says where and how it is wrong."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from schemas.errors import OnwingError, SetUpError, refusal
from schemas.settings import Settings, setting_fields
from schemas.settings.sources import SourceSettings
from schemas.settings.unattended import AlertSettings
from schemas.toml_files import as_text, encoding_of, line_of

_TEXT_OR_COMMENT = re.compile(r""""(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*""")
_CHANNEL = re.compile(r"\s*(\w+://|\$\{\w+\})")
_DASHBOARD_URL = re.compile(r"(?m)(^[ \t]*\[dashboard\][^\[]*?^[ \t]*|^[ \t]*dashboard\.)url[ \t]*=.*")
#: The tables and keys of the sources, whose URLs are no channels.
_SOURCES = re.compile(
    r"""(?ms)^[ \t]*\[\W*sources?\b.*?(?=^[ \t]*\[[\w."' -]+\][ \t\r]*(?:#|$)|\Z)|^[ \t]*sources?\b[^\n]*"""
)
#: A URL on a line of its own is taken for the name of a setting, and a message would repeat it with its password.
_URL = re.compile(r"\w+://.*", re.DOTALL)
_IF_MISWRITTEN = 'Write each setting as key = value, with text in "quotes" and dates as 2020-01-31'
_IF_TWICE = (
    "An earlier line has that already. Give each setting once, and keep a section's settings together: "
    "all as section.key = value above the first [section], or all under one [section]"
)


def _without_urls(text: str) -> str:
    return _URL.sub("(a URL)", text)


def _unknown_key_remedy(path: list[str]) -> str:
    name = path[-1]
    if path[0] == "sources":
        return f"The keys of a source are {', '.join(SourceSettings.model_fields)}."
    by_name = {key.rpartition(".")[2]: key for key in (*Settings.model_fields, *setting_fields())}
    for match in get_close_matches(name, by_name, n=1):
        section, _, key = by_name[match].rpartition(".")
        return f"Did you mean {key}, " + (f"under [{section}]?" if section else "above the first [section]?")
    return f"Remove it. The sections and top-level keys are {', '.join(Settings.model_fields)}."


def parse_settings(values: Mapping[str, Any], origin: str = "settings", text: str = "") -> Settings:
    """Return validated settings, or refuse the first mistake with its line in `text`."""
    try:
        return Settings.model_validate(values)
    except ValidationError as errors:
        error = errors.errors(include_input=False)[0]
        path = [str(part) for part in error["loc"]]
        line, name = line_of(path, text), _without_urls(".".join(path))
        if error["type"] == "extra_forbidden":
            place = origin if line is None else f"{origin}, line {line}"
            raise OnwingError(f"{place}: unknown setting {name}. {_unknown_key_remedy(path)}") from None
        if error["type"] == "missing":
            raise refusal(origin, f"{name} is missing", "Add it", line) from None
        cause = f"{name} is not valid ({_without_urls(error['msg'].removeprefix('Value error, '))})"
        raise refusal(origin, cause, "Correct it, or remove the line to use the default", line) from None


def _read(path: Path) -> Settings:
    text = as_text(path.read_bytes(), path.name)
    try:
        return parse_settings(tomllib.loads(text), path.name, text)
    except tomllib.TOMLDecodeError as error:
        what, at, place = str(error).rpartition(" (at ")
        remedy = _IF_TWICE if re.match("Cannot (declare|overwrite|redefine)", what) else _IF_MISWRITTEN
        raise refusal(path.name, f"not valid TOML: {_without_urls(what)}{at}{place}", remedy) from None


def load_settings(path: Path) -> Settings:
    """Return the settings in a file, or the defaults if there is no such file. A mistake is a `SetUpError`."""
    try:
        return _read(path) if path.exists() else Settings()
    except OnwingError as error:
        raise SetUpError(str(error)) from None


def _stated_urls(text: str) -> list[str]:
    for start in re.finditer(r"(?m)^[ \t]*(?:alerts\.)?(?=urls[ \t]*=)", text):
        for end in re.finditer("]", rest := text[start.end() :]):
            with suppress(tomllib.TOMLDecodeError, ValidationError):
                return AlertSettings(urls=tomllib.loads(rest[: end.end()])["urls"]).urls
    return []


def _urls_in(text: str) -> Iterator[str]:
    """Yield each text that looks like a channel, other than in a comment, a source or the dashboard's address."""
    for found in _TEXT_OR_COMMENT.finditer(_DASHBOARD_URL.sub(r"\1", _SOURCES.sub("", text))):
        with suppress(tomllib.TOMLDecodeError):
            if _CHANNEL.match(value := tomllib.loads(f"value = {found[0]}")["value"]):
                yield value


def settings_for_alerting(path: Path) -> Settings:
    """Return the settings, or if they have a mistake, the channels alone, so that people hear of the failed run."""
    with suppress(OnwingError, OSError):
        return load_settings(path)
    with suppress(OSError):
        data = path.read_bytes()
        text = data.decode(encoding_of(data), errors="replace")
        return Settings(alerts=AlertSettings(urls=_stated_urls(text) or list(_urls_in(text))))
    return Settings()
