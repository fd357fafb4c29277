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
