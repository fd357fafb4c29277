-- One row is an entry of the journal on the alert whose key is `alert`. The fields are those of schemas.journal.Action.
create table store.actions (
    key varchar not null, alert varchar not null, as_of date not null, taken_at timestamp not null,
    taken_by varchar not null, owner varchar, action varchar, closes boolean
);
