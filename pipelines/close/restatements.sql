create macro by_measure(figures) as table
select
    scope, name, month, unnest(['eaf_pct', 'efor_pct', 'eford_pct', 'failures']) as measure,
    unnest([eaf_pct, efor_pct, eford_pct, failures::double]) as value
from query_table(figures);

-- The months that vintages reported as their own. For a past vintage they are all that is left.
create view reported as
select *, month_of(as_of) as month from kpis_then
where as_of = getvariable('previous') or not getvariable('is_latest');

create view restated as
from restatements_then where as_of = getvariable('previous') or as_of < getvariable('previous') and not getvariable('is_latest');

create view own_rows as from restatements_then where as_of = getvariable('as_of') and month <= getvariable('previous');

create table doubted as
select month from moved union select month from reported union select month from restated union select month from own_rows;

create view doubted_now as from unit_months_now semi join doubted using (month);
create view doubted_then as from unit_months_then semi join doubted using (month) where getvariable('is_latest');
create table figures_now as from monthly_indices(doubted_now, ['unit', 'plant', 'fleet', 'all']);
create table figures_then as from monthly_indices(doubted_then, ['unit', 'plant', 'fleet', 'all']);

create table figures_before as
select scope, name, month, measure, arg_max_null(value, standing) as previous
from (
    select *, (1, date '1900-01-01') as standing from by_measure(figures_then)
    union all select scope, name, month, measure, previous, (2, as_of) from own_rows
    union all select *, (3, last_day(month)) from by_measure(reported)
    union all select scope, name, month, measure, "current", (3, as_of) from restated
)
group by all;

-- If the published file has the change already, it has its reason too.
create view known_reasons as
from restatements_then where as_of >= getvariable('as_of')
qualify row_number() over (partition by scope, name, month, measure order by as_of) = 1;

create view restatements as
with changed as (
    select scope, name, month, measure, previous, value as "current"
    from figures_before full join by_measure(figures_now) using (scope, name, month, measure)
    where differs(previous, value) and (getvariable('is_latest') or month in (select month from reported) or previous is not null)
), explained as (
    select
        changed.*,
        case
            when known.reason is not null and not differs(known."current", changed."current") or fresh.reason is null
            then {'reason': known.reason, 'source_file': known.source_file, 'source_sheet': known.source_sheet, 'source_row': known.source_row}
            else {'reason': fresh.reason, 'source_file': fresh.source_file, 'source_sheet': fresh.source_sheet, 'source_row': fresh.source_row}
        end as why
    from changed
    left join reasons as fresh using (scope, name, month)
    left join known_reasons as known using (scope, name, month, measure)
)
select
    * exclude (why), why.source_file, why.source_sheet, why.source_row,
    coalesce(why.reason, 'The records differ from those that the vintage before had.') as reason,
    coalesce(abs("current" - previous) >= getvariable('material_points'), true)
        and not (month = month_of(getvariable('previous')) and getvariable('was_partial')) as material
from explained;
