-- A step has no run_id if it was taken on a run that this warehouse lacks.
alter table store.steps alter column run_id drop not null;

-- Its results have been deleted, by warehouse/pruning.py.
alter table store.runs add column pruned boolean default false;

-- One row is a limit that was in force in some of the pruned runs between two kept ones.
create table store.pruned_limits (
    task varchar not null, applies_to varchar not null, clock varchar, "interval" double,
    in_force_since date, effective_date date, first_run integer not null, last_run integer not null
);

-- One row is one of the view change_history, written out because either of its two runs has been pruned.
create table store.stored_changes (
    run_id integer not null, compared_with integer, task varchar not null, applies_to varchar not null, clock varchar,
    old_verdict varchar, verdict varchar, old_safety_review boolean, safety_review boolean,
    old_mpd_interval double, mpd_interval double, old_optimal_interval double, optimal_interval double,
    old_recommended_interval double, recommended_interval double, old_failures bigint, failures bigint,
    notable boolean, causes varchar not null, why varchar not null, unit varchar,
    old_amp_interval double, amp_interval double
);
