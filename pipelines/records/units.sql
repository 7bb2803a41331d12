-- A register speaks from its inbox month on. The first one also stands for the time before it,
-- as when a whole history is loaded at once.
create table register as
select
    *,
    {'delivery': delivery, 'sheet': source_sheet, 'since': coalesce(valid_from, date '1900-01-01'), 'line': source_row} as place,
    case when month > min(month) over (partition by feed) then month else date '1900-01-01' end as speaks_from
from unit_records;

create table event_units as
with cutoffs as (
    select timezone, cutoff(timezone) as cutoff from (select distinct timezone from event_records)
), variants as (
    -- A unit's records mostly describe it alike, so each description is ranked only once.
    select
        unit_key, unit, timezone, feed, fleet, plant, capacity_mw,
        count(*) as records,
        max(available_mw) filter (shape = 'status' and available_mw > 0) as most_available_mw,
        min(coalesce(reported_at, start)) as first_at,
        max(coalesce(reported_at, start)) as last_at,
        min(epoch_us(coalesce(reported_at, start))::hugeint * 9223372036854775808 + (delivery::bigint << 32) + source_row) as first_place
    from event_records join cutoffs using (timezone)
    where coalesce(reported_at, start) < cutoff and state is distinct from 'withdrawn'
    group by all
), merged as (
    select
        unit_key,
        min(first_at) as known_at,
        -- The commonest spelling in mixed case. Text breaks every tie, so that the order of rows cannot.
        arg_max(unit, (unit not in (upper(unit), lower(unit)), uses, unit)) as unit,
        arg_max({'timezone': timezone, 'feed': feed}, (last_at, timezone, feed)) as newest,
        arg_max(fleet, (last_at, fleet)) as fleet,
        arg_max(plant, (last_at, plant)) as plant,
        arg_max(capacity_mw, (last_at, capacity_mw)) as capacity_mw,
        -- Status reports list a unit at full power too, so they show what it can give.
        max(most_available_mw) as most_available_mw,
        (min(first_place) & 9223372036854775807)::bigint as place
    from (select *, sum(records) over (partition by unit) as uses from variants)
    group by unit_key
)
select merged.* exclude (place), {'file': source_file, 'line': place & 4294967295} as first
from merged join files on delivery = place >> 32;

-- A retirement stands unless its event was corrected, or the unit had another after its end.
create table retirements as
with concerned as (
    from event_records
    where uses('retirement') and unit_key in (select unit_key from event_records where retirement)
    qualify rank() over (
        partition by unit_key, feed, coalesce(event_id, start::varchar)
        order by sequence desc nulls last, month desc, revision desc nulls last, delivery desc
    ) = 1 and start < cutoff(timezone)
)
-- The rest of its first day is inactive.
select unit_key, min((to_local(start, timezone) + interval 86399 second)::date) as retired
from (
    select *, max(start) filter (state not in ('inactive', 'withdrawn')) over (partition by unit_key) as last_active
    from concerned
)
where retirement and state <> 'withdrawn' and coalesce(last_active < coalesce("end", if(shape = 'interval', 'infinity', start)), true)
group by unit_key;

-- A year or month is known once it ends.
create table performance_units as
select
    unit_key,
    min(known_at) as known_at,
    bool_and(generation_only) as generation_only,
    arg_min(unit, (known_at, delivery, source_row)) as unit,
    arg_max(timezone, (known_at, delivery, source_row)) as timezone,
    arg_max(fleet, (known_at, delivery, source_row)) as fleet,
    arg_min({'file': source_file, 'line': source_row}, (known_at, delivery, source_row)) as first
from (select *, (period + to_months(period_months::int))::date - 1 as known_at from performance_records)
where known_at <= getvariable('as_of')
group by unit_key;

-- A column keeps its older value only where a later register lacks the column.
create macro stated(value, name, columns, place) as
    arg_max_null(value, place) filter (list_contains(string_split(columns, ' '), name));

create table known_register as
from register
where speaks_from <= getvariable('as_of') or unit_key in (select unit_key from event_units union select unit_key from performance_units)
qualify speaks_from <= greatest(getvariable('as_of'), min(speaks_from) over (partition by unit_key));

-- A row without valid_from corrects the capacity that holds in its inbox month. In the unit's first
-- register, or beside rows with valid_from, it gives the capacity before any change.
create table capacity_rows as
with sized as (
    select *, delivery = min(delivery) over (partition by unit_key) or count(valid_from) over (partition by unit_key, delivery) > 0 as is_origin
    from known_register where contains(stated_columns, '_mw')
)
select sized.*, coalesce(sized.valid_from, if(is_origin, null, dated.valid_from), date '1900-01-01') as since
from sized
asof left join (select distinct unit_key, valid_from from sized where valid_from is not null) as dated
    on dated.unit_key = sized.unit_key and dated.valid_from <= last_day(sized.month);

