-- What was expected of each stop. Times are hours since 1970.
create macro clock(instant) as epoch_us(instant) / 3600e6;
create macro kind_of(state, outage) as
    (list_position(getvariable('states'), state) - 1 + if(outage, 0, len(getvariable('states'))))::tinyint;

create table numbered_spans as
select
    stop, id, kind, (kind % len(getvariable('states')))::tinyint as state_kind,
    make_timestamp(start) as start, make_timestamp(given_start) as given_start, make_timestamp("end") as "end"
from span_rows;

create table booked as
select id, timezone, booking_history.*, kind_of(state, true) as state_kind, coalesce(lost_fraction, 0) as depth
from booking_history join with_ids using (unit) where id >= 0;

create table notices as
select stop, clock(spans.start) - clock(min(known_from)) as notice_hours
from (from numbered_spans where state_kind in (kind_of('planned', true), kind_of('maintenance', true))) as spans
join booked using (id, state_kind)
where known_from <= spans.start
    and spans.start between booked.start - interval 14 day and greatest(booked."end", booked.start + interval 14 day)
group by stop, spans.start;

-- An end that lies after the unit's record is known to the live forecast alone.
create table estimates as
with given as (
    select unit, start, state, known_at, expected_end, false as live, false as is_actual from expected_ends
    -- One that was booked is expected to end as booked, until its source says otherwise.
    union all
    select unit, start, state, start, arg_max("end", known_from), false, false
    from booking_history anti join expected_ends using (unit, start, state)
    where known_from <= start group by unit, start, state
    union all
    select unit, start, state, last_at, coalesce(later_end, "end") as stated_end, true,
        stated_end is not null and events.source_file in (select source_file from reports where contains(uses, 'actual-ends'))
    from events join with_ids using (unit) where start < last_at and coalesce("end" > last_at, true)
)
select given.*, id, kind_of(state, true) as outage_kind, kind_of(state, false) as derating_kind
from given join with_ids using (unit);

create table of_outages as
select distinct estimates.*, events."end" from estimates join events using (unit, start, state) where outage;

create table stop_estimates as
select stop, known_at, live, max(clock(expected_end)) as expected_end, bool_and(is_actual) as is_actual
from (
    select stop, known_at, expected_end, live, is_actual
    from of_outages as own join numbered_spans as spans on spans.id = own.id and kind = outage_kind
    where spans."end" > own.start and coalesce(spans.start < own."end", true)
    union all
    select stop, known_at, expected_end, live, is_actual
    from estimates join numbered_spans as spans
        on spans.id = estimates.id and kind = derating_kind and given_start = estimates.start
)
group by all having count(expected_end) > 0;

-- What is said at the very instant of a month's end is known at that month's end.
create macro month_by(instant, zone) as month_number(to_local(instant - interval 1 microsecond, zone));

create view given_estimates as
select
    id, month_by(known_at, timezone) as known_from, getvariable('forever') as known_until,
    stop, kind, clock(given_start) as start, clock(known_at) as known_at, expected_end
from stop_estimates join numbered_spans using (stop) join with_ids using (id) where not live;
