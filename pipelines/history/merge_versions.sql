-- Each row of a unit or of one of its versions, once for every span in which that stood.
create or replace table merged as
with given as (
    select of_today.*, since, until
    from of_today join version_spans using (id) where version = 0
    union all by name
    select of_then.* replace (spans.id as id), since, until
    from of_then
    join units_then as names using (id)
    join version_spans as spans on version::varchar = names.unit
)
select * exclude (since, until, place) replace (greatest(known_from, since) as known_from, until as known_until)
from given where known_from < until
order by id, since, place;
