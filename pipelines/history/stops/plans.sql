-- What is under way and booked, and what became of past bookings. It follows expected.sql.
create view open_stops as
select stop, later_end, coalesce(is_actual, false) as is_actual, component, source_file, source_row
from span_rows
left join (select stop, expected_end as later_end, is_actual from stop_estimates where live) using (stop)
where source_file is not null;

-- A booking's own times are on the plant's clock, as the coming months are.
create view history_bookings as
select
    id, kind_of(state, depth = 1) as kind, depth,
    clock(to_local(start, timezone)) as start, clock(to_local("end", timezone)) as "end",
    month_by(known_from, timezone) as known_from,
    coalesce(month_by(known_until, timezone), getvariable('forever')) as known_until
from booked where depth > 0 and "end" is not null;

-- A booking came true as the event with its id, or else as the like event that began nearest to it.
create view history_slips as
with plans as (
    select
        id, unit, timezone, event_id, state, depth = 1 as outage, start, "end",
        min(known_from) as given_at, max(coalesce(known_until, start)) as replaced_at
    from booked where depth > 0 and "end" > start group by all
), outcomes as (
    select unit, event_id, state, outage, min(start) as began, max("end") as ended, max(known_at) as told_at
    from events semi join plans using (unit, state)
    group by unit, event_id, state, outage, if(event_id is null, start, null)
    having count("end") = count(*)
), pairs as (
    select plans.*, began, ended, told_at from plans join outcomes using (unit, event_id)
    union all
    select plans.*, began, ended, told_at from plans join outcomes using (unit, state, outage)
    where (plans.event_id is null or outcomes.event_id is null)
        and began between start - interval 14 day and greatest("end", start + interval 14 day)
)
select
    id, month_by(greatest(ended, told_at), timezone) as known_from, getvariable('forever') as known_until,
    clock(start) as start, clock("end") as "end", clock(given_at) as known_at, clock(replaced_at) as replaced_at,
    clock(began) as actual_start, clock(ended) as actual_end
from pairs join (select id, last_at from with_ids) using (id)
qualify row_number() over (partition by id, event_id, state, outage, start, "end" order by abs(length_of(start, began)), began, ended) = 1
    and given_at <= began and ended <= last_at;

-- Each has a row without its end for the month ends that did not know that yet.
create view history_late_reports as
with own as (
    select
        id, lost_fraction as depth, clock(start) as start, clock(heard_at) as heard_at, clock("end") as "end",
        month_by(heard_at, timezone) as heard_in,
        if("end" <= last_at, month_by(greatest("end", end_known_at, heard_at), timezone), getvariable('forever')) as ended_in
    from late_reports join with_ids using (unit) where id >= 0
)
from (
    select *, heard_in as known_from, ended_in as known_until from (select * replace ('infinity'::double as "end") from own)
    union all
    select *, ended_in, getvariable('forever') from own
)
where known_from < known_until;
