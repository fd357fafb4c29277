"""The demo's results, as the small text files beside this one.

`make golden` writes them again. Do that only in a commit that says which result changed and why.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

import onwing
from onwing.demo.actions import respond_to_the_run
from onwing.demo.site import write_demo
from schemas.site import Site

FOLDER = Path(__file__).parent
DIGITS = 6
#: For each file, its query. Every row is in a fixed order, and no column depends on the day of the run.
QUERIES = {
    "fits": """
        select part_number, aircraft_type, clock, model, status, failures, between_checks, suspensions, exposure,
            shape, scale, shape_lower, shape_upper, log_likelihood
        from fits where chosen order by all""",
    "verdicts": """
        select task, applies_to, clock, verdict, safety_review, governs, method, part_number, aircraft_type, failures,
            mpd_interval, optimal_interval, optimal_lower, optimal_upper, sequential_lower, recommended_interval,
            age_reached, sample_age, reason, notes, evidence_needed
        from task_limits order by all""",
    "task_evidence": "from task_evidence order by all",
    "methods": """
        select task, applies_to, clock, part_number, aircraft_type, method, variant, competes, governs,
            optimal_interval, optimal_lower, optimal_upper, sequential_lower, first_due, remark
        from interval_methods order by all""",
    "review": """
        select task, outcome, step, yearly_man_hours, yearly_man_hours_saved, yearly_saving, letter_check
        from programme_review left join (select task, letter_check from task_packages) using (task) order by all""",
    "notices": "select topic, part_number, aircraft_type, clock, blocks, message from notices order by all",
    "checks": "select check_name, status, examined, failures from checks order by all",
    "alerts": "select kind, task, part_number, safety, message from alerts where kind <> 'stale_data' order by all",
    "forecasts": """
        select part_number, aircraft_type, basis, clock, expected_failures, expected_no_fault, expected_scheduled,
            removals_lower, removals_upper
        from forecasts order by all""",
    "studies": "select study, outcome, cost_per_hour, packaged_cost_per_hour, cost, summary from studies order by all",
    "study_components": """
        select study, component, outcome, rate, upper_rate, optimal_interval, cautious_interval, letter_check,
            mmel_interval, task
        from study_components order by all""",
    "study_modes": """
        select study, failure_mode, outcome, policy, "interval", cost, group_name, risk_index
        from study_modes order by all""",
}


def results(site, name):
    """Return a site's rows for one golden file."""
    return onwing.query(site, QUERIES[name])


def stored(name, schema):
    """Return the rows of one golden file."""
    return pl.read_csv(FOLDER / f"{name}.csv", schema_overrides=schema)


def write(site):
    """Write every golden file from a site that has been run."""
    for name in QUERIES:
        rows = results(site, name).with_columns(pl.selectors.float().round_sig_figs(DIGITS))
        rows.write_csv(FOLDER / f"{name}.csv")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        write_demo(Site(Path(folder)))
        onwing.run(folder)
        respond_to_the_run(Site(Path(folder)))
        write(folder)
