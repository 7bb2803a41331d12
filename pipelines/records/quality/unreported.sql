-- Warnings of time that nobody reported on, or that may be reported wrongly.

-- Months by what their records are about, so that a history in one file has no gaps.
create table volumes as
with counts as (
    select feed, if(shape = 'snapshot', month, month_of(start)) as month, count(*) as records
    from event_records where start < month + interval 32 day group by 1, 2
), sources as (
    select feed, min(month) as first_month, count(distinct month) as deliveries,
        bool_or(shape in ('status', 'snapshot')) as periodic
    from reports where shape in ('interval', 'state-change', 'status', 'snapshot')
    group by feed
), calendar as (
    select feed, periodic, unnest(generate_series(
        if(periodic, least(first_month, (select min(month) from counts where counts.feed = sources.feed)), first_month)::timestamp,
        month_of(getvariable('as_of'))::timestamp, interval 1 month
    ))::date as month
    from sources
)
select
    feed, month, periodic, coalesce(records, 0) as records,
    exists (from reports as r where r.feed = calendar.feed and r.month = calendar.month and r.shape <> 'units') as delivered,
    median(coalesce(records, 0)) over before as usual,
    count(*) over before as months_before
from calendar left join counts using (feed, month)
window before as (partition by feed order by month rows between 12 preceding and 1 preceding);

insert into implausible by name
select 'missing_month' as kind,
    printf(
        'The source "%s" delivered nothing for %s. That time is unobserved.', feed,
        strftime(min(month), '%Y-%m') || if(count(*) > 1, ' to ' || strftime(max(month), '%Y-%m'), '')
    ) as message
from (
    select *, month - to_months((row_number() over (partition by feed order by month))::integer) as gap
    from volumes where periodic and records = 0 and not delivered
)
group by feed, gap
union all
select 'missing_month',
    printf(
        'The source "%s" delivered nothing for %s. %s', feed,
        concat_ws(' to ', first_missing, nullif(last_missing, first_missing)),
        if(
            getvariable('count_silence_as_service'),
            'That time counts as if nothing had happened.',
            'That time is unobserved. If nothing happened in a month, add a file with the header alone, with --month, '
            || 'or set count_silence_as_service.'
        )
    )
from (
    select feed,
        if(day(start) = 1 and day("end") = 1, 7, 10) as width,
        (start::date::varchar)[:width] as first_missing, (("end"::date - 1)::varchar)[:width] as last_missing
    from unobserved where kind = 'missing_month'
);

insert into implausible by name
select 'small_month' as kind,
    (select min(source_file) from reports as r where r.feed = volumes.feed and r.month = volumes.month) as source_file,
    printf(
        'The source "%s" has %s for %s, far fewer than its usual %s. Is the month incomplete?',
        feed, format('{:,} record', records::bigint) || if(records = 1, '', 's'), strftime(month, '%Y-%m'), format('{:,}', usual::bigint)
    ) as message
from volumes
where (delivered or records > 0) and (getvariable('now') is null or month < month_of(getvariable('as_of')))
    and months_before >= 2
    -- Beyond chance too: four standard deviations of a Poisson count.
    and records < usual / 3 and records < usual - 4 * sqrt(usual);

-- A periodic feed no longer lists the unit, or a log that had its events often has none for long.
insert into implausible by name
with last_seen as (
    select unit, max("end") as last_at from coverage group by unit
), rhythm as (
    select unit, count(*) as n, min(start) as first_at, max(coalesce("end", timestamp '2999-01-01')) as last_at
    from events group by unit
)
select 'stopped_reporting' as kind, unit,
    printf('"%s" was last reported on %s. It is unobserved since, and gets no forecast.', unit, (last_at - interval 1 second)::date::varchar) as message
from last_seen join lives using (unit)
qualify unit not in (select unit from unobserved where unit is not null)
    and last_at < max(last_at) over (partition by feed, timezone) and coalesce(retired_at > last_at + interval 31 day, true)
union all
select 'stopped_reporting', unit,
    printf('"%s" has had no event since %s, after %d before. It counts as in service: has it stopped reporting?', unit, last_at::date::varchar, n)
