"""What to know about a run's data: what was loaded, the rejected rows, the batch checks and the notices."""

import polars as pl
from rich.console import Console

from flows.commands.standing import held_last
from onwing.cli.terminal import command_for, text
from onwing.pages.snapshot import Snapshot
from schemas.batch_checks import CheckStatus
from schemas.notices import on_files
from schemas.site import Site
from schemas.wording import counted, listed
from warehouse.queries import Published

col = pl.col
_REJECTIONS_SHOWN, _READINGS_SHOWN = 5, 20


def loads_in_words(warehouse: Published) -> str:
    """Return the count of files, and of their rows by what became of them."""
    loads = warehouse.ask("from loads")
    counts = ", ".join(f"{loads[f'rows_{name}'].sum():,} {name}" for name in ("loaded", "duplicate", "rejected"))
    return f"{counted(loads.height, 'file')}, {loads['rows_read'].sum():,} rows: {counts}"


def print_files_not_read(out: Console, snapshot: Snapshot) -> None:
    """Print the files in the inbox that no kind claims, with the remedy."""
    for warning in snapshot.files_not_read():
        out.print(text(warning, "bold yellow"))


def _whose(site: Site) -> str:
    """Return the words that say that the files in reports/ are not the published run's, if a held run wrote them."""
    return " (of the held run, and not of the run above)" if held_last(site) else ""


def _print_checks(out: Console, site: Site, warehouse: Published, briefly: bool) -> list[str]:
    """Print the batch checks, and return their names so that their notices are not shown again."""
    if (checks := warehouse.ask("from checks")).is_empty():
        return []
    counts = (f"{checks.filter(status=each.value).height} {each.replace('_', ' ')}" for each in CheckStatus)
    failed = checks.filter(status=CheckStatus.FAILED.value)
    if briefly and failed.is_empty():
        return checks["check_name"].to_list()
    out.print(text(f"\nBatch checks: {', '.join(counts)}", "bold yellow" if failed.height else "bold"))
    for name, message in failed.select("check_name", "message").iter_rows():
        out.print(text(f"- {name}: {message}."))
    blocked = "A failed check blocks extension for the parts it touches. " if failed.height else ""
    out.print(text(f"{blocked}Data Docs{_whose(site)}: {site.data_docs}", "dim"), soft_wrap=True)
    return checks["check_name"].to_list()


def _print_rejected(out: Console, site: Site, warehouse: Published) -> None:
    rejected = warehouse.ask(
        "select file, line, reason, count(*) over () as total from rejected_rows order by all limit ?",
        [_REJECTIONS_SHOWN],
    )
    if rejected.height:
        out.print(text(f"\n{counted(rejected['total'][0], 'row')} rejected", "bold yellow"))
        for row in rejected.iter_rows(named=True):
            out.print(text(f"- {row['file']}, line {row['line']}: {row['reason']}."))
        if rejected["total"][0] > rejected.height:
            out.print(text("All of them: " + command_for(site, "query", '"from rejected_rows"'), "dim"), soft_wrap=True)
    if any(site.rejected.glob("*.xlsx")):
        where = f"Rejected rows to correct and drop back in{_whose(site)}: {site.rejected}"
        out.print(text(where, "dim"), soft_wrap=True)


def _print_notices(out: Console, site: Site, notices: pl.DataFrame) -> None:
    readings = (col("topic") == "reading").cum_sum()
    hidden = notices.filter(col("topic") == "reading", readings > _READINGS_SHOWN).height
    notices = notices.filter((col("topic") != "reading") | (readings <= _READINGS_SHOWN))
    if notices.height:
        out.print(text("\nAbout the data", "bold"))
    general = notices.filter(col("part_number").is_null()).group_by("message", maintain_order=True)
    for message, clocks in general.agg(col("clock").drop_nulls()).iter_rows():
        out.print(text(f"- {', '.join(clocks) + ': ' if clocks else ''}{message}."))
    for topic in notices.drop_nulls("part_number").partition_by("topic"):
        first, (_, *parts) = topic.row(0, named=True), topic["part_number"].unique(maintain_order=True)
        clock = f" ({first['clock']})" if first["clock"] else ""
        others = f" Likewise {listed(parts, 3)}." if parts else ""
        out.print(text(f"- {first['part_number']}{clock}: {first['message']}.{others}"))
    if hidden or notices["part_number"].count():
        out.print(text("All notices: " + command_for(site, "query", '"from notices"'), "dim"), soft_wrap=True)


def print_data_notes(out: Console, site: Site, warehouse: Published, briefly: bool = False) -> None:
    """Print the rejected rows, the batch checks and the notices.

    `briefly` leaves out the checks if none failed, and the notices on single parts that block nothing. It names
    the parts whose models are in doubt, on one line.
    """
    _print_rejected(out, site, warehouse)
    checked = _print_checks(out, site, warehouse, briefly)
    notices = warehouse.ask("from notices").filter(~col("topic").is_in([*checked, on_files.FILES_NOT_READ.name]))
    if not briefly:
        _print_notices(out, site, notices)
        return
    notices = notices.filter(col("part_number").is_null() | col("blocks").is_not_null())
    of_a_model = col("topic").str.starts_with("model_") & col("part_number").is_not_null()
    if (parts := notices.filter(of_a_model)["part_number"].unique().sort()).len():
        out.print(text(f"Model checks block extension on {listed(parts, 4)} (view `notices`)"))
    _print_notices(out, site, notices.filter(~of_a_model))
