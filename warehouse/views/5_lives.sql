-- Private. One row is a listed installation on one clock.
create or replace view store.listed_lives as
select
    family, aircraft_type, clock, coalesce(part_number, family) as part_number, tail, position, serial_number,
    0::double as entry_age,
    case clock when 'FH' then exit_age_fh when 'FC' then exit_age_fc else exit_age_dy end as exit_age,
    case clock when 'FH' then aircraft_entry_fh when 'FC' then aircraft_entry_fc else aircraft_entry_dy end
        as aircraft_entry,
    case clock when 'FH' then aircraft_exit_fh when 'FC' then aircraft_exit_fc else aircraft_exit_dy end
        as aircraft_exit,
    0::double as unseen, 0::double as deferred, failed, count, codes[origin] as origin, null::varchar as left_out,
    file, line, codes[removal_type] as ended_by, codes[finding] as finding, ended
from store.series
join store.listed_installations using (part_type)
join store.places using (aircraft_type, place)
cross join store.codes
where exit_age is not null
union all
select
    family, aircraft_type, series.clock, coalesce(part_number, family) as part_number, tail, position, serial_number,
    entry_age, exit_age, aircraft_entry, aircraft_exit, unseen, deferred, ages.failed, count, codes[origin], left_out,
    file, line, case when not cut then codes[removal_type] end, case when not cut then codes[finding] end, ages.ended
from store.series as series
join store.ages as ages
    on ages.part_type = series.part_type and ages.clock = case series.clock when 'FH' then 0 when 'FC' then 1 else 2 end
join store.listed_installations as installations on installations.part_type = series.part_type and installations.installation = ages.installation
join store.places as places using (aircraft_type, place)
cross join store.codes;

-- Private. The same, and a row for each part and aircraft with units that no record mentions.
create or replace view store.lives as
select * from store.listed_lives
union all
select
    family, aircraft_type, clock, family, tail, null, null, entry_age, exit_age, aircraft_entry, aircraft_exit,
    unseen, 0, false, quantity - coalesce(touched, 0), 'inferred_original', left_out, null, null, null, null, null
from store.series
join store.originals using (cohort)
join store.places using (aircraft_type, place)
left join store.touched using (part_type, place)
where quantity > coalesce(touched, 0);

-- One row is a unit's observed life on one clock, or several alike. These are what the Weibull is fitted to.
create or replace view lives as
select
    part_number, family, aircraft_type, tail, position, serial_number, clock,
    entry_age, exit_age, failed, count, origin, ended_by, file, line,
    greatest(round(exit_age - unseen, 6), entry_age) as sound_age,
    case when failed then round(exit_age - deferred, 6) end as failed_by_age,
    case when ended_by is not null then ended end as removed_date, finding
from store.lives
where left_out is null and (failed or exit_age > entry_age);

-- One row is an installation that is in no life fit, or several alike.
create or replace view left_out_lives as
select
    part_number, family, aircraft_type, tail, position, serial_number, clock,
    left_out as why, failed, count, origin, file, line
from store.lives
where left_out is not null;

-- One row is a stretch of a position's history in the position's age. These are what the power law is fitted to.
create or replace view position_histories as
select
    part_number, family, aircraft_type, tail, position, clock,
    aircraft_entry as entry_age, aircraft_exit as exit_age, failed, count, origin, file, line,
    greatest(round(aircraft_exit - unseen, 6), aircraft_entry) as sound_age,
    case when failed then round(aircraft_exit - deferred, 6) end as failed_by_age,
    serial_number, ended_by, case when ended_by is not null then ended end as removed_date, finding
from store.lives
where aircraft_exit > aircraft_entry or (failed and aircraft_exit = aircraft_entry and aircraft_exit > 0);

-- One row reconciles the lives of a part (or family) on a type and clock with what the fleet flew.
create or replace view exposure as
select
    family as part_number, aircraft_type, clock,
    fleet_exposure, in_lives, left_out, vacant, overlapping, stated_difference, without_log, unexplained
from store.exposure
where run_id = (select max(run_id) from store.runs)
order by family, aircraft_type, clock;
