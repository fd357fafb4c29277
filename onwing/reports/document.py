"""Blocks as one HTML file that needs nothing else, runs no script and prints on A4 or Letter."""

from base64 import b64encode
from collections.abc import Sequence

from markupsafe import Markup

from onwing.pages.blocks import Block, Figure
from onwing.pages.markup import as_html, style, templates
from onwing.pages.snapshot import ADVISES, Snapshot
from onwing.reports.chart_renderer import RENDERER
from onwing.version import __version__
from schemas.journal import now

_CHART_WIDTH = 720


def as_svg(figure: Figure) -> str | None:
    """Return a figure as SVG at the width of a page, or None if it cannot be drawn."""
    fitted = {"width": _CHART_WIDTH, "autosize": {"type": "fit", "contains": "padding"}}
    return RENDERER.draw(figure.spec | fitted)


def _picture(figure: Figure) -> str | None:
    """Return a figure as a data URL. An image can be copied into a slide, and keeps its clip paths to itself."""
    svg = as_svg(figure)
    return None if svg is None else f"data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}"


def lacks_a_chart(report: bytes) -> bool:
    """Return whether a report is HTML with a note in the place of a chart."""
    return b'<p class="warning no-chart">' in report


def _css_text(text: str) -> Markup:
    return Markup("".join(each if each.isalnum() or each == " " else f"\\{ord(each):06x} " for each in text))


def document(snapshot: Snapshot, kind: str, title: str, blocks: Sequence[Block], linked: bool = True) -> bytes:
    """Return the blocks, heading first, as HTML. Every printed page names the run, and says if data are synthetic."""
    body = as_html([blocks[0], *snapshot.warnings(), *blocks[1:]], snapshot.links.to if linked else None, _picture)
    footer = " · ".join(filter(None, [snapshot.synthetic, title[:60], snapshot.identity]))
    page = (
        templates()
        .get_template("report.html")
        .render(
            kind=kind,
            title=f"{title}: {snapshot.name}, run {snapshot.run['run_id']}",
            style=style(),
            body=body,
            footer=_css_text(footer),
            identity=snapshot.identity,
            synthetic=snapshot.synthetic,
            made=f"{now():%Y-%m-%d %H:%M}",
            version=__version__,
            advises=ADVISES,
        )
    )
    return page.encode(errors="replace")
