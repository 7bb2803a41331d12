create table fleets as
select fleet, row_number() over (order by fleet) - 1 as number
from (select distinct fleet from units where capacity_mw is not null);

-- By how many MW each figure changes within an hour, and that times how late in the hour it does.
create table changes as
with sizes as (
    select unit, number, coalesce(step.capacity_mw, units.capacity_mw) as mw,
        coalesce(epoch_us(opens), -(1::bigint << 62)) as opens, coalesce(epoch_us(closes), 1::bigint << 62) as closes
    from units join fleets using (fleet) left join capacities as step using (unit)
    where units.capacity_mw is not null
), spans as (
    select number, mw, greatest(epoch_us(start), opens) as first_at, least(epoch_us("end"), closes) as last_at,
        if(is_down(state), (state = 'forced')::double, forced_derating) as forced,
        if(is_down(state), (state in ('planned', 'maintenance'))::double, planned_derating + maintenance_derating) as scheduled,
        if(is_down(state), (state = 'unclassified')::double, unclassified_derating) as unclassified
    from timeline join sizes using (unit)
    where state <> 'inactive' and first_at < last_at
), edges as (
    select number, forced, scheduled, unclassified, sign * mw as change, if(sign = 1, first_at, last_at) / 3600e6 as at_hour
    from spans, (values (1), (-1)) as signs(sign)
), timed as (
    select *, floor(at_hour)::bigint as hour, change * (at_hour - floor(at_hour)) as late from edges
)
select number, hour,
    sum(change) as capacity_mw, sum(late) as late_capacity_mw,
    sum(change * forced) as forced_mw, sum(late * forced) as late_forced_mw,
    sum(change * scheduled) as scheduled_mw, sum(late * scheduled) as late_scheduled_mw,
    sum(change * unclassified) as unclassified_mw, sum(late * unclassified) as late_unclassified_mw
from timed group by all;
