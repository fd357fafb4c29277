"""A run's intervals and thresholds, from a staged warehouse or a published one of any format."""

from dataclasses import fields

from schemas.alerts import INTERVAL, THRESHOLD, Limit
from warehouse.queries import Published
from warehouse.store import Store

#: The first format with thresholds, and the first with the journal.
_WITH_THRESHOLDS, WITH_JOURNAL = 3, 4


def limits_in(warehouse: Store | Published, run_id: int, task: str | None = None) -> list[Limit]:
    """Return a run's intervals and thresholds, or one task's, by task and with the governing interval first."""
    tables = {INTERVAL: "recommendations", THRESHOLD: "thresholds"}
    if isinstance(warehouse, Published) and warehouse.format < _WITH_THRESHOLDS:
        del tables[THRESHOLD]
    rows = " union all by name ".join(
        f"select *, '{of}' as applies_to from store.{name}" for of, name in tables.items()
    )
    # Earlier formats lack these.
    rows += " union all by name select '' as unit, 0.0::double as amp_interval, false as mandatory where false"
    sql = (
        f"select {', '.join(field.name for field in fields(Limit))} from ({rows}) "
        "where run_id = $1 and task = coalesce($2, task) order by task, applies_to, governs desc nulls last, clock"
    )
    return [Limit(*row) for row in warehouse.ask(sql, [run_id, task]).iter_rows()]
