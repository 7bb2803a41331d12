-- Each unit's hours in each period, and in the same period a year before.
create table recent_months as
select *, datediff('month', month, getvariable('as_of')) as age
from availability_monthly join demand_counts using (unit, month);

create view unit_periods as
select
    unit, period, age >= 12 as is_last_year,
    -- A bit for each month, so that a group can count those that any of its units has.
    bit_or(1 << (age % 12)::integer) as month_bits,
    bool_and(failures is not null) as causes_known,
    sum(period_hours * mean_capacity_mw) / sum(period_hours) as capacity_mw,
    -- Sums are rounded, so that they do not depend on the order in which threads add them.
    round(sum(coalesce(columns('_hours$|^reported_|^forced_outages$|^failures$|starts$'), 0)::double), 9)
from recent_months
join (values ('month', 1), ('year_to_date', month(getvariable('as_of'))), ('rolling_12', 12)) as periods(period, length)
    on age % 12 < length
group by all;
