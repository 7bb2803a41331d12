-- What was said of time to come, and when. Nothing here uses a delivery after as_of.

-- A row was told at its snapshot's time or when it was issued, and at the latest as its delivery's month ended.
create macro told_at(reported_at, issued_at, month_end) as coalesce(reported_at, least(issued_at, month_end));

create table deliveries_known as
select month, timezone, least(to_utc(month + interval 1 month, timezone), cutoff(timezone)) as month_end, cutoff(timezone) as cutoff
from (select distinct month, timezone from reports where month <= getvariable('as_of'));

create view known_records as
select r.* replace (coalesce(u.unit, r.unit) as unit, coalesce(r.capacity_mw, c.capacity_mw, u.capacity_mw) as capacity_mw),
    traits_of(state, derate_mw, available_mw, power_pct, coalesce(r.capacity_mw, c.capacity_mw, u.capacity_mw)) as traits,
    if(c.unit is null, u.dependable_mw, c.dependable_mw) as dependable_mw, d.cutoff, told_at(reported_at, issued_at, month_end) as known_at,
    (coalesce(sequence, -1), known_at, rank_in_month(revision, delivery)) as rank
from event_records as r
join deliveries_known as d using (month, timezone)
left join known_units as u using (unit_key)
left join capacities as c on c.unit_key = r.unit_key and c.opens <= r.start and r.start < c.closes
where shape in ('interval', 'snapshot') and known_at <= d.cutoff;

create table snapshots as
select feed, reported_at, lead(reported_at) over (partition by feed order by reported_at) as next_at
from (
    select feed, reported_at from reports where reported_at is not null
    union select feed, reported_at from event_records where uses('snapshot') and shape = 'snapshot'
);

create macro lost_share(derate_mw, available_mw, power_pct, capacity_mw, dependable_mw) as
    case
        when derate_mw is not null then case when derate_mw >= capacity_mw then 1 else derate_mw / capacity_mw end
        when available_mw > 0 then case when capacity_mw > 0
            then greatest(least(dependable_mw / capacity_mw, 1) - available_mw / capacity_mw, 0) end
        else coalesce(1 - power_pct / 100, 1)
    end;

create table booked_records as
select
    unit, unit_key, feed, shape, event_id, sequence, rank, start, "end", expected_end, state, derate_mw, capacity_mw,
    traits, issued_at, reported_at, known_at, cutoff, source_file, source_sheet, source_row,
    lost_share(derate_mw, available_mw, power_pct, capacity_mw, dependable_mw) as lost_fraction
from known_records
where state in ('planned', 'maintenance') and start >= known_at
    and not coalesce(derate_mw > capacity_mw * (1 + 1e-9), false);

create view booked as select *, rowid as booking from booked_records;

-- The rules are those of supersede.sql, but the first record to replace a booking counts, not the last.
create table booking_versions as
with successors as (
    select booking, new.known_at
    from booked as old join known_records as new using (unit_key, feed, event_id)
    where (new.rank > old.rank or (new.rank = old.rank and new.state = 'withdrawn'))
        and (old.sequence is null or new.sequence > old.sequence or new.start = old.start
            or new.state = 'withdrawn' or old.shape = 'snapshot')
    union all
    select booking, new.known_at
    from booked as old join known_records as new using (unit_key, start, shape)
    where (old.event_id is null or new.event_id is null) and if(
        new.issued_at <> old.issued_at and new.reported_at is null,
        new.issued_at > old.issued_at,
        new.known_at > old.known_at or (
            new.known_at = old.known_at and new.rank > old.rank
            and (new.state = 'withdrawn' or (new.state, new.traits.derating) = (old.state, old.traits.derating))
        )
    ) and not are_apart(old.unit_key, old.start, new.month, old.traits, new.traits)
    union all
    select booking, new.known_at
    from booked as old join known_records as new using (feed, event_id, start)
    where new.unit_key <> old.unit_key and new.known_at > old.known_at and not exists (
        from booked as neighbour
        where (neighbour.feed, neighbour.event_id, neighbour.unit_key) = (new.feed, new.event_id, new.unit_key)
            and neighbour.known_at <= old.known_at
    )
    union all
    select booking, next_at from booked join snapshots using (feed, reported_at) where next_at <= cutoff
)
select
    unit, start, coalesce("end", expected_end) as "end", state, event_id, lost_fraction,
    if(lost_fraction = 1, null, coalesce(derate_mw, lost_fraction * capacity_mw)) as derate_mw,
    known_at as known_from, known_until, cutoff, source_file, source_sheet, source_row
from booked left join (select booking, min(known_at) as known_until from successors group by booking) using (booking)
where coalesce(known_until > known_at, true);

create view bookings as select *, known_from as known_at from booking_versions where known_until is null and start >= cutoff;
create view booking_history as from booking_versions order by all;

create table expected_ends as
with moved as (
    -- An estimate follows its event when a correction moves the start.
    select unit_key, feed, event_id, min(start) as current_start from same_id
    where uses('expected_end') and place not in (select place from replaced) group by all having min(start) = max(start)
), given as (
    select unit, coalesce(current_start, start) as start, state, known_at, arg_max(expected_end, (rank, expected_end)) as expected_end
    from known_records left join moved using (unit_key, feed, event_id)
    where uses('expected_end') and expected_end is not null and is_down(state)
    group by all
)
from given
qualify expected_end is distinct from lag(expected_end) over (partition by unit, start, state order by known_at)
order by all;
