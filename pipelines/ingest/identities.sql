-- Which unit a record is about, where records have codes or some are about whole plants.

-- A plant's notice repeats those of its units for the same time. Its units name it as their plant,
-- or their names begin with its own.
create table repeated_by_plant as
with notices as (
    from read_event_records
    where feed in (select feed from read_event_records where whole_plant)
    qualify event_id is null or (
        sequence is not distinct from max(sequence) over (partition by feed, unit_key, event_id)
        and not bool_or(state = 'withdrawn') over (partition by feed, unit_key, event_id, sequence)
    )
), members as (
    select plant.unit_key as plant_key, member.unit_key
    from (select distinct feed, unit, unit_key from notices where whole_plant) as plant
    join (select distinct feed, unit, unit_key, plant as plant_name from notices where not whole_plant) as member
        on member.feed = plant.feed and (
            member.plant_name = plant.unit
            or (
                starts_with(lower(member.unit), lower(plant.unit))
                and not regexp_matches(member.unit[length(plant.unit) + 1], '[\pL\pN]')
            )
        )
)
select plant.source_file, plant.source_sheet, plant.source_row, plant.unit, min(member.unit) as member
from read_event_records as plant
join members on members.plant_key = plant.unit_key
join notices as member on (member.feed, member.unit_key) = (plant.feed, members.unit_key)
    and member.start < coalesce(plant."end", 'infinity') and plant.start < coalesce(member."end", 'infinity')
where plant.whole_plant and not member.whole_plant and 'withdrawn' not in (plant.state, member.state)
group by all;

create view unit_notices as
select r.* from read_event_records as r
anti join repeated_by_plant as p
    on (p.source_file, p.source_row) = (r.source_file, r.source_row)
    and p.source_sheet is not distinct from r.source_sheet;

create table identities as
with coded as (
    select
        unit_key, unit_code, feed, in_register, min(unit) as unit,
        max((in_register, delivery, start)) as latest,
        bool_or(list_contains(getvariable('files_with_unique_codes'), source_file)) as is_unique,
        min({'file': source_file, 'line': source_row}) as first
    from (
        select *, false as in_register from unit_notices
        union all by name select *, true as in_register from read_unit_records
    )
    where unit_code is not null
    group by all
), listed as (
    select unit_key as code_key, min(unit) as code from read_unit_records group by all
), named as (
    -- A code that is unique keeps its unit through a change of name. A register may use it as the name.
    select *, case
        when not bool_or(is_unique) over (partition by unit_code) then {'unit': unit, 'key': unit_key}
        when code is not null then {'unit': code, 'key': code_key}
        else arg_max({'unit': unit, 'key': unit_key}, (latest, unit)) over (partition by unit_code)
    end as name
    from coded left join listed on code_key = name_key(unit_code)
), shared as (
    -- A register may have other codes than a log, so only one source's own tell namesakes apart.
    select name.key from named group by name.key, feed, in_register having count(distinct unit_code) > 1
)
select
    unit_key, unit_code, bool_or(name.key in (from shared)) as is_namesake, min(name.unit) as name,
    min(name.unit) || if(is_namesake, ' (' || unit_code || ')', '') as new_unit,
    min(name.key) || if(is_namesake, '(' || name_key(unit_code) || ')', '') as new_key,
    min(first) as first
from named group by unit_key, unit_code;

create macro identified(records) as table
select r.* replace (if(is_namesake or new_key <> r.unit_key, new_unit, r.unit) as unit, coalesce(new_key, r.unit_key) as unit_key)
from query_table(records) as r
left join identities as i on (i.unit_key = r.unit_key and i.unit_code = r.unit_code);

create view identified_event_records as from identified(unit_notices);
create view identified_unit_records as from identified(read_unit_records);

create view identity_warnings as
select 'namesakes' as kind, new_unit as unit, first.file as source_file, first.line as source_row,
    printf('Several units are named "%s". This one has the code %s, and is named "%s".', min(identities.name), unit_code, new_unit) as message
from (select * replace (min(first) over (partition by new_key) as first) from identities) as identities
where is_namesake group by new_unit, first, unit_code
union all by name
select 'plant_notice' as kind, source_file, source_sheet, source_row,
    printf('The notice for the plant "%s" is left out, since its unit "%s" has one for that time.', unit, member) as message
from repeated_by_plant;
