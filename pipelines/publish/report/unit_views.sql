-- All that the view of one unit shows, as JSON. What only a chart shows is rounded and thinned to stay small.
create temp view unit_views as
with chances as (
    select unit, list([horizon_hours, probability, lower, upper] order by horizon_hours) as chances
    from latest_forecast_outage where probability is not null group by unit
), stops as (
    select
        unit,
        list(epoch(start)::bigint // 3600 order by start) as starts,
        list(round(hours, 1) order by start) as hours,
        string_agg(left(state, 1), '' order by start) as states
    from outages group by unit
), latest_stops as (
    select
        unit,
        list({
            'start': strftime(start, '%Y-%m-%d %H:%M'), 'state': state, 'hours': hours, 'open': open,
            'component': component, 'source': [source_file, source_sheet, source_row::varchar]
        } order by start desc) as latest_outages
    from latest_outages
    group by unit
), largest_deratings as (
    select
        unit,
        max_by({
            'start': strftime(start, '%Y-%m-%d %H:%M'), 'state': state, 'hours': hours, 'open': "end" is null,
            'share': 100 * lost_fraction, 'cause': coalesce(cause, component),
            'source': [source_file, source_sheet, source_row::varchar]
        }, (hours * lost_fraction, start, source_file, source_row), 5) as deratings
    from (
        select events.*, epoch(coalesce("end", reached) - start) / 3600 as hours
        from events, (select as_of, coalesce(now, as_of + 1) as reached from vintages where latest)
        where not outage and lost_fraction > 0 and state in ('forced', 'maintenance', 'planned', 'unclassified')
            and coalesce("end", reached) > as_of - interval 12 month
    )
    group by unit
), months as (
    select
        unit,
        list(year(month) * 12 + month(month) - 1 order by month) as months,
        list(round(eaf_pct)::integer order by month) as eaf
    from availability_monthly group by unit
), years as (
    select series as unit, list([year, round(eaf_pct, 1)] order by year) as years
    from eaf_history where series_kind = 'unit' group by series
), years_ahead as (
    select unit, list([year, round(eaf_pct, 1), round(lower, 1), round(upper, 1)] order by year) as years_ahead
    from latest_forecast_eaf where selected group by unit
), steps as (
    -- A point on probability paper stands halfway up its Kaplan-Meier step.
    select
        series as unit, hours, 1 - (survival + lag(survival, 1, 1) over curve) / 2 as failed,
        row_number() over curve as step, count(*) over (partition by series) as steps
    from survival_curves where series_kind = 'unit' and measure = 'time_to_failure'
    window curve as (partition by series order by hours)
), paper as (
    select unit, list([round(hours, 1), round(failed, 4)] order by hours) as paper
    from steps
    where hours >= 0.05 and failed between 1e-4 and 1 - 1e-4
        and (step <= 10 or step > steps - 10 or step % (steps // 40 + 1) = 0)
    group by unit
), weibulls as (
    select
        series, series_kind,
        {
            'shape': any_value(estimate) filter (parameter = 'shape'),
            'scale': any_value(estimate) filter (parameter = 'scale'),
            'own': series_kind = 'unit'
        } as weibull
    from latest_model_parameters
    where model = 'weibull' and measure = 'time_to_failure' and isfinite(estimate)
    group by series, series_kind
), outlooks as (
    select
        unit,
        list([
            round(forced_hours, 1), round(forced_derated_hours, 1), round(booked_hours, 1),
            round(greatest(scheduled_hours - booked_hours, 0), 1), round(unclassified_hours, 1),
            round(period_hours * (1 - eaf_lower / 100))
        ] order by month) as outlook
    from latest_forecast_availability group by unit
), changes as (
    select
        unit,
        list({'why': explanation, 'hours': change_hours, 'mwh': change_mwh} order by abs(change_hours) desc, reason) as changes,
        [round(any_value(previous_hours), 1), round(any_value(forecast_hours), 1)] as change_ends
    from latest_forecast_changes group by unit
), costs as (
    select
        unit,
        list({'cause': cause, 'figures': [events, hours, mwh, lost_output_mwh, cost]} order by cost desc, hours desc, cause) as costs
    from (
        select
            unit, coalesce(cause, if(unplanned_share < 0.5, 'planned work', 'none named')) as cause, sum(events) as events,
            sum(equivalent_hours) as hours, sum(mwh) as mwh, sum(lost_output_mwh) as lost_output_mwh, sum(cost) as cost
        from recent_causes group by all
    )
    group by unit
), lives as (
    select unit, running_hours, running_hours_known, note as life_note,
        if(isfinite(mean_hours), mean_hours, null) as mean_hours, if(isfinite(median_hours), median_hours, null) as median_hours
    from latest_forecast_residual_life
), reasons as (
    select
        fleet,
        any_value(reason) filter (target = 'forced_loss') as loss_reason,
        any_value(reason) filter (target = 'outage') as outage_reason,
        any_value(reason) filter (target = 'eaf') as eaf_reason
    from latest_model_choices group by fleet
)
select
    position,
    to_json({
        'name': unit, 'fleet': fleet, 'plant': plant, 'capacity_mw': capacity_mw, 'note': life_note,
        'is_down': down_since is not null, 'next_month': next_month, 'outlook': outlook,
        'changes': changes, 'change_ends': change_ends, 'costs': costs,
        'running_hours': round(running_hours), 'running_hours_known': running_hours_known,
        'mean_hours': round(mean_hours), 'median_hours': round(median_hours),
        'chances': chances, 'loss_reason': loss_reason, 'outage_reason': outage_reason, 'eaf_reason': eaf_reason,
        'outages': {'starts': starts, 'hours': hours, 'states': states}, 'latest_outages': latest_outages,
        'deratings': deratings,
        'months': months, 'eaf': eaf, 'years': years, 'years_ahead': years_ahead,
        'paper': paper, 'weibull': coalesce(own.weibull, pooled.weibull)
    })::varchar as details
from unit_rows
left join outlooks using (unit)
left join changes using (unit)
left join costs using (unit)
left join lives using (unit)
left join chances using (unit)
left join stops using (unit)
left join latest_stops using (unit)
left join largest_deratings using (unit)
left join months using (unit)
left join years using (unit)
left join years_ahead using (unit)
left join paper using (unit)
left join reasons using (fleet)
left join weibulls own on own.series = unit and own.series_kind = 'unit'
left join weibulls pooled on pooled.series = fleet and pooled.series_kind = 'fleet';
