-- Which records still speak. Gives `current_records`, `superseded_events` and `impossible_rows`.
create table known_units as
select unit_key, unit, timezone, capacity_mw, dependable_mw, cutoff(timezone) as cutoff
from units;

-- One number for a record, which grows with its place in the order of delivery.
create macro place_of(delivery, sheet, line, part) as
    (delivery::bigint << 44) + (if(sheet is null, 0, hash(sheet) % 4096)::bigint << 32) + (line << 10) + least(part, 1023);

-- Within a month, a revision ranks before the file's name.
create macro rank_in_month(revision, delivery) as (coalesce(revision, 0) << 20) + delivery;

create macro is_partial(derate_mw, available_mw, power_pct, capacity_mw) as
    coalesce(derate_mw, nullif(available_mw, 0), nullif(power_pct, 0)) is not null and not coalesce(derate_mw >= capacity_mw, false);

create macro traits_of(state, derate_mw, available_mw, power_pct, capacity_mw) as {
    'state': state,
    'derating': is_partial(derate_mw, available_mw, power_pct, capacity_mw),
    'size': if(is_partial(derate_mw, available_mw, power_pct, capacity_mw), coalesce(derate_mw, available_mw, power_pct), 0)
};

create view sized as
select
    r.* exclude (unit, timezone, capacity_mw),
    u.unit,
    u.timezone,
    u.cutoff,
    coalesce(r.capacity_mw, c.capacity_mw, u.capacity_mw) as capacity_mw,
    if(c.unit is null, u.dependable_mw, c.dependable_mw) as dependable_mw,
    place_of(r.delivery, r.source_sheet, r.source_row, r.source_part) as place,
    coalesce(r.derate_mw > coalesce(r.capacity_mw, c.capacity_mw, u.capacity_mw) * (1 + 1e-9) and r.state <> 'withdrawn', false) as impossible
from event_records as r
join known_units as u using (unit_key)
-- An event is measured against the capacity at its start.
left join capacities as c on c.unit_key = r.unit_key and c.opens <= r.start and r.start < c.closes;

create view impossible_rows as
select
    source_file, source_sheet, source_row,
    min(printf('derate_mw %g is above the capacity of %g MW.', derate_mw, capacity_mw)) as reason,
    min(concat_ws(',', unit, start, "end", state, derate_mw)) as raw
from sized
where impossible
group by all;

-- Most ids and starts occur once. A number for each finds the rest quickly, and perhaps a few more.
create table repeated_ids as
select hash(event_id) from event_records where uses('event_id') and event_id is not null group by all having count(*) > 1;

create table repeated_starts as select hash(unit_key, start) from event_records group by all having count(*) > 1;

-- A snapshot ranks by when it was taken, anything else by its inbox month.
create table rivals as
select
    place, rank_in_month(sized.revision, sized.delivery) as delivery, unit_key, feed, shape, start, event_id, state,
    traits_of(state, derate_mw, available_mw, power_pct, capacity_mw) as traits, traits['derating'] as derating, month, issued_at,
    coalesce(reported_at, month::timestamp) as stated_at,
    case when shape in ('interval', 'snapshot') then coalesce(sequence, -1) else -1 end as revision,
    state is not distinct from 'withdrawn' as withdrawn,
    event_id is not null and hash(event_id) in (from repeated_ids) as has_same_id,
    hash(unit_key, start) in (from repeated_starts) as has_same_start,
    unit, "end", cutoff, reported_at, derate_mw, available_mw, power_pct, source_file, source_sheet, source_row
from sized
where not impossible and (has_same_id or has_same_start);

create table replaced (place bigint, successor bigint);
create view same_id as from rivals where has_same_id;
create view same_start as from rivals where has_same_start;

-- By event_id. Ids need only be unique within a unit. A withdrawal wins within its own file too.
insert into replaced
with newest as (
    select unit_key, feed, event_id, max((revision, stated_at, delivery, withdrawn, place)) as top
    from same_id group by all having count(*) > 1
)
select place, top[5]
from same_id join newest using (unit_key, feed, event_id)
where (revision, stated_at, delivery, withdrawn) < (top[1], top[2], top[3], top[4])
    and (revision < top[1] or revision < 0 or top[4] or shape = 'snapshot');

-- One numbered revision may come in parts, each month's file with the rows that touch that month.
insert into replaced
select place, top[3]
from (
    select *, max((stated_at, delivery, place)) over (partition by unit_key, feed, event_id, start) as top
    from same_id
    where uses('sequence') and revision >= 0 and event_id is not null and place not in (select place from replaced)
)
where (stated_at, delivery) < (top[1], top[2]);

