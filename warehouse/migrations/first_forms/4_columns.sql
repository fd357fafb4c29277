alter table store.alerts add column if not exists outdated boolean;
alter table store.reported add column if not exists adopted double;
alter table store.reported add column if not exists extended_from double;
alter table store.decisions alter column run_id drop not null;
