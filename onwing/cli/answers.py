"""Prints the answer to a query or a fit."""

import json
import sys
from dataclasses import asdict
from decimal import Decimal
from math import isfinite
from typing import TYPE_CHECKING, Any

import polars as pl

from onwing.cli.terminal import Labelled, console, facts, table, text
from onwing.phrases import MODEL_IN_WORDS
from schemas.codes import STATED_SHAPES, STATUS_IN_WORDS, Model, Status
from schemas.settings import Settings
from schemas.wording import counted, figure

if TYPE_CHECKING:
    from transforms.models.single import Fit

_MOST_TABLE_ROWS = 500
_NARROWEST_COLUMN = 12
_TEST_IN_WORDS = {"goodness_of_fit": "Goodness of fit", "laplace": "Laplace", "lewis_robinson": "Lewis-Robinson"}


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.8g}" if abs(value) < 1e8 or abs(value) > 1e15 else f"{value:.0f}"
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def print_table(answer: pl.DataFrame) -> None:
    """Print a query's answer as a table, or a row at a time if it has too many columns for the screen."""
    out = console()
    rows = [[_cell(value) for value in row] for row in answer.head(_MOST_TABLE_ROWS).iter_rows()]
    if answer.width * _NARROWEST_COLUMN > out.width:
        for row in rows:
            out.print(facts(list(zip(answer.columns, row, strict=True))), "")
    else:
        shown = table(*(f">{name}" if dtype.is_numeric() else name for name, dtype in answer.schema.items()))
        for row in rows:
            shown.add_row(*map(text, row))
        out.print(shown)
    cut = f"; the first {_MOST_TABLE_ROWS} are shown, and --csv gives all" if answer.height > _MOST_TABLE_ROWS else ""
    console(stderr=True).print(text(counted(answer.height, "row") + cut, "dim"))


def _write(output: str) -> None:
    sys.stdout.buffer.write(output.encode())
    sys.stdout.buffer.flush()


def _safe_for_csv(column: pl.Series) -> pl.Series:
    """Return the column with lists as JSON, and an apostrophe before text that a spreadsheet would run."""
    if column.dtype.is_nested():
        values = [None if value is None else _json(value) for value in column.to_list()]
        column = pl.Series(column.name, values, pl.String)
    if column.dtype in (pl.String, pl.Categorical, pl.Enum):
        return column.cast(pl.String).str.replace(r"^(\s*[=+\-@]|[\t\r])", "'$1")
    return column


def print_csv(answer: pl.DataFrame) -> None:
    """Write CSV that is safe to open in a spreadsheet to standard output."""
    _write(pl.DataFrame([_safe_for_csv(column) for column in answer]).write_csv())


def _for_json(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _for_json(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_for_json(item) for item in value]
    if isinstance(value, float | Decimal):
        return float(value) if isfinite(value) else None  # JSON has no infinity
    return value


def _json(value: object, indent: int | None = None) -> str:
    return json.dumps(_for_json(value), default=str, indent=indent)


def print_as_json(value: object) -> None:
    """Write JSON to standard output, with null for a number that is not finite."""
    _write(_json(value, indent=2) + "\n")


def _number(value: float | None) -> str:
    return "unlimited" if value is None else f"{value:,.6g}" if value < 1e6 else figure(value)


def _estimates(fit: "Fit") -> Labelled:
    def bounded(name: str, sides: str) -> str:
        if fit.status == Status.WEIBAYES:
            return _number(getattr(fit, name))
        plain, corrected = (
            " to ".join(_number(bounds.get(f"{name}_{side}")) for side in ("lower", "upper"))
            for bounds in (fit.bounds, fit.corrected_bounds)
        )
        more = "" if name == "shape" else f"; corrected for few failures: {corrected}"
        return f"{_number(getattr(fit, name))}  ({fit.confidence:.0%} {sides}: {plain}{more})"

    assumed = "" if fit.failures else "; one failure is assumed, which gives a low estimate"
    stated = f"  (stated, so there are no bounds{assumed})" if fit.status == Status.WEIBAYES else ""
    return [
        ("Shape", bounded("shape", "two-sided") + stated),
        ("Scale", _number(fit.scale)),
        ("B10 life", bounded("b10", "each side")),
        ("B20 life", bounded("b20", "each side")),
        ("Log-likelihood", None if fit.log_likelihood is None else f"{fit.log_likelihood:,.4f}"),
    ]


def print_fit(fit: "Fit", as_json: bool) -> None:
    """Print a fit's estimates, bounds and tests, in words or as JSON."""
    if as_json:
        print_as_json(asdict(fit))
        return
    failures = f"{fit.failures:,}"
    failures += f", of which {fit.between_checks:,} between two checks" if fit.between_checks else ""
    failures += f", and {fit.zero_age_failures:,} at age zero left out" if fit.zero_age_failures else ""
    rows: Labelled = [
        ("Model", MODEL_IN_WORDS[Model(fit.model)]),
        ("Failures", failures),
        ("Suspensions" if fit.model == Model.WEIBULL else "Systems", f"{fit.suspensions:,}"),
    ]
    if fit.status in STATUS_IN_WORDS:
        rows.append(("No estimate", STATUS_IN_WORDS[Status(fit.status)]))
    else:
        rows += _estimates(fit)
    enough = fit.status not in STATUS_IN_WORDS and fit.failures >= Settings().policy.min_failures
    for name, line in fit.ranks.items():
        if enough and STATED_SHAPES[0] <= (line["shape"] or 0) <= STATED_SHAPES[1]:
            rows.append((f"By {name} ranks", f"shape {_number(line['shape'])}, scale {_number(line['scale'])}"))
    for name, test in fit.tests.items():
        rows.append((_TEST_IN_WORDS[name], f"{test['statistic']:.3g}  (p = {test['p_value']:.2g})"))
    console().print(facts(rows))
