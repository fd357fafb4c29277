-- One row is a part's Weibull on a type and clock: for the own fleet, for the others together, or for one of them.
create or replace view operator_fits as
select
    family as part_number, aircraft_type, clock, side, operator, status, failures, suspensions, exposure,
    shape, scale, shape_lower, shape_upper, expected_failures, p_value, differs
from store.operator_fits
order by family, aircraft_type, clock, side desc, operator nulls first;

-- One row is the life, on one clock, of a unit that was on none of the own aircraft.
create or replace view operator_lives as
select
    part_number, family, aircraft_type, clock, side, operator, tail, serial_number, entry_age, exit_age, failed,
    accounted as survivors_listed, removal_type as ended_by, finding, removed_date, file, line
from store.outside_lives;
