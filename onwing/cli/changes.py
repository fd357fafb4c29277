"""What changed in a run, and why."""

from rich.console import Console

from onwing.cli.terminal import text
from onwing.phrases import what_changed
from schemas.wording import Row, counted
from warehouse.queries import Published


def print_changes(out: Console, warehouse: Published, run: Row, most: int | None = None) -> None:
    """Print what changed in the inputs and the advice since the run before, for up to `most` limits."""
    if not run["compared_with"]:
        return
    inputs = warehouse.ask("select message from store.input_changes where run_id = ?", [run["run_id"]])["message"]
    changes = warehouse.ask(
        "from change_history where run_id = ? order by safety_review desc nulls last, task, applies_to, clock",
        [run["run_id"]],
    )
    notable = changes.filter("notable")
    if not inputs.len() and not changes.height:
        out.print(text(f"\nNothing has changed since run {run['compared_with']}", "bold"))
        return
    out.print(text(f"\nSince run {run['compared_with']}", "bold"))
    for message in inputs:
        out.print(text(f"- {message[0].upper()}{message[1:]}."))
    moved = changes.height - notable.height
    alone = f", and the figures alone on {moved:,} (view `changes`)" if moved else ""
    end = ":" if notable.height else "."
    out.print(text(f"The verdict or advice changed on {counted(notable.height, 'limit')}{alone}{end}"))
    for change in notable.head(most or notable.height).iter_rows(named=True):
        out.print(text(f"- {change['task']}: {what_changed(change)}. Why: {change['why']}."))
    if most and notable.height > most:
        out.print(text(f"... and {notable.height - most:,} more: onwing history --run {run['run_id']}"))
