-- The newest month that speaks of an hour replaces all its scenarios, so that actual demand ousts old
-- forecasts. Within that month, a later file replaces only its own scenarios. Peaks are kept apart.
create table demand as
with of_newest_month as (
    select *, hours >= 24 as is_peak, date_trunc('hour', time) as hour
    from demand_records
    where month <= getvariable('as_of')
    qualify month = max(month) over (partition by is_peak, hour)
)
from of_newest_month
qualify rank() over (partition by is_peak, hour, name_key(scenario) order by delivery desc, source_sheet desc) = 1
order by scenario, time, hours;

create view units_to_plan as
select unit_key, any_value(unit) as unit, max(capacity_mw) as capacity_mw
from (from units union all by name from coming_units)
group by unit_key;

create table overhaul_requests as
select newest.* replace (coalesce(units_to_plan.unit, newest.unit) as unit)
from (
    from request_records where month <= getvariable('as_of')
    qualify delivery = max(delivery) over (partition by unit_key)
) as newest
left join units_to_plan using (unit_key)
where weeks > 0
qualify row_number() over (partition by unit_key, earliest order by source_sheet desc) = 1
order by unit, earliest;
