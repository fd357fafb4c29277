"""Past runs: what each was given, what changed in it and why, and what it advised for one task."""

import json
from collections.abc import Iterator

from rich.console import Console

from onwing.cli.alerts import print_failure
from onwing.cli.blocks import print_blocks, print_heading
from onwing.cli.changes import print_changes
from onwing.cli.terminal import Labelled, console, facts, table, text
from onwing.pages import model
from onwing.pages.blocks import Block, Facts, Heading
from onwing.pages.snapshot import Snapshot, snapshot_of
from onwing.pages.subject import subjects_of
from onwing.pages.task import name_of, verdicts
from onwing.phrases import decision_in_words, stated_settings, step_in_words, what_changed
from schemas.codes import Verdict
from schemas.site import Site
from schemas.wording import Row, counted, words
from warehouse.advice import limits_in
from warehouse.queries import Published

_RUNS = """
    select started_at, run_id, as_of, version, (select count(*) from alerts where alerts.run_id = runs.run_id),
        case when looked_back then 'looked back' end
    from runs
    union all select date_trunc('second', started_at), null, null, null, null, concat(ending, ': ', cause)
    from failed_runs
    order by started_at, run_id
"""
#: The view `task_limits` has only the latest run.
_PAST_LIMITS = """
    select
        limits.* replace (coalesce(unit, clock) as unit), coalesce(amp_interval, mpd_interval) as current_interval,
        recommended_interval / current_interval - 1 as advised_change, new_unit_optimum
    from (
        select *, 'interval' as applies_to from store.recommendations
        union all by name select *, 'threshold' as applies_to from store.thresholds
    ) as limits
    left join (
        select run_id, task, applies_to, clock, part_number, aircraft_type, optimal_interval as new_unit_optimum
        from interval_method_history where method = 'reliability_target' and variant = 'from_new'
    ) using (run_id, task, applies_to, clock, part_number, aircraft_type)
    where run_id = ? and task = ?
    order by list_position(?, verdict), applies_to = 'interval' and governs is not false desc, applies_to, clock
"""
_FIRST_RUN = """
    select min(run_id)
    from (select run_id, task from recommendation_history union all select run_id, task from change_history)
    where task = ?
"""
_RUNS_SHOWN = 30


def _print_runs(out: Console, warehouse: Published) -> None:
    rows = warehouse.ask(_RUNS).rows()
    shown = table("Begun (UTC)", ">Run", "As of", "Version", ">Alerts", "")
    for column in shown.columns[:-1]:
        column.no_wrap = True
    for at, *cells in rows[-_RUNS_SHOWN:]:
        shown.add_row(f"{at:%Y-%m-%d %H:%M}", *map(text, cells))
    out.print(shown)
    if len(rows) > _RUNS_SHOWN:
        out.print(text(f"These are the last {_RUNS_SHOWN}; the views `runs` and `failed_runs` have them all.", "dim"))
    if pruned := warehouse.ask("select count(*) from run_history where pruned").item():
        out.print(text(f"Pruned, and only in the view `run_history`: {counted(pruned, 'run')}.", "dim"))
    out.print(text("What changed in one: onwing history --run N. One task: onwing history --task TASK.", "dim"))


def _identity(run: Row) -> Labelled:
    files = [f"{digest}  {name}" for name, digest in json.loads(run["input_digests"]).items()]
    return [
        ("Begun", f"{run['started_at']} UTC, with Onwing {run['version']}"),
        ("Settings", "\n".join(stated_settings(run)) or "the defaults"),
        ("Files", "\n".join(files)),
    ]


def _print_timeline(out: Console, warehouse: Published, task: str) -> None:
    first = warehouse.ask(_FIRST_RUN, [task]).item()
    if first is None:
        raise warehouse.no_such_task(task)
    lines = [
        (first, 0, f"first judged: {words(each.verdict)}. {each.reason}") for each in limits_in(warehouse, first, task)
    ]
    changes = warehouse.ask(
        "from change_history where task = ? and run_id > ? and (notable or failures <> old_failures) "
        "order by run_id, applies_to, clock",
        [task, first if lines else 0],  # of a pruned run, only the change says that the task is new
    )
    lines += [(row["run_id"], 1, f"{what_changed(row)}. Why: {row['why']}.") for row in changes.to_dicts()]
    alerts = warehouse.ask("select run_id, message from alerts where task = ? order by alert_id", [task]).iter_rows()
    lines += [(run_id, 2, "alert: " + message[len(task) + 2 :].partition("): ")[0]) for run_id, message in alerts]
    decisions = warehouse.ask("from decisions where task = ? order by decided_at", [task]).to_dicts()
    lines += [(row["run_id"] or 0, 3, decision_in_words(row)) for row in decisions]
    steps = warehouse.ask("from change_steps where task = ? and state not in ('proposed', 'accepted')", [task])
    lines += [
        (row["run_id"] or 0, 2 if row["state"] == "in_force" else 3, step_in_words(row)) for row in steps.to_dicts()
    ]

    runs = {run["run_id"]: run for run in warehouse.ask("from run_history").iter_rows(named=True)}
    shown = table(">Run", "As of", task)
    shown.columns[1].no_wrap = True
    for run_id, order, line in sorted(lines, key=lambda line: line[:2]):
        run = runs.get(run_id, {})
        line = f"looking back, {line}" if run.get("looked_back") and order == 1 else line
        shown.add_row(text(run_id or None), text(run.get("as_of")), text(line, "bold" if order > 1 else ""))
    out.print(shown)
    out.print(text("The evidence in one run: add --run N. Every kept run: the view `recommendation_history`.", "dim"))


def _task_in_run(snapshot: Snapshot, task: str) -> Iterator[Block]:
    """Yield a task's verdicts in the snapshot's run, what had changed, and the methods and model behind each."""
    run_id = snapshot.run["run_id"]
    if not (limits := snapshot.ask(_PAST_LIMITS, run_id, task, list(map(str, Verdict))).to_dicts()):
        raise snapshot.warehouse.no_such_task(task, run_id)
    yield Heading(task, limits[0]["description"], 1)
    yield from verdicts(snapshot, limits)
    changes = snapshot.ask("from change_history where run_id = ? and task = ? order by applies_to, clock", run_id, task)
    for row in changes.to_dicts():
        yield Facts([(f"Since run {row['compared_with']}", f"{what_changed(row)}. Why: {row['why']}.")])
    for limit in limits:
        for subject in subjects_of(snapshot, limit)[:1]:
            yield from (Heading(f"{name_of(limit)}: {subject.name}"), model.figures(subject))
            yield from model.methods(subject)


def show_history(site: Site, task: str | None, run_id: int | None) -> None:
    """Print the list of runs, one run's changes, one task through the runs, or one task in one run."""
    out = console()
    print_failure(out, site)
    with snapshot_of(site, run_id) as snapshot:
        if run_id is not None:
            blocks = [] if task is None else list(_task_in_run(snapshot, task.strip()))
            print_heading(out, snapshot.run)
            print_blocks(out, blocks)
            if task is None:
                print_changes(out, snapshot.warehouse, snapshot.run)
            out.print("", facts(_identity(snapshot.run)))
        elif task is None:
            _print_runs(out, snapshot.warehouse)
        else:
            _print_timeline(out, snapshot.warehouse, task.strip())
