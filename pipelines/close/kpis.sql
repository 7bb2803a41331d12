create macro pooled(top, bottom, weight) as round(pct(sum(top * weight), sum(bottom * weight)), 9);

-- A unit without a capacity is left out of its group's indices, unless no unit there has one.
create table groups as
with members as (
    select
        unit_ratios.*, unnest(['unit', 'plant', 'fleet', 'all']) as scope, unnest([unit, plant, fleet, 'all']) as name
    from unit_ratios join units using (unit)
), weighted as (
    select *, if(count(capacity_mw) over (partition by scope, name, period, is_last_year) > 0, capacity_mw, 1) as weight
    from members where name is not null
)
select
    scope, name, period, is_last_year, bit_count(bit_or(month_bits)) as months,
    count(*) as units, round(sum(capacity_mw), 6) as capacity_mw,
    pooled(eaf_top, eaf_bottom, weight) as eaf_pct,
    if(bool_and(causes_known), pooled(efor_top, efor_bottom, weight), null) as efor_pct,
    if(bool_and(causes_known), pooled(eford_top, eford_bottom, weight), null) as eford_pct,
    if(bool_and(causes_known), sum(failures), null) as failures
from weighted group by scope, name, period, is_last_year;

create view kpis as
select
    own.*, coalesce(before.months, 0) as last_year_months,
    before.eaf_pct as last_year_eaf_pct, before.eford_pct as last_year_eford_pct, target_eaf_pct, target_eford_pct
from (from groups where not is_last_year) as own
left join (from groups where is_last_year) as before using (scope, name, period)
left join (from targets where year = year(getvariable('as_of'))) using (scope, name);
