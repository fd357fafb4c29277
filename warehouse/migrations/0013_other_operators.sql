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

create table store.outside_lives (
    family varchar, aircraft_type varchar, clock varchar, side varchar, operator varchar, installation bigint,
    line bigint, entry_age double, exit_age double, failed boolean, continued boolean, accounted boolean,
    type_assumed boolean, part_number varchar, tail varchar, serial_number varchar, removal_type varchar,
    finding varchar, ata varchar, file varchar, removed_date date
);

create table store.operator_fits (
    family varchar, aircraft_type varchar, clock varchar, side varchar, operator varchar, status varchar,
    failures bigint, suspensions bigint, exposure double, shape double, scale double, shape_lower double,
    shape_upper double, expected_failures double, p_value double, differs boolean
);
