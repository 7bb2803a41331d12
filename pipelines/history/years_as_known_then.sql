create or replace view years_as_known_then as
select origin // 12 as origin_year, unit, year, eaf_pct, age
from versions
left join eaf_then on (series, series_kind) = (version::varchar, 'unit')
where origin % 12 = 11;
