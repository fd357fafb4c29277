-- A step has no run_id if it was taken on a run that this warehouse lacks.
alter table store.steps alter column run_id drop not null;
