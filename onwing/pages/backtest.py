"""What Onwing would have said on past days, beside what followed."""

import polars as pl

from onwing.pages import amp
from onwing.pages.blocks import Beside, Block, Figure, Heading, Note, Table, Tone
from onwing.pages.charts.backtest import against_what_followed, errors_by_day
from onwing.pages.columns import PART, TASK, Column, Kind, label
from onwing.pages.pooled import backtest_scores
from onwing.pages.searching import holding, in_words
from onwing.pages.snapshot import Snapshot
from schemas.codes import Hindsight
from schemas.wording import Row

col = pl.col
NONE_YET = (
    "No backtest has been made. Use onwing backtest: it replays past days on this site's records, and sets each "
    "forecast and verdict beside what followed. That takes two years of dated removals."
)
_NO_FORECAST = "No part had a forecast on those days. One takes aircraft in service, their flying, and dated removals."
_MOST_DRAWN = 2000
_NOTICE = Column("doubt", "Notice on the records")
_DAY = Column("as_of", "As of", Kind.DAY)
_CAME = Column("removals", "Came (count)", Kind.WHOLE)
_EXPECTED = Column("expected_removals", "Forecast (count)", Kind.FIGURE)
_BASELINE = Column("baseline_removals", "By constant MTBUR (count)", Kind.FIGURE)
_USE = Column("use_change", "Flying against the year before (%)", Kind.CHANGE)
_BY_DAY = (
    Column("day", "As of", Kind.NAME),
    Column("forecasts", "Parts (count)", Kind.WHOLE),
    _CAME,
    _EXPECTED,
    _BASELINE,
    Column("mean_error", "Mean error (count)", Kind.FIGURE),
    Column("baseline_mean_error", "MTBUR's error (count)", Kind.FIGURE),
    Column("last_year_mean_error", "Year before's error (count)", Kind.FIGURE),
    Column("share_inside", "Inside the interval (%)", Kind.SHARE),
    Column("baseline_share_inside", "Inside MTBUR's (%)", Kind.SHARE),
    _USE,
)
_BY_PART = (
    PART,
    _DAY,
    _CAME,
    _EXPECTED,
    Column("removals_lower", "At least (count)", Kind.WHOLE),
    Column("removals_upper", "At most (count)", Kind.WHOLE),
    Column("outcome", "Outcome", Kind.CODE),
    _BASELINE,
    Column("last_year_removals", "The year before (count)", Kind.WHOLE),
    Column("pooled_removals", "Pooled (count)", Kind.FIGURE),
    Column("basis", "Forecast by", Kind.CODE),
    _USE,
)
_BY_VERDICT = (
    Column("verdict", "Verdict", Kind.VERDICT),
    *(Column(name, f"{label(name)} (count)", Kind.WHOLE) for name in ("limits", *map(str, Hindsight))),
)
_PAST_VERDICTS = (
    TASK,
    Column("as_of", "As of", Kind.DAY, (Column("applies_to", "Limit", Kind.CODE),)),
    Column("verdict", "Verdict", Kind.VERDICT),
    Column("mpd_interval", "MPD", Kind.LIMIT),
    amp.AMP,
    Column("recommended_interval", "Advised", Kind.LIMIT),
    Column("outcome", "Outcome", Kind.CODE),
    Column("later_as_of", "Later day", Kind.DAY),
    Column("later_verdict", "Later verdict", Kind.VERDICT),
    Column("later_optimal_interval", "Later optimum", Kind.AMOUNT),
    Column("failures", "Failures (count)", Kind.WHOLE),
    Column("later_failures", "Later failures (count)", Kind.WHOLE),
)
REVERSED_MEANS = (
    "An extension is reversed if a later day's optimum is below what was advised, a shortening if it is at or above "
    "the interval then in force, and the others if a later day says shorten. Superseded is another verdict that does "
    "not contradict it. Unchecked is where the last day has no optimum, or the records have a blocking notice."
)
_CHANGE = "round(use_ratio - 1, 3) as use_change"
_MEMBERS = "select family as part_number, string_agg(part_number, ' ') as members from store.members group by family"


def made(snapshot: Snapshot) -> Row | None:
    """Return the row of the view `backtest`, or None if no backtest has been made."""
    return snapshot.first("from backtest")


def by_day(snapshot: Snapshot) -> Table:
    """Return the table of the forecasts' errors and coverage on each day replayed."""
    rows = snapshot.ask(f"select *, coalesce(as_of::varchar, 'All') as day, {_CHANGE} from backtest_summary")
    return Table(rows, _BY_DAY, _NO_FORECAST, "backtest_summary", download="backtest by day")


def forecasts(snapshot: Snapshot) -> list[Block]:
    """Return the charts and table of the forecasts against the removals that followed."""
    table = by_day(snapshot)
    if table.rows.is_empty():
        return [table]
    points = snapshot.ask(
        f"from backtest_forecasts order by hash(as_of, part_number, aircraft_type) limit {_MOST_DRAWN}"
    )
    caption = "Each mark is one part's year. On the line, the forecast was exact. The scales are square roots."
    if points.height < (count := table.rows["forecasts"][-1]):
        caption += f" These are {points.height:,} of {count:,}, taken at random."
    errors = "The mean over the parts of the gap between the forecast and the removals in the next 12 months."
    charts = Beside(
        [Figure("Removals against their forecast", against_what_followed(points.to_dicts()), caption)],
        [Figure("Error against two baselines", errors_by_day(table.rows.drop_nulls("as_of").to_dicts()), errors)],
    )
    return [charts, table, *backtest_scores(snapshot)]


def parts(snapshot: Snapshot, words: str) -> Table:
    """Return the table of the forecasts that match the words, those furthest outside their intervals first."""
    rows = snapshot.ask(
        f"select *, {_CHANGE} from backtest_forecasts left join ({_MEMBERS}) using (part_number) order by "
        "greatest(removals - removals_upper, removals_lower - removals) / sqrt(expected_removals + 1) desc, "
        "as_of, part_number"
    ).filter(holding(words, "part_number", "members", "aircraft_type"))
    empty, chosen_by = "No forecast matches." if words else _NO_FORECAST, in_words({"the words": words})
    return Table(
        rows, _BY_PART, empty, "backtest_forecasts", detail=_NOTICE, download="backtest by part", chosen_by=chosen_by
    )


def by_verdict(snapshot: Snapshot) -> Table:
    """Return the table that counts how the limits with each verdict fared later."""
    none = "No limit had a verdict of extend, shorten, change task or keep on those days."
    return Table(snapshot.ask("from backtest_reversals"), _BY_VERDICT, none, "backtest_reversals")


def past_verdicts(snapshot: Snapshot, only_reversed: bool = False) -> Table:
    """Return the table of each past verdict and its outcome: the reversed first, and of them the extensions."""
    rows = snapshot.ask(
        "from backtest_verdicts where outcome = 'reversed' or not ? "
        "order by outcome <> 'reversed', verdict <> 'extend', outcome = 'held', task, as_of",
        only_reversed,
    )
    return Table(rows, _PAST_VERDICTS, view="backtest_verdicts", detail=_NOTICE, download="backtest verdicts")


def verdicts(snapshot: Snapshot) -> list[Block]:
    """Return the tab Verdicts: the counts by verdict, and then each verdict."""
    table = past_verdicts(snapshot)
    each: list[Block] = [Heading("Each verdict on each day", "The reversed come first.", 3), table]
    return [by_verdict(snapshot), Note(REVERSED_MEANS, Tone.QUIET), *(each if table.rows.height else ())]
