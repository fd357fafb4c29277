"""What Onwing would have said on past days, beside what followed."""

from collections.abc import Iterator
from math import sqrt

import polars as pl
from scipy.special import bdtr

from onwing.pages.blocks import Beside, Block, Figure, Heading, Note, Table, Tile, Tiles, Tone
from onwing.pages.charts.backtest import against_what_followed, errors_by_day
from onwing.pages.columns import PART, TASK, Column, Kind, label
from onwing.pages.searching import holding, in_words
from onwing.pages.snapshot import Snapshot
from schemas.codes import Hindsight, Verdict
from schemas.wording import Row, counted, figure, listed

col = pl.col
NONE_YET = (
    "No backtest has been made. Use onwing backtest: it replays past days on this site's records, and sets each "
    "forecast and verdict beside what followed. That takes two years of dated removals."
)
_NO_FORECAST = "No part had a forecast on those days. One takes aircraft in service, their flying, and dated removals."
#: Fewer outcomes inside their intervals than chance gives this often are pointed out.
_BY_CHANCE = 0.01
#: The errors must differ by this many standard errors before either is called the smaller.
_CLEARLY = 2
_RIVALS = {"baseline": "a constant MTBUR", "last_year": "the count of the year before"}
_OFF_PLAN = 0.1
_MOST_DRAWN = 2000
_DAY = Column("as_of", "As of", Kind.DAY)
_CAME, _EXPECTED = (
    Column("removals", "Came (count)", Kind.WHOLE),
    Column("expected_removals", "Forecast (count)", Kind.FIGURE),
)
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
    Column("last_year_mean_error", "Last year's count's error (count)", Kind.FIGURE),
    Column("share_inside", "Inside the interval (%)", Kind.SHARE),
    Column("baseline_share_inside", "Inside MTBUR's (%)", Kind.SHARE),
    _USE,
)
_INTERVAL = (
    Column("removals_lower", "At least (count)", Kind.WHOLE),
    Column("removals_upper", "At most (count)", Kind.WHOLE),
)
_BY_PART = (
    PART,
    _DAY,
    _CAME,
    Column("expected_removals", "Forecast (count)", Kind.FIGURE, _INTERVAL),
    Column("outcome", "Outcome", Kind.CODE),
    _BASELINE,
    Column("last_year_removals", "The year before (count)", Kind.WHOLE),
    Column("basis", "Forecast by", Kind.CODE),
    _USE,
)
_BY_VERDICT = (
    Column("verdict", "Verdict", Kind.VERDICT),
    *(Column(name, f"{label(name)} (count)", Kind.WHOLE) for name in ("limits", *map(str, Hindsight))),
)
_CALLS = (
    TASK,
    Column("as_of", "As of", Kind.DAY, (Column("applies_to", "Limit", Kind.CODE),)),
    Column("verdict", "Verdict", Kind.VERDICT),
    Column("mpd_interval", "MPD", Kind.AMOUNT),
    Column("recommended_interval", "Advised", Kind.AMOUNT),
    Column("outcome", "Outcome", Kind.CODE),
    Column("later_as_of", "Later", Kind.DAY),
    Column("later_verdict", "Verdict then", Kind.VERDICT),
    Column("later_optimal_interval", "Optimum then", Kind.AMOUNT),
    Column("failures", "Failures at first (count)", Kind.WHOLE),
    Column("later_failures", "Failures then (count)", Kind.WHOLE),
)
REVERSED_MEANS = (
    "An extension is reversed if a later day's optimum is below what was advised, a shortening if it is at or above "
    "the MPD, and the others if a later day says shorten. Superseded is another verdict that does not contradict it."
)
_CHANGE = "round(use_ratio - 1, 3) as use_change"


def made(snapshot: Snapshot) -> Row | None:
    return snapshot.first("from backtest")


def _about(snapshot: Snapshot, backtest: Row) -> Iterator[Note]:
    days = backtest["days"]
    yield Note(
        f"Made {backtest['made_at']:%Y-%m-%d %H:%M} UTC from the records of run {backtest['run_id']}, up to "
        f"{backtest['as_of']}. It replays {listed(days, 8)} with today's MPD, parts and settings, and no studies.",
        Tone.QUIET,
    )
    if (behind := (snapshot.run["as_of"] - backtest["as_of"]).days) > 90:
        yield Note(f"The records have moved on by {behind:,} days since. Use onwing backtest again.", Tone.WARNING)
    if backtest["undated_parts"]:
        left_out = counted(backtest["undated_parts"], "part")
        yield Note(f"It leaves out {left_out} with undated removals, and their tasks.", Tone.WARNING)


def _against(snapshot: Snapshot, total: Row, rival: str, name: str) -> str:
    """A part's years are not independent, so each part counts once."""
    gains = snapshot.ask(
        f"select sum(abs(removals - {rival}_removals) - abs(removals - expected_removals)) as gain "
        "from backtest_forecasts group by part_number, aircraft_type"
    )
    gain, spread = gains.select(col("gain").mean(), spread=col("gain").std()).row(0)
    clear = spread is not None and abs(gain) > _CLEARLY * spread / sqrt(gains.height)
    how = ("closer than" if gain > 0 else "further off than") if clear else "not clearly different from"
    return f"{how} {name} ({figure(total[f'{rival}_mean_error'])})"


