"""The findings as a Data Docs page. Great Expectations renders its results, inside a page of ours.

Its own page loads scripts and a tracking image from the web, and shows nothing without them.
"""

from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl
from jinja2 import Environment, FileSystemLoader

from schemas.batch_checks import CheckStatus, Effect, together
from schemas.settings import Settings
from schemas.wording import figure
from transforms.quality.judging import Finding, as_rows, holding, judge_batch

MOST_FAILURES_SHOWN = 200
_TEMPLATES = Path(__file__).parent / "templates"
_EFFECTS = {
    Effect.HOLD: "A failure holds the run.",
    Effect.BLOCK: "A failure blocks extension for the parts it touches.",
}


@cache
def _renderers() -> tuple[Any, Any]:
    """Great Expectations' renderer and view. Compiling their templates takes longer than using them."""
    from great_expectations.render.renderer import ValidationResultsColumnSectionRenderer
    from great_expectations.render.view import DefaultJinjaSectionView

    return ValidationResultsColumnSectionRenderer(), DefaultJinjaSectionView()


def _rendered(finding: Finding) -> str:
    if finding.result is None:
        return ""
    renderer, view = _renderers()
    section = renderer.render([finding.result]).to_json_dict()
    return str(view.render({"section": section, "section_loop": {"index": finding.check.name}}))


def data_docs(findings: list[Finding], heading: str, batch: str, settings: Settings) -> str:
    def failures(finding: Finding) -> list[tuple[str, str, str]]:
        rows = finding.failures.head(MOST_FAILURES_SHOWN).select("subject", "value", "detail").iter_rows()
        share = finding.check.figure.startswith("share")
        return [(subject, f"{value:.1%}" if share else figure(value), detail) for subject, value, detail in rows]

    order = [CheckStatus.FAILED, CheckStatus.COULD_NOT_RUN, CheckStatus.PASSED]
    page = Environment(loader=FileSystemLoader(_TEMPLATES), autoescape=True).get_template("data_docs.html")
    return page.render(
        heading=heading,
        batch=batch,
        synthetic=settings.synthetic,
        held=bool(holding(findings)),
        checks=[
            {
                "finding": finding,
                "rule": finding.check.in_words(settings),
                "effect": _EFFECTS[finding.check.effect],
                "failures": failures(finding),
                "rendered": _rendered(finding),
            }
            for finding in sorted(findings, key=lambda finding: order.index(finding.outcome))
        ],
    )


class Judged(NamedTuple):
    #: For the tables of those names.
    checks: pl.DataFrame
    check_failures: pl.DataFrame
    page: str | None
    #: Why the run is held, if it is.
    held: list[str]


def judged(measurements: pl.DataFrame, batch: str, heading: str | None, settings: Settings) -> Judged:
    """All that needs Great Expectations. Without a heading, no page is made."""
    findings = judge_batch(measurements, settings)
    page = None if heading is None else data_docs(findings, heading, batch, settings)
    failures = together(finding.failures for finding in findings)
    return Judged(as_rows(findings, batch, settings), failures, page, [each.message for each in holding(findings)])
