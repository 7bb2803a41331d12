create table twins as
select twin, id, unit, month_number(month) as origin from twin_origins join numbered_units using (unit) order by all;

-- The records of the twins, each of which is named by its number.
create schema twinned;
create view twin_units as select distinct unit, twin::varchar as name from twin_origins;
create view twinned.units as select units.* replace (name as unit) from main.units join twin_units using (unit);
create view twinned.events as select events.* replace (name as unit) from main.events join twin_units using (unit);
create view twinned.coverage as select * replace (twin::varchar as unit) from twin_coverage;
create view twinned.performance as select performance.* replace (name as unit) from main.performance join twin_units using (unit);
-- Only a twin's own years are needed, and not those of its components.
create table twinned.component_losses (unit varchar, component varchar, year bigint, lost double, outage_count bigint);
