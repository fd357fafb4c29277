"""What a backtest shows, in sentences that claim no more than its figures."""

from collections.abc import Iterator
from itertools import pairwise
from math import sqrt
from operator import itemgetter
from typing import NamedTuple

import polars as pl
from scipy.special import stdtrit
from scipy.stats import binom

from onwing.pages.backtest_settings import other_settings, was_a_trial
from onwing.pages.blocks import Block, Note, Tile, Tiles, Tone
from onwing.pages.pooled import backtest_notes
from onwing.pages.snapshot import Snapshot
from schemas.codes import DAYS_PER_YEAR, Verdict
from schemas.links import path_to
from schemas.wording import Row, counted, figure, listed, sentence

col = pl.col
#: Fewer outcomes inside their intervals than chance gives this often are pointed out.
_BY_CHANCE = 0.01
#: It takes this many parts, and this confidence on each side, to call either error the smaller.
_FEWEST_PARTS, _CONFIDENCE = 10, 0.975
_RIVALS = {"baseline": "a constant MTBUR", "last_year": "the count of the year before"}
#: What each verdict that a backtest checks is called as a piece of advice: one of them, and several.
_ADVICE = {
    Verdict.EXTEND: ("extension", "extensions"),
    Verdict.SHORTEN: ("shortening", "shortenings"),
    Verdict.CHANGE_TASK: ("change of task", "changes of task"),
    Verdict.KEEP: ("kept interval", "kept intervals"),
}
_OFF_PLAN, _OLD_AFTER_DAYS = 0.1, 90
#: Failures that come in a run whose as-of day has not moved on are of the years that the backtest counted.
_CHANGED_SINCE = """
    select count(*) from input_changes join run_history using (run_id)
    where run_id > $1 and not looked_back
        and (cause in ('corrected_record', 'mpd_revision', 'amp_revision')
            or (cause = 'new_failures' and as_of <= $2))
"""


def _trial(snapshot: Snapshot, backtest: Row) -> Iterator[Note]:
    if was_a_trial(snapshot, backtest):
        yield Note(
            f"This backtest is a trial of other settings than the site's: {other_settings(snapshot, backtest)}. "
            "It does not show how the site's own advice would have fared. For that, put the settings back in "
            "onwing.toml and use onwing backtest again; or use onwing run to take these up.",
            Tone.WARNING,
        )


def _scope(snapshot: Snapshot, backtest: Row) -> Iterator[Note]:
    yield Note(
        f"Made {backtest['made_at']:%Y-%m-%d %H:%M} UTC, with the MPD, parts and settings of that time and no studies. "
        f"It replays {listed(backtest['days'], 8)} on the records of run {backtest['run_id']}, "
        f"which reach to {backtest['as_of']}.",
        Tone.QUIET,
    )
    if not was_a_trial(snapshot, backtest) and (other := other_settings(snapshot, backtest)):
        yield Note(f"Settings have changed since: it had {other}. Use onwing backtest again.", Tone.WARNING)
    if snapshot.ask(_CHANGED_SINCE, backtest["run_id"], backtest["as_of"]).item():
        inputs = "Records, the MPD or the AMP" if snapshot.has_amp else "Records or the MPD"
        yield Note(f"{inputs} have changed since. Use onwing backtest again.", Tone.WARNING)
    elif (behind := (snapshot.run["as_of"] - backtest["as_of"]).days) > _OLD_AFTER_DAYS:
        yield Note(f"The records have moved on by {behind:,} days since. Use onwing backtest again.", Tone.WARNING)
    parts, removals = backtest["undated_parts"], backtest["unforeseen_removals"]
    left_out = [f"{counted(parts, 'part')} with undated removals, and their tasks"] * bool(parts)
    left_out += [f"{counted(removals, 'removal')} of parts that had no forecast"] * bool(removals)
    if left_out:
        yield Note(f"It leaves out {', and '.join(left_out)}.", Tone.WARNING)


