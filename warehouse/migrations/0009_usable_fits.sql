-- Whether anything may rest on a model. The fits of earlier runs keep their status, and are held to the same rule.
alter table store.fits add column usable boolean;
update store.fits as fits
set usable = status = 'stated' or (
    (
        status = 'weibayes'
        or status = 'ok' and shape between 0.1 and 50 and isfinite(shape_upper) and failures >= (
            select coalesce(try_cast(regexp_extract(max(settings), '"min_failures":\s*(\d+)', 1) as bigint), 3)
            from store.runs as runs
            where runs.run_id = fits.run_id
        )
    )
    and not exists (
        from store.notices as notices
        where notices.topic = 'survivors_unknown' and notices.run_id = fits.run_id and notices.part_number = fits.family
            and notices.aircraft_type = fits.aircraft_type and notices.clock = fits.clock
    )
);
