"""What the synthetic airline's engineers record after its run: a few decisions, and actions on a few alerts."""

from flows.commands.acting import Response, respond
from onwing.demo.changes import decide_some
from onwing.reports.writing import NIGHTLY, WORKBOOK, write_reports
from onwing.version import __version__
from schemas.site import Site
from warehouse import journal
from warehouse.queries import published

_OFFICE = "Reliability office"
_SYSTEMS, _POWERPLANT = "Systems engineering", "Powerplant engineering"
#: By the words with which an alert begins.
_RESPONSES = {
    "ATA 36 pilot reports": (
        Response(_OFFICE, _SYSTEMS),
        Response(_SYSTEMS, action="Most reports are of bleed leaks. Duct seals are to be checked at the next A check."),
    ),
    "26-10-00-01-01 (safety review)": (
        Response(_OFFICE, _POWERPLANT, "Shop reports on the early failures have been asked for."),
    ),
    "49-10-00-01-01 (shorten)": (
        Response(_OFFICE, _POWERPLANT),
        Response(_POWERPLANT, action="Records checked, and the shorter interval put to the board.", closes=True),
    ),
}


def respond_to_the_run(site: Site) -> None:
    """Record the decisions and actions on a demo that has none yet, and write its workbook again with them."""
    if (entries := journal.read(site)).actions or entries.decisions:
        return
    decide_some(site)
    for words, responses in _RESPONSES.items():
        with published(site) as warehouse:
            found = warehouse.ask("select alert_id from alerts where starts_with(message, ?) limit 1", [words])
        for response in responses if found.height else ():
            respond(site, __version__, found["alert_id"].to_list(), response)
    write_reports(site, papers={WORKBOOK: NIGHTLY[WORKBOOK]})