def _coverage(backtest: Row, total: Row) -> Note:
    """Say how many outcomes fell inside their intervals, with a warning if a binomial test finds too few."""
    count, probability, above, below = total["forecasts"], backtest["probability"], total["above"], total["below"]
    said = (
        f"{count - above - below:,} of {counted(count, 'outcome')} fell inside their {100 * probability:g}% "
        f"prediction intervals, {above:,} above and {below:,} below."
    )
    # Years that overlap share their removals, and count for less.
    years = 1 + sum(min((later - day).days / DAYS_PER_YEAR, 1) for day, later in pairwise(backtest["days"]))
    worth = years / len(backtest["days"])
    if binom.cdf(round(worth * (count - above - below)), round(worth * count), probability) >= _BY_CHANCE:
        return Note(said)
    fault = "intervals were too narrow"
    if max(above, below) > 4 * min(above, below):
        fault = f"forecasts ran {'low' if above > below else 'high'}"
    return Note(f"{said} That is too few for chance: on these records the {fault}.", Tone.WARNING)


def _comparison(snapshot: Snapshot, total: Row, rival: str, name: str) -> str:
    """Say whether the forecasts beat a baseline, by a paired t-test on the absolute errors.

    A part's years are not independent, so each part counts once. Forecasts with a blocking notice are left out.
    """
    gains = snapshot.ask(
        f"select sum(abs(removals - {rival}_removals) - abs(removals - expected_removals)) as gain "
        "from backtest_forecasts where doubt is null group by part_number, aircraft_type"
    )
    gain, deviation = gains.select(col("gain").mean(), deviation=col("gain").std()).row(0)
    error, parts = total[f"{rival}_mean_error"], gains.height
    clear = parts >= _FEWEST_PARTS and abs(gain) > stdtrit(parts - 1, _CONFIDENCE) * deviation / sqrt(parts)
    if not clear or (gain > 0) != (error > total["mean_error"]):
        return f"not shown to differ from {name} ({figure(error)})"
    return f"{'closer' if gain > 0 else 'further off'} than {name} ({figure(error)})"


def _forecast_notes(snapshot: Snapshot, backtest: Row, total: Row) -> Iterator[Note]:
    notices = "from backtest_forecasts where doubt is not null group by doubt order by count(*) desc, doubt limit 1"
    if commonest := snapshot.first(f"select doubt {notices}"):
        yield Note(
            f"{total['in_doubt']:,} of {counted(total['forecasts'], 'forecast')} are of parts whose records have a "
            f"blocking notice, so their outcomes may be wrong. For one, {commonest['doubt']}.",
            Tone.WARNING,
        )
    yield _coverage(backtest, total)
    rivals = ", and ".join(_comparison(snapshot, total, *rival) for rival in _RIVALS.items())
    yield Note(f"The forecasts were off by {figure(total['mean_error'])} removals for a part and year: {rivals}.")
    yield from backtest_notes(snapshot)
    off_plan = snapshot.ask("select as_of from backtest_summary where abs(use_ratio - 1) > ?", _OFF_PLAN)
    if days := off_plan["as_of"].drop_nulls().to_list():
        yield Note(
            f"After {listed(days)} the log has over {_OFF_PLAN:.0%} more or less flying than in the year before, "
            "which no forecast could know.",
            Tone.WARNING,
        )


def _extensions_note(extended: Row | None) -> Note:
    if extended is None:
        return Note("No extension would have been advised on those days, so this says nothing of how extensions fare.")
    fates = {
        "reversed": "went beyond a later optimum",
        "unchecked": "cannot be checked",
        "superseded": "would no longer be advised",
        "held": "would still be advised",
    }
    told = "; ".join(f"{extended[outcome]:,} {fate}" for outcome, fate in fates.items() if extended[outcome])
    said = f"Of {counted(extended['limits'], 'extension')}, {told}."
    if extended["reversed"]:
        return Note(f"{said} Look at each before relying on an extension here.", Tone.DANGER)
    said += " A later optimum rests on the earlier failures too, so it is slow to disagree."
    return Note(said, Tone.PLAIN if extended["held"] == extended["limits"] else Tone.WARNING)


