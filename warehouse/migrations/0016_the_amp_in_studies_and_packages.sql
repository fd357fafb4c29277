-- It is `AMP` where the interval in force of a component's task, which is its mpd_interval, is the AMP's.
alter table store.study_components add column programme varchar;
