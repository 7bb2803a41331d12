-- Every shape as intervals. What a time is, depends only on records that start no later, so that
-- a timeline cut at a past as_of equals the one that was built then.
create view sized_records as
select
    * exclude (derate_mw, own_mw),
    if(is_down(state), lost_share(coalesce(derate_mw, own_mw), available_mw, power_pct, capacity_mw, dependable_mw), 0) as lost_fraction,
    coalesce(derate_mw, own_mw) as derate_mw
from current_records left join stacked_sizes using (place)
where state is distinct from 'withdrawn';

-- The rows of one event, such as one for each of its causes, describe the same loss.
create view logged as
with repeated as (
    select unit_key, event_id, event_id as shared_id from current_records
    where uses('event_id') and shape = 'interval' and coalesce(derate_mw, available_mw, power_pct) > 0 and start < cutoff
        and hash(event_id) in (from repeated_ids)
    group by all having count(*) > 1
)
select
    -- What a daily report leaves open lasts to the end of its day, unless that is the last.
    sized_records.* replace (coalesce(
        "end", if(start <= reported_at and reported_at + interval 1 second < cutoff, reported_at + interval 1 second, null)
    ) as "end"),
    if(feed in (select feed from reports where deepest_derating), feed, shared_id) as derating_group
from sized_records left join repeated using (unit_key, event_id)
where shape = 'interval';

-- A change of state that was quarantined ends the state before it, like any other.
create table state_rows as
with stated as (
    select unit, feed, start, sequence, place, false as is_unknown, source_file, source_row
    from sized where uses('state-change') and shape = 'state-change' and place in (select place from sized_records)
    union all by name
    select unit, feed, start, place, true as is_unknown, source_file, source_row
    from sized where uses('state-change') and shape = 'state-change' and impossible
    union all by name
    select unit, feed, start, place_of(delivery, null, source_row, 0) as place, true as is_unknown, source_file, source_row
    from unknown_states join known_units using (unit_key) join files using (source_file)
)
select *, lead(start) over (
    partition by unit, feed order by start, if(has_unknown, null, sequence), place
) as next_start
from (select *, bool_or(is_unknown) over (partition by unit, feed, start) as has_unknown from stated);

create view changes as
select sized_records.* replace (next_start as "end")
from sized_records join (select place, next_start from state_rows where not is_unknown) using (place)
where uses('state-change') and state <> 'service';

-- An event that the next snapshot no longer lists had ended by then. The rows of one event
-- describe the same loss, so they do not add up.
create view listed as
select
    sized_records.* replace (
        case when coalesce("end", next_at) is not null then greatest(start, least("end", next_at)) end as "end"
    ),
    case when feed in (select feed from reports where deepest_derating) then feed
        else coalesce(event_id, start::varchar) end as derating_group
from sized_records join snapshots using (feed, reported_at)
where uses('snapshot') and shape = 'snapshot';

-- A report may give the MW that are left, in place of their share.
create table status_reports as
select * replace (coalesce(power_pct, 100 - 100 * lost_share(null, available_mw, null, capacity_mw, dependable_mw)) as power_pct)
from current_records where uses('status') and shape = 'status' and start < cutoff
qualify row_number() over (partition by unit, start order by place desc) = 1;

-- Within one outage, a report that names no cause keeps the last one named, and a repair after a
-- trip stays forced although it is called maintenance.
create view status_days as
with spells as (
    select *, count(*) filter (begins) over (partition by unit order by start) as spell
    from (
        select *, coalesce(
            lag(power_pct) over days > 0 or power_pct > 0 or start > lag("end") over days + interval 72 hour,
            true
        ) as begins
        from status_reports
        window days as (partition by unit order by start)
        qualify power_pct < 100 or tripped
    )
)
select
    * replace (
        case
            when power_pct > 0 then coalesce(state, 'unclassified')
            when last_value(nullif(state, 'maintenance') ignore nulls) over outage = 'forced' then 'forced'
            else coalesce(last_value(state ignore nulls) over outage, 'unclassified')
        end as state
    ),
    1 - power_pct / 100 as lost_fraction
from spells
window outage as (partition by unit, spell order by start);

create view status_events as
with stretches as (
    select *, count(*) filter (differs) over (partition by unit order by start) as stretch
    from (
        select *, (start, state, power_pct) is distinct from
            (lag("end") over days, lag(state) over days, lag(power_pct) over days) as differs
        from status_days where power_pct < 100
        window days as (partition by unit order by start)
    )
)
select * replace (max("end") over (partition by unit, stretch) as "end") from stretches qualify differs
union all by name
-- A trip between two reports of a running unit: an outage of no known length, at midday.
select * replace (
    start + ("end" - start) / 2 as start, start + ("end" - start) / 2 as "end", 'forced' as state,
    1 as lost_fraction
)
from status_days where tripped and power_pct > 0;

create view shaped as
from logged union all by name from changes union all by name from listed;