def _checked(row: Row) -> int:
    return int(row["limits"] - row["unchecked"])


def on_verdicts(reversals: dict[str, Row]) -> str:
    """Say how many past verdicts of any kind were reversed, and of which kinds."""
    checked, unchecked = (sum(map(count, reversals.values())) for count in (_checked, itemgetter("unchecked")))
    if not checked:
        return "no past verdict can be checked"
    kinds = [
        f"{row['reversed']:,} of {_checked(row):,} {_ADVICE[Verdict(verdict)][_checked(row) != 1]}"
        for verdict, row in reversals.items()
        if row["reversed"]
    ]
    count = sum(row["reversed"] for row in reversals.values())
    said = f"later records reversed {f'{count:,}' if count else 'none'} of {counted(checked, 'past verdict')}"
    return (
        said + f" ({', '.join(kinds)})" * bool(kinds) + f", and {unchecked:,} more cannot be checked" * bool(unchecked)
    )


def _answer(total: Row | None, backtest: Row, reversals: dict[str, Row], trial: bool) -> Note:
    said = sentence("with the trial settings, " * trial + on_verdicts(reversals))
    if total:
        said += (
            f" Of {counted(total['forecasts'], 'forecast')} of removals, {total['share_inside']:.1%} held within "
            f"their {100 * backtest['probability']:g}% prediction intervals."
        )
    return Note(said, Tone.ANSWER)


def _tiles(total: Row | None, backtest: Row, reversals: dict[str, Row]) -> Tiles:
    tiles = [
        Tile(
            f"{_ADVICE[Verdict(verdict)][1].capitalize()} reversed",
            f"{row['reversed']:,}",
            f"of {counted(_checked(row), 'limit')} that can be checked",
            "safety" if row["reversed"] else None,
            path_to("backtest", compare="Verdicts"),
        )
        for verdict, row in reversals.items()
    ]
    if total:
        meant = f"of {counted(total['forecasts'], 'forecast')}; {100 * backtest['probability']:g}% or more is right"
        baseline = f"removals a part and year; {figure(total['baseline_mean_error'])} by constant MTBUR"
        tiles.append(Tile("Inside the interval", f"{total['share_inside']:.1%}", meant))
        tiles.append(Tile("Mean error", figure(total["mean_error"]), baseline))
    return Tiles(tiles)


class Findings(NamedTuple):
    """What a backtest shows."""

    #: The answer, the key figures, and every warning.
    headline: list[Block]
    #: The conclusions that need no warning.
    on_forecasts: list[Note]
    on_verdicts: list[Note]


def findings(snapshot: Snapshot, backtest: Row) -> Findings:
    """Return the backtest's answer, key figures, scope and conclusions."""
    total = snapshot.first("from backtest_summary where as_of is null")
    reversals = {row["verdict"]: row for row in snapshot.ask("from backtest_reversals").iter_rows(named=True)}
    on_forecasts = list(_forecast_notes(snapshot, backtest, total) if total else ())
    on_extensions = [_extensions_note(reversals.get(Verdict.EXTEND))]
    trial, (made, *outdated) = list(_trial(snapshot, backtest)), _scope(snapshot, backtest)
    headline: list[Block] = [
        _answer(total, backtest, reversals, bool(trial)),
        *trial,
        *outdated,
        *(note for note in (*on_extensions, *on_forecasts) if note.tone != Tone.PLAIN),
        _tiles(total, backtest, reversals),
        made,
    ]
    return Findings(
        headline, *([note for note in notes if note.tone == Tone.PLAIN] for notes in (on_forecasts, on_extensions))
    )
