-- For each unit's month that has moved, and for the groups that it is in: why, and by which row.
create table moved_spans as
select moved.*, to_utc(month, zone) as opens, to_utc(month + interval 1 month, zone) as closes
from moved join (
    select unit, coalesce(units.timezone, units_then.timezone) as zone from units full join units_then using (unit)
) using (unit);

-- An event that only touches the month can decide whether a failure begins in it.
create macro within_month(some_events) as table
select
    unit, month, event_id, source_file, source_sheet, source_row, outside_control,
    (
        greatest(start, opens), least("end", closes), state, outage, round(lost_fraction, 9), outside_control,
        dominant, derating_group, failed_start
    ) as effect,
    length_of(greatest(start, opens), least("end", closes)) * if(outage, 1, coalesce(lost_fraction, 0))
        * if(state = 'reserve', 0.01, 1) as size
from moved_spans join query_table(some_events) using (unit)
where start < closes and coalesce("end", closes) >= opens;

create table rows_now as from within_month(events);
create table rows_then as from within_month(events_then);

create table rows_behind as
with gone as (
    from rows_then anti join rows_now using (unit, month, effect)
), candidates as (
    select unit, month, size, 1 as turn, 'A row was added or changed.' as reason, source_file, source_sheet, source_row
    from rows_now anti join rows_then using (unit, month, effect)
    union all
    -- A later row may have withdrawn it, or moved it to another month.
    select
        gone.unit, month, size, 2,
        if(coalesce(superseded_by_file, heir.source_file) is null, 'A row was removed.', 'A row was withdrawn or moved.'),
        coalesce(superseded_by_file, heir.source_file, gone.source_file),
        case when superseded_by_file is null then coalesce(heir.source_sheet, gone.source_sheet) end,
        coalesce(superseded_by_row, heir.source_row, gone.source_row)
    from gone
    left join superseded_events as old
        on (old.unit, old.source_file, old.source_row) = (gone.unit, gone.source_file, gone.source_row)
    left join events as heir on heir.unit = gone.unit and heir.event_id = gone.event_id
    union all
    select unit, month, size, 3, null, source_file, source_sheet, source_row
    from rows_now where outside_control and contains(getvariable('changed_settings'), 'exclude_outside_control')
)
from candidates
qualify row_number() over (partition by unit, month order by turn, size desc, source_file, source_sheet, source_row) = 1;

create table unit_reasons as
with judged as (
    select
        *,
        -- A month that was published before its end has only gained the rest of its records.
        coalesce(month = month_of(getvariable('previous')) and getvariable('was_partial'), false) as was_partial,
        case
            when is_registered_anew then 'register'
            when rows_behind.source_file is not null then 'event'
            when getvariable('changed_settings') = '' then 'register'
        end as place
    from moved left join rows_behind using (unit, month)
)
select
    unit, month, pull, plants, fleets, was_partial,
    case
        when was_partial then 'The month had been published before its end.'
        when is_registered_anew then 'The register gives another capacity, plant or fleet.'
        when getvariable('changed_settings') <> '' then concat_ws(
            ' ', 'The setting ' || getvariable('changed_settings') || ' was changed.', reason
        )
        when reason is not null then reason
        when is_gone then 'The month is no longer observed.'
        when is_observed_anew then 'Another part of the month is now observed.'
        else 'No event differs, so the register or the time rules do.'
    end as reason,
    case place when 'event' then judged.source_file when 'register' then units.source_file end as source_file,
    case place when 'event' then judged.source_sheet end as source_sheet,
    case place when 'event' then judged.source_row when 'register' then units.source_row end as source_row
from judged left join units using (unit);

create table reasons as
from (
    select
        *, unnest(['unit', 'plant', 'plant', 'fleet', 'fleet', 'all']) as scope,
        unnest([unit] || plants || fleets || ['all']) as name
    from unit_reasons
)
qualify row_number() over (partition by scope, name, month order by pull desc, unit) = 1;
