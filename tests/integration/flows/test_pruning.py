"""Pruning deletes the results of old runs, and changes nothing else."""

import duckdb
import pytest

import onwing
from flows.commands.pruning import prune
from flows.commands.reproducing import reproduce
from schemas.site import Site
from tests.aged import KEPT, PRUNED, QUICKLY, at_every_step, copy_of, digests
from tests.support import call
from warehouse.connections import writing
from warehouse.migrate import migrate
from warehouse.past_limits import past_checks, past_limits
from warehouse.pruning import KEPT_TABLES, PRUNED_TABLES, runs_to_prune
from warehouse.queries import published
from warehouse.store import Store


def keeping(aged, root, runs):
    site = copy_of(aged, root)
    site.settings((root / "onwing.toml").read_text() + f"history.keep_runs = {runs}")
    return site


@pytest.fixture(scope="module")
def pruning(aged, tmp_path_factory):
    """The pruned site, what the command answered, and the site's files at each step of it."""
    site = keeping(aged, tmp_path_factory.mktemp("pruned") / "site", 2)
    with at_every_step(lambda: digests(site.root)) as states:
        return site, prune(Site(site.root)), states


@pytest.fixture
def pruned(pruning):
    return pruning[0]


def test_each_table_with_runs_is_either_pruned_or_kept():
    with duckdb.connect() as connection:
        migrate(connection, "warehouse.duckdb")
        tables = connection.sql(
            "from duckdb_columns() semi join duckdb_tables() using (table_oid) where column_name = 'run_id'"
        )
        assert sorted(PRUNED_TABLES + KEPT_TABLES) == sorted(tables.pl()["table_name"]), "see warehouse/pruning.py"


def test_the_runs_that_matter_stay_and_the_file_shrinks(pruning):
    site, answer, _ = pruning
    assert (answer.runs, answer.kept) == (PRUNED, len(KEPT))
    assert (site.root / "warehouse.duckdb").stat().st_size == answer.size_after < 0.8 * answer.size_before
    for view in ("runs", "fit_history", "limit_history", "interval_method_history"):
        assert site.ask(f"select distinct run_id from {view} order by 1") == [(run,) for run in KEPT]


def test_a_kill_at_any_step_leaves_the_site_as_it_was_or_pruned(pruning):
    site, _, states = pruning
    before, after = states[0], digests(site.root)
    assert before != after and len(states) > 20
    assert [state for state in states if state not in (before, after)] == []


def test_all_else_is_as_it_was(aged, pruned):
    of_kept_runs = f"run_id in {KEPT}"
    asked = [f"from {view}" for view in ("alerts", "deliveries", "decisions", "change_steps", "programme_changes")]
    asked += ["from input_changes", f"from change_history where notable or {of_kept_runs}"]
    for sql in asked:
        assert pruned.ask(f"{sql} order by all") == aged.ask(f"{sql} order by all") != [], sql
    with published(Site(aged.root)) as whole, published(Site(pruned.root)) as thinned:
        for run, past in ((run, past) for run in (*KEPT, 10) for past in (past_limits, past_checks)):
            then, now = (set(past(Store(each.connection), run).rows()) for each in (whole, thinned))
            assert then == now, (run, past)


def test_it_explains_and_reproduces_the_runs_that_it_kept(aged, pruned):
    for words in (["--run", 8, "--task", "revised"], ["--task", "revised"]):
        then, now = (call("history", each.root, *words) for each in (aged, pruned))
        assert (now.exit_code, now.stdout) == (0, then.stdout)
    assert "new, " in call("history", pruned.root, "--task", "added").stdout
    for run in (3, 8):  # each follows a pruned run that revised the MPD
        again = reproduce(Site(pruned.root), run, onwing.__version__)
        assert again.pairs and not again.differences


@pytest.mark.parametrize("command", ["history", "reproduce"])
def test_it_says_when_a_run_is_pruned(pruned, command):
    done = call(command, pruned.root, "--run", 7)
    assert done.exit_code == 1
    assert "Run 7, as of 2024-03-05, has been pruned" in done.stderr and "Use run 6 or 8" in done.stderr


def test_the_next_night_prunes_by_itself_and_gives_the_same_advice(aged, pruned, tmp_path):
    whole, thinned = copy_of(aged, tmp_path / "whole"), copy_of(pruned, tmp_path / "thinned")
    for site in (whole, thinned):
        site.run(as_of="2024-03-20", steps=QUICKLY)
    assert (whole.ask("select count(*) from runs"), thinned.ask("select run_id from run_history where pruned")) == (
        [(10,)],
        [(2,), (4,), (7,), (8,)],
    )
    tables = ("recommendations", "task_notices", "programme", "watched_changes")
    tables += ("store.in_force", "store.past_limits", "store.shortest_checks", "store.reported")
    for table in (*tables, "(select run_id, message from alerts)"):
        assert thinned.ask(f"from {table} order by all") == whole.ask(f"from {table} order by all") != [], table


def test_nothing_is_lost_unless_it_is_asked_for(aged, tmp_path):
    unasked, trying = copy_of(aged, tmp_path / "unasked"), keeping(aged, tmp_path / "trying", 2)
    assert "keeps every run" in call("prune", unasked.root).stderr
    assert "would prune 3 runs (2, 4, 7), and keep 6" in call("prune", trying.root, "--dry-run").stdout
    assert len({digests(each.root / "warehouse.duckdb") for each in (aged, unasked, trying)}) == 1


def test_a_backtests_run_stays_and_a_run_that_looked_back_is_no_month_end(aged, tmp_path):
    with writing(copy_of(aged, tmp_path / "site").root / "warehouse.duckdb") as connection:
        connection.execute(
            "insert into store.backtest by name select 2 as run_id, started_at as made_at, version, as_of, [] as days, "
            "0.9 as probability, settings, 0 as undated_parts, 0 as unforeseen_removals from runs limit 1"
        )
        connection.execute("update store.runs set as_of = '2024-02-12', looked_back = true where run_id = 7")
        assert runs_to_prune(Store(connection), 2) == [4, 7]
