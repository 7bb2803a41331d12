create table history_units as
select
    (row_number() over (order by fleet, unit) - 1)::integer as id,
    unit, fleet, plant, capacity_mw, registered, month_number(first_heard) as first_month
from units semi join month_ends using (unit)
order by id;

create view units_with_ids as
select unit, zone, coalesce(id, -1) as id from observation_windows left join history_units using (unit);
