create table tallies as
select series_id, series_kind, measure, count(hours) as n, count(*) filter (failed) as n_failures
from series left join (from durations where age_known) using (series_id)
group by all;

create view unfitted as
select
    series_id, unnest(getvariable('models')) as model, 'too_few' as status, n, n_failures,
    printf(
        '%d complete durations of known age, fewer than min_failures = %d.%s', n_failures,
        getvariable('min_failures'),
        if(series_kind = 'unit' and measure = 'time_to_failure', ' The forecast draws on its fleet.', '')
    ) as reason,
    null::double as log_likelihood, null::double as aic, null::varchar as test,
    null::double as statistic, null::double as p_value, null::varchar as phase
from tallies where n_failures < getvariable('min_failures');
