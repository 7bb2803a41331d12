-- A later delivery replaces every interval that it overlaps.
create table counted as
with known as (
    select *, name_key(series) as series_key, name_key(coalesce(window_name, '')) as window_key,
        row_number() over (order by delivery, source_sheet, source_row) as arrival
    from failure_count_records where month <= getvariable('as_of')
)
select * replace (
        arg_max(series, arrival) over (partition by series_key) as series,
        arg_max(window_name, arrival) over (partition by series_key, window_key) as window_name
    ),
    min(arrival) over (partition by series_key, window_key) as first_arrival
from known
qualify not exists (
    from known as later
    where later.series_key = known.series_key and later.window_key = known.window_key
        and later.arrival > known.arrival
        and later.from_hours < known.to_hours and known.from_hours < later.to_hours
);

create view failure_counts as from counted order by series, first_arrival, from_hours;

-- A unit's window runs from one overhaul to the next, in service hours.
create table window_runs as
with overhauls as (
    select unit, "end" as opened, lead(start) over (partition by unit order by start) as shut
    from outages where overhaul
)
select runs.unit, opened, shut, service_hours, failed, causes_known,
    in_hours(3600e6 * sum(service_hours) over (partition by runs.unit, opened order by start)) as hours
from runs asof join overhauls on runs.unit = overhauls.unit and start >= opened;

create table all_windows as
with found as (
    select 'named' as series_kind, series as subject, window_name, null::timestamp as start,
        null::timestamp as "end", true as closed, sum(to_hours - from_hours) as hours,
        sum(failures)::double as failures, first_arrival as rank,
        arg_max(counted.split_hours, arrival) as split_hours
    from counted group by series, window_name, first_arrival
    union all
    select 'window', unit, strftime(opened, 'from %Y-%m-%d'), opened, shut, shut is not null,
        max(hours), count(*) filter (failed), epoch(opened), null
    from window_runs group by unit, opened, shut
    having bool_and(causes_known) and max(hours) > 0
), placed as (
    select *, concat_ws(' / ', subject, window_name) as name,
        row_number() over (order by series_kind, subject, rank) - 1 as series_id,
        row_number() over (partition by series_kind, subject order by rank) as position
    from found
)
select * exclude (name, rank),
    name || if(count(*) over (partition by series_kind, name) > 1, ' #' || series_id, '') as series
from placed order by series_id;

create table failure_times as
select series_id, window_runs.hours
from window_runs join all_windows on series_kind = 'window' and subject = unit and start = opened
where failed;

-- The last interval takes what is left over, so that none is too short to test.
create view intervals as
with sized as (
    select series_id, hours, getvariable('interval_hours') as width,
        greatest(round(hours / width), 1)::bigint as parts
    from all_windows where series_kind = 'window'
), tallied as (
    select series_id, least(floor(failure_times.hours / width), parts - 1)::bigint as part, count(*) as failures
    from failure_times join sized using (series_id) group by all
)
select series_id, part * width as from_hours, if(part = parts - 1, hours, (part + 1) * width) as to_hours,
    coalesce(failures, 0) as failures, 0 as suspensions
from (select *, unnest(range(parts)) as part from sized) left join tallied using (series_id, part)
union all
select series_id, from_hours, to_hours, counted.failures, suspensions
from counted join all_windows
    on series_kind = 'named' and subject = counted.series
    and all_windows.window_name is not distinct from counted.window_name
order by all;

-- A closed window seldom changes, so its fits are remembered by a digest of its failure times.
create table closed_times as
select series_id, failure_times.hours
from failure_times join all_windows using (series_id) where closed order by all;

create view digests as
select series_id, md5_number_lower(list(hours order by hours)::varchar) as digest from closed_times group by all order by all;
