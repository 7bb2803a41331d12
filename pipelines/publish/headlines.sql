-- For each target, the loss that it is judged by, with the share of outcomes that its interval held.
create temp view judged_scores as
-- A file of an older release names no best rule, and its other baselines stand in.
with scores as (
    select * replace (
        coalesce(best_baseline, fair_baseline, baseline) as best_baseline,
        coalesce(best_baseline_score, fair_baseline_score, baseline_score) as best_baseline_score,
        if(best_baseline is null, coalesce(fair_skill, skill), best_skill) as best_skill,
        if(best_baseline is null, coalesce(fair_skill_lower, skill_lower), best_skill_lower) as best_skill_lower,
        if(best_baseline is null, coalesce(fair_skill_upper, skill_upper), best_skill_upper) as best_skill_upper
    )
    from backtest_scores where n > 0
)
select loss.*, covered.score as coverage, list_position(getvariable('targets'), target) as place
from scores as loss
left join (from scores where metric = 'coverage') as covered using (target, model, horizon_hours)
where loss.metric = getvariable('metrics')[place];

-- The champion's, at the horizon that a planner asks about first.
create temp view headline_scores as
with nearest as (
    -- There is no skill against a rule that made no error, and that must not hide the horizon.
    from judged_scores where model = 'champion' and coalesce(best_skill, fair_skill) is not null
    qualify row_number() over (
        partition by target order by abs(horizon_hours - if(target = 'return', 168, 720)), horizon_hours
    ) = 1
)
from nearest join (
    select target, horizon_hours, count(distinct origin) as origins from backtest_predictions
    where model = 'champion' and weight > 0 group by all
) using (target, horizon_hours)
order by place;
