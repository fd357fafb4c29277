alter table store.mpd_rows add column in_force_since date;
alter table store.mpd_changes add column in_force_since date;
alter table store.rejected_tasks add column in_force_since date;

alter table store.recommendations add column unit varchar;
alter table store.recommendations add column recommended_text varchar;
alter table store.recommendations add column in_force_since date;
alter table store.recommendations add column reliability_basis varchar;
alter table store.recommendations add column new_unit_survival double;
alter table store.recommendations add column installed_optimum double;
alter table store.thresholds add column unit varchar;
alter table store.thresholds add column recommended_text varchar;
alter table store.thresholds add column in_force_since date;

-- A task without evidence has reached no step of the review.
alter table store.programme_review alter column step drop not null;
update store.programme_review set outcome = 'not_assessed', step = null
where outcome = 'keep' and verdict in ('insufficient_data', 'not_analysed');

-- These hold the latest run only.
alter table store.task_frequencies add column new_since date;
create table store.past_limits (
    task varchar not null, applies_to varchar not null, clock varchar, "interval" double,
    added date, in_force_since date, "until" date
);
create table store.in_force (
    task varchar not null, applies_to varchar not null, clock varchar not null, cause varchar not null,
    since date not null, due date, completed bigint not null, needed bigint not null, on_cards boolean not null
);

-- Whether anything may rest on a model. The fits of earlier runs keep their status, and are held to the same rule.
alter table store.fits add column usable boolean;
update store.fits as fits
set usable = status = 'stated' or (
    (
        status = 'weibayes'
        or status = 'ok' and shape between 0.1 and 50 and isfinite(shape_upper) and failures >= (
            select coalesce(try_cast(regexp_extract(max(settings), '"min_failures":\s*(\d+)', 1) as bigint), 3)
            from store.runs as runs
            where runs.run_id = fits.run_id
        )
    )
    and not exists (
        from store.notices as notices
        where notices.topic = 'survivors_unknown' and notices.run_id = fits.run_id and notices.part_number = fits.family
            and notices.aircraft_type = fits.aircraft_type and notices.clock = fits.clock
    )
);

-- Why a month is not complete: the `removals`, the `log`, or the `period` from records_start to the as-of day.
alter table store.monthly_flying add column cut_short_by varchar;

-- What a task's advised interval saves, apart from what cancelling it does.
alter table store.programme_review add column interval_man_hours_saved double;
alter table store.programme_review add column interval_labour_saving double;
alter table store.programme_review add column interval_replacement_saving double;
alter table store.programme_review add column cancelling_man_hours_saved double;
alter table store.programme_review add column cancelling_labour_saving double;
alter table store.programme_review add column cancelling_replacement_saving double;
-- `yearly_saving` is in replacements and failures wherever it is not the labour. A threshold's change was stored as 0.
update store.programme_review
set interval_man_hours_saved = nullif(yearly_man_hours_saved, 0), interval_labour_saving = nullif(yearly_labour_saving, 0),
    interval_replacement_saving = nullif(nullif(yearly_saving, yearly_labour_saving), 0)
where outcome = 'adjust';
update store.programme_review
set cancelling_man_hours_saved = yearly_man_hours_saved, cancelling_labour_saving = yearly_labour_saving,
    cancelling_replacement_saving = nullif(yearly_saving, yearly_labour_saving)
where outcome = 'cancel';

alter table store.reported add column unit varchar;
alter table store.reported add column days_over bigint;
alter table store.reported add column over_on date;

-- Models and forecasts with borrowed strength, and how a backtest scored them.
create table store.pooled_fits (
    family varchar not null, aircraft_type varchar not null, clock varchar not null, model varchar not null,
    chapter varchar, failures bigint not null, parts bigint not null,
    shape double, scale double, b20 double, shape_spread double, b20_spread double,
    stated_mtbf double, stated_shape double, prior_shape double, prior_b20 double,
    prior_slope double, prior_shape_spread double, prior_b20_spread double
);

create table store.pooled_forecasts (
    family varchar not null, aircraft_type varchar not null, clock varchar not null, own_basis varchar not null,
    in_use boolean not null, expected_failures double, expected_removals double,
    removals_lower double, removals_upper double, removals_mean double, removals_variance double,
    own_expected_removals double, own_removals_lower double, own_removals_upper double,
    own_removals_mean double, own_removals_variance double
);

alter table store.backtest add column pooled_outcome varchar;
alter table store.backtest_forecasts add column pooled_removals double;
alter table store.backtest_forecasts add column pooled_lower double;
alter table store.backtest_forecasts add column pooled_upper double;
alter table store.backtest_forecasts add column pooled_score double;
alter table store.backtest_forecasts add column own_score double;
alter table store.backtest_forecasts add column baseline_score double;

create table store.findings_rows (
    file_id integer not null, line bigint not null, since_run integer not null, raw varchar, reason varchar,
    task varchar, tail varchar, "date" date, significance varchar, reference varchar, description varchar
);
create table store.findings_changes (
    run_id integer, copies integer, file_id integer, line bigint,
    task varchar, tail varchar, "date" date, significance varchar, reference varchar, description varchar
);

-- A method may rest on task cards, and so on no part.
alter table store.interval_methods alter column part_number drop not null;
alter table store.recommendations add column evidence_needed varchar;
alter table store.recommendations add column evidence_due date;
alter table store.recommendations add column awaited_interval double;
alter table store.thresholds add column evidence_needed varchar;
alter table store.thresholds add column evidence_due date;
alter table store.thresholds add column awaited_interval double;

-- These hold the latest run only.
create table store.accomplishments (
    task varchar not null, tail varchar not null, outcome varchar not null, "date" date not null, began date,
    hours double, cycles double, aircraft_age double, too_long boolean not null
);
create table store.task_evidence (
    task varchar not null, clock varchar not null, age_clock varchar not null, types_without varchar,
    accomplishments bigint, trials bigint, clean bigint, spoilt bigint, too_long bigint, unconfirmed bigint,
    open_findings bigint, aircraft bigint, aircraft_sampled bigint, aircraft_needed bigint,
    aircraft_without_card bigint, mean_yield double, demonstrated_interval double, rate double, least_rate double,
    review_rate double, age_trend double, time_trend double, daily_use double,
    oldest_quarter boolean, comes_first boolean, log_exposure double[]
);

-- This holds the latest run only.
create table store.awaited_savings (task varchar not null, man_hours_saved double, labour_saving double);

-- Drift is measured between two optimums of a task's cards, or two of its parts.
alter table store.reported add column from_cards boolean;

-- A call that rests on a demonstration has a lower bound, and may have no optimum.
alter table store.backtest_verdicts add column method varchar;
alter table store.backtest_verdicts add column optimal_lower double;
alter table store.backtest_verdicts add column later_optimal_lower double;
