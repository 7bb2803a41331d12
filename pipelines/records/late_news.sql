-- The versions of each unit's events: a past month end has one if later news changed what it knew.

-- Only the month ends that a backtest can start from are looked at.
create table past_month_ends as
select timezone, month::date as month, to_utc(month + interval 1 month, timezone) as edge
from (select distinct timezone from revised_or_late),
    range(month_of(getvariable('as_of')) - to_years(getvariable('backtest_origins')::integer + 3), month_of(getvariable('as_of')), interval 1 month) as months(month)
where month(month) = 12 or datediff('month', month, getvariable('as_of')) <= 2 * getvariable('backtest_origins');

-- Two rows that tell the same of the time before a month's end cancel out, such as an open one and the one that closed it.
create table event_versions as
with spans as (
    select place, unit, timezone, state, facts, lasts_until, start, start as since, known_at as until, -1 as sign
    from revised_or_late where successor is null
    union all
    select place, unit, timezone, state, facts, lasts_until, start, known_at, known_until, 1 from replaced_records
), differences as (
    select unit, month, place
    from spans join past_month_ends using (timezone)
    where start < edge and since <= edge and edge < until and state is distinct from 'withdrawn'
    qualify sum(sign) over (partition by unit, month, facts, least(lasts_until, edge)) <> 0
)
select dense_rank() over (order by unit, places) as version, *
from (select unit, month, list(place order by place) as places from differences group by all)
order by version, month;

-- Each version has the rows that stand today, less those that came later, and with those that they replaced.
create schema earlier;

create table earlier.sized as
select sized.* replace (version::varchar as unit, version::varchar as unit_key, row_number() over (order by version, place) as place)
from sized join (select distinct version, unit, places from event_versions) using (unit)
where (place in (select place from replaced)) = list_contains(places, place);

create view earlier.current_records as from earlier.sized where not impossible;
