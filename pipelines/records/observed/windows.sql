-- When each unit was watched, by the rule of its source's shape.
-- One pass over the records serves all that follows.
create table activity as
select
    unit, feed, shape, date_trunc('month', start) as month,
    min(start) as first_start,
    max(case shape
        when 'interval' then coalesce("end", timestamp '2999-01-01')
        when 'snapshot' then least("end", reported_at)
        else start
    end) as last_end,
    min(start) filter (commissioning) as commissioned_at
from current_records
where start < cutoff and state is distinct from 'withdrawn'
group by all;

create table unit_sources as
select unit, feed, shape, min(first_start) as first_start, min(commissioned_at) as commissioned_at
from activity group by all;

-- A unit that is only in the register has had no event, if a log or snapshot would have listed one.
insert into unit_sources by name
select unit, source.feed, source.shape
from units
join (select distinct feed, shape from reports where shape in ('interval', 'snapshot')) as source
    on units.feed in (source.feed, 'native')
where unit not in (select unit from unit_sources);

create view source_windows as
select unit, feed, shape,
    case
        when shape = 'state-change' then greatest(coalesce(commissioned_at, first_start), opens)
        when is_first and observed_from is not null then to_utc(observed_from, timezone)
        else opens
    end as start,
    closes as "end",
    true as causes_known
from unit_sources
join (select unit, timezone, observed_from from units) using (unit)
join (
    select feed, timezone, is_first, to_utc(start, timezone) as opens, to_utc("end", timezone) as closes
    from reported, (select distinct timezone from units)
) using (feed, timezone)
where shape in ('interval', 'state-change')
union all
select unit, min(feed), 'status', min(start), max("end"), causes_known
from (
    select *, count(*) filter (begins) over (partition by unit order by start) as stretch
    from (
        select unit, feed, start, "end", tripped is not null as causes_known,
            coalesce(start > lag("end") over days or (tripped is null) <> lag(tripped is null) over days, true) as begins
        from status_reports
        window days as (partition by unit order by start)
    )
)
group by unit, stretch, causes_known
union all
-- Snapshots speak for each month that has one, until the last of them. "11:59 PM" ends its day.
select unit, unit_sources.feed, shape, to_utc(month, timezone),
    least(
        to_utc(month + interval 1 month, timezone),
        last_at + case when minute(last_at) = 59 then interval 60 second - to_seconds(second(last_at)) else interval 0 second end
    ),
    true
from unit_sources
join units using (unit)
join (
    select distinct feed, timezone, month_of(to_local(reported_at, timezone)) as month,
        max(reported_at) over (partition by feed) as last_at
    from snapshots cross join (select distinct timezone from units)
) as delivered using (timezone)
where shape = 'snapshot' and delivered.feed = unit_sources.feed;

create table bounded as
from (
    select
        unit, source_windows.feed, shape, causes_known,
        greatest(start, to_utc(coalesce(observed_from, commissioned), timezone)) as start,
        least("end", cutoff(timezone), to_utc(retired, timezone)) as "end",
        to_utc(commissioned, timezone) as commissioned_at
    from source_windows join units using (unit)
)
where start < "end";

-- observed_from vouches for time before the source's first report. A sparse log may well begin late.
insert into record_warnings by name
with sources as (
    select feed, min(start) as opens, any_value(months) as months, any_value(days) as days
    from delivered
    left join (select feed, count(*) as months, sum(days) as days from spanned_months group by feed) using (feed)
    group by feed
)
select distinct 'early_observed_from' as kind, unit, source_file, source_row,
    printf(
        'observed_from reaches back before the first delivery: "%s" counts as in service from %s, though its source reports only from %s. '
        || 'Deliver the events of that time, or make observed_from later. If there were none, set count_silence_as_service.',
        unit, observed_from::varchar, opens::date::varchar
    ) as message
from (
    select units.*, shape, opens, months, days, datediff('month', observed_from, opens) as unreported
    from units join unit_sources using (unit) join sources on sources.feed = unit_sources.feed
)
where shape = 'interval' and unreported > 0 and not getvariable('count_silence_as_service')
    and (unreported >= 12 or pow(months / (months + unreported), days) < getvariable('rare_chance'));
