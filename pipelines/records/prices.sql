-- A row that names a unit is for that unit, whatever fleet it names too.
create table newest_prices as
select
    price_records.*, case when unit is not null then 'unit' when fleet is not null then 'fleet' else 'all' end as scope,
    coalesce(unit_key, key, 'all') as subject,
    coalesce(period, date '1900-01-01') as since,
    coalesce(period + to_months(period_months::int), date '2300-01-01')::date as until
from price_records left join keys on keys.name = fleet
where month <= getvariable('as_of')
qualify row_number() over (
    partition by scope, subject, period, period_months order by delivery desc, source_sheet desc, source_row desc
) = 1;

-- Units without a price of their own share their fleet's tariff, which is worked out once.
create table tariffs as
select unit, fleet, key as fleet_key, if(unit_key in (select subject from newest_prices where scope = 'unit'), unit_key, '') as own_key
from units join keys on keys.name = fleet;

create table offers as
select fleet_key, own_key, since, until, price_per_mwh, (closeness, coalesce(period_months, 99)) as precedence
from (
    select
        fleet_key, own_key, unnest([1, 2, 3]) as closeness,
        unnest(['unit', 'fleet', 'all']) as scope, unnest([own_key, fleet_key, 'all']) as subject
    from (select distinct fleet_key, own_key from tariffs)
)
join newest_prices using (scope, subject);

-- A unit's price stands before its fleet's, and that before everyone's. Then the shorter period wins.
create table prices as
with stretches as (
    select *, lead(valid_from) over (partition by fleet_key, own_key order by valid_from) as valid_until
    from (select distinct fleet_key, own_key, unnest([since, until]) as valid_from from offers)
), held as (
    select fleet_key, own_key, valid_from, valid_until, arg_min(price_per_mwh, precedence) as price_per_mwh
    from stretches join offers using (fleet_key, own_key)
    where since <= valid_from and valid_from < until group by all
)
select unit, valid_from, valid_until, price_per_mwh from tariffs join held using (fleet_key, own_key);

-- The close looks back over twelve months, and the budget ahead to the end of next year.
create view unpriced as
select unit, month, month > getvariable('as_of') as is_coming
from (
    select unit, month::date as month
    from units, generate_series(
        month_of(getvariable('as_of')) - interval 11 month,
        make_date(year(getvariable('as_of')) + 1, 12, 1)::timestamp, interval 1 month
    ) as months(month)
    where exists (from newest_prices) and capacity_mw is not null and coalesce(month < retired, true)
        and month >= month_of(coalesce(greatest(commissioned, observed_from), month))
) as needed
where not exists (from prices where prices.unit = needed.unit and valid_from <= month and month < valid_until);

create view price_warnings as
select
    'unknown_price' as kind, null::varchar as unit, source_file, source_sheet, source_row,
    printf('There is no %s "%s". Spell it as the register does.', scope, coalesce(unit, fleet)) as message
from newest_prices
where scope = 'unit' and subject not in (select own_key from tariffs)
    or scope = 'fleet' and subject not in (select fleet_key from tariffs)
union all by name
select
    'missing_price' as kind,
    printf(
        'No price is given for %s in %s. Add one. A row with no month, fleet or unit gives a price for all the rest.',
        printf('"%s"', min(unit)) || case count(distinct unit)
            when 1 then '' when 2 then ' and 1 other unit' else format(' and {:,} other units', count(distinct unit) - 1)
        end,
        if(
            min(month) = max(month), strftime(min(month), '%Y-%m'),
            printf('%d months from %s to %s', count(distinct month), strftime(min(month), '%Y-%m'), strftime(max(month), '%Y-%m'))
        )
    ) as message
from unpriced group by is_coming;
