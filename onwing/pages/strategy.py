"""The results of a study of maintenance strategy, by section."""

from collections.abc import Mapping

import polars as pl

from onwing.pages.blocks import Block, Note, Table, Tone
from onwing.pages.columns import DESCRIPTION, FAILURES, PART, REASON, Column, Kind, marked_for_review
from schemas.studies.strategy import POLICY_IN_WORDS

col = pl.col
_MODE = Column("failure_mode", "Failure mode", Kind.NAME)
_POLICY = Column("policy_name", "Task", Kind.NAME)
_INTERVAL = Column("interval", "Interval", Kind.AMOUNT, (Column("letter_check", "Letter check"),))
_RISK = Column("risk_index", "Risk index", Kind.NUMBER)
_KNOWN = (
    _MODE,
    Column("consequence", "Consequence", Kind.CODE),
    Column("hidden", "Hidden", Kind.FLAG),
    Column("severity", "Severity", Kind.CODE),
    PART,
    Column("rate", "Rate (per FH)", Kind.RATE),
    Column("pattern", "Pattern", Kind.CODE),
    FAILURES,
    Column("rate_basis", "From"),
)
_COSTS = {
    "maintenance": "Maintenance",
    "over_maintenance": "Over-maintenance",
    "investment": "Investment",
    "downtime": "Downtime",
}


def _named(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.with_columns(policy_name=col("policy").replace(POLICY_IN_WORDS), clock=pl.lit("FH"))


def strategy(tables: Mapping[str, pl.DataFrame], currency: str) -> dict[str, list[Block]]:
    """Return the blocks of a strategy study's tables, by the title of their section."""

    def money(name: str, heading: str) -> Column:
        return Column(name, f"{heading} ({currency})", Kind.WHOLE)

    modes, groups = marked_for_review(_named(tables["study_modes"])), tables["study_groups"]
    options = _named(tables["study_options"]).with_columns(check=col("discarded_by").fill_null("none: chosen"))
    options = options.sort(
        col("failure_mode").rle_id(), ~col("chosen"), col("check") == "missing_inputs", maintain_order=True
    )
    chosen = (
        Column("failure_mode", "Failure mode", Kind.NAME, (DESCRIPTION,)),
        Column("outcome", "Outcome", Kind.VERDICT),
        _POLICY,
        _INTERVAL,
        Column("untreated_risk_index", "Risk index with no task", Kind.NUMBER),
        _RISK,
        Column("group_name", "Group", Kind.NAME),
        money("cost", "Cost"),
    )
    discarded_by = Column("check", "Discarded by", Kind.CODE)
    weighed = (_MODE, _POLICY, discarded_by, _INTERVAL, _RISK, money("cost", "Cost"), REASON)
    priced = (
        _MODE,
        _POLICY,
        Column("chosen", "Chosen", Kind.FLAG),
        Column("probability", "Probability (per FH)", Kind.RATE),
        *(money(f"{name}_cost", heading) for name, heading in _COSTS.items()),
        money("cost", "In all"),
    )
    together = (
        Column("group_name", "Group", Kind.NAME),
        Column("chosen", "Chosen", Kind.FLAG),
        Column("tasks", "Tasks"),
        money("saving", "Saving"),
        money("net_saving", "Less its dearer tasks"),
        money("cost_alone", "The whole, with it alone"),
    )
    worked_out = options.drop_nulls("maintenance_cost")
    hazard = Note(
        "A risk index of 1 to 5 is unacceptable, and 6 to 10 needs review. Costs are before any group's saving.",
        Tone.QUIET,
    )
    found: dict[str, list[Block]] = {
        "Strategy": [hazard] * bool(worked_out.height)
        + [Table(modes, chosen, view="study_modes", detail=REASON, download="strategy")],
        "Options": [
            Table(options, weighed, "No failure mode could be assessed.", "study_options", 40, download="options")
        ],
        "Groups": [
            Table(groups, together, "The study has no group.", "study_groups", detail=REASON, download="groups")
        ],
    }
    if worked_out.height:
        found["Costs"] = [Table(worked_out, priced, view="study_options", most=40, download="costs")]
    if modes["rate_basis"].count():
        found["Rates"] = [Table(modes, _KNOWN, view="study_modes", download="failure modes")]
    return found
