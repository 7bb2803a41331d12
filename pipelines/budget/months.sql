create view budget_months as
select
    id, month_number(month) - getvariable('first_month') as place, output_basis, output_share, price_per_mwh,
    (past.unit is not null)::double as observed,
    case
        when past.unit is null then 0
        when failures is not null then (past.forced_hours + past.forced_derated_hours) * mean_capacity_mw
    end as past_mwh,
    coming.forced_mwh as forecast_mwh
from unit_worth
join history_units using (unit)
left join availability_monthly as past using (unit, month)
left join forecast_availability as coming using (unit, month);
