-- A later delivery replaces a period, even by one with no value. A table of generation alone
-- replaces only that, and one without derated hours replaces no real EAF.
create view performance as
with newest as (
    select
        units.unit, period, period_months, eaf_pct, without_deratings, age, outage_count, period_hours,
        coalesce(resized.capacity_mw, units.capacity_mw) as capacity_mw,
        first(generation_mwh ignore nulls) over by_delivery as generation_mwh,
        performance_records.source_file, source_sheet, performance_records.source_row
    from performance_records join units using (unit_key)
    left join (
        select unit_key, period, period_months, sum(days * capacity_mw) / sum(days) as capacity_mw
        from (
            select *, least(valid_until, (period + to_months(period_months::int))::date) - greatest(valid_from, period) as days
            from capacities join (select distinct unit_key, period, period_months from performance_records) using (unit_key)
        )
        where days > 0 group by all
    ) as resized using (unit_key, period, period_months)
    where period + to_months(period_months::int) <= least(getvariable('as_of') + 1, getvariable('now')::timestamp)
    window by_delivery as (
        partition by unit_key, period, period_months order by delivery desc, source_sheet desc
        rows between unbounded preceding and unbounded following
    )
    qualify row_number() over (
        partition by unit_key, period, period_months
        order by generation_only, without_deratings, delivery desc, source_sheet desc
    ) = 1
)
select *, 100 * generation_mwh / capacity_mw
    / coalesce(period_hours, datediff('hour', period, period + to_months(period_months::int))) as capacity_factor_pct
from newest;
