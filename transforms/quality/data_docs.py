"""The Data Docs page. Great Expectations' own loads scripts and a tracking image from the web, so this replaces it."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader

from schemas.batch_checks import CheckStatus
from schemas.settings import Settings
from schemas.wording import figure
from transforms.quality.judging import Finding

_TEMPLATES = Environment(loader=FileSystemLoader(Path(__file__).parent / "templates"), autoescape=True)
_ORDER = [CheckStatus.FAILED, CheckStatus.COULD_NOT_RUN, CheckStatus.PASSED]


def data_docs(findings: list[Finding], heading: str, batch: str, settings: Settings) -> str:
    """Return the HTML that lists every check with its result, failed first. It loads nothing from elsewhere."""
    findings = sorted(findings, key=lambda finding: _ORDER.index(finding.status))
    page = _TEMPLATES.get_template("data_docs.html")
    return page.render(findings=findings, heading=heading, batch=batch, settings=settings, figure=figure)
