"""One task's evidence: the verdict on each limit, and the model, lives and exposure behind it."""

from collections.abc import Iterator

from rich.text import Text

from onwing.cli import methods
from onwing.cli.alerts import print_failure
from onwing.cli.decisions import last_decision
from onwing.cli.overview import THRESHOLDS, print_heading, verdict_text
from onwing.cli.programme import about_task, run_settings
from onwing.cli.terminal import Facts, console, facts, text
from onwing.phrases import exposure_in_words, interval_in_words, model_in_words, optimum_in_words
from schemas.codes import Model
from schemas.site import Site
from schemas.wording import Row, counted
from warehouse.queries import Published, published

_SERIES = "aircraft_type = ? and clock = ?"


def _find(warehouse: Published, task: str) -> list[Row]:
    rows = warehouse.ask("from recommendations where task = ? order by governs desc nulls last, clock", [task.strip()])
    if rows.is_empty():
        raise warehouse.no_such_task(task)
    return rows.to_dicts()


def _data(warehouse: Published, row: Row, confidence: float) -> Facts:
    series = [row["part_number"], row["aircraft_type"], row["clock"]]
    fits = warehouse.ask(f"from fits where part_number = ? and {_SERIES} and chosen", series).to_dicts()
    if not fits:
        return []
    fit, view = fits[0], "lives" if fits[0]["model"] == Model.WEIBULL else "position_histories"
    inferred = warehouse.ask(f"select count from {view} where family = ? and {_SERIES} and origin <> 'record'", series)[
        "count"
    ].sum()
    exposures = warehouse.ask(f"from exposure where part_number = ? and {_SERIES}", series).to_dicts()
    found = f" ({fit['between_checks']:,} known only between two checks)" if fit.get("between_checks") else ""
    lives = f"{counted(fit['failures'], 'failure')}{found} and {counted(fit['suspensions'], 'suspension')}"
    return [
        ("Part", f"{row['part_number']} on {row['aircraft_type']}"),
        ("Model", model_in_words(fit, confidence)),
        (
            "Lives",
            lives + (f", of which {inferred:,} are inferred survivors" if inferred else "") + f" (view `{view}`)",
        ),
        ("Exposure", exposure_in_words(exposures[0]) if exposures else None),
    ]


def advice(row: Row, confidence: float) -> Facts:
    flag = text("  needs a safety review" if row["safety_review"] else "", "bold red")
    return [
        ("Threshold" if row.get("first") else "Verdict", verdict_text(row) + flag),
        ("Reason", row["reason"]),
        ("MPD", interval_in_words(row["mpd_interval"], row["clock"])),
        ("Optimum", optimum_in_words(row, confidence)),
        ("Advised", interval_in_words(row["recommended_interval"], row["clock"])),
    ]


def notes(row: Row) -> Facts:
    return [("Note", f"{note[0].upper()}{note[1:]}.") for note in (row["notes"] or "").splitlines() if note]


def _limit(warehouse: Published, row: Row, settings: Row) -> Facts:
    clock, policy, costs = row["clock"], settings["policy"], settings["costs"]
    cost = (
        None
        if row["cost_at_mpd"] is None
        else f"{row['cost_at_mpd']:.4g} {costs['currency']}/{clock} at the MPD interval"
    )
    if row["cost_at_recommended"] not in (None, row["cost_at_mpd"]):
        cost = f"{cost}, {row['cost_at_recommended']:.4g} as advised"
    reached, survival = interval_in_words(row["age_reached"], clock), row["next_interval_survival"]
    worked_out = warehouse.has("interval_methods")
    return [
        *advice(row, policy["confidence"]),
        *(methods.each_method(warehouse, row, costs["currency"]) if worked_out else ()),
        *_data(warehouse, row, policy["confidence"]),
        *(methods.cross_checks(warehouse, row) if worked_out else ()),
        ("Experience", reached and f"{counted(policy['experience_units'], 'unit')} have reached {reached}"),
        (
            "Next interval",
            None if survival is None else f"{survival:.1%} of installed units are expected to survive it",
        ),
        *(methods.effects(warehouse, row, costs["currency"]) if worked_out else ()),
        ("Labour cost", cost),
        *notes(row),
    ]


def _thresholds(warehouse: Published, rows: list[Row], settings: Row) -> Iterator[Facts]:
    said = [note for row in rows for note in notes(row)]
    for row in warehouse.ask(f"{THRESHOLDS} where task = ? order by clock", [rows[0]["task"]]).iter_rows(named=True):
        yield [
            *advice(row, settings["policy"]["confidence"]),
            *methods.each_method(warehouse, row, settings["costs"]["currency"]),
            *(note for note in notes(row) if note not in said),
        ]


def show_task(site: Site, task: str) -> None:
    out = console()
    print_failure(out, site)
    with published(site) as warehouse:
        rows = _find(warehouse, task)
        settings = run_settings(warehouse)
        first = rows[0]
        print_heading(out, warehouse.run())
        out.print(Text("\n") + text(first["task"], "bold") + text(f"  {first['description'] or ''}"))
        about = {
            "type": "task_type",
            "FEC": "fec",
            "source": "source",
            "threshold": "threshold",
            "interval": "mpd_text",
        }
        out.print(
            text(", ".join(f"{label} {' '.join(first[name].split())}" for label, name in about.items() if first[name]))
        )
        for row in rows:
            out.print("", facts(_limit(warehouse, row, settings)))
        if warehouse.has("programme_review"):
            for block in (*_thresholds(warehouse, rows, settings), about_task(warehouse, first, settings)):
                out.print("", facts(block))
        if decided := last_decision(warehouse, first["task"]):
            out.print("", facts(decided))
