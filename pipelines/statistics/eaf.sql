set variable last_year = year(getvariable('as_of') + 1) - 1;

-- A value for the whole year stands before its months, and either before the events' own. One that
-- leaves out deratings stands only where the events cover too little of the year, and is lowered by
-- the deratings of that part.
create table unit_years as
with reported as (
    select
        unit, year(period) as year, true as reported, sum(hours) as hours,
        round(sum(hours * eaf_pct) / sum(hours), 9) as eaf_pct, max(age) as age,
        sum(outage_count) as outage_count,
        period_months - if(bool_or(without_deratings), 100, 0) as precedence
    from (
        select
            p.* replace (p.eaf_pct * if(without_deratings and af_pct > 0, own.eaf_pct / af_pct, 1) as eaf_pct),
            coalesce(p.period_hours, datediff('hour', period, period + to_months(period_months::int))) as hours
        from performance as p
        left join availability_yearly as own on own.unit = p.unit and own.year = year(period)
        where p.eaf_pct is not null
    )
    group by unit, year(period), period_months
), derived as (
    select unit, year, false as reported, period_hours as hours, eaf_pct, outage_count, 0 as precedence
    from availability_yearly
)
select *, hours >= 4380 as enough
from (from reported union all by name from derived)
join (select unit, fleet, capacity_mw, commissioned, retired from units) using (unit)
where year <= getvariable('last_year') and (age is not null or year >= coalesce(year(commissioned), year))
qualify row_number() over (partition by unit, year order by enough desc, precedence desc) = 1;

create table unit_series as
select
    * replace (
        coalesce(
            age,
            year + arg_max(age - year, year) over whole,
            year + 1 - coalesce(year(commissioned), min(year) over whole)
        ) as age
    ),
    coalesce(retired > getvariable('as_of') + 1, true) and (
        arg_max(reported, year) over whole
        or unit in (select unit from month_ends where month = month_of(getvariable('as_of')) and active)
    ) as current
from unit_years where enough
window whole as (partition by unit);

create view eaf_history as
select unit as series, 'unit' as series_kind, year, eaf_pct, age, outage_count, reported, fleet as pool, current
from unit_series
union all
select
    unit || ' / ' || component, 'component', year,
    pct(period_hours - coalesce(lost, 0), period_hours), age,
    coalesce(component_losses.outage_count, 0), false, fleet || ' / ' || component, current
from unit_series
join (select unit, year, period_hours from availability_yearly where period_hours >= 4380) using (unit, year)
join (select distinct unit, component from component_losses) using (unit)
left join component_losses using (unit, component, year)
union all
select
    fleet, 'fleet', year, round(sum(weight * eaf_pct) / sum(weight), 9),
    year + first_age_less_year, sum(outage_count), bool_or(reported), fleet,
    fleet in (select fleet from unit_series where current)
from (
    select *, hours * if(count(capacity_mw) over (partition by fleet, year) > 0, coalesce(mean_capacity_mw, capacity_mw), 1) as weight
    from unit_years left join (select unit, year, mean_capacity_mw from availability_yearly) using (unit, year)
)
-- A fleet starts at the mean age of the units of its first year. Newcomers do not make it younger.
join (
    select fleet, greatest(round(avg(age)), 1) - year as first_age_less_year
    from unit_series group by fleet, year
    qualify year = min(year) over (partition by fleet)
) using (fleet)
group by fleet, year, first_age_less_year
having bool_or(enough);
