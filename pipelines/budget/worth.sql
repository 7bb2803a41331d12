-- What a unit produces of each MWh that it has available, and what that is worth, month by month.
set variable this_month = month_of(getvariable('as_of'));

-- A period in which the unit was mostly down says little of what it gives when it is up.
create table generated as
with own as (
    select unit, month as period, 1 as period_months, eaf_pct from availability_monthly
    where exists (from performance where capacity_factor_pct is not null)
    union all select unit, make_date(year, 1, 1), 12, eaf_pct from availability_yearly
)
select
    unit, period, period_months, coalesce(own.eaf_pct, reported.eaf_pct, 100) as available_pct,
    greatest(least(capacity_factor_pct / available_pct, 1), 0) as share,
    available_pct * period_months as weight
from performance as reported left join own using (unit, period, period_months)
where capacity_factor_pct is not null and available_pct >= 25;

create view lately_generated as
from generated qualify period > max(period) over (partition by unit) - interval 36 month;

create view in_service as
select
    unit, month,
    coalesce(
        sum(service_hours) over past_year / nullif(sum(service_hours + reserve_hours) over past_year, 0),
        -- After a whole year down, it is taken to be needed whenever it is up.
        1
    ) as share
from availability_monthly
window past_year as (partition by unit order by month range between interval 11 month preceding and current row);

create table unit_months as
with observed as materialized (from in_service)
from observed
union all
select unit, coming.month::date, share
from (select unit, arg_max(share, month) as share, max(month) as last_month from observed group by unit),
    generate_series(
        getvariable('this_month')::timestamp, make_date(year(getvariable('as_of')) + 1, 12, 1)::timestamp, interval 1 month
    ) as coming(month)
where coming.month > last_month;

create table worth as
with shares as (
    select
        unit_months.unit, unit_months.month,
        coalesce(of_month.share, of_year.share, of_season.share, overall.share) as by_generation,
        capacity_factor, if(variable, null, unit_months.share) as by_service
    from unit_months join units using (unit)
    left join (select unit, period as month, share from generated where period_months = 1) as of_month using (unit, month)
    left join (select unit, year(period) as year, share from generated where period_months = 12) as of_year
        on of_year.unit = unit_months.unit and of_year.year = year(unit_months.month)
    left join (
        select unit, month(period) as season, weighted_avg(share, weight) as share
        from lately_generated where period_months = 1 group by all
    ) as of_season on of_season.unit = unit_months.unit and season = month(unit_months.month)
    left join (select unit, weighted_avg(share, weight) as share from lately_generated group by unit) as overall
        on overall.unit = unit_months.unit
)
select
    shares.unit, month, price_per_mwh,
    round(coalesce(by_generation, capacity_factor, by_service), 9) as output_share,
    case
        when by_generation is not null then 'generation'
        when capacity_factor is not null then 'capacity_factor'
        when by_service is not null then 'time_in_service'
    end as output_basis
from shares left join prices on prices.unit = shares.unit and valid_from <= month and month < valid_until;

create view unit_worth as from worth where year(month) >= year(getvariable('as_of')) order by unit, month;

create view loss_causes as
select cause_hours.*, output_basis, mwh * output_share as lost_output_mwh, lost_output_mwh * price_per_mwh as cost
from cause_hours join worth using (unit, month);
