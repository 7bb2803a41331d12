create macro in_past_year(month) as month > month_of(getvariable('as_of')) - interval 12 month;
-- A heavy tail can reach past any date that a calendar shows.
create macro hours_later(hours, zone) as
    to_utc(getvariable('as_of') + 1, zone) + to_minutes(round(60 * (least(hours, 876600) - (select lead_hours from clock)))::bigint);

create view present as
select
    unit, month_ends.state,
    least(100 * (forced_derating + maintenance_derating + planned_derating + unclassified_derating), 100) as derated_pct
from month_ends join timeline using (unit, month)
where month = month_of(getvariable('as_of')) and active and "end" = closed_at;

create view down as
select
    unit, since as down_since, component as down_for, expected_end,
    hours_later(median_hours, timezone) as back_median, hours_later(p90_hours, timezone) as back_p90
from forecast_return join units using (unit)
where horizon_hours = (select min(horizon_hours) from forecast_return);

create view next_month as
select
    unit, note,
    forced_hours + forced_derated_hours as next_month_forced_hours,
    forced_mwh as next_month_forced_mwh, forced_mwh_p90 as next_month_forced_mwh_p90,
    failure_probability as next_month_failure_probability, eaf_pct as next_month_eaf_pct
from forecast_availability where month = getvariable('as_of') + 1;

create view changed as
select
    unit, any_value(forecast_hours - previous_hours) as change_hours, any_value(forecast_mwh - previous_mwh) as change_mwh,
    arg_max(explanation, (coalesce(share, 0), reason)) as change_reason
from forecast_changes group by unit;

create view booked as
select unit, min(start) as booked_start, arg_min_null("end", (start, "end")) as booked_end
from bookings where lost_fraction = 1 group by unit;

-- Sums are rounded, so that they do not depend on the order in which threads add them.
create view ahead as
select
    unit, round(sum(forced_mwh), 6) as ahead_forced_mwh,
    round(sum(eaf_pct * period_hours) / sum(period_hours), 9) as ahead_eaf_pct,
    round(sum(eford_pct * (service_hours + forced_hours)) / nullif(sum(service_hours + forced_hours), 0), 9) as eford_of_months
from forecast_availability group by unit;

create view past as
with own as (
    select
        unit, fleet, capacity_mw, round(sum(period_hours), 6) as past_hours, sum(failures) as past_failures,
        round(sum(eaf_pct * period_hours) / sum(period_hours), 9) as past_eaf_pct,
        round(100 * sum(forced_hours + forced_derated_hours) filter (failures is not null)
            / sum(period_hours) filter (failures is not null), 6) as past_forced_pct
    from availability_monthly join units using (unit) where in_past_year(month) group by all
), weighted as (
    select *, past_hours * if(count(capacity_mw) over (partition by fleet) > 0, capacity_mw, 1) as weight
    from own
)
select
    unit, past_hours, past_failures, past_eaf_pct, past_forced_pct,
    round(sum(weight * past_eaf_pct) over fleet / sum(weight) over fleet, 6) as fleet_eaf_pct,
    round(sum(weight * past_forced_pct) over fleet
        / sum(if(past_forced_pct is null, null, weight)) over fleet, 6) as fleet_forced_pct,
    count(*) over fleet as peers,
    rank() over (fleet order by past_eaf_pct desc) as eaf_rank,
    if(past_forced_pct is null, null, rank() over (fleet order by past_forced_pct nulls last)) as forced_rank
from weighted window fleet as (partition by fleet);

create table past_losses as
select
    unit, if(state = 'planned', null, component) as component,
    round(sum(equivalent_hours), 6) as hours, sum(mwh) as mwh
from losses where in_past_year(month) group by all;

create view costliest as
select unit, component as costliest_component, round(mwh, 6) as costliest_component_mwh
from past_losses where component is not null and hours > 0
qualify row_number() over (partition by unit order by hours desc, component) = 1;

create view unit_summary as
select
    * exclude (state, note),
    -- An outage that ended with the month is over.
    if(is_down(state) and down_since is null, 'service', state) as state,
    coalesce(eford_pct, eford_of_months) as ahead_eford_pct,
    round(coalesce(lost_mwh, 0 * past_hours * capacity_mw), 6) as past_lost_mwh,
    unit in (select unit from alerts) as alert,
    if(next_month_eaf_pct is null, 'It has no outlook: it is not active, or no events report on it.', note) as note
from (select unit, fleet, plant, capacity_mw from units)
left join present using (unit)
left join down using (unit)
left join next_month using (unit)
left join changed using (unit)
left join booked using (unit)
left join ahead using (unit)
left join (select unit, eford_pct from adequacy_units) using (unit)
left join (select unit, round(sum(expected), 9) as ahead_failures from forecast_outage_count group by unit) using (unit)
left join (
    select unit, min(year) as eaf_year, arg_min(eaf_pct, year) as year_eaf_pct from forecast_eaf where selected group by unit
) using (unit)
left join past using (unit)
left join (select unit, sum(mwh) as lost_mwh from past_losses group by unit) using (unit)
left join costliest using (unit);
