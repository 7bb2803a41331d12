create macro months_in(day) as year(day) * 12 + month(day) - 1 - getvariable('first_month');

create view told_months as
select unit, make_date(month // 12, month % 12 + 1, 1) as month, period_hours, forced_hours, state, active
from history_months join history_units using (id)
where failures is not null and period_hours > 0 and month >= getvariable('first_month') and known_until > month_number(getvariable('as_of'));

create table sized_units as
select
    unit, fleet, timezone, capacity_mw, first_heard,
    dense_rank() over (order by fleet) - 1 as fleet_id,
    row_number() over (partition by fleet order by unit) - 1 as id
from units semi join told_months using (unit)
where capacity_mw is not null;

create view sized_fleets as select distinct fleet from sized_units order by fleet;

create view sized_months as
select
    fleet_id, id, months_in(month) as month, capacity_mw, period_hours, forced_hours,
    state = 0 as down, active and first_heard <= last_day(month) as active
from told_months join sized_units using (unit);

create view sized_outages as
with openings as (
    select *, to_utc(month, timezone) as opens
    from (select distinct month from told_months), (select distinct timezone from sized_units)
)
select
    fleet_id, id, months_in(month) as month,
    in_hours(length_of(opens, start)) as from_hours, in_hours(length_of(opens, "end")) as to_hours
from timeline
semi join told_months using (unit, month)
join sized_units using (unit)
join openings using (month, timezone)
where state = 'forced' and month >= make_date(getvariable('first_month') // 12, getvariable('first_month') % 12 + 1, 1)
order by all;
