-- Macros that every stage's SQL can use. Instants are plain timestamps in UTC.
-- utc_of and local_of are those of zones.py: DuckDB's own timezone() has another database.
create macro is_as_in_utc(moment, zone) as zone = 'UTC' or not isfinite(moment::timestamp);
create macro to_utc(clock, zone) as
    if(is_as_in_utc(clock, zone), clock::timestamp, utc_of(clock::timestamp, zone));
create macro to_local(instant, zone) as
    if(is_as_in_utc(instant, zone), instant::timestamp, local_of(instant::timestamp, zone));
create macro month_of(day) as date_trunc('month', day)::date;
create macro month_number(day) as (year(day) * 12 + month(day) - 1)::integer;

-- The end of the as_of day, or the present hour if that is yet to come. Nothing at or after it is used.
create macro cutoff(zone) as least(to_utc(getvariable('as_of') + 1, zone), getvariable('now')::timestamp);

-- Records hold whole seconds. Rounding drops the microsecond given to an outage of no length.
create macro in_hours(microseconds) as round(microseconds / 1e6) / 3600;
create macro length_of(a, b) as epoch_us(b) - epoch_us(a);

-- Whether any delivery has a shape or a rare column; see records/features.py.
create macro uses(feature) as contains(getvariable('features'), ' ' || feature || ' ');

-- Only the noise of rounded hours is taken off, so that a wrong index still fails its check.
create macro pct(top, bottom) as case
    when bottom <= 0 then null
    when top < 0 and top > -1e-8 * (1 + bottom) then 0
    when top > bottom and top - bottom < 1e-8 * (1 + bottom) then 100
    else 100 * (top / bottom)
end;

create macro is_down(state) as state in ('forced', 'maintenance', 'planned', 'unclassified');
create macro is_up(state) as state in ('service', 'reserve');

-- relmodels compares fleets and components as it does units; see names.py.
create macro name_key(name) as lower(replace(name, ' ', ''));
