"""The results of a study of a redundant system, by section."""

from collections.abc import Mapping

import polars as pl

from onwing.pages.blocks import Block, Heading, Note, Table, Tone
from onwing.pages.columns import FAILURES, PART, REASON, Column, Kind, marked_for_review

_COMPONENT, _CONDITION = Column("component", "Component", Kind.NAME), Column("condition", "Condition", Kind.NAME)
_OUTCOME, _CODE = Column("outcome", "Outcome", Kind.VERDICT), Column("redesign_code", "Redesign code", Kind.NAME)
_WHY = Column("classification", "Why")
_INTERVALS = (
    _COMPONENT,
    _OUTCOME,
    Column("optimal_interval", "Optimum", Kind.AMOUNT),
    Column("cautious_interval", "At the rates' upper bounds", Kind.AMOUNT),
    Column("letter_check", "Letter check", Kind.NAME),
    Column("packaged_interval", "Packaged", Kind.AMOUNT),
    Column("given_up", "Given up", Kind.AMOUNT),
    Column("man_hours", "Man-hours", Kind.FIGURE),
    Column("task", "Task", Kind.TASK),
)
_MPD = Column("mpd_interval", "MPD", Kind.AMOUNT)
_IN_FORCE = Column("mpd_interval", "In force", Kind.AMOUNT, (Column("whose", "Programme", Kind.NAME),))
_MMEL = (
    _COMPONENT,
    _OUTCOME,
    Column("mmel_interval", "Rectify within", Kind.AMOUNT),
    Column("mmel_category", "MMEL category", Kind.NAME),
)
_CUT_SETS = (
    _CONDITION,
    Column("cut_set", "Cut set"),
    Column("probability", "Probability (per FH)", Kind.RATE),
    Column("share", "Share (%)", Kind.SHARE),
    Column("blamed", "Calls for", Kind.VERDICT),
)
_LEVEL_1 = (_CONDITION, Column("effect_category", "Effect category"), Column("system_task", "Task", Kind.CODE), _CODE)
_LEVELS_2_AND_3 = (
    _COMPONENT,
    Column("probability_class", "Probability class"),
    Column("significance", "Significance"),
    Column("process", "Primary process", Kind.CODE),
    Column("tasks", "Tasks"),
    _CODE,
)
_RATES = (
    _COMPONENT,
    Column("hidden", "Hidden", Kind.FLAG),
    PART,
    Column("rate", "Rate (per FH)", Kind.RATE),
    Column("upper_rate", "Upper bound (per FH)", Kind.RATE),
    FAILURES,
    Column("rate_basis", "From"),
)


def _limits(currency: str, in_amp: bool) -> tuple[Column, ...]:
    figures = {
        "limit": "Limit",
        "probability": "At the optimum",
        "packaged_probability": "As packaged",
        "markov_probability": "On the Markov chain",
        "mmel_probability": "With deferrals",
        "mpd_probability": "As in force" if in_amp else "At the MPD's",
    }
    return (
        _CONDITION,
        _OUTCOME,
        *(Column(name, heading, Kind.RATE) for name, heading in figures.items()),
        Column("binds", "Binds", Kind.FLAG),
        Column("multiplier", f"Multiplier ({currency})", Kind.FIGURE),
    )


def system(tables: Mapping[str, pl.DataFrame], currency: str) -> dict[str, list[Block]]:
    """Return the blocks of a system study's tables, by the title of their section."""
    units, conditions = tables["study_components"].with_columns(clock=pl.lit("FH")), tables["study_conditions"]
    conditions = marked_for_review(conditions.with_columns(needs_review=pl.col("mpd_probability") > pl.col("limit")))
    in_amp = "AMP" in units["programme"]
    units = units.with_columns(whose=pl.when(pl.col("mpd_interval") > 0).then(pl.col("programme").fill_null("MPD")))
    intervals = (*_INTERVALS, _IN_FORCE if in_amp else _MPD)
    cut_sets = tables["study_cut_sets"].with_columns(blamed=pl.when("responsible").then(pl.lit("redesign")))

    def components(
        rows: pl.DataFrame, columns: tuple[Column, ...], name: str, detail: Column | None, empty: str = ""
    ) -> Table:
        return Table(rows, columns, empty, "study_components", detail=detail, download=name)

    return {
        "Intervals": [
            components(units.filter("hidden"), intervals, "check intervals", REASON, "No component is hidden.")
        ],
        "Limits": [
            Note(
                "Mean probabilities for one FH. At the optimum and as packaged they are to first order, so high.",
                Tone.QUIET,
            ),
            Table(conditions, _limits(currency, in_amp), view="study_conditions", detail=REASON, download="limits"),
            Heading("Cut sets", "As packaged; or where the limit is not met, at the shortest interval.", 3),
            Table(cut_sets, _CUT_SETS, view="study_cut_sets", download="cut sets"),
        ],
        "MMEL": [
            Note("These keep the mean risk within each limit. They are no approved relief.", Tone.QUIET),
            components(units.filter(~pl.col("hidden")), _MMEL, "rectification", REASON, "No component is evident."),
        ],
        "Classification": [
            Heading("Level 1: the failure conditions", level=3),
            Table(conditions, _LEVEL_1, view="study_conditions", detail=_WHY, download="effect categories"),
            Heading("Levels 2 and 3: the components", "Significance runs from 1, the highest, to 3.", 3),
            components(units, _LEVELS_2_AND_3, "classification", _WHY),
        ],
        "Rates": [components(units, _RATES, "rates", None)],
    }
