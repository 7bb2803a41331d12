-- Each unit at its last observed month end. One that was never observed has none.
create table latest as
select
    unit, fleet, to_utc(commissioned, timezone) as commissioned_at, service_to_date_hours, window_from_hours
from units left join (
    select unit, arg_max(columns('_hours$'), month) from month_ends group by unit
) using (unit);
