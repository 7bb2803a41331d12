-- A version of a unit is the events, the silences and the reported indices that some month ends knew.
-- In the first two, 0 stands for today's.
create table first_statements as
select *, min(month) over (partition by unit_key, period, period_months) as first_month from performance_records;

create table versions as
with corrected as (
    select distinct unit, make_date(year::integer, 12, 1) as month
    from (select unit_key, unnest(range(year(period), year(month))) as year from first_statements where month > first_month)
    join units using (unit_key)
)
select dense_rank() over (order by unit, of_events, of_coverage, indices_until) as version, *
from (
    select unit, month_number(month) as origin, coalesce(events.version, 0) as of_events, coalesce(coverage.version, 0) as of_coverage, indices_until
    from event_versions as events
    full join coverage_versions as coverage using (unit, month)
    full join (select *, month as indices_until from corrected) using (unit, month)
    where month < month_of(getvariable('as_of'))
);

create table version_spans as
with by_month as (
    select unit, origin, coalesce(version, 0) as version
    from (select unit, unnest(range(min(origin) - 1, max(origin) + 2)) as origin from versions group by unit)
    left join versions using (unit, origin)
), changes as (
    from by_month qualify version is distinct from lag(version) over (partition by unit order by origin)
)
select
    unit, version, if(row_number() over own = 1, 0, origin) as since,
    coalesce(lead(origin) over own, getvariable('forever')) as until
from changes window own as (partition by unit order by origin);

-- In the replay each version is a unit, named by its number.
create table replayed as select distinct version::varchar as name, * exclude (version, origin) from versions;

create view replayed_units as
select units.* replace (name as unit, name as unit_key) from units join replayed using (unit) order by name;

create view replayed_capacities as
select capacities.* replace (name as unit, name as unit_key) from capacities join replayed using (unit) order by name, valid_from;

create view replayed_events as
select * exclude (place) from (
    select own.* replace (name as unit)
    from (select *, row_number() over () as place from events) as own join replayed using (unit) where of_events = 0
    union all
    select own.* replace (name as unit)
    from (select *, row_number() over () as place from earlier_events) as own join replayed on own.unit = of_events::varchar
) order by unit, place;

create view replayed_coverage as
select own.* exclude (version) replace (name as unit)
from (select *, 0 as version from coverage union all by name from earlier_coverage) as own
join replayed on (own.unit, own.version) = (replayed.unit, of_coverage)
order by all;

create view replayed_performance_records as
select own.* exclude (first_month) replace (name as unit_key)
from first_statements as own join units using (unit_key) join replayed on replayed.unit = units.unit
where month = first_month or coalesce(month <= indices_until, true);

create view replayed_expected_ends as
select expected_ends.* replace (name as unit) from expected_ends join replayed using (unit) order by all;

create view replayed_booking_history as
select booking_history.* replace (name as unit) from booking_history join replayed using (unit) order by all;

create view replayed_reports as from reports;

-- Only a version's own years are needed, and not those of its components.
create view replayed_component_losses as from component_losses limit 0;
