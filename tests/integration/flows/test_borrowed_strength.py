from onwing.pages import removals
from onwing.pages.snapshot import snapshot_of
from schemas.site import Site
from tests.pooling import FIRST_DAY, files
from tests.support import UP_TO_LIVES, call

_STEPS = (*UP_TO_LIVES, "fit_models", "judge_tasks")
_BASIS = "select basis from forecasts where part_number = 'NEVER'"


def facts(site):
    with snapshot_of(Site(site.root)) as snapshot:
        return dict(removals.figures(snapshot, ("NEVER", "T"))[-1].rows)


def test_pooled_forecasts_are_shown_and_then_used_once_a_backtest_of_the_past_has_shown_them_to_win(site):
    site.settings(f"records_start = {FIRST_DAY}")
    site.run(steps=_STEPS, **{kind: rows.write_csv().encode() for kind, rows in files().items()})
    verdicts = site.ask("select task, verdict, reason from recommendations")
    assert site.ask(_BASIS) == [("constant_rate",)]
    assert "not in use until they beat the constant rate" in facts(site)["Pooled forecast"]

    printed = " ".join(call("backtest", site.root, "--days", 1).stdout.split())
    assert "the pooled forecasts beat the constant rate, so the next run will use them" in printed
    site.run(steps=_STEPS)
    assert site.ask(_BASIS) == [("pooled",)]
    same = "select count(*) = 0 from pooled_forecasts anti join forecasts using (part_number, expected_removals)"
    assert site.ask(same) == [(True,)]
    assert "so they are in use" in facts(site)["By its own records"]
    assert site.ask("select task, verdict, reason from recommendations") == verdicts

    replayed = "select part_number, pooled_removals from backtest_forecasts where pooled_removals is not null"
    then = site.run("2023-12-31", steps=_STEPS)
    assert site.ask(_BASIS) == [("constant_rate",)]
    assert then.pooled_forecasts.select("part_number", "expected_removals").rows() == site.ask(replayed)
