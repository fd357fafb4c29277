-- One row is an aircraft in service on one clock, with its age and its flying in a day over the last year.
create table store.aircraft_use (
    tail varchar not null, aircraft_type varchar not null, clock varchar not null, age double, recent double
);