from rhythm join lives using (unit)
where n >= 6 and unit not in (select unit from unobserved where kind = 'long_silence')
    and (unit, cutoff) in (select (unit, last_at) from last_seen)
    and coalesce(retired_at > cutoff, true)
    and feed in (select feed from reports where shape in ('interval', 'state-change'))
    and length_of(last_at, cutoff) > greatest(10 * length_of(first_at, last_at) / n, 60 * 86400e6);

insert into implausible by name
select kind, unit, u.source_file, u.source_row,
    printf(
        if(
            kind = 'long_silence',
            '"%s" has no row from %s to %s, though it has in most other months. That time is unobserved. '
            || 'If it was in service, set count_silence_as_service in relmodels.toml.',
            '"%s" is unobserved from %s to %s, since this change of its state is quarantined.'
        ),
        unit, to_local(start, timezone)::date::varchar, to_local("end" - interval 1 second, timezone)::date::varchar
    ) as message
from unobserved as u join units using (unit);

insert into implausible by name
select 'unfinished_month' as kind,
    printf('%s has not ended. Its hours are counted until %s UTC.', strftime(getvariable('as_of'), '%Y-%m'), strftime(min(cutoff), '%Y-%m-%d %H:%M')) as message
from lives where cutoff < to_utc(getvariable('as_of') + 1, timezone) having count(*) > 0;

-- An event that nobody closed is easily taken for an outage that goes on.
insert into implausible by name
with open_events as (
    select e.*, feed, length_of(start, cutoff) / 86400e6 as days
    from events as e join lives using (unit)
    where "end" is null and later_end is null and is_down(state) and days > 30
        and coalesce(expected_end < cutoff, true) and coalesce(retired_at > cutoff, true)
        and e.source_file in (select source_file from reports where shape in ('interval', 'state-change'))
), longest as (
    select unit, feed, state, max(length_of(start, "end")) / 86400e6 as own_days
    from events join units using (unit) where exists (from open_events) and is_down(state) group by all
)
select 'old_open_event' as kind, unit, source_file, source_sheet, source_row,
    printf(
        'The %s event of "%s" has been open for %d days, since %s%s. It counts until as_of: is its end missing?',
        state, unit, days::bigint, start::date::varchar,
        coalesce(printf(', and no other lasted over %.1f days', coalesce(own_days, any_days)), '')
    ) as message
from open_events
left join longest using (unit, feed, state)
left join (select feed, state, max(own_days) as any_days from longest group by all) using (feed, state)
where days > coalesce(5 * own_days, 5 * any_days, 365);

-- A log counts as reporting to the end of its inbox month. One with rows on most days may have been cut short.
insert into implausible by name
with ends as (
    select feed, max(month) as month, arg_max(source_file, (month, source_file)) as source_file, min(timezone) as timezone
    from reports where shape in ('interval', 'state-change') and month <= getvariable('as_of')
    group by feed having not bool_or(contains(uses, 'reported_at') or reported_at is not null)
), days as (
    select feed, to_utc(ends.month + interval 1 month, ends.timezone) as month_end, unnest([start, "end"]) as instant
    from event_records join ends using (feed)
    where coalesce("end", start) > ends.month - interval 11 month and start < month_end and state <> 'withdrawn'
), gaps as (
    select feed, month_end, max(instant) as last_at, instant::date as day, day - lag(day) over (partition by feed order by day) as gap
    from days where instant between month_end - interval 1 year and month_end - interval 1 second group by feed, month_end, day
), rhythm as (
    -- A gap of four weeks is a missing month, and no habit of the source's.
    select feed, month_end, max(last_at) as last_at, count(*) as busy_days, max(day) - min(day) + 2 as days, max(gap) filter (gap < 28) as longest_gap
    from gaps group by all
)
select 'early_stop' as kind, source_file,
    printf(
        'The source "%s" has rows on most days, but none after %s. The rest of %s counts as if nothing had happened: was the extract made before the month ended?',
        feed, to_local(last_at, timezone)::date::varchar, strftime(month, '%Y-%m')
    ) as message
from rhythm join ends using (feed)
where month_end <= cutoff(timezone) and busy_days >= 10 and 2 * busy_days > days and month_end::date - last_at::date > longest_gap + 1
    and source_file not in (select source_file from implausible where kind = 'small_month' and source_file is not null)
    and pow(1 - least(busy_days / days, 0.9), length_of(last_at, month_end) / 86400e6) < 1 / 20000;
