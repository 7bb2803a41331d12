create table sized_units as
select
    unit, fleet, capacity_mw, dense_rank() over (order by fleet) - 1 as fleet_id,
    coalesce(greatest(1 - dependable_mw / capacity_mw, 0), 0) as seasonal_share
from units;

create table generated as
select unit, period, period_months, generation_mwh,
    capacity_mw * coalesce(period_hours, datediff('hour', period, period + to_months(period_months::int))) as potential_mwh
from performance join units using (unit) where generation_mwh is not null and capacity_mw is not null;

create view generated_monthly as
select * replace (month_number(period) as period) from generated where period_months = 1;

-- A value for the whole year stands before its months.
create view generated_yearly as
select unit, year(period) as period, sum(generation_mwh) as generation_mwh, sum(potential_mwh) as potential_mwh
from generated group by unit, year(period), period_months
qualify period_months = max(period_months) over (partition by unit, year(generated.period));
