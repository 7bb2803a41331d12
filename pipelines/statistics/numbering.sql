create table numbered_units as
select
    (row_number() over (order by fleet, unit) - 1)::integer as id,
    unit, fleet, plant, registered,
    (dense_rank() over (order by fleet) - 1)::integer as fleet_id,
    (dense_rank() over (order by fleet, plant is null, coalesce(plant, unit)) - 1)::integer as plant_id,
    month_number(first_heard) as first_month
from units semi join month_ends using (unit)
order by id;

create view units_with_ids as
select unit, zone, coalesce(id, -1) as id from watched left join numbered_units using (unit);
