"""Measures the warehouse and a night after ten years of pruned history at 800 tasks, beside those of the first month.

    python -m benchmarks.ten_years [--keep FOLDER]

3,650 whole runs would take hours. So it makes a few real nights, and ages a copy of the site: the real nights' rows
are copied under the earlier days of ten years, with every estimate changed at random so that no two nights compress
alike, and a board decides on ten tasks each month. Each year is pruned by the code that ships. The last weeks are left
unpruned, as in a site that is about to prune. Both sites have the same ten years of records, and take the same real
nights in turn; the aged one then goes on until a night prunes it. docs/reference/speed.md has the results.
"""

import argparse
import shutil
import time
from datetime import date, timedelta
from itertools import islice
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import onwing
from benchmarks.measuring import end_with
from benchmarks.nights import SEED, TASKS
from benchmarks.steady_fleet import LAST_NIGHT, write_site
from flows.attempts import attempt_at
from flows.commands.pruning import prune
from flows.steps import run_steps
from onwing.reports.writing import write_nightly
from schemas.alerts import Choice
from schemas.inputs import REMOVALS, UTILISATION
from schemas.journal import Chosen, Decision
from schemas.settings.unattended import NEW_SITE_KEEPS
from schemas.site import Site
from warehouse import journal
from warehouse.advice import limits_in
from warehouse.connections import writing
from warehouse.pruning import PRUNED_TABLES
from warehouse.queries import published
from warehouse.store import Store, counting, record_columns

NIGHTS_IN_ALL, REAL_NIGHTS, UNPRUNED, TIMED, DECIDED_A_MONTH = 3652, 5, 26, 3, 10
DAYS = [LAST_NIGHT - timedelta(back) for back in range(25, -1, -1)]
MOST_MEGABYTES, MOST_TIMES = 400, 1.3
#: What a night adds to.
_NIGHTLY = (*PRUNED_TABLES, "input_changes", "alerts")
#: These are stated or rounded, and so are the same from night to night.
_STEADY = ("mpd_interval", "amp_interval", "recommended_interval", "required_reliability", "most_allowed")


def night(site: Site, as_of: date) -> float:
    """Run a night with its reports, and return its seconds of CPU."""
    began = time.process_time()
    with attempt_at(site.root, onwing.__version__, as_of, reporter=write_nightly) as job:
        run_steps(job)
    return time.process_time() - began


def _renumber(store: Store, by: int) -> None:
    """Make the real runs the last of ten years."""
    sql = "from duckdb_columns() semi join duckdb_tables() using (table_oid) where column_name in ?"
    for row in store.ask(sql, [["run_id", "since_run", "compared_with"]]).to_dicts():
        store.connection.execute("update store.{table_name} set {column_name} = {column_name} + ?".format(**row), [by])


def _add_arrivals(store: Store, runs: range) -> None:
    """Put each flight and removal on record as having come in the night of its day."""
    first_day = store.ask("select min(as_of) from store.runs").item() - timedelta(len(runs))
    for kind, day in ((UTILISATION, "date"), (REMOVALS, "removed_date")):
        store.connection.execute(
            f"insert into store.{kind.name}_changes by name "
            f"select {day} - $1 + 1 as run_id, 1 as copies, file_id, line, {record_columns(kind)} "
            f"from {counting(kind)} where {day} - $1 between 1 and $2 order by run_id",
            [first_day, len(runs) - 1],
        )


def _add_nights(store: Store, runs: range, real: range) -> None:
    """Add some runs, each a copy of one of the `real` ones."""
    days = f"(select range::integer as new_id, {real.start} + range % {len(real)} as run_id from range(?, ?))"
    back = "(run_id - new_id)::integer"
    changed = {
        "runs": [
            *("nullif(new_id - 1, 0) as compared_with", "md5(new_id::varchar) as attempt", f"as_of - {back} as as_of"),
            f"started_at - to_days({back}) as started_at",
        ],
        "alerts": ["md5(key || new_id) as key", "-1000 * new_id - alert_id as alert_id"],
    }
    for table in ("runs", *_NIGHTLY):
        columns = store.ask(f"describe store.{table}").select("column_name", "column_type").rows()
        own = ["new_id as run_id", *changed.get(table, ())]
        for name, kind in columns:
            if kind == "DOUBLE" and name not in _STEADY:
                own.append(f'"{name}" * (1 + random() / 100) as "{name}"')
            elif name in ("reason", "why"):  # they quote the estimates
                own.append(f"{name} || ' ' || new_id as {name}")
        store.connection.execute(
            f"insert into store.{table} by name select * exclude (new_id) replace ({', '.join(own)}) "
            f"from store.{table} join {days} as days using (run_id) order by new_id",
            [runs.start, runs.stop],
        )


