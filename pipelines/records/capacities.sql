-- Only units whose capacity has changed are listed. Any other has always had that of the table units.
create view capacities as
select unit, unit_key, valid_from, valid_until,
    to_utc(valid_from, timezone) as opens, to_utc(valid_until, timezone) as closes,
    coalesce(step.capacity_mw, units.capacity_mw) as capacity_mw, step.dependable_mw
from capacity_steps as step join units using (unit_key)
qualify count(*) over (partition by unit_key) > 1
order by unit, valid_from;

create view register_warnings as
with values_given as (
    unpivot (select unit_key, since, place, month, valid_from, source_file, source_sheet, source_row, capacity_mw, dependable_mw from capacity_rows)
    on capacity_mw, dependable_mw into name field value mw
), changes as (
    select *, lag(mw) over in_turn as mw_before, lag(month) over in_turn as month_before,
        count(valid_from) over (in_turn rows between current row and unbounded following) = 0 as is_undated
    from values_given
    window in_turn as (partition by unit_key, since, field order by place)
)
select 'capacity_changed' as kind, unit, c.source_file, source_sheet, c.source_row,
    printf(
        'The %s of "%s" was %g, and is now %g. That counts as a correction, for earlier months too. If it changed, '
        || 'give the day in a column valid_from. To confirm a correction, give the day of commissioning there.',
        field, unit, mw_before, mw
    ) as message
from changes as c join units using (unit_key)
where is_undated and month_before < month and abs(mw - mw_before) > 1e-9 * mw
qualify row_number() over (partition by unit order by place desc, field) = 1
union all
select 'not_yet_commissioned', newest.unit, newest.file, null, newest.line,
    printf('"%s" is to be commissioned on %s. Until it has a record it is in no forecast, and only the planning counts it.', newest.unit, commissioned::varchar)
from registered_units
where commissioned > getvariable('as_of') and unit_key not in (select unit_key from units);
