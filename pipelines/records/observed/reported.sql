-- The time that each log reports on: `reported` has its unbroken stretches, in local time.

-- A source that has rows on most days, and none until late in its first month, began on that day.
create table late_openings as
with firsts as (
    select feed, min(number) as first_number, arg_min(delivered, number) as is_delivered from spanned_months group by feed
)
select feed, min(day)::timestamp as opens
from row_days join firsts using (feed)
where not is_delivered and month_number(day) between first_number and first_number + 11
group by feed, first_number
having month_number(min(day)) = first_number
    and pow((max(day) - min(day) + 1) / (max(day) - month_of(min(day)) + 1), count(distinct day)) < getvariable('rare_chance');

create table reported_spans as
select feed, greatest(start, opens) as start, "end"
from (
    select feed, start, "end" from delivery_spans where is_daily
    union all
    select feed, start, start + interval 1 month
    from (select distinct feed, unnest(range(start, "end", interval 1 month)) as start from delivery_spans where not is_daily)
    where (feed, start::date) not in (select (feed, month) from holes)
)
left join late_openings using (feed);

create table delivered as
select feed, min(start) as start, max("end") as "end", stretch
from (
    select *, count(*) filter (begins) over (partition by feed order by start) as stretch
    from (
        select *, coalesce(start > max("end") over earlier, true) as begins
        from reported_spans
        window earlier as (partition by feed order by start rows between unbounded preceding and 1 preceding)
    )
)
group by feed, stretch;

create view undelivered as
select feed, "end" as start, least(lead(delivered.start) over (partition by feed order by stretch), getvariable('as_of') + interval 1 day) as until
from delivered
qualify "end" < until;

create view reported as
select feed, start, if(getvariable('count_silence_as_service'), timestamp '2999-01-01', "end") as "end", stretch = 1 as is_first
from delivered where is_first or not getvariable('count_silence_as_service');

insert into record_warnings by name
select 'stray_row' as kind, unit, source_file, source_sheet, source_row,
    printf(
        'The event starts on %s, far from the other rows of its source. Is its year mistyped? %s', day::varchar,
        if(
            is_lone, 'If so, correct it, and file the extract under its month.',
            'If not, and all events since are there, say so by the unit''s observed_from.'
        )
    ) as message
from (
    select *, to_local(start, timezone)::date as day from current_records
    where feed in (select feed from strays union select feed from lone_months)
        and shape in ('interval', 'state-change') and reported_at is null and state <> 'withdrawn' and start < cutoff
) as r
join (select *, false as is_lone from strays union all select *, true from lone_months) as far
    on far.feed = r.feed and far.month = month_of(day)
-- One that lies before its unit's commissioning has a warning already.
where is_lone or unit not in (select unit from units where observed_from <= day or commissioned > day);
