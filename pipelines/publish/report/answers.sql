-- The answers of the first screen.
create temp table vintage as
select
    as_of, date_trunc('month', as_of)::date as month, as_of + 1 as next_month,
    getvariable('last_day') as last_day
from vintages where latest;

create temp table unit_rows as
select
    row_number() over (
        order by next_month_forced_mwh desc, next_month_forced_hours desc, next_month_eaf_pct, year_eaf_pct, unit
    ) - 1 as position,
    *
from summaries order by position;

create temp view totals as
select
    count(next_month_eaf_pct) as with_outlook,
    count(next_month_eaf_pct) filter (capacity_mw is null) as without_capacity,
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

create temp view down_now as
from unit_rows where down_since is not null
order by state <> 'forced', capacity_mw desc, down_since, unit limit 200;

create temp view weeks as from latest_forecast_unavailable where scope = 'all' order by week;

-- Retired capacity is missed as much as capacity that is out. A week must be clearly worse than the usual.
create temp view tight_weeks as
with missing as (select *, max(capacity_mw) over () - capacity_mw as retired_mw from weeks)
from missing
qualify retired_mw + p90_mw > 1.05 * median(retired_mw + p90_mw) over ()
    or retired_mw + expected_mw > 1.1 * median(retired_mw + expected_mw) over ()
order by round(retired_mw + p90_mw) desc, retired_mw + expected_mw desc, week limit 3;

-- In MWh, or in hours if no unit has a capacity.
create temp table past_losses as
with recent as (
    select unit, state, component, count(mwh) > 0 as in_mwh, sum(mwh) as mwh, sum(equivalent_hours) as hours
    from losses where month > (select month - interval 12 month from vintage) group by unit, state, component
)
select *, state not in ('planned', 'seasonal') as is_unplanned, if(bool_or(in_mwh) over (), mwh, hours) as lost
from recent;

create temp view loss_totals as
select
    coalesce(bool_or(in_mwh), false) as in_mwh, sum(lost) as lost,
    coalesce(sum(lost) filter (is_unplanned), 0) as unplanned,
    sum(lost) filter (state = 'forced') as forced,
    (
        select count(distinct month) from availability_monthly where month > (select month - interval 12 month from vintage)
    ) as months
from past_losses;

create temp view costliest_components as
select component, sum(lost) as lost, first(unit order by lost desc, unit) as unit
from (select component, unit, sum(lost) as lost from past_losses where is_unplanned and lost > 0 group by all)
group by component
qualify count(component) over () > 0
order by lost desc, component limit 5;

create temp view costliest_units as
select unit, sum(lost) as lost from past_losses where is_unplanned and lost > 0
group by unit order by lost desc, unit limit 5;

create temp view movers as
from unit_rows where abs(change_hours) >= 0.5
order by abs(change_mwh) desc, abs(change_hours) desc, unit limit 3;

create temp view first_alert as from latest_alerts order by q_value, unit limit 1;
