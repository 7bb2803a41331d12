-- A GADS unit code is unique only within its utility. Where two utilities use one, or a register
-- already writes it so, the unit is named as in 111/101. Any other keeps its name.
create table shared_by_utilities as
with named as (
    select distinct unit_key, unit_code, utility_code from delivered_event_records
    union select unit_key, unit_code, utility_code from delivered_unit_records
    union select unit_key, null, utility_code from delivered_performance_records
)
select unit_key from named group by unit_key, unit_code having count(distinct utility_code) > 1
union
select unit_key from named where name_key(utility_code) || '/' || unit_key in (select unit_key from named);

create macro with_utility(records) as table
select * exclude (is_shared) replace (
    if(is_shared, utility_code || '/' || unit, unit) as unit,
    if(is_shared, name_key(utility_code) || '/' || unit_key, unit_key) as unit_key
)
from (select *, utility_code is not null and unit_key in (from shared_by_utilities) as is_shared from query_table(records));

create view read_event_records as from with_utility(delivered_event_records);
create view read_unit_records as from with_utility(delivered_unit_records);
create view read_performance_records as from with_utility(delivered_performance_records);

create view utility_warnings as
select 'unknown_utility' as kind, min(unit) as unit, source_file, source_sheet, min(source_row) as source_row,
    printf(
        'The row does not say of which utility "%s" is, so it counts as a unit of its own. Add a column Utility Code, '
        || 'or write the unit with its utility before a slash.', min(unit)
    ) as message
from (from read_event_records union all by name from read_unit_records union all by name from read_performance_records)
where utility_code is null and unit_key in (from shared_by_utilities)
group by unit_key, source_file, source_sheet;
