-- The input records that count: neither duplicates, nor replaced, nor rejected.

-- One row is an aircraft.
create or replace view fleet as
select
    tail, aircraft_type, in_service_date, retired_date, operator, base, files.name as file, line, files.sheet,
    year_only, modification
from store.fleet_rows as stored
anti join store.set_aside using (file_id, line)
join store.files as files using (file_id);

-- One row is a leg, day or month flown, or a counter reading.
create or replace view utilisation as
select
    tail, date, monthly, hours, cycles, total_hours, total_cycles, files.name as file, line, files.sheet
from store.utilisation_rows as stored
anti join store.set_aside using (file_id, line)
join store.files as files using (file_id);

-- One row is a unit's stay on an aircraft. If another row gave its installation, the last two columns name that row.
create or replace view removals as
select
    part_number, tail, serial_number, position, installed_date, removed_date, removed, removal_type, finding,
    hours_since_install, cycles_since_install, aircraft_hours, aircraft_cycles, type_assumed,
    files.name as file, line, files.sheet, installed.label as installed_file, installed_line
from store.installations as installations
join store.files as files using (file_id)
left join store.sources as installed on installed.file_id = installations.installed_file_id;

-- One row is a part on an aircraft type.
create or replace view parts as
select
    part_number, aircraft_type, quantity_per_aircraft, stored.name, ata, family, repair, mtbf, shape, scale,
    planned_cost, failure_cost, files.name as file, line, files.sheet
from store.parts_rows as stored
anti join store.set_aside using (file_id, line)
join store.files as files using (file_id);

-- One row is a task.
create or replace view mpd as
select
    task, task_type, "interval", fec, threshold, part_number, description, man_hours, source, applicability,
    required_reliability, allowed_failures, allowed_probability, test_accuracy, pf_interval, onset_age,
    required_availability, protected_part, files.name as file, line, files.sheet, consequence, level, on_aircraft
from store.mpd_rows as stored
anti join store.set_aside using (file_id, line)
join store.files as files using (file_id);

-- One row is a link from a task to a part.
create or replace view task_parts as
select
    task, part_number, files.name as file, line, files.sheet
from store.task_parts_rows as stored
anti join store.set_aside using (file_id, line)
join store.files as files using (file_id);

-- One row is a task done once.
create or replace view inspections as
select task, tail, date, position, result, files.name as file, line, files.sheet
from store.inspections_rows as stored
anti join store.set_aside using (file_id, line)
join store.files as files using (file_id);
