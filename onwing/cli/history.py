"""Past runs: what each was given, what changed in it and why, and what it advised for one task."""

import json
from typing import Any

from rich.console import Console

from onwing.cli import decisions, methods
from onwing.cli.alerts import print_failure
from onwing.cli.changes import print_changes
from onwing.cli.evidence import advice, notes
from onwing.cli.overview import print_heading
from onwing.cli.terminal import Facts, console, facts, table, text
from onwing.phrases import model_in_words, stated_settings, what_changed
from schemas.alerts import INTERVAL, THRESHOLD
from schemas.site import Site
from schemas.wording import Row, amount, counted
from warehouse.advice import WITH_JOURNAL, limits_in
from warehouse.queries import Published, published

_RUNS_SHOWN = 30


def _print_runs(out: Console, warehouse: Published) -> None:
    counts = "select count(*) from alerts where alerts.run_id = runs.run_id"
    rows: list[list[Any]] = [
        [
            *(run[name] for name in ("started_at", "run_id", "as_of", "version", "alerts")),
            run.get("looked_back") and "looked back",
        ]
        for run in warehouse.ask(f"select *, ({counts}) as alerts from runs order by run_id").iter_rows(named=True)
    ]
    if warehouse.format >= WITH_JOURNAL:
        failed = warehouse.ask("from failed_runs").iter_rows()
        rows += [[at.replace(microsecond=0), *[None] * 4, f"{ending}: {cause}"] for at, ending, cause in failed]
    shown = table("Begun (UTC)", ">Run", "As of", "Version", ">Alerts", "")
    for column in shown.columns[:-1]:
        column.no_wrap = True
    for at, *cells, remark in sorted(rows, key=lambda row: row[0])[-_RUNS_SHOWN:]:
        shown.add_row(f"{at:%Y-%m-%d %H:%M}", *map(text, (*cells, remark or None)))
    out.print(shown)
    if len(rows) > _RUNS_SHOWN:
        out.print(text(f"These are the last {_RUNS_SHOWN}; the views `runs` and `failed_runs` have them all.", "dim"))
    out.print(text("What changed in one: onwing history --run N. One task: onwing history --task TASK.", "dim"))


def _identity(run: Row) -> Facts:
    files = [f"{digest}  {name}" for name, digest in json.loads(run["input_digests"]).items()]
    return [
        ("Begun", f"{run['started_at']} UTC, with Onwing {run['version']}"),
        ("Settings", "\n".join(stated_settings(run)) or "the defaults"),
        ("Files", "\n".join(files)),
    ]


def _print_timeline(out: Console, warehouse: Published, task: str) -> None:
    first = warehouse.ask("select min(run_id) from recommendation_history where task = ?", [task]).item()
    if first is None:
        raise warehouse.no_such_task(task)
    lines = [(first, 0, f"first judged: {each.verdict}. {each.reason}") for each in limits_in(warehouse, first, task)]
    if warehouse.format >= WITH_JOURNAL:
        changes = warehouse.ask(
            "from change_history where task = ? and run_id > ? and (notable or failures <> old_failures) "
            "order by run_id, applies_to, clock",
            [task, first],
        )
        lines += [(row["run_id"], 1, f"{what_changed(row)}. Why: {row['why']}.") for row in changes.to_dicts()]
    alerts = warehouse.ask("select run_id, message from alerts where task = ? order by alert_id", [task]).iter_rows()
    lines += [(run_id, 2, "alert: " + message[len(task) + 2 :].partition("): ")[0]) for run_id, message in alerts]
    lines += [(row["run_id"] or 0, 3, decisions.in_words(row)) for row in decisions.decisions_on(warehouse, task)]

    runs = {run["run_id"]: run for run in warehouse.ask("from runs").iter_rows(named=True)}
    shown = table(">Run", "As of", task)
    shown.columns[1].no_wrap = True
    for run_id, order, line in sorted(lines, key=lambda line: line[:2]):
        run = runs.get(run_id, {})
        line = f"looking back, {line}" if run.get("looked_back") and order == 1 else line
        shown.add_row(text(run_id or None), text(run.get("as_of")), text(line, "bold" if order > 1 else ""))
    out.print(shown)
    out.print(text("The evidence in one run: add --run N. Every run: the view `recommendation_history`.", "dim"))


def _as_it_stood(warehouse: Published, row: Row, settings: Row) -> Facts:
    confidence = settings["policy"]["confidence"]
    fits = warehouse.ask(
        "from fit_history where chosen and run_id = ? and part_number = ? and aircraft_type = ? and clock = ?",
        [row[name] for name in ("run_id", "part_number", "aircraft_type", "clock")],
    )
    lines = advice(row, confidence)
    if warehouse.has("interval_method_history"):
        lines += methods.each_method(warehouse, row, settings["costs"]["currency"])
    for fit in fits.iter_rows(named=True):
        lives = f"{counted(fit['failures'], 'failure')} and {counted(fit['suspensions'], 'suspension')}"
        lines += [
            ("Part", f"{row['part_number']} on {row['aircraft_type']}"),
            ("Model", model_in_words(fit, confidence)),
            ("Lives", f"{lives} in {amount(fit['exposure'], row['clock'])}"),
        ]
    if warehouse.format >= WITH_JOURNAL:
        changes = warehouse.ask(
            "from change_history where run_id = ? and task = ? and applies_to = ? and clock is not distinct from ?",
            [row["run_id"], row["task"], THRESHOLD if row["first"] else INTERVAL, row["clock"]],
        )
        lines += [
            (f"Since run {each['compared_with']}", f"{what_changed(each)}. Why: {each['why']}.")
            for each in changes.to_dicts()
        ]
    return [*lines, *notes(row)]


def _print_task_in_run(out: Console, warehouse: Published, task: str, run: Row) -> None:
    tables = {"recommendations": "false", **({"thresholds": "true"} if warehouse.has("thresholds") else {})}
    each = " union all by name ".join(f"select *, {first} as first from store.{name}" for name, first in tables.items())
    rows = warehouse.ask(
        f"from ({each}) where run_id = ? and task = ? order by first, governs desc nulls last, clock",
        [run["run_id"], task],
    ).to_dicts()
    if not rows:
        raise warehouse.no_such_task(task, run["run_id"])
    print_heading(out, run)
    out.print(text(f"\n{task}", "bold") + text(f"  {rows[0]['description'] or ''}"))
    for row in rows:
        out.print("", facts(_as_it_stood(warehouse, row, json.loads(run["settings"]))))


def show_history(site: Site, task: str | None, run_id: int | None) -> None:
    out = console()
    print_failure(out, site)
    with published(site) as warehouse:
        if run_id is None:
            return _print_runs(out, warehouse) if task is None else _print_timeline(out, warehouse, task.strip())
        run = warehouse.run(run_id)
        if task is None:
            print_heading(out, run)
            print_changes(out, warehouse, run)
        else:
            _print_task_in_run(out, warehouse, task.strip(), run)
        out.print("", facts(_identity(run)))
        return None
