create macro seasonal_share(dependable_mw, capacity_mw) as coalesce(greatest(1 - dependable_mw / capacity_mw, 0), 0);
create macro days_within(since, until, first_day, months) as
    greatest(least(until, (first_day + to_months(months::int))::date) - greatest(since, first_day::date), 0);

create table sized_units as
select
    unit, fleet, capacity_mw, dense_rank() over (order by fleet) - 1 as fleet_id,
    seasonal_share(dependable_mw, capacity_mw) as seasonal_share
from units;

create table generated as
select unit, period, period_months, generation_mwh,
    coalesce(sum(days * capacities.capacity_mw) / sum(days), units.capacity_mw)
        * coalesce(period_hours, datediff('hour', period, period + to_months(period_months::int))) as potential_mwh
from performance join units using (unit)
left join capacities using (unit),
lateral (select if(valid_from is null, null, days_within(valid_from, valid_until, period, period_months)) as days)
where generation_mwh is not null and units.capacity_mw is not null
group by unit, period, period_months, generation_mwh, period_hours, units.capacity_mw;

-- The months of the units whose capacity has changed.
create table resized as
select unit, month_number(month) as period, sum(days * capacity_mw) / sum(days) as capacity_mw,
    sum(days * seasonal_share(dependable_mw, capacity_mw)) / sum(days) as seasonal_share
from (
    select *, days_within(valid_from, valid_until, month, 1) as days
    from capacities, generate_series(
        (select min(month) from timeline where exists (from capacities))::timestamp, getvariable('as_of')::timestamp, interval 1 month
    ) as months(month)
)
where days > 0 group by all;

create view generated_monthly as
select * replace (month_number(period) as period) from generated where period_months = 1;

-- A value for the whole year stands before its months.
create view generated_yearly as
select unit, year(period) as period, sum(generation_mwh) as generation_mwh, sum(potential_mwh) as potential_mwh
from generated group by unit, year(period), period_months
qualify period_months = max(period_months) over (partition by unit, year(generated.period));
