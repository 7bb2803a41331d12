-- When each record became known, and until when it stood.

-- `reported_from` and `reported_until` bound the time that the source's earlier deliveries reported on.
create table arrivals as
with spans as (
    select feed, start, "end" from delivery_spans
    union all
    select feed, min(start), month + interval 1 month from event_records where uses('status') and shape = 'status' group by feed, month
)
select
    own.feed, month, timezone, least(to_utc(month + interval 1 month, timezone), getvariable('now')::timestamp) as month_end,
    to_utc(min(start), timezone) as reported_from, to_utc(max("end"), timezone) as reported_until
from (select distinct feed, month from reports) as own
cross join (select distinct timezone from known_units)
left join spans on spans.feed = own.feed and spans."end" <= month
group by own.feed, month, timezone;

-- A row without a time of its own was known when its event began, unless it is a booking or late news.
create macro known_at_of(start, last_at, reported_at, issued_at, month_end, reported_from, reported_until) as if(
    coalesce(reported_at, issued_at) is not null or start >= month_end or (start < reported_until and last_at >= reported_from),
    told_at(reported_at, issued_at, month_end), start
);

create macro last_instant(shape, start, "end") as if(shape = 'interval', coalesce("end", timestamp '2999-01-01'), start);

-- Any other record has stood since its event began.
create table revised_or_late as
select
    place, unit, timezone, start, "end", state, successor, coalesce(sequence, -1) as sequence,
    told_at(reported_at, issued_at, month_end) as told_at,
    known_at_of(start, last_instant(shape, start, "end"), reported_at, issued_at, month_end, reported_from, reported_until) as known_at,
    hash(start, state, derate_mw, available_mw, power_pct, component, outside_control, tripped) as facts,
    if(shape = 'snapshot', least("end", next_at), coalesce("end", reported_at + interval 1 second)) as lasts_until
from sized
join arrivals using (feed, month, timezone)
left join (select place, max(successor) as successor from replaced group by place) using (place)
left join snapshots using (feed, reported_at)
where not impossible and (known_at > start or successor is not null or place in (select successor from replaced));

-- A record stood until the first of those that outrank it became known. One that came with them never stood.
create table replaced_records as
with families as (
    select successor as head, false as is_head, sequence, told_at, known_at from revised_or_late where successor is not null
    union all
    select place, true, sequence, told_at, known_at from revised_or_late where place in (select successor from replaced)
), turns as (
    select head as successor, is_head, sequence, told_at, min(min({'told_at': told_at, 'known_at': known_at})) over higher as next
    from families group by head, is_head, sequence, told_at
    window higher as (partition by head order by is_head desc, sequence desc, told_at desc rows between unbounded preceding and 1 preceding)
)
select revised_or_late.*, next.known_at as known_until
from revised_or_late join (from turns where not is_head) using (successor, sequence, told_at)
where next.told_at > revised_or_late.told_at;

-- A report that repeats a row brings no news.
create table first_stated as
select head.place, min(old.known_at) as first_known_at
from revised_or_late as head
join replaced_records as old on old.successor = head.place and old.facts = head.facts and old."end" is not distinct from head."end"
group by head.place;

-- The outages and deratings that had begun before they were first reported, as they were first reported.
create view late_reports as
with families as (
    select coalesce(successor, place) as head, min(known_at) as heard_at, arg_min(place, (known_at, place)) as place
    from revised_or_late group by head
)
select
    sized.unit, sized.start, heard_at, latest.lasts_until as "end", latest.known_at as end_known_at,
    lost_share(derate_mw, available_mw, power_pct, capacity_mw, dependable_mw) as lost_fraction
from families join sized using (place) join revised_or_late as latest on latest.place = head
where latest.successor is null and is_down(sized.state) and sized.start < heard_at and lost_fraction > 0;