def _on_forecasts(snapshot: Snapshot, backtest: Row, total: Row) -> Iterator[Note]:
    count, probability = total["forecasts"], backtest["probability"]
    inside = count - total["above"] - total["below"]
    said = (
        f"{inside:,} of {counted(count, 'outcome')} fell inside their {100 * probability:g}% prediction intervals, "
        f"{total['above']:,} above and {total['below']:,} below."
    )
    if bdtr(inside, count, probability) < _BY_CHANCE:
        yield Note(f"{said} That is too few for chance, so the intervals are too narrow on this fleet.", Tone.WARNING)
    else:
        yield Note(said)
    rivals = ", and ".join(_against(snapshot, total, *rival) for rival in _RIVALS.items())
    yield Note(f"The forecasts were off by {figure(total['mean_error'])} removals for a part and year: {rivals}.")
    if (
        days := snapshot.ask("select as_of from backtest_summary where abs(use_ratio - 1) > ?", _OFF_PLAN)["as_of"]
        .drop_nulls()
        .to_list()
    ):
        yield Note(
            f"After {listed(days)} the aircraft flew over {_OFF_PLAN:.0%} more or less than in the year before, "
            "which neither forecast could know.",
            Tone.WARNING,
        )


def _on_verdicts(reversals: dict[str, Row]) -> Note:
    if not (extended := reversals.get(Verdict.EXTEND)):
        return Note("No extension would have been advised on those days, so this says nothing of how extensions fare.")
    if extended["reversed"]:
        wrong = f"{extended['reversed']:,} of {counted(extended['limits'], 'extension')} went beyond a later optimum."
        return Note(f"{wrong} Look at each before relying on an extension here.", Tone.DANGER)
    return Note(f"None of the {counted(extended['limits'], 'extension')} went beyond a later optimum.")


def _tiles(total: Row | None, backtest: Row, reversals: dict[str, Row]) -> Tiles:
    tiles = []
    if total:
        meant = f"of {counted(total['forecasts'], 'forecast')}; {100 * backtest['probability']:g}% or more is meant"
        baseline = f"removals a part and year; {figure(total['baseline_mean_error'])} by constant MTBUR"
        tiles += [
            Tile("Inside the interval", f"{total['share_inside']:.1%}", meant),
            Tile("Mean error", figure(total["mean_error"]), baseline),
        ]
    for verdict, name in ((Verdict.EXTEND, "Extensions"), (Verdict.SHORTEN, "Shortenings")):
        row = reversals.get(verdict, {"reversed": 0, "limits": 0})
        tiles.append(Tile(f"{name} reversed", f"{row['reversed']:,}", f"of {counted(row['limits'], 'limit')}"))
    return Tiles(tiles)


def findings(snapshot: Snapshot, backtest: Row) -> list[Block]:
    total = snapshot.first("from backtest_summary where as_of is null")
    reversals = {row["verdict"]: row for row in snapshot.ask("from backtest_reversals").iter_rows(named=True)}
    on_forecasts = list(_on_forecasts(snapshot, backtest, total)) if total else []
    return [*_about(snapshot, backtest), _tiles(total, backtest, reversals), *on_forecasts, _on_verdicts(reversals)]


def by_day(snapshot: Snapshot) -> Table:
    rows = snapshot.ask(f"select *, coalesce(as_of::varchar, 'All') as day, {_CHANGE} from backtest_summary")
    return Table(rows, _BY_DAY, _NO_FORECAST, "backtest_summary", download="backtest by day")


def forecasts(snapshot: Snapshot) -> list[Block]:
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
        [Figure("Error against a constant MTBUR", errors_by_day(table.rows.drop_nulls("as_of").to_dicts()), errors)],
    )
    return [charts, table]


def parts(snapshot: Snapshot, words: str) -> Table:
    """Those furthest outside their intervals come first."""
    rows = snapshot.ask(
        f"select *, {_CHANGE} from backtest_forecasts order by "
        "greatest(removals - removals_upper, removals_lower - removals) / sqrt(expected_removals + 1) desc, "
        "as_of, part_number"
    ).filter(holding(words, "part_number", "aircraft_type"))
    empty, chosen_by = "No forecast matches." if words else _NO_FORECAST, in_words({"the words": words})
    return Table(rows, _BY_PART, empty, "backtest_forecasts", download="backtest by part", chosen_by=chosen_by)


def by_verdict(snapshot: Snapshot) -> Table:
    none = "No limit had a verdict of extend, shorten, change task or keep on those days."
    return Table(snapshot.ask("from backtest_reversals"), _BY_VERDICT, none, "backtest_reversals")


def calls(snapshot: Snapshot, only_reversed: bool = False) -> Table:
    """The reversed come first, and of them the extensions."""
    rows = snapshot.ask(
        "from backtest_verdicts where outcome = 'reversed' or not ? "
        "order by outcome <> 'reversed', verdict <> 'extend', outcome = 'held', task, as_of",
        only_reversed,
    )
    return Table(rows, _CALLS, view="backtest_verdicts", download="backtest verdicts")


def verdicts(snapshot: Snapshot) -> list[Block]:
    table = calls(snapshot)
    each: list[Block] = [Heading("Each verdict on each day", "The reversed come first.", 3), table]
    return [by_verdict(snapshot), Note(REVERSED_MEANS, Tone.QUIET), *(each if table.rows.height else ())]
