from onwing.pages import pooled, removals, task
from onwing.pages.blocks import Tone
from onwing.pages.snapshot import snapshot_of
from onwing.pages.subject import subjects_of
from onwing.pages.what_if import what_if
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

    with snapshot_of(Site(site.root)) as snapshot:
        (limit,) = task.limits_of(snapshot, "1")
        (subject,) = subjects_of(snapshot, limit)
        beside = what_if(subject, limit, 20_000, 0.8)[0]
        assert "no ground for an extension" in pooled.model_facts(subject)[0][1]
    (*_, standing, _, mark, chances), (plot,) = beside.left, beside.right
    assert (standing.tone, plot.title) == (Tone.DANGER, "Reliability, borrowed from other parts")
    assert "borrowed from the fleet's 29 other parts" in mark.text and len(chances.rows) == 2

    site.settings(f"records_start = {FIRST_DAY}\nmodels.pool_below_failures = 9")
    printed = " ".join(call("backtest", site.root, "--days", 1).stdout.split())
    assert "beat the constant rate, so a run will use them only if it has that backtest's trial settings" in printed
    site.settings(f"records_start = {FIRST_DAY}")
    site.run(steps=_STEPS)
    assert site.ask(_BASIS) == [("constant_rate",)]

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
