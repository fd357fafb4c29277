"""The frames of solved studies. docs/reference/views.md lists their columns, in the views of these names."""

from schemas.tables.table import Table, counts, flags, numbers, text

#: Which study a row is of, and its order there.
IN_A_STUDY = text("study") | counts("place")

STUDIES = Table(
    "studies",
    "a study file",
    text("study kind title outcome summary basis notes best_single_group file digest")
    | numbers("cost_per_hour packaged_cost_per_hour cost ungrouped_cost best_single_group_cost"),
    every_run=True,
)
CONDITIONS = Table(
    "study_conditions",
    "a failure condition of a system",
    text("condition outcome reason effect_category system_task redesign_code classification")
    | numbers("limit probability multiplier packaged_probability markov_probability mmel_probability mpd_probability")
    | flags("binds verified")
    | IN_A_STUDY,
    every_run=True,
)
CUT_SETS = Table(
    "study_cut_sets",
    "a minimal cut set of a condition",
    text("condition cut_set") | numbers("probability share") | flags("responsible") | counts("members") | IN_A_STUDY,
)
COMPONENTS = Table(
    "study_components",
    "a component of a system",
    text("component outcome reason part_number aircraft_type rate_basis task letter_check mmel_category")
    | text("probability_class significance process tasks redesign_code classification programme")
    | numbers("rate upper_rate optimal_interval cautious_interval packaged_interval given_up mpd_interval man_hours")
    | numbers("mmel_interval deferred_probability")
    | flags("hidden")
    | counts("failures")
    | IN_A_STUDY,
    every_run=True,
)
MODES = Table(
    "study_modes",
    "a failure mode, with the policy chosen for it",
    text("failure_mode description outcome policy letter_check group_name reason consequence severity")
    | text("part_number aircraft_type pattern rate_basis")
    | numbers("interval cost rate")
    | flags("hidden needs_review")
    | counts("risk_index untreated_risk_index failures")
    | IN_A_STUDY,
    every_run=True,
)
OPTIONS = Table(
    "study_options",
    "a policy for a failure mode, with the check that discarded it",
    text("failure_mode policy discarded_by reason letter_check risk")
    | numbers("interval probability maintenance_cost over_maintenance_cost investment_cost downtime_cost cost")
    | flags("chosen")
    | counts("risk_index")
    | IN_A_STUDY,
)
GROUPS = Table(
    "study_groups",
    "a group of tasks that saves when done together",
    text("group_name tasks reason") | numbers("saving net_saving cost_alone") | flags("chosen") | IN_A_STUDY,
)
TASK_CAPS = Table(
    "task_caps",
    "what a study allows a task, in FH",
    text("task component doubt")
    | numbers("interval cautious_interval")
    | flags("redesign unsure met_at_mpd")
    | IN_A_STUDY,
    every_run=True,
)
