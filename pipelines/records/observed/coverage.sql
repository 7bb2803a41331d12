-- The time for which each unit, and each earlier version of one, counts as observed. Version 0 is the unit itself.
create table unobserved as
select 'long_silence' as kind, unit, feed, start, "end" from silences
union all by name
select 'unknown_state' as kind, unit, feed, start, least(next_start, cutoff) as "end", source_file, source_row
from state_rows join known_units using (unit) where is_unknown and start < least(next_start, cutoff)
union all by name
select 'missing_month' as kind, feed, start, until as "end" from undelivered
order by all;

create table all_coverage as
with versions as (
    select distinct unit, version, silent_gaps from version_months
), given as (
    select unit, 0 as version, start, "end" from unobserved where unit is not null
    union all select unit, version, start, "end" from unobserved join versions using (unit) where kind <> 'long_silence'
    union all select unit, version, start, "end" from gaps join versions using (unit) where list_contains(silent_gaps, gap)
), holes as (
    from given union all select distinct unit, version, timestamp '2999-01-01', null from given
), between_holes as (
    select unit, version, max("end") over earlier as opens, start as closes
    from holes window earlier as (partition by unit, version order by start rows between unbounded preceding and 1 preceding)
), pieces as (
    select * replace (greatest(start, opens) as start, least("end", closes) as "end")
    from (select *, 0 as version from bounded union all select bounded.*, version from bounded join versions using (unit))
    left join between_holes using (unit, version)
)
select
    unit, version, start, "end", causes_known,
    coalesce(start = commissioned_at, false)
        or exists (from unit_sources as w where w.unit = pieces.unit and w.commissioned_at = start) as from_new,
    if(shape in ('interval', 'snapshot'), join_seconds, 0) as join_seconds
from pieces
join (select feed, shape, max(join_seconds) as join_seconds from reports group by all) using (feed, shape)
where start < "end"
order by all;

create view coverage as from all_coverage where version = 0 order by all;
create view earlier_coverage as from all_coverage where version > 0 order by all;
create view coverage_versions as select version, unit, month from version_months;
