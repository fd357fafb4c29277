"""The frames of models, verdicts and the review. docs/reference/views.md explains the views of these names."""

from schemas.tables.table import Table, counts, dates, flags, numbers, text

_SERIES = text("family aircraft_type clock")
_BOUNDS = numbers("optimal_interval optimal_lower optimal_upper sequential_lower")

NOTICES = Table(
    "notices",
    "something that the run assumed or left out; a null part, type or clock means all",
    text("topic part_number aircraft_type clock blocks message remedy"),
    every_run=True,
)
LOST_TASK_ROWS = Table(
    "lost_task_rows",
    "a row that does not count and may bear on a task, and so blocks its extension",
    text("task topic message remedy blocks"),
    every_run=True,
)
FITS = Table(
    "fits",
    "a model of a part type on one clock",
    _SERIES
    | text("model status")
    | flags("chosen usable")
    | counts("failures between_checks suspensions zero_age_failures")
    | numbers("exposure shape scale shape_lower shape_upper log_likelihood rank_shape rank_scale"),
    every_run=True,
)
RANKS = Table("ranks", "a failure's place on Weibull paper", _SERIES | numbers("age adjusted_rank probability"))
MODEL_CHECKS = Table(
    "model_checks",
    "a test of a model",
    _SERIES | text("test") | numbers("statistic p_value") | flags("warns") | text("message blocks better_clock"),
)
GROUP_FITS = Table(
    "group_fits",
    "a base, operator, modification state or part number, beside the rest of its part type",
    _SERIES
    | text("factor level")
    | counts("failures")
    | numbers("expected_failures shape scale shape_of_rest p_value")
    | flags("differs"),
)
FORECASTS = Table(
    "forecasts",
    "the removals of a part type in the next twelve months; `constant_rate` is those of a constant MTBUR",
    _SERIES
    | text("basis")
    | counts("aircraft positions positions_by_age")
    | numbers("yearly_use hard_time expected_failures expected_no_fault expected_scheduled expected_removals")
    | numbers("removals_lower removals_upper constant_rate"),
    every_run=True,
)
POOLED_FITS = Table(
    "pooled_fits",
    "a model of a part type on one clock with strength borrowed from the other parts, and its prior",
    _SERIES
    | text("model chapter")
    | counts("failures parts")
    | numbers("shape scale b20 shape_spread b20_spread stated_mtbf stated_shape")
    | numbers("prior_shape prior_b20 prior_slope prior_shape_spread prior_b20_spread"),
)
POOLED_FORECASTS = Table(
    "pooled_forecasts",
    "a part type's forecast by its pooled model, beside its `own_`; a mean and variance are those behind the interval",
    _SERIES
    | text("own_basis")
    | flags("in_use")
    | numbers("expected_failures expected_removals removals_lower removals_upper removals_mean removals_variance")
    | numbers("own_expected_removals own_removals_lower own_removals_upper own_removals_mean own_removals_variance"),
)
ALERT_LEVELS = Table(
    "alert_levels",
    "a part type's three months up to `month`, against the alert levels from the months before, on its `clock`",
    text("family aircraft_type clock")
    | dates("month")
    | counts("unscheduled baseline_months poisson_limit")
    | numbers("unit_hours unit_cycles removal_rate removal_rate_fc")
    | numbers("baseline_rate deviation_level poisson_level alert_level")
    | flags("exceeded"),
)
SHORT_LIFE_UNITS = Table(
    "short_life_units",
    "a serial number, with its longest run of short installations",
    _SERIES
    | text("part_number serial_number file")
    | counts("short_lives no_fault_found aircraft line")
    | numbers("mean_life mtbur chance")
    | dates("last_removed"),
)
THRESHOLDS = Table(
    "thresholds",
    "the verdict on a task's threshold on one clock; `least_optimum` is the least of any of its part types",
    text("task clock task_type fec description source mpd_text threshold part_number aircraft_type")
    | text("model method verdict reason notes")
    | _BOUNDS
    | numbers("mpd_interval required_reliability least_optimum recommended_interval age_reached sample_age")
    | counts("failures")
    | flags("governs safety_review")
    | text("unit recommended_text evidence_needed")
    | dates("in_force_since evidence_due")
    | numbers("awaited_interval amp_interval")
    | text("amp_text")
    | dates("effective_date")
    | flags("mandatory exceeds_mandatory"),
    every_run=True,
)
RECOMMENDATIONS = Table(
    "recommendations",
    "the same for its repeat interval; every task has a row",
    {**THRESHOLDS.schema}
    | text("reliability_basis")
    | numbers("new_unit_survival next_interval_survival installed_optimum")
    | numbers("man_hours cost_at_mpd cost_at_recommended"),
    every_run=True,
)
TASK_NOTICES = Table(
    "task_notices",
    "one thing that blocks or qualifies the verdict on a limit of a task",
    text("task applies_to clock part_number aircraft_type topic blocks") | flags("decides") | text("message remedy"),
)
INTERVAL_METHODS = Table(
    "interval_methods",
    "a method's answer for one limit of a task on one part type, with its inputs",
    text("task applies_to clock part_number aircraft_type method variant protected_part remark")
    | _BOUNDS
    | numbers("first_due shape scale required_reliability allowed_probability expected_failures test_accuracy")
    | numbers("pf_interval onset_age required_availability demand_rate planned_cost failure_cost")
    | counts("allowed_failures tests")
    | flags("competes governs"),
    every_run=True,
)
TASK_EFFECTS = Table(
    "task_effects",
    "what a part type would do with no task, or with the task at one of three intervals",
    text("task clock part_number aircraft_type policy model role")
    | numbers("interval shape scale planned_cost failure_cost mean_life reliability availability cost_rate"),
)
COST_CURVES = Table(
    "cost_curves",
    "an interval of a hard time, with its cost for each hour, cycle or day of one position",
    text("task clock part_number aircraft_type") | numbers("interval cost_rate block_cost_rate"),
)
PROGRAMME_REVIEW = Table(
    "programme_review",
    "a task, with what the review's four steps make of it",
    text("task task_type fec description outcome step verdict reason")
    | numbers("yearly_man_hours yearly_man_hours_saved yearly_labour_saving yearly_saving")
    | numbers("interval_man_hours_saved interval_labour_saving interval_replacement_saving")
    | numbers("cancelling_man_hours_saved cancelling_labour_saving cancelling_replacement_saving"),
)
AWAITED_SAVINGS = Table(
    "awaited_savings",
    "a task that waits for evidence, with what the intervals that it waits for would save in a year",
    text("task") | numbers("man_hours_saved labour_saving"),
)
PROGRAMME_FINDINGS = Table(
    "programme_findings",
    "a part that wears out and has no task, or a task that early failures follow",
    text("kind task family aircraft_type message"),
)
TASK_PACKAGES = Table(
    "task_packages",
    "a task on an aircraft type, with the letter check that it goes to as it is in force, or if it `is_change`, as "
    "advised or as a decision has it",
    text("task aircraft_type basis clock letter_check reason")
    | numbers("interval packaged_interval man_hours yearly_man_hours_added")
    | flags("by_utilisation is_change")
    | counts("decision_id"),
)
LETTER_CHECKS = Table(
    "letter_checks",
    "a letter check on an aircraft type, with its interval on each clock at that type's utilisation",
    text("aircraft_type letter_check stated") | numbers("hours cycles days"),
)
