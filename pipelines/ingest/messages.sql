-- A message is the rows of one event_id that were issued together. `turn` puts those of an id in the
-- order of issue. An id is left to its revisions and deliveries if one of its rows has no such time.
create macro tie_break(sequence, revision, delivery) as
    coalesce(sequence, (coalesce(revision, 0) << 20) + delivery);

create table messages as
with grouped as (
    select
        feed, unit_key, event_id, issued_at, tie_break(sequence, revision, delivery) as tie,
        max(sequence) as version, min(delivery) as delivery,
        min(start) as start, max(coalesce("end", timestamp '2999-01-01')) as "end"
    from identified_event_records
    where shape = 'interval' and reported_at is null and event_id is not null
    group by feed, unit_key, event_id, issued_at, tie
    window id as (partition by feed, unit_key, event_id)
    qualify min(issued_at) over id < max(issued_at) over id and bool_and(issued_at is not null) over id
)
select
    *, row_number() over in_turn as turn, dense_rank() over (order by feed, unit_key, event_id) as id,
    row_number() over in_turn = 1 or coalesce(version > lag(version) over in_turn, false) as is_next
from grouped
window in_turn as (partition by feed, unit_key, event_id order by issued_at, tie);

-- Filled by messages.py, for the messages about the second and later events of an id.
create table later_uses (id bigint, turn bigint, nth bigint);

create view event_records as
select r.* replace (coalesce(turn, r.sequence) as sequence, r.event_id || coalesce(' (' || nth || ')', '') as event_id)
from identified_event_records as r
left join (from messages left join later_uses using (id, turn)) as m
    on (m.feed = r.feed and m.unit_key = r.unit_key and m.event_id = r.event_id and m.issued_at = r.issued_at)
    and m.tie = tie_break(r.sequence, r.revision, r.delivery);
