-- The outlook's shares as hours, MWh and dates.
create macro eford(forced, forced_derated, service, duty, demand) as
    pct(demand * forced + duty * forced_derated, service + demand * forced);

-- What a reader of a unit's EFORd should know.
create table caveats as
select
    unit, sum(reserve_hours) over (partition by feed) > 0 as reserve_reported,
    if(
        service_hours < 730 and service_hours + reserve_hours < period_hours / 4,
        printf('It served %d of its %d hours on record, so its rates are mostly those of its fleet.', service_hours::bigint, period_hours::bigint),
        null
    ) as hardly_served
from hours_on_record join units using (unit);

create table coming_months as
with lengths as (
    select *, in_hours(length_of(to_utc(month, timezone), to_utc(month + interval 1 month, timezone))) as hours
    from (select distinct month from month_figures), (select distinct timezone from units)
)
select month_figures.*, unit, reserve_reported, hardly_served, retired, units.fleet, units.capacity_mw, up * duty as service, hours * "exists" as period_hours
from month_figures join history_units using (id) join units using (unit) join caveats using (unit) join lengths using (month, timezone);

create view forecast_availability as
select
    unit, month, model, period_hours, eaf_pct, eaf_lower, eaf_upper,
    service * period_hours as service_hours,
    if(causes_known, forced * period_hours, null) as forced_hours,
    if(causes_known, forced_derated * period_hours, null) as forced_derated_hours,
    scheduled * period_hours as scheduled_hours,
    booked * period_hours as booked_hours,
    (unclassified + if(causes_known, 0, forced + forced_derated)) * period_hours as unclassified_hours,
    (forced_hours + forced_derated_hours) * capacity_mw as forced_mwh,
    if(causes_known, greatest(forced_p90 * period_hours * capacity_mw, forced_mwh), null) as forced_mwh_p90,
    if(causes_known, eford(forced, forced_derated, service, duty, demand), null) as eford_pct,
    if(causes_known, failure_probability, null) as failure_probability,
    if(causes_known, failures_per_hour, null) as failures_per_hour,
    if(causes_known, repairs_per_hour, null) as repairs_per_hour,
    nullif(concat_ws(
        ' ',
        if(not causes_known, 'Its source gives no cause for outages, so no forced loss is forecast.', null),
        if(causes_known and failure_probability is null, 'No failure is on record to forecast from.', null),
        if(causes_known and eford_pct is null, 'No service is expected in this month.', null),
        if(capacity_mw is null, 'It has no capacity, so no MWh are given.', null),
        hardly_served
    ), '') as note,
    reserve_reported
from coming_months where period_hours > 0;

create view forecast_outage_count as
select unit, month, usual_counts.model, expected, lower, upper, note
from coming_months join usual_counts using (id, month);

create view adequacy_units as
select
    *,
    repairs_per_hour * eford_pct / nullif(100 - eford_pct, 0) as equivalent_failures_per_hour
from (
    select
        unit, fleet, capacity_mw,
        eford(
            sum(forced * period_hours), sum(forced_derated * period_hours), sum(service * period_hours),
            any_value(duty), any_value(demand)
        ) as eford_pct,
        avg(failures_per_hour) as failures_per_hour,
        any_value(repairs_per_hour) as repairs_per_hour,
        sum(scheduled * period_hours) as scheduled_hours,
        sum(period_hours) as period_hours, reserve_reported,
        if(retired < getvariable('as_of') + 1 + interval 12 month, retired, null) as retires,
        nullif(concat_ws(
            ' ', hardly_served,
            if(reserve_reported, null, 'Its source reports no reserve shutdowns, so this is EFOR, and not EFORd.'),
            'It retires on ' || retires || ': leave it out of a study from then.'
        ), '') as note
    from coming_months where causes_known and capacity_mw is not null and coming_months.period_hours > 0
    group by unit, fleet, capacity_mw, reserve_reported, hardly_served, retired
);

create view eaf_of_this_year as
select rest_of_year.*, unit, 'outlook' as model, true as selected, 'process' as interval_basis
from rest_of_year join history_units using (id);
