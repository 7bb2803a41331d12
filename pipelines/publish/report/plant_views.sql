-- Each plant against its fleet. Where it has units of several fleets, those are mixed as its units are.
create temp table plant_rows as
with weighted as (
    select *, past_hours * if(count(capacity_mw) over (partition by plant) > 0, capacity_mw, 1) as weight
    from unit_rows where plant is not null
), plants as (
    select
        plant, any_value(next_month) as next_month, string_agg(distinct fleet, ', ' order by fleet) as fleets,
        count(*) as units, sum(capacity_mw) as capacity_mw,
        count(down_since) as down_units,
        sum(capacity_mw * (down_since is not null)::integer) filter (state is not null) as down_mw,
        sum(next_month_forced_mwh) as forced_mwh, sum(next_loss) as next_loss,
        weighted_avg(past_eaf_pct, weight) as eaf_pct,
        weighted_avg(fleet_eaf_pct, weight) as fleet_eaf_pct,
        weighted_avg(past_forced_pct, weight) as forced_pct,
        weighted_avg(fleet_forced_pct, weight) as fleet_forced_pct
    from weighted group by plant
)
select
    row_number() over (order by next_loss desc, eaf_pct, plant) - 1 as position, plants.*,
    past_eford_pct as eford_pct, target_eaf_pct, target_eford_pct, missed_target,
    if(eaf_pct is null, null, rank() over (order by round(eaf_pct, 6) desc)) as eaf_rank, count(eaf_pct) over () as peers,
    if(eaf_pct is null, null, rank() over (partition by fleets order by round(eaf_pct, 6) desc)) as fleet_rank,
    count(eaf_pct) over (partition by fleets) as fleet_peers
from plants left join standings on scope = 'plant' and name = plant order by position;

create temp view plant_table as select * exclude (position, next_month) from plant_rows order by position;

create temp view plant_views as
with members as (
    select
        plant,
        list({
            'unit': unit, 'state': state, 'back': strftime(back_median, '%Y-%m-%d'), 'capacity_mw': capacity_mw,
            'forced_mwh': next_month_forced_mwh,
            'eaf': past_eaf_pct, 'fleet_eaf': fleet_eaf_pct, 'rank': eaf_rank, 'peers': peers,
            'forced': past_forced_pct, 'fleet_forced': fleet_forced_pct
        } order by position) as members
    from unit_rows group by plant
), coming_weeks as (
    select name as plant, list([round(booked_mw, 1), round(expected_mw, 1), round(p90_mw, 1)] order by week) as weeks
    from latest_forecast_unavailable where scope = 'plant' group by name
), by_component as (
    select plant, fleet, component, sum(hours) as hours, sum(mwh) as mwh
    from past_losses join units using (unit) where is_unplanned and component is not null group by all
), fleet_shares as (
    select fleet, component, 100 * sum(hours) / any_value(observed) as fleet_pct
    from by_component join (select fleet, sum(past_hours) as observed from unit_rows group by fleet) using (fleet)
    group by all
), costs as (
    select plant, component, sum(mwh) as mwh, sum(hours) as hours, sum(fleet_pct * observed) as fleet_sum
    from (select plant, fleet, sum(past_hours) as observed from unit_rows group by all)
    join fleet_shares using (fleet) left join by_component using (plant, fleet, component)
    group by plant, component having sum(hours) > 0
), components as (
    select
        plant,
        list({
            'component': component, 'mwh': mwh,
            'own': 100 * hours / observed, 'fleet': fleet_sum / observed
        } order by mwh desc, hours desc, component) as components
    from costs
    join (select plant, sum(past_hours) as observed from unit_rows group by plant) using (plant)
    group by plant
)
select
    position,
    to_json({
        'name': plant, 'fleets': fleets, 'units': units, 'capacity_mw': capacity_mw, 'next_month': next_month,
        'down_units': down_units, 'down_mw': down_mw, 'forced_mwh': round(forced_mwh, 1),
        'eaf': round(eaf_pct, 1), 'fleet_eaf': round(fleet_eaf_pct, 1),
        'forced': round(forced_pct, 1), 'fleet_forced': round(fleet_forced_pct, 1),
        'eford': eford_pct, 'rank': eaf_rank, 'peers': peers, 'fleet_rank': fleet_rank, 'fleet_peers': fleet_peers,
        'members': members, 'weeks': weeks, 'components': components
    })::varchar as details
from plant_rows
join members using (plant)
left join coming_weeks using (plant)
left join components using (plant);
