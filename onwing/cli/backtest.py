"""Prints a site's backtest."""

from dataclasses import replace

from onwing.cli.answers import print_as_json
from onwing.cli.blocks import print_blocks
from onwing.cli.terminal import console
from onwing.pages import backtest
from onwing.pages.backtest_findings import findings
from onwing.pages.backtest_settings import was_a_trial
from onwing.pages.blocks import Heading, Note, Tone
from onwing.pages.pooled import backtest_scores
from onwing.pages.snapshot import snapshot_of
from schemas.site import Site
from transforms.backtest.trial_settings import differing

_VIEWS = {"summary": "backtest_summary", "reversals": "backtest_reversals"}
_VIEWS |= {"forecasts": "backtest_forecasts", "verdicts": "backtest_verdicts", "pooling": "backtest_pooling"}
_MOST_REVERSALS = 15


def print_backtest(site: Site, as_json: bool) -> None:
    """Print the stored backtest's findings and summaries, or all of it as JSON."""
    with snapshot_of(site) as snapshot:
        made = snapshot.ask("from backtest").row(0, named=True)
        if as_json:
            tables = {name: snapshot.ask(f"from {view}").to_dicts() for name, view in _VIEWS.items()}
            trial, other = was_a_trial(snapshot, made), differing(made.pop("settings"), snapshot.run["settings"])
            tried = {key: value for key, (value, _) in other.items() if trial}
            print_as_json(made | {"synthetic": snapshot.run["synthetic"], "trial_settings": tried} | tables)
            return
        found, past = findings(snapshot, made), backtest.past_verdicts(snapshot, only_reversed=True)
        blocks = [
            Heading(f"Backtest of {snapshot.name}", snapshot.synthetic, 1),
            *found.headline,
            Heading("Forecasts"),
            *found.on_forecasts,
            backtest.by_day(snapshot),
            *backtest_scores(snapshot),
            Heading("Verdicts", backtest.REVERSED_MEANS),
            *found.on_verdicts,
            backtest.by_verdict(snapshot),
        ]
    if past.rows.height:
        columns = [column for column in past.columns if "failures" not in column.name and column.name != "outcome"]
        blocks += [Heading("Reversed"), replace(past, columns=columns, detail=None)]
    where = "\nEvery part and verdict: the dashboard's page Backtest, or add --json."
    print_blocks(console(), [*blocks, Note(where, Tone.QUIET)], _MOST_REVERSALS)
