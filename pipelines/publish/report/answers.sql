-- The answers of the first screen.
create temp table vintage as
select
    as_of, date_trunc('month', as_of)::date as month, as_of + 1 as next_month,
    getvariable('last_day') as last_day
from vintages where latest;

-- What a board hears of a unit or a plant: its EFORd of twelve months, and its year against target.
create temp view standings as
select
    scope, name, any_value(eford_pct) filter (period = 'rolling_12') as past_eford_pct,
    any_value(target_eaf_pct) as target_eaf_pct, any_value(target_eford_pct) as target_eford_pct,
    bool_or(period = 'year_to_date' and (missed_eaf or missed_eford)) as missed_target
from indices group by scope, name;

-- Units are ranked by output or by money, so one whose output is not known comes after the others.
create temp table unit_rows as
select
    row_number() over (
        order by next_loss desc, next_month_forced_hours desc, next_month_eaf_pct, year_eaf_pct, unit
    ) - 1 as position,
    *
from summaries left join (select name as unit, * exclude (scope, name) from standings where scope = 'unit') using (unit)
order by position;

create temp view unit_table as select * exclude (position, next_month) from unit_rows order by position;

create temp view unit_risks as
select
    unit, fleet, capacity_mw, next_month as month, next_month_forced_hours, next_month_forced_mwh, output_basis,
    next_output_mwh as lost_output_mwh, next_measure as measure, next_loss as mean, next_p90 as p90, next_rare_loss as rare_loss,
    next_month_failure_probability, next_month_eaf_pct, eaf_year, year_eaf_pct
from unit_rows order by position;

create temp view totals as
select
    count(next_month_eaf_pct) as with_outlook,
    count(next_month_forced_hours) - count(next_loss) as unranked,
    any_value(next_measure) as measure,
    sum(next_loss) as loss,
    count(down_since) as down_units,
    sum(capacity_mw) filter (down_since is not null) as down_mw,
    count(*) filter (state = 'forced') as forced_units,
    sum(capacity_mw * derated_pct / 100) as derated_mw,
    sum(next_month_forced_mwh) as forced_mwh,
    sum(next_month_forced_hours) as forced_hours,
    sum(change_mwh) as change_mwh,
    sum(change_hours) as change_hours,
    count(*) filter (alert) as alerts
from unit_rows;

create temp view all_down as
select unit, fleet, plant, capacity_mw, state, down_for, down_since, expected_end, back_median, back_p90
from unit_rows where down_since is not null
order by state <> 'forced', capacity_mw desc, down_since, unit;

create temp view down_now as from all_down limit 200;

create temp view weeks as from latest_forecast_unavailable where scope = 'all' order by week;

-- Retired capacity is missed as much as capacity that is out. A week must be clearly worse than the usual.
create temp view tight_weeks as
with missing as (select *, max(capacity_mw) over () - capacity_mw as retired_mw from weeks)
from missing
qualify retired_mw + p90_mw > 1.05 * median(retired_mw + p90_mw) over ()
    or retired_mw + expected_mw > 1.1 * median(retired_mw + expected_mw) over ()
order by round(retired_mw + p90_mw) desc, retired_mw + expected_mw desc, week limit 3;

create temp table past_losses as
select unit, state, component, sum(mwh) as mwh, sum(equivalent_hours) as hours, state not in ('planned', 'seasonal') as is_unplanned
from losses where month > (select month - interval 12 month from vintage) group by unit, state, component;

create temp view loss_totals as
select
    sum(lost) as lost, coalesce(sum(unplanned), 0) as unplanned,
    count(distinct unit) filter (lost is null) as unranked,
    (
        select count(distinct month) from availability_monthly where month > (select month - interval 12 month from vintage)
    ) as months
from valued_causes;

-- A component gathers many causes, so it is the better name where there is one.
create temp view component_ranks as
select component, any_value(measure) as measure, sum(lost) as lost, first(unit order by lost desc, unit) as unit
from (select coalesce(component, cause) as component, unit, measure, sum(unplanned) as lost from valued_causes where unplanned > 0 group by all)
group by component
qualify count(component) over () > 0
order by lost desc, component;

create temp view costliest_components as from component_ranks limit 5;
create temp view costliest_units as from unit_ranks where lost > 0 limit 5;

-- A change of a wind or solar unit counts by the output that it stands for.
create temp view movers as
from unit_rows where abs(change_hours) >= 0.5
order by abs(change_mwh) * if(variable, next_output_mwh / nullif(next_month_forced_mwh, 0), 1) desc, abs(change_hours) desc, unit
limit 3;

create temp view first_alert as from latest_alerts order by q_value, unit limit 1;
