create macro instant_of(hours) as make_timestamp(round(hours * 3600)::bigint * 1000000);

create view stops_under_way as
select
    stop, unit, kind, model, horizon_hours, probability, median_hours, p90_hours,
    own_depth as lost_fraction, component, source_file, source_row,
    getvariable('states')[kind % len(getvariable('states')) + 1] as state,
    instant_of(start) as since,
    instant_of(expected_end) as expected_end
from under_way join history_units using (id) left join open_stops using (stop);

create view forecast_return as from stops_under_way where kind < len(getvariable('states'));

create view forecast_derating_end as
select *, dense_rank() over (partition by unit order by stop) as derating
from stops_under_way where kind >= len(getvariable('states'));