create table capacity_steps as
with steps as (
    select unit_key, since,
        stated({'mw': capacity_mw}, 'capacity_mw', stated_columns, place) as whole,
        stated({'mw': dependable_mw}, 'dependable_mw', stated_columns, place) as dependable
    from capacity_rows group by unit_key, since
    qualify since <= greatest(getvariable('as_of'), min(since) over (partition by unit_key))
)
select
    unit_key,
    if(row_number() over in_time = 1, date '1900-01-01', since) as valid_from,
    lead(since, 1, date '2999-01-01') over in_time as valid_until,
    (last_value(whole ignore nulls) over in_time).mw as capacity_mw,
    (last_value(dependable ignore nulls) over in_time).mw as dependable_mw
from steps
window in_time as (partition by unit_key order by since);

create table registered_units as
select
    unit_key,
    min(speaks_from) as speaks_from,
    min(month) as month,
    arg_max(
        {'unit': unit, 'timezone': timezone, 'feed': feed, 'file': source_file, 'line': source_row}, place
    ) as newest,
    stated(fleet, 'fleet', stated_columns, place) as fleet,
    stated(plant, 'plant', stated_columns, place) as plant,
    any_value(latest.capacity_mw) as capacity_mw,
    any_value(latest.dependable_mw) as dependable_mw,
    stated(commissioned, 'commissioned', stated_columns, place) as commissioned,
    stated(observed_from, 'observed_from', stated_columns, place) as observed_from,
    stated(retired, 'retired', stated_columns, place) as retired,
    stated(variable, 'variable', stated_columns, place) as variable,
    stated(capacity_factor, 'capacity_factor', stated_columns, place) as capacity_factor,
    stated(assumed_eford_pct, 'assumed_eford_pct', stated_columns, place) as assumed_eford_pct
from known_register
left join (from capacity_steps where valid_until > getvariable('as_of')) as latest using (unit_key)
group by unit_key;

-- The fuels as the built-in profiles' sources and common registers name them. B16, B18 and B19 are ENTSO-E's.
create macro is_wind_or_sun(fuel) as coalesce(regexp_matches(
    lower(fuel),
    '(^|\PL)(wind(farms?|parks?|power|kraft)?|wnd|solar(farms?|parks?|pv)?|sun|pv(gr)?|photovoltai\pL+|b1[689]|e[oó]lica|fotovolta\pL+'
    || '|vítr|větrn\pL+|solární|vte|fve|вэс|сэс|ветер|ветро\pL+|солн\pL+)(\PL|$)|风电|风力|光伏|太阳能'
), false);

create table units as
with merged as (
    select
        unit_key,
        coalesce(r.newest.unit, e.unit, p.unit) as unit,
        coalesce(r.fleet, e.fleet, p.fleet, 'unassigned') as fleet,
        coalesce(r.plant, e.plant) as plant,
        coalesce(r.capacity_mw, e.capacity_mw, r.dependable_mw, e.most_available_mw) as capacity_mw,
        r.dependable_mw,
        r.commissioned,
        r.observed_from,
        least(r.retired, retirements.retired) as retired,
        coalesce(r.variable, is_wind_or_sun(r.fleet) or is_wind_or_sun(coalesce(e.fleet, p.fleet))) as variable,
        r.capacity_factor,
        r.assumed_eford_pct,
        coalesce(e.newest.timezone, r.newest.timezone, p.timezone) as timezone,
        -- No log of events watches a unit that has only performance records, so it gets no timeline.
        coalesce(e.newest.feed, if(p.known_at is null or (p.generation_only and r.newest is not null), r.newest.feed, 'performance')) as feed,
        last_day(least(
            to_local(e.known_at, e.newest.timezone)::date,
            p.known_at,
            case when r.speaks_from is not null
                then greatest(r.speaks_from, coalesce(r.observed_from, r.commissioned)) end
        )) as first_heard,
        r.newest is not null as registered,
        coalesce(r.newest.file, e.first.file, p.first.file) as source_file,
        coalesce(r.newest.line, e.first.line, p.first.line) as source_row
    from registered_units as r
    full join event_units as e using (unit_key)
    full join performance_units as p using (unit_key)
    left join retirements using (unit_key)
)
select * replace (
    min(fleet) over (partition by name_key(fleet)) as fleet,
    arg_min(plant, (plant in (upper(plant), lower(plant)), plant)) over (partition by name_key(plant)) as plant
)
from merged
where first_heard <= getvariable('as_of');
