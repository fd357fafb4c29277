"""A new site: commented settings and empty input files, made from their declarations."""

import json
from collections.abc import Iterator
from datetime import date
from textwrap import wrap
from typing import Any

from pydantic.fields import FieldInfo

from schemas.catalogue import KINDS
from schemas.settings import Section, Settings
from schemas.site import Site
from transforms.reading.names import kind_of


def toml_value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml_value(item)}" for key, item in value.items()) + " }"
    return value.isoformat() if isinstance(value, date) else json.dumps(value)


def _comment(field: FieldInfo) -> list[str]:
    return ["", *(f"# {line}" for line in wrap(field.description or "", 100))]


def _table(name: str, example: dict[str, Any]) -> Iterator[str]:
    nested = {key: value for key, value in example.items() if isinstance(value, dict)}
    for key, value in nested.items():
        yield from _table(f"{name}.{key}", value)
    if not nested:
        yield f"[{name}]"
        yield from (f"#{key} = {toml_value(value)}" for key, value in example.items())


def _lines(section: type[Section]) -> Iterator[str]:
    for name, field in section.model_fields.items():
        shown = field.examples[0] if field.examples else field.default
        if isinstance(shown, Section):
            yield from ("", f"[{name}]", *_lines(type(shown)))
        elif field.examples and isinstance(shown, dict):
            yield from (*_comment(field), *_table(name, shown))
        else:
            yield from (*_comment(field), f"#{name} = {toml_value(shown)}")


def settings_text() -> str:
    intro = "# Onwing's settings. To change one, take the # from the start of its line."
    return "\n".join([intro, *_lines(Settings)]) + "\n"


def make_site(site: Site) -> list[str]:
    """Writes what the site lacks, and nothing over what it has. Returns the names written."""
    site.inbox.mkdir(parents=True, exist_ok=True)
    present = {kind_of(path.relative_to(site.inbox).as_posix()) for path in site.inbox.rglob("*")}
    files = {site.settings: settings_text()} | {
        site.inbox / f"{kind.name}.csv": ",".join(column.name for column in kind.columns) + "\n"
        for kind in KINDS.values()
        if kind not in present
    }
    missing = [path for path in files if not path.exists()]
    for path in missing:
        path.write_text(files[path], encoding="utf-8")
    return [path.relative_to(site.root).as_posix() for path in missing]
