-- One row is a study file, in one run.
create or replace view study_history as
select
    run_id, study, kind, title, outcome, summary, basis, notes, cost_per_hour, packaged_cost_per_hour,
    cost, ungrouped_cost, best_single_group, best_single_group_cost, file, digest
from store.studies;

-- The same in the latest run, the gravest first.
create or replace view studies as
with to_review as (
    select run_id, study from store.study_conditions where mpd_probability > "limit"
    union
    select run_id, study from store.study_modes where needs_review
)
select study_history.* exclude (run_id), to_review.study is not null as needs_review
from study_history
left join to_review on to_review.run_id = study_history.run_id and to_review.study = study_history.study
where study_history.run_id = (select max(run_id) from store.runs)
order by
    list_position(['refused', 'redesign', 'insufficient_data', 'solved'], outcome), needs_review desc, study_history.study;

-- One row is a failure condition of a system, in one run.
create or replace view study_condition_history as
select
    run_id, study, condition, outcome, "limit", probability, binds, multiplier, packaged_probability,
    markov_probability, mmel_probability, verified, mpd_probability, reason,
    effect_category, system_task, redesign_code, classification, place
from store.study_conditions;

-- The same, in the latest run.
create or replace view study_conditions as
select * exclude (run_id)
from study_condition_history
where run_id = (select max(run_id) from store.runs)
order by study, place;

-- One row is a minimal cut set of a condition.
create or replace view study_cut_sets as
select study, condition, cut_set, members, probability, share, responsible, place
from store.study_cut_sets
order by study, place;

-- One row is a component of a system, in one run.
create or replace view study_component_history as
select
    run_id, study, component, outcome, hidden, part_number, aircraft_type, rate, upper_rate, failures, rate_basis,
    optimal_interval, cautious_interval, letter_check, packaged_interval, given_up, man_hours, task, mpd_interval,
    mmel_interval, mmel_category, deferred_probability, reason,
    probability_class, significance, process, tasks, redesign_code, classification, place, programme
from store.study_components;

-- The same, in the latest run.
create or replace view study_components as
select * exclude (run_id)
from study_component_history
where run_id = (select max(run_id) from store.runs)
order by study, place;

-- One row is what a study allows a task, in FH.
create or replace view task_caps as
select task, study, component, "interval", cautious_interval, doubt, redesign, unsure, met_at_mpd, place
from store.task_caps
where run_id = (select max(run_id) from store.runs)
order by task, study, place;

-- One row is a failure mode with the policy chosen for it, in one run.
create or replace view study_mode_history as
select
    run_id, study, failure_mode, description, outcome, policy, "interval", letter_check, cost, group_name,
    risk_index, untreated_risk_index, needs_review, reason, consequence, hidden, severity,
    part_number, aircraft_type, rate, pattern, failures, rate_basis, place
from store.study_modes;

-- The same, in the latest run.
create or replace view study_modes as
select * exclude (run_id)
from study_mode_history
where run_id = (select max(run_id) from store.runs)
order by study, place;

-- One row is a policy for a failure mode, with the check that discarded it.
create or replace view study_options as
select
    study, failure_mode, policy, chosen, discarded_by, reason, "interval", letter_check, probability, risk_index, risk,
    maintenance_cost, over_maintenance_cost, investment_cost, downtime_cost, cost, place
from store.study_options
order by study, place;

-- One row is a group of tasks that saves when done together.
create or replace view study_groups as
select study, group_name, chosen, tasks, saving, net_saving, cost_alone, reason, place
from store.study_groups
order by study, place;
