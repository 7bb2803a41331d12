create table versions as
select version, id, unit, month_number(month) as origin
from earlier_versions join history_units using (unit);

-- The spans of month ends for which each version stood. Version 0 is the unit as it is known today.
create table version_spans as
with by_month as (
    select id, origin, coalesce(version, 0) as version
    from (select distinct id from versions)
    cross join (select unnest(range(min(origin) - 1, max(origin) + 2)) as origin from versions)
    left join versions using (id, origin)
), changes as (
    from by_month qualify version is distinct from lag(version) over (partition by id order by origin)
)
select
    id, version, if(row_number() over own = 1, 0, origin) as since,
    coalesce(lead(origin) over own, getvariable('forever')) as until
from changes window own as (partition by id order by origin);

create view years_as_known_then as
select 0 as origin_year, '' as unit, 0 as year, 0 as eaf_pct, 0 as age limit 0;

-- Each version is named by its number.
create view version_names as select distinct unit, version::varchar as name from versions;
create view coverage_of_versions as
select * exclude (version) replace (version::varchar as unit) from earlier_coverage order by all;
