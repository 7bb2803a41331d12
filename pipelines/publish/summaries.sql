-- unit_summary with its instants as days at the plant. A vintage of an older release has no rows there.
create temp macro local_day(instant, zone) as local_of(instant, zone)::date;

create temp view summaries as
select
    unit, units.fleet, units.plant, units.capacity_mw, vintages.as_of, vintages.as_of + 1 as next_month,
    getvariable('last_day') as last_day,
    summary.* exclude (unit, fleet, plant, capacity_mw, as_of) replace (
        local_day(down_since, timezone) as down_since,
        local_day(expected_end, timezone) as expected_end,
        local_day(back_median, timezone) as back_median,
        local_day(back_p90, timezone) as back_p90,
        local_day(booked_start, timezone) as booked_start,
        local_day(booked_end, timezone) as booked_end,
        if(summary.unit is null, 'This vintage has no outlook: an older release made it. `relmodels run` makes one.', note) as note
    )
from units left join latest_unit_summary as summary using (unit), vintages
where latest;
