"""Reads a study file. One mistake refuses it: a study with a key left out would be another study."""

import re
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from difflib import get_close_matches
from hashlib import sha256
from typing import Any

from pydantic import BaseModel, ValidationError

from schemas.errors import OnwingError, refusal
from schemas.settings import Settings
from schemas.studies.common import STRATEGY, SYSTEM, KeyPath, MisstatedError
from schemas.studies.strategy import FailureMode, Group, StrategyStudy
from schemas.studies.systems import Component, Condition, SystemStudy
from schemas.toml_files import as_text, line_of
from transforms.studies.consistency import check_strategy, check_system
from transforms.studies.mode_table import ModeTable, read_modes

#: Gives the bytes of a file beside the study.
Beside = Callable[[str], bytes]
_KINDS: dict[str, type[SystemStudy | StrategyStudy]] = {SYSTEM: SystemStudy, STRATEGY: StrategyStudy}
_TABLES: dict[object, type[BaseModel]] = {
    "components": Component, "conditions": Condition, "failure_modes": FailureMode, "groups": Group,
}  # fmt: skip
_REMEDIES = {
    "string_type": 'Write it as text, in "quotes"',
    "float_type": "Write it as a number without quotes or a unit, such as 1500 or 4e-5",
    "list_type": 'Write it as a list, and cut sets as [["a", "b"], ["a", "c"]]',
    "model_type": "Give it a table of its own, with a key on each line",
}


@dataclass(frozen=True)
class Read:
    """A valid study, with its digest and the reader's remarks."""

    study: SystemStudy | StrategyStudy
    #: Of the file, and then of its spreadsheet.
    digest: str
    remarks: tuple[str, ...]
    #: The part numbers that it names, and those of them for which it states no rate or shape.
    parts: set[str]
    needs_a_site: list[str]


def _misstated(errors: ValidationError, model: type[BaseModel]) -> MisstatedError:
    """Return the mistake to report: an unknown key first, since a misspelt key is also a missing one."""
    error = min(errors.errors(), key=lambda each: each["type"] != "extra_forbidden")
    path: KeyPath = tuple(part for part in error["loc"] if part != "[key]")
    name = ".".join(part for part in path if isinstance(part, str))
    fields = (_TABLES.get(path[0], model) if len(path) > 2 else model).model_fields
    if error["type"] == "extra_forbidden":
        close = get_close_matches(str(path[-1]), fields, n=1)
        remedy = f"Did you mean {close[0]}" if close else f"Remove it; the keys here are {', '.join(fields)}"
        if path[-1] in model.model_fields and len(path) > 1 and not close:
            remedy = "Move it above the first [table]"
        return MisstatedError(path, f"unknown key {name}", remedy)
    if error["type"] == "missing" and path[-1] in fields:
        return MisstatedError(path, f"{name} is missing", f"State it ({fields[str(path[-1])].description})")
    # pydantic writes 1e-30 with all its zeros.
    wrong = re.sub(r"0\.0{9,}1", "1e-30", error["msg"]).removeprefix("Input ").replace("String should", "should")
    cause = f"{name} is {str(error['input'])[:40]!r}, and {wrong[:1].lower()}{wrong[1:]}"
    return MisstatedError(path, cause, _REMEDIES.get(error["type"], "Correct it"))


def _validated(values: dict[str, Any]) -> SystemStudy | StrategyStudy:
    model = _KINDS.get(kind) if isinstance(kind := values.get("kind"), str) else None
    if model is None:
        cause = "kind is missing" if kind is None else f"'{kind}' is no kind of study"
        raise MisstatedError(("kind",), cause, f'Begin the file with kind = "{SYSTEM}" or kind = "{STRATEGY}"')
    try:
        study = model.model_validate(values)
    except ValidationError as errors:
        raise _misstated(errors, model) from None
    return check_system(study) if isinstance(study, SystemStudy) else check_strategy(study)


def _sheet(name: str, beside: Beside) -> bytes:
    try:
        return beside(name)
    except (OSError, ValueError) as error:
        cause = f"the table '{name}' cannot be read ({getattr(error, 'strerror', None) or error})"
        raise MisstatedError(("failure_modes",), cause, "Put it beside the study, or correct its name") from None


def _with_place(error: MisstatedError, file: str, text: str, table: ModeTable | None) -> OnwingError:
    path, line = error.path, line_of(error.path, text)
    if table and path[0] == "failure_modes" and len(path) > 1:
        file, line = table.places[str(path[1])]
    refused = refusal(file, error.cause, error.remedy, line)
    return OnwingError(f"{str(refused)[:-1]}?") if error.remedy.startswith("Did you") else refused


def read_study(data: bytes, file: str, beside: Beside, settings: Settings) -> Read:
    """Return the study in a TOML file, or refuse it with the place, cause and remedy of its first mistake."""
    text, table, digests = as_text(data, file), None, [sha256(data).hexdigest()]
    try:
        values = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        remedy = 'Write each entry as key = value, with text in "quotes" and numbers as 1500 or 4.5e-5'
        raise refusal(file, f"not valid TOML: {error}", remedy) from None
    try:
        if values.get("kind") == STRATEGY and isinstance(name := values.get("failure_modes"), str):
            table = read_modes(sheet := _sheet(name, beside), name, values.pop("reading", {}), settings)
            values["failure_modes"] = table.modes
            digests.append(sha256(sheet).hexdigest())
        study = _validated(values)
    except MisstatedError as error:
        raise _with_place(error, file, text, table) from None
    units = study.components.values() if isinstance(study, SystemStudy) else study.failure_modes.values()
    parts = [(unit.part_number, unit.rate or getattr(unit, "shape", None)) for unit in units if unit.part_number]
    unstated = sorted({part for part, stated in parts if not stated})
    return Read(study, " ".join(digests), table.remarks if table else (), {part for part, _ in parts}, unstated)
