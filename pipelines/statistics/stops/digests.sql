-- A digest of all that became known in each month. An instant counts from the day before, since
-- months begin at different instants in different zones.
create macro month_by(hours) as month_number(make_timestamp(((hours - 24) * 3600e6)::bigint));
create view outlook_digests as
with facts as (
    select id, month, hash(*columns(* exclude (id))) as fact from unit_hours
    union all
    select id, unnest([month_by(start_hours), if(ended, month_by(end_hours), null)]),
        unnest([hash(kind, start_hours, entry_hours, depth, cause, overlap_group, notice_hours), hash(kind, start_hours, end_hours)])
    from stops
    union all
    select id, month_by(known_hours), hash(kind, start_hours, known_hours, expected_hours)
    from stop_estimates join stops using (stop) where not live
    union all
    select id, unnest([month_by(known_hours), month_by(nullif(withdrawn_hours, 'inf'))]),
        unnest([hash(kind, depth, start_hours, end_hours), hash(start_hours, end_hours, withdrawn_hours)])
    from known_bookings
    union all
    select id, origin, twin_digest from twins_then
)
select greatest(month, first_month) as month, sum(hash(fact, identity))::varchar as digest
from facts
join (select id, first_month, hash(unit, fleet, registered, first_month, capacity_mw) as identity from outlook_units) using (id)
where month is not null
group by all order by month;
