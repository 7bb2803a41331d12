-- Capacities and lengths that are missing, or that no plant has.

insert into implausible by name
select 'unweighted_unit' as kind, unit, source_file, source_row,
    printf(
        '"%s" has no capacity, so it is left out of the indices of the fleet "%s". Give capacity_mw in a units extract.', unit, fleet
    ) as message
from units
qualify capacity_mw is null and count(capacity_mw) over (partition by fleet) > 0
    and (feed = 'performance' or unit in (select unit from coverage));

-- The largest plant, Three Gorges, has 22,500 MW.
insert into implausible by name
select 'huge_capacity' as kind, unit, source_file, source_row,
    printf(
        '"%s" has %.0f MW, which is more than any plant. If that is kW, end the header with (kW), '
        || 'or set capacity_mw = "kW" under [column_units] in a profile. Do likewise for the deratings.', unit, capacity_mw
    ) as message
from units where capacity_mw > 23000;

-- With a wrong year at one end, an event lasts whole years and then as long as any other. That tells
-- nothing in a source whose events often last years.
insert into implausible by name
with long as (
    select e.*, feed, coalesce("end", later_end) as until, datesub('year', start, until) as years,
        length_of(start + to_years(years::integer), until) / 86400e6 as further_days
    from events as e join units using (unit)
    where coalesce("end", later_end) >= start + interval 365 day and state not in ('inactive', 'service')
        and e.source_file in (select source_file from reports where shape = 'interval')
), usual as (
    select feed, state, max(length_of(start, "end")) / 86400e6 as longest_days
    from events join units using (unit)
    where exists (from long) and "end" < start + interval 365 day group by all
), judged as (
    select *, years > 0 and further_days > 0 and further_days <= least(greatest(31, 2 * longest_days), 120) as is_whole_years
    from long left join usual using (feed, state)
)
select 'long_event' as kind, unit, source_file, source_sheet, source_row,
    printf(
        'The %s event of "%s" lasts from %s to %s, and counts so. %s', state, unit, start::date::varchar, until::date::varchar,
        if(is_whole_years, 'Is the year of one end mistyped?', 'Is a year mistyped, or is its duration not in hours?')
    ) as message
from judged
qualify (years >= 10 or (is_whole_years and avg(is_whole_years::integer) over (partition by feed, state) >= 0.5))
    and (source_file, source_row) not in (select (source_file, source_row) from implausible where kind = 'far_future');

insert into implausible by name
select 'unknown_output' as kind, unit, source_file, source_row,
    printf(
        '"%s" is variable, and nothing says what it produces. Give its capacity_factor in a units extract, '
        || 'or its generation_mwh in a performance extract.', unit
    ) as message
from units
where variable and capacity_factor is null and capacity_mw is not null and unit in (select unit from coverage)
    and unit not in (select unit from performance where generation_mwh is not null);
