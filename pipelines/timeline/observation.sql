-- Every unit, with its first and last observed instant. One that was never observed has neither.
create table observation_windows as
select
    units.*, first_at, last_at, coalesce(joined, 0) as joined,
    dense_rank() over (order by timezone) - 1 as zone,
    feed in (select feed from reports where shape = 'status') as by_status
from units
left join (
    select unit, min(start) as first_at, max("end") as last_at, max(join_seconds) * 1000000 as joined
    from coverage group by unit
) using (unit);

create table month_edges as
select zone, month::date as month, to_utc(month, timezone) as opens, to_utc(month + interval 1 month, timezone) as closes
from (select distinct zone, timezone from observation_windows),
    generate_series(
        (select month_of(least(min(first_at), getvariable('as_of'))) - interval 1 month from observation_windows),
        month_of(getvariable('as_of')) + interval 1 month, interval 1 month
    ) as months(month);
