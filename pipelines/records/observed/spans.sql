-- The time that each delivery spans. This is run again if stray rows are found, which span nothing.
create or replace table stray_times as
select distinct feed, timezone, to_utc(strays.month, timezone) as opens, to_utc(strays.month + interval 1 month, timezone) as closes
from strays join reports using (feed);

-- A delivery reports on its inbox month, and back to the month of its first events. Those that
-- began earlier, and were still under way then, were only carried over.
create or replace table delivery_spans as
with log_rows as not materialized (
    select source_file, feed, start, greatest(start, if(shape = 'interval', coalesce("end" - interval 1 second, 'infinity'), start)) as last_at
    from event_records as r
    anti join stray_times as s on s.feed = r.feed and s.timezone = r.timezone and r.start >= s.opens and r.start < s.closes
    where shape in ('interval', 'state-change') and reported_at is null and state <> 'withdrawn'
), first_ends as (
    -- Daily reports that are pasted together also carry over what ended on the eve of the first.
    select source_file, feed, timezone, month, in_parts,
        month_of(to_local(least(first_end, month + interval 14 day), timezone) + to_days(in_parts::integer)) as end_month
    from (
        select source_file, feed, min(timezone) as timezone, min(month) as month, bool_or(contains(uses, 'parts')) as in_parts
        from reports where shape in ('interval', 'state-change') group by all
    )
    left join (select source_file, feed, min(last_at) as first_end from log_rows group by all) using (source_file, feed)
    anti join (select source_file from reports where contains(uses, 'reported_at') or reported_at is not null) using (source_file)
), first_starts as (
    select source_file, feed, month_of(to_local(max(start), timezone)) as start_month
    from log_rows
    join (select *, to_utc(end_month + interval 1 month, timezone) as bound from first_ends where end_month < month and not in_parts) using (source_file, feed)
    where start < bound
    group by source_file, feed, timezone
)
select feed, if(start_month >= end_month - interval 3 month, start_month, end_month)::timestamp as start, month + interval 1 month as "end",
    false as is_daily
from first_ends left join first_starts using (source_file, feed)
-- A daily report speaks for its own day.
union all
select feed, day::timestamp, day + interval 1 day, true
from (
    select feed, to_local(reported_at, timezone)::date as day
    from (
        select feed, timezone, reported_at from event_records where uses('reported_at') and shape = 'interval'
        union select feed, timezone, reported_at from reports where shape = 'interval'
    )
)
where day is not null;

-- The rows of one day in UTC lie on at most two local days, so few times need converting.
create or replace table row_days as
select distinct feed, month, day
from (
    select feed, month, unnest([to_local(min(start), timezone)::date, to_local(max(start), timezone)::date]) as day
    from event_records
    where shape in ('interval', 'state-change') and reported_at is null and state <> 'withdrawn'
    group by feed, month, timezone, start::date
)
where month_of(day) <= month and (feed, month_of(day)) not in (select (feed, month) from strays);

create or replace table spanned_months as
with spanned as (
    select feed, "end", is_daily, "end" = min("end") over (partition by feed) as is_earliest,
        unnest(range(month_number(start), month_number("end" - interval 1 day) + 1)) as number
    from delivery_spans where feed in (select feed from row_days)
), busy as (
    select feed, month_number(day) as number, count(distinct day) as days, bool_and(month(day) = month(month)) as is_anniversary
    from row_days group by all
)
select
    feed, number, coalesce(any_value(days), 0) as days,
    bool_or(is_daily or number = month_number("end" - interval 1 day)) as delivered,
    coalesce(any_value(is_anniversary), false) as is_anniversary, bool_or(is_earliest) as is_earliest
from spanned left join busy using (feed, number)
group by feed, number;
