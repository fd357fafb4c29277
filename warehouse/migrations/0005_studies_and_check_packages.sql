-- The views of the same names say what one row is. `place` is a row's order in its study.
create table store.studies (
    run_id integer not null, study varchar not null, kind varchar, title varchar,
    outcome varchar not null, summary varchar not null, basis varchar, notes varchar,
    cost_per_hour double, packaged_cost_per_hour double,
    cost double, ungrouped_cost double, best_single_group varchar, best_single_group_cost double,
    file varchar not null, digest varchar
);

create table store.study_conditions (
    run_id integer not null, study varchar not null, place integer not null, condition varchar not null,
    outcome varchar not null, "limit" double not null, probability double, binds boolean, multiplier double,
    packaged_probability double, markov_probability double, mmel_probability double, verified boolean,
    mpd_probability double, reason varchar not null,
    effect_category varchar, system_task varchar, redesign_code varchar, classification varchar
);

create table store.study_components (
    run_id integer not null, study varchar not null, place integer not null, component varchar not null,
    outcome varchar not null, hidden boolean not null, part_number varchar, aircraft_type varchar,
    rate double, upper_rate double, failures bigint, rate_basis varchar,
    optimal_interval double, cautious_interval double, letter_check varchar, packaged_interval double, given_up double,
    man_hours double, task varchar, mpd_interval double,
    mmel_interval double, mmel_category varchar, deferred_probability double, reason varchar not null,
    probability_class varchar, significance varchar, process varchar, tasks varchar, redesign_code varchar,
    classification varchar
);

create table store.study_modes (
    run_id integer not null, study varchar not null, place integer not null, failure_mode varchar not null,
    description varchar, outcome varchar not null, policy varchar, "interval" double, letter_check varchar, cost double,
    group_name varchar, risk_index bigint, untreated_risk_index bigint, needs_review boolean, reason varchar not null,
    consequence varchar, hidden boolean, severity varchar, part_number varchar, aircraft_type varchar,
    rate double, pattern varchar, failures bigint, rate_basis varchar
);

-- Fields are described in transforms/intervals/caps.py.
create table store.task_caps (
    run_id integer not null, study varchar not null, place integer not null, task varchar not null, component varchar,
    "interval" double, cautious_interval double, doubt varchar,
    redesign boolean not null, unsure boolean not null, met_at_mpd boolean
);

-- The remaining tables hold the latest run only.
create table store.study_cut_sets (
    run_id integer not null, study varchar not null, place integer not null, condition varchar not null,
    cut_set varchar not null, members bigint not null, probability double, share double, responsible boolean not null
);

create table store.study_options (
    run_id integer not null, study varchar not null, place integer not null, failure_mode varchar not null,
    policy varchar not null, chosen boolean not null, discarded_by varchar, reason varchar not null,
    "interval" double, letter_check varchar, probability double, risk_index bigint, risk varchar,
    maintenance_cost double, over_maintenance_cost double, investment_cost double, downtime_cost double, cost double
);

create table store.study_groups (
    run_id integer not null, study varchar not null, place integer not null, group_name varchar not null,
    chosen boolean not null, tasks varchar not null, saving double not null, net_saving double, cost_alone double,
    reason varchar not null
);

-- One row is what people were last told of a study, or of one thing in it.
create table store.study_reported (study varchar not null, item varchar not null, state varchar not null, figure double);

create table store.task_packages (
    task varchar not null, aircraft_type varchar not null, basis varchar, clock varchar, "interval" double,
    letter_check varchar, packaged_interval double, by_utilisation boolean,
    man_hours double, yearly_man_hours_added double, reason varchar
);

-- One row is a letter check on a type, with its interval on each clock at that type's utilisation.
create table store.letter_checks (
    aircraft_type varchar not null, letter_check varchar not null, stated varchar not null,
    hours double, cycles double, days double
);
