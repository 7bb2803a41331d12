-- The tables of the later sections. The page shows the first rows of each, and its download has all.
create temp view growth_rows as
with tested as (select series, max(stage) as stage from test_stages group by series)
select series, model, stage, reliability, lower, upper, target, reachable, modifications, cost
from latest_forecast_growth
join tested using (series, stage)
left join latest_growth_plans plans using (series, model)
where latest_forecast_growth.selected
order by series;

create temp view element_rows as
select
    element, any_value(unit) as unit, max(horizon_hours) as horizon_hours,
    arg_min(failure_probability, horizon_hours) as now,
    arg_max(failure_probability, horizon_hours) as later
from latest_forecast_element
group by element order by later desc, element;

create temp view score_rows as
from judged_scores order by place, horizon_hours, model <> 'champion', score, model;

create temp view choice_rows as
from latest_model_choices order by fleet, list_position(getvariable('targets'), target);

create temp view reserve_rows as
with tightest as (
    from latest_forecast_unavailable where scope <> 'plant'
    qualify row_number() over (partition by scope, name order by p99_mw desc, expected_mw desc, week) = 1
)
from tightest order by scope, capacity_mw desc, name;

create temp view champion_scores as from score_rows where model = 'champion';
create temp view rival_scores as from score_rows where model <> 'champion';
