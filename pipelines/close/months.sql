-- Each scope's indices of single months, from rows of availability_monthly with their plant and fleet.
-- Published columns are all that it needs, so it serves for what an earlier run published too.
-- With e = (fF + D) / (fF + S), the hours of demand fF + S are (S - D) / (1 - e).
create temp macro monthly_indices(unit_months, scopes) as table
with members as (
    select
        *, unnest(['unit', 'plant', 'fleet', 'all']) as scope, unnest([unit, plant, fleet, 'all']) as name,
        forced_hours + service_hours + reserve_forced_derated_hours as exposed_hours,
        if(
            eford_pct < 100 - 1e-6,
            (service_hours - forced_derated_hours + reserve_forced_derated_hours) / (1 - eford_pct / 100),
            service_hours + forced_hours
        ) as demand_hours
    from query_table(unit_months)
), weighted as (
    select *, if(count(mean_capacity_mw) over (partition by scope, name, month) > 0, mean_capacity_mw, 1) as weight
    from members where name is not null and list_contains(scopes, scope)
)
select
    scope, name, month,
    round(sum(eaf_pct * period_hours * weight) / sum(period_hours * weight), 9) as eaf_pct,
    if(count(failures) = count(*), round(sum(efor_pct * exposed_hours * weight) / nullif(sum(exposed_hours * weight), 0), 9), null) as efor_pct,
    if(count(failures) = count(*), round(sum(eford_pct * demand_hours * weight) / nullif(sum(demand_hours * weight), 0), 9), null) as eford_pct,
    if(count(failures) = count(*), sum(failures), null)::double as failures
from weighted group by scope, name, month;
