-- Weeks and days are those of the zone in which most units are.
set variable zone = coalesce(
    (select timezone from units group by all order by count(*) desc, timezone limit 1), getvariable('timezone')
);
create macro ahead(clock) as (epoch(clock::timestamp) - epoch((getvariable('as_of') + 1)::timestamp)) / 3600;
create table plan_clock as
select getvariable('zone') as zone, ahead(to_local(cutoff(zone), zone)) as bookable_from;

-- The units of the outlook come first. Others count if they are yet to come, or have an assumed rate
-- in place of a record.
create table plan_units as
with every_unit as (
    select units.*, place, hours_on_record, coalesce(ahead(commissioned), '-inf') as since
    from units left join recorded using (unit)
    where place is not null or (hours_on_record is null and assumed_eford_pct is not null)
    union all by name
    select * replace (ahead(since) as since) from coming_units where is_new
)
select
    row_number() over (order by place nulls last, unit) - 1 as unit,
    unit as name, fleet, variable, capacity_factor, assumed_eford_pct, hours_on_record,
    coalesce(capacity_mw, 0) as capacity_mw,
    if(variable, coalesce(capacity_factor, 0), 1)::double as counts,
    if(place is null, since, '-inf') as since,
    coalesce(ahead(retired), 'inf') as until
from every_unit
order by 1;

create view resized as
select plan_units.unit, ahead(coming.since) as since, coming.capacity_mw
from coming_units as coming join plan_units on name = coming.unit
where not is_new order by all;

create view booked as
select plan_units.unit, state, lost_fraction, derate_mw, capacity_mw, event_id,
    ahead(to_local(start, getvariable('zone'))) as start, ahead(to_local("end", getvariable('zone'))) as "end"
from bookings join plan_units on name_key(name) = name_key(bookings.unit);

create view bookings_of_new_units as
select unit, start, "end", coalesce(lost_fraction, least(derate_mw / capacity_mw, 1), 1) as depth
from booked where unit >= (select count(place) from recorded) and "end" is not null order by all;

create view planned as
select unit, start, coalesce("end", 'inf') as "end", coalesce(event_id, '') as event_id
from (
    from booked where state = 'planned' and coalesce(lost_fraction = 1, derate_mw is null)
    union all by name
    select plan_units.unit, event_id, ahead(to_local(start, getvariable('zone'))) as start,
        ahead(to_local(coalesce("end", later_end, expected_end), getvariable('zone'))) as "end"
    from events join plan_units on name = events.unit
    where state = 'planned' and outage and start > getvariable('as_of') - interval 2 year
)
order by all;
