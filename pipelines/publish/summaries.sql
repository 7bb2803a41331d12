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
    ),
    variable, next_month.* exclude (unit)
from units left join latest_unit_summary as summary using (unit) left join next_month using (unit), vintages
where latest;

-- Each unit's last five outages. Several sheets may have a row of that number, and its event had begun by then.
create temp view latest_outages as
select latest.*, source_sheet
from (select unnest(arg_max(outages, start, 5), recursive := true) from outages group by unit) as latest
left join (from events where source_sheet is not null) as own
    on (own.unit, own.source_file, own.source_row) = (latest.unit, latest.source_file, latest.source_row) and own.start <= latest.start
qualify row_number() over (partition by latest.unit, latest.start order by own.start desc, source_sheet) = 1;
