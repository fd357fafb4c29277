-- Removals from a pool, a shop or another operator. `own` is whether the own fleet flew the unit, or null if unknown.
alter table store.removals_rows add column operator varchar;
alter table store.removals_rows add column aircraft_type varchar;
alter table store.removals_rows add column ata varchar;

alter table store.installations alter column tail drop not null;
alter table store.installations add column operator varchar;
alter table store.installations add column aircraft_type varchar;
alter table store.installations add column ata varchar;
alter table store.installations add column own boolean default true;

alter table store.removals_changes add column operator varchar;
alter table store.removals_changes add column aircraft_type varchar;
alter table store.removals_changes add column ata varchar;
alter table store.removals_changes add column own boolean default true;