-- An id that a later month gives to another unit, at the same start, moves the event there.
insert into replaced
select old.place, max(new.place)
from same_id as old
join same_id as new using (feed, event_id, start)
where uses('event_id') and new.unit_key <> old.unit_key and new.stated_at > old.stated_at
    and old.place not in (select place from replaced)
    -- Units that number their events alike, and stop together, are listed side by side.
    and not exists (
        from same_id as neighbour
        where (neighbour.feed, neighbour.event_id, neighbour.unit_key) = (new.feed, new.event_id, new.unit_key)
            and neighbour.stated_at <= old.stated_at
    )
group by all;

-- By unit and start, unless both records have an id. Where all of them say when they were issued,
-- that ranks them.
create table contested as
select * replace (
    if(bool_and(issued_at is not null and reported_at is null) over (partition by unit_key, start), issued_at, stated_at) as stated_at
)
from same_start semi join (
    select unit_key, start from same_start group by all
    having min(delivery) < max(delivery) or min(stated_at) < max(stated_at) or min(issued_at) < max(issued_at)
) using (unit_key, start);

-- Rows of one start that came side by side are different events, so correcting one leaves the other.
-- An outage and a derating may come in two files of a month. Two outages cannot both hold.
create table side_by_side as
with stated as (
    select distinct unit_key, start, month, coalesce(reported_at, month) as occasion, stated_at, delivery, traits
    from contested where shape in ('interval', 'snapshot') and not withdrawn
)
select unit_key, start, one.traits, other.traits as other_traits, min(one.month) as since
from stated as one join stated as other using (unit_key, start, occasion)
where one.traits.derating <> other.traits.derating or (
    one.stated_at = other.stated_at and one.traits <> other.traits
    and (one.traits.state <> other.traits.state or one.delivery = other.delivery)
    and (one.traits.derating or not (is_down(one.traits.state) and is_down(other.traits.state)))
)
group by all;

create macro likeness(a, b) as
    4 * (a['derating'] = b['derating'])::integer + (a['state'] = b['state'])::integer + (a['size'] = b['size'])::integer;

-- Whether an earlier and a later row each take after another of two that came side by side.
create macro are_apart(key, began, delivered, earlier, later) as exists (
    from side_by_side as s
    where s.unit_key = key and s.start = began and s.since <= delivered
        and likeness(s.traits, earlier) > likeness(s.other_traits, earlier)
        and likeness(s.other_traits, later) > likeness(s.traits, later)
);

-- Files of one month are not corrections of one another as a matter of course: there the later name
-- wins only for the same kind of event, so that outages and deratings may come in separate files.
insert into replaced
with newest as (
    select
        unit_key, start, state, derating, traits, shape, event_id is null as nameless,
        max((stated_at, delivery, place)) as top, max(month) as month
    from contested group by all
)
select old.place, max(new.top)[3]
from contested as old
join newest as new using (unit_key, start, shape)
where (old.event_id is null or new.nameless)
    and (old.stated_at, old.delivery) < (new.top[1], new.top[2])
    and (
        old.stated_at < new.top[1]
        or shape <> 'interval'
        or new.state = 'withdrawn'
        or (old.state, old.derating) = (new.state, new.derating)
    )
    and old.place not in (select place from replaced)
    and not are_apart(old.unit_key, old.start, new.month, old.traits, new.traits)
group by all;

create view current_records as
from sized where not impossible and place not in (select place from replaced);

-- A snapshot or daily report repeats each open event daily. Only records that said something else are listed.
create view superseded_events as
select
    old.unit, old.start, old."end", old.state, old.event_id,
    old.source_file, old.source_sheet, old.source_row,
    new.source_file as superseded_by_file, new.source_row as superseded_by_row
from replaced
join rivals as old using (place)
join rivals as new on new.place = replaced.successor
where old.start < old.cutoff and (
    (old.shape = 'interval' and old.reported_at is null)
    or (old.start, if(old.shape = 'interval', null, old."end"), old.state, old.derate_mw, old.available_mw, old.power_pct)
    is distinct from (new.start, if(old.shape = 'interval', null, new."end"), new.state, new.derate_mw, new.available_mw, new.power_pct)
)
order by old.unit, old.start, old.place;

create table record_warnings (
    kind varchar, unit varchar, source_file varchar, source_sheet varchar, source_row bigint, message varchar
);

insert into record_warnings by name
select 'doubtful_correction' as kind, new.unit, new.source_file, new.source_sheet, new.source_row,
    printf(
        'It supersedes %s of the same start in %s, line %d. If they are two events, send both in one month, or give each an event_id.',
        if(old.derating, 'the derating', 'the outage'), old.source_file, old.source_row
    ) as message
from replaced
join contested as old using (place)
join contested as new on new.place = replaced.successor
where old.shape = 'interval' and old.derating <> new.derating and is_down(old.state) and is_down(new.state)
    and (old.event_id is null or new.event_id is null) and old.start < old.cutoff
    and (old.unit_key, old.start) not in (select (unit_key, start) from side_by_side)
    and (old.unit_key, old.start, new.month, old.derating) not in (select (unit_key, start, month, derating) from contested);
