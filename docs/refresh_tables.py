"""Rewrites the tables in the docs that come from the code. A test fails while they are out of date."""

import re
from collections.abc import Iterator
from pathlib import Path

from onwing.templates import example_lines
from schemas.catalogue import KINDS
from schemas.code_spellings import CODE_SPELLINGS, TASK_TYPES
from schemas.columns import plain
from schemas.expectations import CHECKS
from schemas.settings import Settings, setting_fields

DOCS = Path(__file__).parent


def _code(words: tuple[str, ...]) -> str:
    return ", ".join(f"`{word}`" for word in words)


def _columns() -> Iterator[str]:
    for kind in KINDS.values():
        yield from (f"### {kind.name}", "", f"One row is {kind.one_row}.")
        if kind.one_of:
            yield f"The file needs at least one of {_code(kind.one_of)}."
        yield from ("", "| Column | Type | Meaning | Other headers |", "| --- | --- | --- | --- |")
        for column in kind.readable.values():
            name = f"**{column.name}**" if column.required else column.name
            name = name if column in kind.columns else f"*{name}*"
            headers = [*column.aliases, *column.fallbacks, *(f"{header} ?" for header in column.vague)]
            type_ = _code(column.codes) or ", ".join(filter(None, (column.type, column.unit)))
            yield f"| {name} | {type_} | {column.meaning} | {', '.join(headers)} |"
        yield ""
    yield from ("### Codes", "", "In any case, spacing or punctuation.", "")
    yield from ("| Column | Code | Other spellings |", "| --- | --- | --- |")
    for name, known in (CODE_SPELLINGS | {"task_type": TASK_TYPES}).items():
        for code in dict.fromkeys(known.values()):
            others = [spelling for spelling, meaning in known.items() if meaning == code and spelling != plain(code)]
            yield f"| {name} | {_code((code,)) if code else 'blank'} | {', '.join(others)} |"


def _checks() -> Iterator[str]:
    yield from ("| Check | What must hold by default | Examines |", "| --- | --- | --- |")
    for check in CHECKS:
        yield f"| `{check.name}` | {check.in_words(Settings())} | {check.subjects.capitalize()} |"


def _settings() -> Iterator[str]:
    yield from ("| Setting and default | Meaning |", "| --- | --- |")
    for key, field in setting_fields().items():
        lines = "<br>".join(f"`{line}`" for line in example_lines(key, field))
        yield f"| {lines}{' (an example; not set by default)' if field.examples else ''} | {field.description} |"


def refreshed() -> dict[Path, str]:
    pages = {}
    for name, table in (("inputs.md", _columns), ("settings.md", _settings), ("checks.md", _checks)):
        page = (DOCS / name).read_text(encoding="utf-8")
        before, _, after = re.split(r"(?s)(?<=<!-- generated -->\n)(.*)(?=<!-- end -->)", page)
        pages[DOCS / name] = before + "\n".join(table()).rstrip() + "\n" + after
    return pages


if __name__ == "__main__":
    for path, text in refreshed().items():
        path.write_text(text, encoding="utf-8")
