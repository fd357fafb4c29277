-- The views of the other kinds of input are made from their declarations, in warehouse/migrate.py.

-- One row is one installation of a unit. If another row gave its start, installed_file and installed_line name that row.
create or replace view removals as
select
    part_number, tail, serial_number, position, installed_date, removed_date, removed, removal_type, finding,
    hours_since_install, cycles_since_install, aircraft_hours, aircraft_cycles, type_assumed,
    files.name as file, line, files.sheet, installed.label as installed_file, installed_line,
    operator, aircraft_type, ata, own
from store.installations as installations
join store.files as files using (file_id)
left join store.sources as installed on installed.file_id = installations.installed_file_id;
