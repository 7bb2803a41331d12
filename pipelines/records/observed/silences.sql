-- A unit is silent when it has no row for a year or more, though it has rows in a share p of its
-- other months, and k months without one would have a chance (1 - p)^k below 1 in 20,000.
create table lives as
select unit, min(bounded.feed) as feed, timezone, observed_from, min(start) as first_at, max("end") as last_at
from bounded join units using (unit)
join (select unit, count(distinct month) as busy_months from activity group by unit) using (unit)
where shape <> 'status' and busy_months >= 6 and not getvariable('count_silence_as_service')
group by unit, timezone, observed_from, busy_months
having sum(length_of(start, "end")) / 2629800e6 - busy_months >= 10;

-- The months of the rows on either side of a gap were reported on.
create table gaps as
with signs as (
    select unit, first_start as start, last_end as "end" from activity semi join lives using (unit)
    union all select unit, start, coalesce("end", timestamp '2999-01-01') from changes semi join lives using (unit)
    union all select unit, last_at, last_at from lives
), found as (
    select unit, max("end") over earlier as since, start as until
    from signs
    window earlier as (partition by unit order by start rows between unbounded preceding and 1 preceding)
)
select
    row_number() over (order by unit, until) as gap, unit, feed, greatest(since, first_at) as since, until,
    greatest(first_at, to_utc(month_of(to_local(since - interval 1 second, timezone)) + interval 1 month, timezone)) as start,
    if(until >= last_at, last_at, to_utc(month_of(to_local(until, timezone)), timezone)) as "end"
from found join lives using (unit)
-- observed_from says that the events are complete from then, however late the first.
where until - greatest(since, first_at) >= interval 364 day and (since is not null or observed_from is null);

-- Each gap is judged at every month end, from what was known then.
create table verdicts as
with origins as (
    select unit, month::date as month, to_utc(month + interval 1 month, timezone) as edge
    from (
        select unit, timezone, unnest(generate_series(
            month_of(to_local(first_at, timezone))::timestamp, month_of(getvariable('as_of'))::timestamp, interval 1 month
        )) as month
        from lives semi join gaps using (unit)
    )
), busy as (
    select unit, min(first_start) as start, row_number() over (partition by unit order by month) as busy_months
    from activity semi join gaps using (unit) group by unit, month
), measured as (
    select
        gap, unit, month, edge,
        sum(greatest(length_of(bounded.start, least(bounded."end", edge)), 0)) / 2629800e6 as months,
        sum(greatest(length_of(greatest(since, bounded.start), least(until, bounded."end", edge)), 0)) / 2629800e6 as silent_months
    from gaps join origins using (unit) join bounded using (unit)
    where gaps.start < edge
    group by all
)
select
    gap, measured.unit, month,
    coalesce(busy_months >= 6 and months - busy_months >= 10 and silent_months >= 11.99
        and silent_months * ln(1 - least(busy_months / (months - silent_months + 1), 0.95)) < ln(getvariable('rare_chance')), false) as silent
from measured asof left join busy on busy.unit = measured.unit and edge > busy.start;

create table silences as
from gaps semi join (from verdicts where silent and month = month_of(getvariable('as_of'))) using (gap);

-- Where a month end's verdicts differ from today's, a version of the unit has the silences of then.
create table version_months as
select dense_rank() over (order by unit, silent_gaps) as version, *
from (
    select unit, month, coalesce(list(gap order by gap) filter (silent), []) as silent_gaps
    from verdicts group by unit, month
    having bool_or(silent <> (gap in (select gap from silences)))
)
order by version, month;
