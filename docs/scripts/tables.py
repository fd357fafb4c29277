"""Rewrites the parts of the reference that come from the code. A test fails while they are out of date."""

import json
import re
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import Literal, get_args, get_origin

import duckdb
from pydantic.fields import FieldInfo
from typer.main import get_command

from onwing.cli.commands import app
from onwing.results import Results
from onwing.templates import example_lines
from schemas.batch_checks import CHECKS
from schemas.inputs import KINDS
from schemas.inputs.code_spellings import TASK_TYPES
from schemas.inputs.columns import Type, plain
from schemas.notices import TOPICS
from schemas.settings import Settings, setting_fields
from schemas.studies.strategy import FailureMode, Group, StrategyStudy, in_sheet
from schemas.studies.systems import Component, Condition, SystemStudy
from schemas.tables import TABLES
from warehouse.migrate import VIEWS, migrate

REFERENCE = Path(__file__).parents[1] / "reference"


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
    coded = [(each.name, each.code_spellings) for kind in KINDS.values() for each in kind.readable.values()]
    for name, known in (*coded, ("task_type", TASK_TYPES)):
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


def _values(field: FieldInfo) -> str:
    """What a key of a study takes."""
    nested = [field.annotation]
    for each in nested:
        nested += get_args(each)
    if choices := tuple(choice for each in nested if get_origin(each) is Literal for choice in get_args(each)):
        return _code(choices)
    if field.annotation in (bool, bool | None):
        return "yes/no"
    way = in_sheet(field.annotation, *field.metadata)
    return way.unit or {Type.PROBABILITY: "share"}.get(way.type, "")


def _study_keys() -> Iterator[str]:
    tables = {
        "A system study": SystemStudy,
        "`[components.NAME]`": Component,
        "`[conditions.NAME]`": Condition,
        "A strategy study": StrategyStudy,
        "`[failure_modes.NAME]`, or a row of the spreadsheet": FailureMode,
        "`[groups.NAME]`": Group,
    }
    for title, model in tables.items():
        yield from (f"## {title}", "", "| Key | Takes | Default | Meaning |", "| --- | --- | --- | --- |")
        for name, field in model.model_fields.items():
            needed = field.is_required()
            default = "" if needed or field.default in (None, [], {}) else f"`{json.dumps(field.default)}`"
            yield f"| {f'**{name}**' if needed else name} | {_values(field)} | {default} | {field.description} |"
        yield ""


def _notices() -> Iterator[str]:
    for module, topics in TOPICS.items():
        yield from (f"## {(module.__doc__ or '').split('.')[0].split(':')[0]}", "")
        yield from ("| Topic | Says | Blocks | Remedy |", "| --- | --- | --- | --- |")
        for topic in topics:
            says, remedy = (re.sub(r"\{(\w+)[^}]*\}", r"*\1*", text or "") for text in (topic.sentence, topic.remedy))
            yield f"| `{topic.name}` | {says} | {_code((topic.blocks,)) if topic.blocks else ''} | {remedy} |"
        yield ""


def _tables() -> Iterator[str]:
    yield from ("| Table | One row is | Kept for | Columns |", "| --- | --- | --- | --- |")
    for table in TABLES:
        kept = "Every run" if table.every_run else "The latest run"
        yield f"| `{table.name}` | {table.one_row[0].upper()}{table.one_row[1:]} | {kept} | {', '.join(table.schema)} |"


def _commands() -> Iterator[str]:
    for name, command in sorted(get_command(app).commands.items()):
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        options = [each for each in command.params if each not in arguments]
        written = {each: " ".join(filter(None, (each.opts[0], each.metavar))) for each in options}
        usage = [*(each.metavar for each in arguments), *(written[each] for each in options if each.required)]
        summary = " ".join(command.help.split("\n\n")[0].split())
        yield from (f"## {name}", "", "```text", f"onwing {name} {' '.join(usage)}", "```", "", summary, "")
        if options:
            yield from ("| Option | Effect |", "| --- | --- |")
            for each in options:
                default = f" Default: {each.default}." if each.default else ""
                yield f"| `{written[each]}` | {each.help}{default} |"
            yield ""


def _views() -> Iterator[str]:
    """Yield each view with the comment above its SQL, and with the columns that it has in a new warehouse."""
    with duckdb.connect() as warehouse:
        migrate(warehouse, "a new warehouse")
        for script in sorted(VIEWS.glob("*.sql"), key=lambda each: (int(each.stem.partition("_")[0]), each)):
            views = re.findall(r"(?m)((?:^--.*\n)+)create or replace view (\w+) as", script.read_text(encoding="utf-8"))
            title = script.stem.partition("_")[2].replace("_", " ").capitalize()
            yield from (f"### {title}", "", "| View | Rows and columns |", "| --- | --- |")
            for comment, name in views:
                columns = _code(tuple(warehouse.table(name).columns))
                yield f"| `{name}` | {' '.join(comment.replace('--', '').split())}<br>{columns} |"
            yield ""


def _results() -> Iterator[str]:
    yield f"{_code(tuple(sorted(each.name for each in fields(Results))))}."


def refreshed() -> dict[Path, str]:
    """Return the text that each page with generated tables should have."""
    pages = {}
    tables = {"inputs.md": _columns, "settings.md": _settings, "checks.md": _checks, "study-keys.md": _study_keys}
    tables |= {"notices.md": _notices, "tables.md": _tables, "commands.md": _commands, "views.md": _views}
    tables |= {"api.md": _results}
    for name, table in tables.items():
        page = (REFERENCE / name).read_text(encoding="utf-8")
        before, _, after = re.split(r"(?s)(?<=<!-- generated -->\n)(.*)(?=<!-- end -->)", page)
        pages[REFERENCE / name] = before + "\n" + "\n".join(table()).rstrip() + "\n\n" + after
    return pages


if __name__ == "__main__":
    for path, text in refreshed().items():
        path.write_text(text, encoding="utf-8")
