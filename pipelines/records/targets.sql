-- All that a target can be for. `members` tells whether two of them are the same units.
create table subjects as
select scope, name, coalesce(any_value(own_key), any_value(key)) as key, list(unit order by unit) as members
from (
    select 'unit' as scope, unit as name, unit_key as own_key, unit from units
    union all select 'plant', plant, null, unit from units where plant is not null
    union all select 'fleet', fleet, null, unit from units
    union all select 'all', 'all', 'all', unit from units
)
left join keys using (name) group by scope, name;

-- With the scope all, the name is free to be the company's.
create table stated as
select *, row_number() over (order by delivery, source_sheet, source_row) as place
from target_records join keys using (name) where month <= getvariable('as_of');

create table matches as
with named as (
    select place, scope as stated_scope, unnest(['unit', 'plant', 'fleet', 'all']) as scope,
        unnest([unit_key, key, key, if(stated.scope = 'all' or key in ('company', 'total'), 'all', key)]) as key
    from stated
)
select place, scope, name, min(members) over own = max(members) over own as is_clear
from named join subjects using (scope, key)
where coalesce(stated_scope, scope) = scope
window own as (partition by place);

-- A later row replaces only the target that it gives.
create view targets as
select
    matches.scope, matches.name, year,
    arg_max(target_eaf_pct, place) as target_eaf_pct, arg_max(target_eford_pct, place) as target_eford_pct
from stated join matches using (place) where is_clear group by all;

create view target_warnings as
select
    if(scopes is null, 'unknown_target', 'ambiguous_target') as kind, null::varchar as unit,
    source_file, source_sheet, source_row,
    if(
        scopes is null,
        printf(
            'There is no %s "%s". %s', coalesce(scope, 'unit, plant or fleet'), name,
            coalesce('Did you mean "' || nearest || '"?', 'Spell it as the register does.')
        ),
        printf('"%s" is the name of a %s. Say which is meant, in a column scope.', name, scopes)
    ) as message
from stated left join (
    select place, bool_and(is_clear) as is_clear, string_agg(scope, ' and of a ' order by scope) as scopes
    from matches group by place
) using (place)
left join (
    select unknown.key, arg_max(name, (jaro_winkler_similarity(unknown.key, subjects.key), name)) as nearest
    from (select distinct key from stated anti join subjects using (key)) as unknown
    join subjects on jaro_winkler_similarity(unknown.key, subjects.key) > 0.9 group by all
) using (key)
where is_clear is not true;
