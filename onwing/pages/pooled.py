"""What a part borrows from the fleet's other parts, and whether a backtest has put that in use."""

from onwing.pages.backtest_settings import was_a_trial
from onwing.pages.blocks import Block, Heading, Note, Table
from onwing.pages.columns import Column, Kind
from onwing.pages.snapshot import Snapshot
from onwing.pages.subject import SERIES, Subject
from schemas.codes import PooledOutcome
from schemas.wording import Row, amount, counted, figure

_OUTCOMES = {
    PooledOutcome.WON: "beat the constant rate",
    PooledOutcome.BEHIND_OWN: "beat the constant rate, but not the forecasts from the parts' own records",
    PooledOutcome.NOT_SHOWN: "were not shown to differ from the constant rate",
    PooledOutcome.LOST: "did worse than the constant rate",
    PooledOutcome.TOO_FEW_PARTS: "were too few to judge",
}
_SCORES = (
    Column("method", "Forecast by", Kind.CODE),
    Column("forecasts", "Forecasts (count)", Kind.WHOLE),
    Column("removals", "Came (count)", Kind.WHOLE),
    Column("expected_removals", "Forecast (count)", Kind.FIGURE),
    Column("score", "Score (count)", Kind.FIGURE),
    Column("mean_error", "Mean error (count)", Kind.FIGURE),
    Column("share_inside", "Inside the interval (%)", Kind.SHARE),
)
_SCORE_MEANS = (
    "Parts with few failures or no model, and no blocking notice. The score is the ranked probability score, which "
    "judges the spread of a forecast as well as its mean. Less is better."
)


def _standing(snapshot: Snapshot) -> str:
    """Return whether the pooled forecasts are in use in the latest run, and why."""
    backtest = snapshot.first("from backtest where pooled_outcome is not null")
    if backtest is None:
        return "Pooled forecasts are not in use until they beat the constant rate in a backtest: use onwing backtest."
    in_use = snapshot.ask("select coalesce(bool_or(in_use), false) from pooled_forecasts").item()
    if backtest["pooled_outcome"] != PooledOutcome.WON:
        use = "the next run stops using them" if in_use else "they are not in use"
    elif was_a_trial(snapshot, backtest):
        use = "a run will use them only if it has that backtest's trial settings"
    elif in_use:
        use = "they are in use"
    elif snapshot.run["run_id"] == backtest["run_id"]:
        use = "the next run will use them"
    else:
        use = f"a run as of {backtest['as_of']} or later will use them"
    outcome = _OUTCOMES[PooledOutcome(backtest["pooled_outcome"])]
    return f"In the backtest of {backtest['made_at']:%Y-%m-%d} the pooled forecasts {outcome}, so {use}."


def forecast_facts(snapshot: Snapshot, part: tuple[str, str]) -> list[tuple[str, str]]:
    """Return the forecast of a part that is not the one in use, and why; or nothing if it has no pooled forecast."""
    if not (row := snapshot.first("from pooled_forecasts where part_number = ? and aircraft_type = ?", *part)):
        return []
    name, of = ("By its own records", "own_") if row["in_use"] else ("Pooled forecast", "")
    interval = f"{row[f'{of}removals_lower']:,} to {row[f'{of}removals_upper']:,}"
    source = "" if row["in_use"] else ", borrowed from the fleet's other parts"
    return [(name, f"{figure(row[f'{of}expected_removals'])} removals ({interval}){source}. {_standing(snapshot)}")]


def fit_of(subject: Subject) -> Row | None:
    """Return the subject's row of `pooled_fits`, if it has one."""
    return next(subject.ask(f"from pooled_fits where {SERIES}").iter_rows(named=True), None)


def borrowed_from(fit: Row) -> str:
    """Return the words that mark whatever rests on a pooled model."""
    stated = ", with its stated MTBF as a guide" if fit["stated_mtbf"] else ""
    others = counted(fit["parts"] - 1, "other part")
    caveat = "That is right on average over parts, and is no ground for an extension."
    return f"borrowed from the fleet's {others}{stated}. {caveat}"


def model_facts(subject: Subject) -> list[tuple[str, str]]:
    """Return the subject's pooled shape and scale, marked as borrowed, if it has them."""
    if not (fit := fit_of(subject)):
        return []
    model = f"Shape {figure(fit['shape'])}, scale {amount(fit['scale'], subject.clock)}"
    return [("Pooled model", f"{model}, with strength {borrowed_from(fit)}")]


def backtest_notes(snapshot: Snapshot) -> list[Note]:
    """Return what the backtest found of the pooled forecasts, if it had any."""
    scores = dict(snapshot.ask("select method, score from backtest_pooling").rows())
    if not scores:
        return [Note(_standing(snapshot))] if snapshot.first("from pooled_forecasts") else []
    pooled, own, constant = map(figure, scores.values())
    figures = (
        f"They scored {pooled}, against {constant} for the constant rate and {own} for the parts' own; less is better."
    )
    return [Note(f"{_standing(snapshot)} {figures}")]


def backtest_scores(snapshot: Snapshot) -> list[Block]:
    """Return the table of the pooled forecasts' scores beside the others', if there are any."""
    rows = snapshot.ask("from backtest_pooling")
    table = Table(rows, _SCORES, view="backtest_pooling")
    return [Heading("Borrowed strength", _SCORE_MEANS, 3), table] if rows.height else []
