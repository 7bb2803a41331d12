create or replace view years_as_known_then as
select origin // 12 as origin_year, unit, year, eaf_pct, age
from versions
left join as_known_then.eaf_history on (series, series_kind) = (version::varchar, 'unit')
where origin % 12 = 11;
