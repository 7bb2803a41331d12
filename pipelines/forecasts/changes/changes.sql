create table tested as
select unit, model, predicted from backtest_predictions
where target = 'forced_loss' and horizon_hours = 730 and origin = month_of(getvariable('as_of')) - 1;

-- Both sets of parts are by today's champions. The backtest tells what the champion of then said.
create table compared as
select
    unit, capacity_mw, now, before, period_hours,
    abs(predicted - by_todays_model) > 1e-9 as has_new_model,
    forced_hours + forced_derated_hours as forecast_hours,
    coalesce(predicted, before.with_outage) as previous_share,
    in_hours(length_of(to_utc(month - interval 1 month, timezone), to_utc(month, timezone))) as previous_period,
    previous_share * previous_period as previous_hours
from forecast_availability
join units using (unit)
join loss_parts as now using (unit, model)
join earlier_loss_parts as before using (unit, model)
left join (select unit, predicted from tested where model = 'champion') using (unit)
left join (select unit, model, predicted as by_todays_model from tested) using (unit, model)
where month = getvariable('as_of') + 1;

create macro more_or_less(change) as if(change > 0, 'more', 'less');

create table named_reasons as
with reasons as (
    select unit, 'bookings' as reason,
        period_hours * (now.with_bookings - now.with_record - before.with_bookings + before.with_record) as change_hours,
        case
            when now.booked > before.booked and change_hours < 0
                then 'More of the month is booked for work, which leaves less time to fail in.'
            when now.booked < before.booked and change_hours > 0
                then 'Less of the month is booked for work, which leaves more time to fail in.'
            else 'It is expected to have ' || more_or_less(-change_hours) || ' work that is not yet booked, which leaves '
                || more_or_less(change_hours) || ' time to fail in.'
        end as explanation
    from compared
    union all
    select unit, 'derating',
        period_hours * (now.with_derating - now.with_bookings - before.with_derating + before.with_bookings) as change_hours,
        case
            when not before.derated then 'A derating has begun.'
            when not now.derated then 'A derating has ended.'
            else 'The deratings under way are expected to cost ' || more_or_less(change_hours) || ' than a month ago.'
        end
    from compared
    union all
    select unit, 'outage',
        period_hours * (now.with_outage - now.with_derating - before.with_outage + before.with_derating) as change_hours,
        case
            when before.outage = 'none' and now.outage = 'forced' then 'It is on forced outage now.'
            when before.outage = 'none' then 'It is on ' || now.outage || ' outage now, and cannot fail until it is back.'
            when now.outage = 'none' then 'It is back from its ' || before.outage || ' outage.'
            when now.outage <> before.outage then 'It is on ' || now.outage || ' outage now, and was on ' || before.outage || ' outage.'
            when now.outage = 'forced'
                then 'The outage under way is expected to cost ' || more_or_less(change_hours) || ' than a month ago.'
            else 'Its ' || now.outage || ' outage will take ' || more_or_less(-change_hours) || ' of the month, which leaves '
                || more_or_less(change_hours) || ' time to fail in.'
        end
    from compared
    union all
    select unit, 'model', period_hours * (before.with_outage - previous_share), 'Another model now has the best record in its fleet.'
    from compared where has_new_model
    union all
    select unit, 'calendar', previous_share * (period_hours - previous_period),
        case
            when period_hours > previous_period then 'The month is longer.'
            when period_hours < 671 then 'It retires within the month.'
            else 'The month is shorter.'
        end
    from compared
)
from reasons where abs(change_hours) > 0.05;

-- The record takes what is left, which includes the trifles that were dropped above.
create view forecast_changes as
with of_record as (
    select
        unit, 'record' as reason, round(forecast_hours - previous_hours - coalesce(named, 0), 9) as change_hours,
        'Its record and its fleet''s point to '
            || case sign(change_hours) when 1 then 'larger' when -1 then 'smaller' else 'the same' end || ' losses.' as explanation
    from compared left join (select unit, sum(change_hours) as named from named_reasons group by unit) using (unit)
)
select
    unit, reason, explanation, change_hours, previous_hours, forecast_hours,
    change_hours * capacity_mw as change_mwh,
    previous_hours * capacity_mw as previous_mwh,
    forecast_hours * capacity_mw as forecast_mwh,
    if(abs(forecast_hours - previous_hours) > 1e-6, change_hours / (forecast_hours - previous_hours), null) as share
from (from named_reasons union all from of_record) join compared using (unit);
