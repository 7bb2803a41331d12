-- A unit that its source's last report of a month leaves out is no longer reported.
create table sources as
select *, dense_rank() over (order by feed, zone) - 1 as source from observation_windows;

create view last_reports as
select source, month, max(least("end", closes)) as reported_until
from (select distinct source, zone, start, "end" from coverage join sources using (unit))
join month_edges using (zone)
where start < closes and opens < "end"
group by all order by all;

-- An outage that lasts until observation ends may have ended just then. A status report cannot tell.
create view cut_units as
select *, by_status or unit in (
    select unit from events join observation_windows using (unit)
    where outage and start < last_at and coalesce("end" > last_at, true)
) as goes_on
from sources;
