-- The sections of the close and the budget.
create temp view group_indices as from indices where scope <> 'unit';

create temp view fleet_indices as
select
    own.*, of_month.eaf_pct as month_eaf_pct, of_month.eford_pct as month_eford_pct,
    of_month.missed_eaf as month_missed_eaf, of_month.missed_eford as month_missed_eford,
    rolling.eaf_pct as rolling_eaf_pct, rolling.eford_pct as rolling_eford_pct, rolling.months as rolling_months
from (from indices where period = 'year_to_date' and scope in ('all', 'fleet')) as own
left join (from indices where period = 'month') as of_month using (scope, name)
left join (from indices where period = 'rolling_12') as rolling using (scope, name)
order by place_of(scope), own.capacity_mw desc, name limit 40;

create temp view first_restated as
select *, count(*) over () as total from restated_units limit 15;

create temp view group_totals as
from coming where scope <> 'unit' order by place_of(scope), name, period, measure;

create temp view budget_rows as
from budget where period like '%_year' and scope in ('all', 'fleet')
qualify dense_rank() over (partition by period order by place_of(scope), mean desc, name) <= 20
order by period desc, place_of(scope), mean desc, name;

create temp view first_causes as from cause_ranks where lost is not null or coming is not null limit 10;
create temp view first_units as from unit_ranks where lost is not null or coming is not null limit 10;
