"""Makes the case for a longer letter check from a published run, by the code that judged it, and stores nothing."""

from dataclasses import replace

from flows.run_tables import RunTables
from schemas.settings import Settings
from transforms import pipeline
from transforms.programme.escalation.case import Escalation
from warehouse.queries import Published
from warehouse.store import Store


def escalate(warehouse: Published, settings: Settings, check: str, to: str, aircraft_type: str | None) -> Escalation:
    """Return the case for a check at a longer interval. It needs the warehouse no further."""
    tables = RunTables(Store(warehouse.connection), warehouse.run()["run_id"])
    states = dict(warehouse.ask("select distinct task, state from programme").rows())
    return replace(pipeline.escalation(tables, settings, check, to, aircraft_type), states=states)
