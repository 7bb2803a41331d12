-- What cost most in the last twelve months outside planned work, and what is expected to in the next.
create or replace temp table recent_causes as
select
    unit, month, cause, component, events, output_basis, 1 - planned_share as unplanned_share,
    equivalent_hours, mwh, lost_output_mwh, cost
from loss_causes where month > getvariable('as_of') - interval 12 month and equivalent_hours > 0;

create or replace temp table past_measure as
select case
    when count(cost) > 0 and count(cost) = count(lost_output_mwh) then 'cost'
    when count(lost_output_mwh) > 0 then 'lost_output_mwh'
    when count(mwh) > 0 then 'forced_mwh'
    else 'hours'
end as measure
from recent_causes;

create or replace temp view valued_causes as
select
    *, case measure when 'cost' then cost when 'lost_output_mwh' then lost_output_mwh when 'forced_mwh' then mwh else equivalent_hours end as lost,
    lost * unplanned_share as unplanned
from recent_causes, past_measure;

-- A fleet's coming loss is shared out as its forced loss was over the last three years.
create or replace temp view coming_causes as
with shares as (
    select fleet, cause, sum(mwh * forced_share) / sum(sum(mwh * forced_share)) over (partition by fleet) as share
    from loss_causes join units using (unit)
    where month > getvariable('as_of') - interval 36 month and mwh * forced_share > 0 and lost_output_mwh is not null
    group by fleet, cause
)
select cause, sum(share * mean) as coming
from shares join budget on scope = 'fleet' and name = fleet and period = 'twelve_months' group by cause;

create or replace temp table cause_ranks as
with past as (
    select
        cause, mode(component order by component) as component, sum(events) as events, count(distinct unit) as units,
        sum(equivalent_hours * unplanned_share) as hours, sum(mwh * unplanned_share) as mwh,
        sum(lost_output_mwh * unplanned_share) as lost_output_mwh, sum(cost * unplanned_share) as cost,
        sum(unplanned) as lost, sum(unplanned) filter (month = date_trunc('month', getvariable('as_of'))) as in_month
    from valued_causes where unplanned_share > 0 group by cause
)
select coalesce(past.cause, coming_causes.cause) as cause, past.* exclude (cause), coming
from past full join coming_causes on past.cause is not distinct from coming_causes.cause
order by lost desc, coming desc, mwh desc, 1;

create or replace temp table unit_ranks as
with past as (
    select
        unit, sum(mwh * unplanned_share) as mwh, sum(lost_output_mwh * unplanned_share) as lost_output_mwh,
        sum(cost * unplanned_share) as cost, sum(unplanned) as lost, arg_max(output_basis, month) as past_basis
    from valued_causes where unplanned_share > 0 group by unit
)
select
    unit, fleet, plant, mwh, lost_output_mwh, cost, lost, coalesce(output_basis, past_basis) as output_basis,
    mean as coming, p90 as coming_p90
from past
full join (select name as unit, * from budget where scope = 'unit' and period = 'twelve_months') using (unit)
join units using (unit)
order by lost desc, coming desc, mwh desc, unit;
