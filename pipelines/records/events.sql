-- The events of every shape, as they are published.

-- An extension has the state of the planned or maintenance event that it prolongs.
create table extended as
with scheduled as (
    select unit, start, place, state, extension, lost_fraction is not distinct from 1 as whole
    from shaped where uses('extension') and state in ('planned', 'maintenance')
)
select new.place, old.state as prolonged_state
from (from scheduled where extension) as new
asof join (
    select unit, whole, start, min(state) as state from scheduled where extension is not true group by all
) as old on old.unit = new.unit and old.whole = new.whole and old.start < new.start;

-- As a table it is known to be short. Else DuckDB would put all events in the join's hash table.
create table spellings as
select component, min(component) over (partition by name_key(component)) as spelling
from (select distinct component from event_records where uses('component'));

create view events as
with intervals as (
    select * replace (coalesce(prolonged_state, state) as state) from shaped left join extended using (place)
    union all by name from status_events
    union all by name
    select * exclude (stopped_at, restored_at) replace (stopped_at as start, restored_at as "end", 1 as lost_fraction, null as derating_group)
    from shaped join stoppages using (place) where uses('add-to-outage')
    -- A derating in reserve is two events.
    union all by name
    select * replace ('reserve' as state, 0 as lost_fraction) from shaped
    where uses('in_reserve') and in_reserve and is_down(state)
), estimates as (
    select unit, start, arg_max(expected_end, (known_at, expected_end)) as estimate from expected_ends group by all
)
select
    unit, start,
    case when "end" <= cutoff then "end" end as "end",
    state, event_id,
    coalesce(lost_fraction = 1 and in_service is not true, false) as outage,
    case when is_down(state) and not outage
        then coalesce(derate_mw, lost_fraction * capacity_mw) end as derate_mw,
    lost_fraction, spelling as component, cause, outside_control, derating_group,
    coalesce(dominant and not outage and is_down(state), false) as dominant, failed_start,
    if(is_down(state), estimate, null) as expected_end,
    case when intervals."end" > cutoff and month <= getvariable('as_of') and shape in ('interval', 'snapshot')
        then intervals."end" end as later_end,
    coalesce(first_known_at, known_at_of(
        start, last_instant(shape, start, intervals."end"), reported_at, issued_at, month_end, reported_from, reported_until
    )) as known_at,
    source_file, source_sheet, source_row, intervals."end" as stated_end, place
from intervals
join arrivals using (feed, month, timezone)
left join first_stated using (place)
left join spellings using (component)
left join estimates using (unit, start)
where start < cutoff;