def _decide(site: Site, store: Store, runs: range) -> None:
    """Put in the journal the decisions of a board that meets in the middle of each month."""
    tasks = store.ask("select task from mpd order by task")["task"]
    meetings = store.ask("from store.runs where day(as_of) = 15 and run_id between ? and ?", [runs[0], runs[-1]])
    for run in meetings.to_dicts():
        for number in range(DECIDED_A_MONTH):
            task = tasks[(run["run_id"] * DECIDED_A_MONTH + number) % len(tasks)]
            seen = {"run_id": run["run_id"], "run_started_at": run["started_at"], "at": run["started_at"]}
            limits = tuple(Chosen(evidence=limit) for limit in limits_in(store, run["run_id"], task))
            about = {"task": task, "choice": Choice.REJECT, "by": "Board", "why": "Not now.", "cautions": ()}
            journal.write(site, Decision(**about, **seen, as_of=run["as_of"], limits=limits))


def age(site: Site) -> None:
    """Give a site the history of ten years."""
    first_real = NIGHTS_IN_ALL - REAL_NIGHTS + 1
    real, made = range(first_real + 1, NIGHTS_IN_ALL + 1), range(1, first_real)
    with writing(site.warehouse) as connection:
        connection.execute("select setseed(0)").fetchall()
        _renumber(Store(connection), len(made))
        _add_arrivals(Store(connection), made)
    years = [made[:-UNPRUNED][start : start + 366] for start in range(0, len(made) - UNPRUNED, 366)]
    for runs in (*years, made[-UNPRUNED:]):
        with writing(site.warehouse) as connection:
            _add_nights(Store(connection), runs, real)
            _decide(site, Store(connection), runs)
        if runs in years:
            pruned = prune(site)
            print(f"After {runs[-1]:,} nights: {pruned.kept} runs kept, {pruned.size_after / 1e6:.0f} MB", flush=True)


def _pruned_runs(site: Site) -> int:
    with published(site) as warehouse:
        return warehouse.ask("select count(*) from run_history where pruned").item()


def young_site(root: Path) -> Site:
    """Return a site that prunes, after its first real nights."""
    write_site(root, TASKS, SEED)
    site = Site(root)
    site.settings.write_text(site.settings.read_text() + f"history.keep_runs = {NEW_SITE_KEEPS}\n")
    for day in DAYS[:REAL_NIGHTS]:
        night(site, day)
    return site


def measure(young: Site, aged: Site) -> dict[str, bool]:
    """Print the sizes and times, and return whether each aim is met."""
    days = iter(DAYS[REAL_NIGHTS:])
    # The first night of each is not timed: in the aged site, it takes ten years of decisions into account at once.
    seconds = [[night(site, day) for site in (young, aged)] for day in islice(days, 1 + TIMED)][1:]
    first, later = (median(each) for each in zip(*seconds, strict=True))
    print(f"A night's CPU: {first:.1f} s in the first month, {later:.1f} s after ten years; {later / first:.2f} times")
    pruned, largest = _pruned_runs(aged), 0
    while _pruned_runs(aged) == pruned:
        largest, pruning = max(largest, aged.warehouse.stat().st_size), night(aged, next(days))
    print(f"The night that prunes, about one a month: {pruning:.1f} s")
    print(f"The warehouse: {young.warehouse.stat().st_size / 1e6:.0f} MB in the first month; after ten years", end=" ")
    print(f"{largest / 1e6:.0f} MB before that night, and {aged.warehouse.stat().st_size / 1e6:.0f} MB after it")
    sizes = [path.stat().st_size for path in aged.journal.iterdir()]
    print(f"The journal: {len(sizes):,} files, {sum(sizes) / 1e6:.1f} MB")
    return {
        f"under {MOST_MEGABYTES} MB": largest < MOST_MEGABYTES * 1e6,
        f"a night within {MOST_TIMES} times one in the first month": later <= MOST_TIMES * first,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave both sites")
    with TemporaryDirectory() as folder:
        root = parser.parse_args().keep or Path(folder)
        young = young_site(root / "young")
        age(aged := Site(shutil.copytree(young.root, root / "aged")))
        aims = measure(young, aged)
    end_with(aims)


if __name__ == "__main__":
    main()
