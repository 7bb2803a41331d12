-- A home without events, such as one of yearly indices, is known until the end of as_of.
create view clock as
with observed as (
    select timezone, max("end") as reached from coverage join units using (unit) group by timezone
), by_zone as (
    from observed
    union all
    select timezone, cutoff(timezone) from (select coalesce(min(timezone), 'UTC') as timezone from units)
    where not exists (from observed)
)
select max(reached) as now, min(in_hours(length_of(reached, to_utc(getvariable('as_of') + 1, timezone)))) as lead_hours
from by_zone;
