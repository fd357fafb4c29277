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

-- One row is a stay that is in no life fit, or several alike.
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
