-- The weeks against their demand, the units behind each, and the calendar.
create temp table planning_weeks as
with weeks as (
    select week, peak_demand_mw, available_mw, available_p10_mw, available_p1_mw, margin_mw, lolh_hours,
        independent_lolh_hours, lole_days, eue_mwh, demand_from, scenarios, note, null as expected_mw
    from latest_forecast_adequacy
    union all by name
    select week, expected_mw from weeks where not exists (from latest_forecast_adequacy)
), drivers as (
    select week, list({'unit': unit, 'reason': reason, 'mw': expected_mw, 'move_days': move_days, 'listed': listed}
        order by expected_mw desc, unit) as drivers
    from (select *, unit in (select unit from unit_rows) as listed from latest_week_drivers)
    group by week
), measured as (
    -- Peaks give no hours, and weeks can be compared only by one measure.
    select *, count(lolh_hours) over () < count(lole_days) over () as in_days,
        if(in_days, lole_days, lolh_hours) as risk
    from weeks
)
select * replace (coalesce(drivers, []) as drivers),
    row_number() over (order by round(risk, 6) desc, margin_mw, expected_mw desc, week) as rank
from measured left join drivers using (week) order by week;

create temp view planning_totals as
select
    count(margin_mw) as assessed, count(*) as weeks, bool_or(in_days) as in_days,
    sum(risk) as risk, max(risk) as most_risk, sum(eue_mwh) as eue_mwh,
    sum(independent_lolh_hours) as independent_hours, max(scenarios) as scenarios,
    bool_or(demand_from = 'history') as from_history, bool_or(demand_from = 'forecast') as from_forecast,
    min(week) as first_day, max(week) + 7 as end_day,
    least(min(peak_demand_mw), min(available_p1_mw)) as lowest_mw,
    greatest(max(peak_demand_mw), max(available_mw)) as highest_mw,
    (select sum(capacity_mw) from units where variable and capacity_factor is null) as left_out_mw
from planning_weeks;

-- A large fleet's calendar has the units with proposals, and then the largest.
create temp view calendar_rows as
with spans as (
    select unit, if(lost_fraction < 1, 'derating', 'booking') as kind,
        local_day(start, timezone) as start, local_day("end", timezone) as "end"
    from bookings join units using (unit)
    union all
    select unit, 'proposal', start, "end" from latest_overhaul_plan where status = 'placed'
), of_units as (
    select unit, min(start) as first_start, bool_or(kind = 'proposal') as has_proposal,
        list({
            'kind': kind, 'start': start, 'end': "end",
            'left': 100 * (start - first_day) / (end_day - first_day),
            'width': 100 * (least(coalesce("end", end_day), end_day) - start) / (end_day - first_day)
        } order by start, kind, "end") as spans
    from spans, planning_totals where start < end_day group by unit
)
from (
    select of_units.*, capacity_mw, count(*) over () as total, unit in (select unit from unit_rows) as listed
    from of_units left join units using (unit)
    order by has_proposal desc, capacity_mw desc, unit limit 60
)
order by first_start, unit;

create temp view request_rows as
from latest_overhaul_plan where status <> 'booked' order by status desc, start, unit;
