"""A new site: commented settings and empty input files, made from their declarations."""

import json
import re
from collections.abc import Iterator
from datetime import date
from textwrap import wrap
from typing import Any

from pydantic.fields import FieldInfo

from schemas.inputs import KINDS
from schemas.settings import setting_fields
from schemas.site import Site
from transforms.ingest.reading.names import kind_of


def example_lines(key: str, field: FieldInfo) -> Iterator[str]:
    """Yield a setting at its default or example, as TOML. Each line has its full key, so any one works by itself."""

    def lines(key: str, value: Any) -> Iterator[str]:
        if isinstance(value, dict):
            for name, item in value.items():
                written = name if re.fullmatch(r"[A-Za-z0-9_-]+", str(name)) else json.dumps(name)
                yield from lines(f"{key}.{written}", item)
        else:
            yield f"{key} = {value.isoformat() if isinstance(value, date) else json.dumps(value)}"

    return lines(key, field.examples[0] if field.examples else field.default)


def settings_text(site: Site) -> str:
    """Return an onwing.toml with every setting described and commented out. Only a site with no run yet is pruned."""
    active = () if site.warehouse.exists() else ("history.keep_runs",)
    lines = ["# Onwing's settings. To change one, take the # from the start of its line."]
    for key, field in setting_fields().items():
        lines += ["", *(f"# {line}" for line in wrap(field.description or "", 100))]
        lines += [line if key in active else f"#{line}" for line in example_lines(key, field)]
    return "\n".join(lines) + "\n"


def make_site(site: Site) -> list[str]:
    """Writes what the site lacks, and nothing over what it has. Returns the names written."""
    site.inbox.mkdir(parents=True, exist_ok=True)
    site.studies.mkdir(exist_ok=True)
    present = {kind_of(path.relative_to(site.inbox).as_posix()) for path in site.inbox.rglob("*")}
    files = {site.settings: settings_text(site)} | {
        site.inbox / f"{kind.name}.csv": ",".join(column.name for column in kind.columns) + "\n"
        for kind in KINDS.values()
        if kind not in present
    }
    missing = [path for path in files if not path.exists()]
    for path in missing:
        path.write_text(files[path], encoding="utf-8")
    return [path.relative_to(site.root).as_posix() for path in missing]
