-- A vintage's indices, restatements and totals, as the terminal, the report and the workbook show them.
create or replace temp macro place_of(scope) as list_position(['all', 'fleet', 'plant', 'unit'], scope);

create or replace temp view indices as
select
    *, case period when 'month' then 1 when 'year_to_date' then month(as_of) else 12 end as whole_months,
    coalesce(eaf_pct < target_eaf_pct, false) as missed_eaf, coalesce(eford_pct > target_eford_pct, false) as missed_eford
from kpis where as_of = getvariable('as_of')
order by place_of(scope), name, list_position(['month', 'year_to_date', 'rolling_12'], period);

create or replace temp view misses as
select
    scope, count(*) as with_target, count(*) filter (missed_eaf or missed_eford) as missed,
    list(name order by capacity_mw desc, name) filter (missed_eaf or missed_eford) as names
from indices where period = 'year_to_date' and coalesce(target_eaf_pct, target_eford_pct) is not null
group by scope order by place_of(scope);

create or replace temp view restated as
from restatements where as_of = getvariable('as_of') and material
order by month desc, place_of(scope), name, measure;

-- A unit's month is told once, by the index that a board hears most of.
create or replace temp view restated_units as
from restated where scope = 'unit'
qualify row_number() over (
    partition by name, month order by list_position(['eford_pct', 'eaf_pct', 'efor_pct', 'failures'], measure)
) = 1
order by abs("current" - previous) desc, month desc, name;

create or replace temp view coming as from forecast_totals where as_of = getvariable('as_of');

-- Money leads only where it covers every unit that has an output, or unpriced units would seem to cost nothing.
create or replace temp view leading_measures as
select period, first(measure order by measure = 'forced_mwh', units desc, measure) as measure
from coming where scope = 'all' group by period;

create or replace temp view budget as from coming semi join leading_measures using (period, measure);

create or replace temp view next_month as
select
    name as unit, measure as next_measure, output_basis, mean as next_loss, p90 as next_p90,
    case when p90 = 0 and mean > 0 and chance_of_none < 1 then mean / (1 - chance_of_none) end as next_rare_loss, next_output_mwh
from budget
left join (
    select name, mean as next_output_mwh from coming where scope = 'unit' and period = 'month' and measure = 'lost_output_mwh'
) using (name)
where scope = 'unit' and period = 'month';
