-- What the registers say of the time after as_of: units that are yet to come, and changes of capacity.
create view coming_units as
with changes as (
    select unit_key, since, stated(capacity_mw, 'capacity_mw', stated_columns, place) as capacity_mw
    from capacity_rows where since > getvariable('as_of') group by all
), to_come as (
    select unit_key, newest.unit as unit, coalesce(fleet, 'unassigned') as fleet, capacity_mw, retired,
        coalesce(commissioned, observed_from) as since,
        coalesce(variable, is_wind_or_sun(fleet)) as variable, capacity_factor, assumed_eford_pct
    from registered_units anti join units using (unit_key)
), known as (
    from to_come union all by name select unit_key, unit, fleet from units
)
select *, true as is_new from to_come where since is not null
union all by name
select known.* replace (changes.since as since, changes.capacity_mw as capacity_mw), false as is_new
from changes join known using (unit_key) where changes.capacity_mw is not null
order by unit, is_new desc, since;
