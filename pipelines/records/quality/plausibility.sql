create table implausible (
    kind varchar, unit varchar, source_file varchar, source_sheet varchar, source_row bigint, message varchar
);

create table lives as
select
    *,
    to_utc(commissioned, timezone) as commissioned_at,
    to_utc(retired, timezone) as retired_at,
    cutoff(timezone) as cutoff
from units;

-- Status and snapshot feeds are their own register, and so are a market's notices that give capacities.
insert into implausible by name
select 'unregistered_unit' as kind, unit, source_file, source_row,
    printf('"%s" is in no units extract, and was created from its events.', unit) as message
from units
where not registered and feed in (select feed from reports where shape in ('interval', 'state-change'))
    and not (capacity_mw is not null and feed in (select feed from reports where contains(uses, 'sequence') and shape = 'interval'));

insert into implausible by name
select 'unknown_capacity' as kind, unit, min(source_file) as source_file,
    arg_min(source_row, (source_file, source_row)) as source_row,
    printf(
        '"%s" has no capacity, so its %s nothing. Give capacity_mw in a units extract.',
        unit, if(count(*) = 1, 'derating costs', format('{:,} deratings cost', count(*)))
    ) as message
from events where lost_fraction is null group by unit;

insert into implausible by name
select 'before_commissioning' as kind, unit, e.source_file, e.source_sheet, e.source_row,
    if(
        start < commissioned_at,
        printf('The event starts before "%s" was commissioned on %s. Time before that is not counted.', unit, commissioned::varchar),
        printf('The event starts after "%s" was retired on %s. It is not counted.', unit, retired::varchar)
    ) as message
from events as e join lives using (unit)
where start < commissioned_at or (start >= retired_at and state <> 'inactive');

insert into implausible by name
select 'far_future' as kind, unit, source_file, source_sheet, source_row,
    printf(
        'The event runs from %s to %s, far in the future for a file of %s. Is a year mistyped?',
        start::date::varchar, coalesce("end"::date::varchar, 'an open end'), strftime(month, '%Y-%m')
    ) as message
from event_records
where state <> 'withdrawn' and (
    (start > month + interval 7 month and state not in ('planned', 'maintenance'))
    or greatest(start, "end") > month + interval 5 year
);

insert into implausible by name
select 'shallow_derating' as kind, unit, source_file, source_sheet, source_row,
    'It leaves no less of the unit than was left before it, so it costs nothing. Is it a dominant derating?' as message
from events
where lost_fraction = 0 and is_down(state) and source_file in (select source_file from reports where stacked_deratings);

-- Units of one plant differ by a digit, or a last letter, by design. Candidates share the name
-- with at most one letter removed, which spares comparing every pair.
insert into implausible by name
with variants as (
    select distinct unit, unit_key, registered, first_heard, source_file, source_row,
        regexp_replace(unit_key, '[^0-9]', '', 'g') as digits,
        unit_key[:i - 1] || unit_key[i + 1:] as variant
    from (select *, unnest(range(1, length(unit_key) + 2)) as i from units where length(unit_key) between 4 and 80)
)
select distinct on (new.unit) 'similar_name' as kind, new.unit, new.source_file, new.source_row,
    printf(
        'The new name "%s" is one letter from "%s". If they are one unit, add it to aliases in relmodels.toml.',
        new.unit, old.unit
    ) as message
from variants as new
join variants as old using (variant, digits)
where not new.registered and (old.registered or old.first_heard < new.first_heard)
    and damerau_levenshtein(new.unit_key, old.unit_key) >= 1
    and (old.registered or new.unit_key[:-2] <> old.unit_key[:-2])
order by new.unit, old.unit;

-- A correction usually touches the time that it corrects. Ids that start again each month do not.
insert into implausible by name
with corrections as (
    select
        old.*,
        case
            when new.unit <> old.unit then printf('an event of "%s" with the same event_id and start', old.unit)
            when new.start <> old.start and (new.start >= old."end" or new."end" <= old.start)
                then 'by its event_id, though the two are at different times. Does the source reuse its ids? '
                    || 'Then remove the column, or set ids_restart_yearly in a profile'
            when old.source_file[:13] = new.source_file[:13] and old.source_file <> new.source_file and old."end" <> new."end"
                and old.source_file not in (select source_file from reports where contains(uses, 'issued_at'))
                then 'which is of the same month, because its name sorts later'
        end as doubt
    from superseded_events as old
    join events as new on (new.source_file, new.source_row) = (old.superseded_by_file, old.superseded_by_row)
        and (new.unit = old.unit or (new.event_id, new.start) = (old.event_id, old.start))
    where old.source_file in (select source_file from reports where shape = 'interval' and not contains(uses, 'sequence') and not deepest_derating)
)
select distinct 'doubtful_correction' as kind, unit, superseded_by_file as source_file, superseded_by_row as source_row,
    printf('It supersedes %s, line %d, %s.', corrections.source_file, corrections.source_row, doubt) as message
from corrections
where doubt is not null;

-- A unit that a log watches gets its EAF from the events instead.
insert into implausible by name
select 'no_derated_hours' as kind, p.source_file, source_sheet, min(p.source_row) as source_row,
    printf(
        'The table gives no derated hours, so for its units without events, such as "%s", the availability factor stands for the EAF. '
        || 'Add a column derated_hours, with 0 where there were none.', arg_min(unit, p.source_row)
    ) as message
from performance as p join units using (unit)
where without_deratings and feed = 'performance'
group by p.source_file, source_sheet;
