-- What `relmodels explain` prints of the one unit in the table subject.
create temp macro significant(forecast) as round(printf('%.3g', forecast)::double);

create temp view months as
select
    strftime(month, '%Y-%m') as month, round(forced_hours + forced_derated_hours, 1) as forced_hours,
    significant(forced_mwh) as forced_mwh, round(failure_probability, 2) as failure_probability,
    round(booked_hours) as booked_hours, round(eaf_pct, 1) as eaf_pct, round(eaf_lower, 1) as lower, round(eaf_upper, 1) as upper
from latest_forecast_availability semi join subject using (unit) order by month;

create temp view changes as
select round(change_hours, 1) + 0 as hours, significant(change_mwh) + 0 as mwh, explanation as reason
from latest_forecast_changes semi join subject using (unit) order by abs(change_hours) desc, reason;

create temp view costs as
select
    coalesce(cause, if(planned_share > 0.5, 'planned work', 'none named')) as cause, sum(events) as events,
    round(sum(equivalent_hours), 1) as hours, round(sum(mwh)) as mwh, round(sum(lost_output_mwh)) as lost_output_mwh,
    round(sum(cost)) as cost
from loss_causes semi join subject using (unit)
where month > (select as_of - interval 12 month from vintages where latest)
group by all order by hours desc, 1 limit 5;

create temp view life as
select *, (select sum(expected) from latest_forecast_outage_count semi join subject using (unit)) as failures_ahead
from latest_forecast_residual_life semi join subject using (unit);

create temp view chances as
select horizon_hours, round(probability, 4) as probability, round(lower, 4) as lower, round(upper, 4) as upper, model
from latest_forecast_outage semi join subject using (unit)
where probability is not null order by horizon_hours;

create temp view availability as
select year::varchar as year, round(eaf_pct, 1) as eaf_pct, round(lower, 1) as lower, round(upper, 1) as upper, model
from latest_forecast_eaf semi join subject using (unit) where selected order by year;

create temp view choices as
select target, model, reason from latest_model_choices semi join subject using (fleet)
where if(target = 'eaf', exists (from availability where model <> 'outlook'), exists (from chances))
order by list_position(getvariable('targets'), target);

create temp view parameters as
select model, series_kind, parameter, estimate, lower, upper
from latest_model_parameters, subject
where (series, series_kind) in ((unit, 'unit'), (fleet, 'fleet'))
    and measure in ('time_to_failure', 'eaf')
    and (model in ('weibull', 'pooled_weibull') or model in (select model from choices))
order by model, series_kind, parameter;

create temp view scores as
select
    target, horizon_hours, model, metric, round(score, 4) as score, best_baseline as baseline,
    round(best_skill, 3) as skill, round(best_skill_lower, 3) as lower, round(best_skill_upper, 3) as upper, n
from judged_scores scores
where exists (from choices where choices.target = scores.target and scores.model in (choices.model, 'champion'))
qualify dense_rank() over (partition by target order by abs(horizon_hours - if(target = 'return', 168, 720))) = 1
order by place, model = 'champion';

create temp view own_record as
select
    horizon_hours, count(*) as n,
    sum(weight * predicted) / sum(weight) as predicted, sum(weight * observed) / sum(weight) as observed
from backtest_predictions semi join subject using (unit)
where target = 'outage' and model = 'champion' and weight > 0
group by horizon_hours order by abs(horizon_hours - 720) limit 1;

create temp view own_outages as
select strftime(start, '%Y-%m-%d %H:%M') as start, state, round(hours, 1) as hours,
    if(open, 'yes', '') as still_open, component, source_file, source_sheet, source_row::varchar as source_row
from latest_outages semi join subject using (unit) order by latest_outages.start desc;

-- Consecutive lines are given as a range.
create temp view source_files as
with records as (
    select source_file, source_sheet, source_row from events semi join subject using (unit)
    union
    select source_file, source_sheet, source_row from performance semi join subject using (unit)
), ranges as (
    select source_file, source_sheet, min(source_row) as first, max(source_row) as last, count(*) as records
    from (
        select *, source_row - row_number() over (partition by source_file, source_sheet order by source_row) as gap
        from records
    )
    group by source_file, source_sheet, gap
)
select
    source_file, source_sheet, sum(records) as records,
    string_agg(first || if(last > first, '-' || last, ''), ', ' order by first) as lines
from ranges group by all order by source_file desc, source_sheet;
