-- The indices of one scope, with a row for each name and its three periods side by side.
with wide as (
    pivot (from indices where scope = $1) on period in ('month', 'year_to_date' as year, 'rolling_12' as rolling)
    using first(eaf_pct) as eaf, first(eford_pct) as eford, first(failures) as failures,
        first(last_year_eaf_pct) as last_eaf, first(last_year_eford_pct) as last_eford,
        first(missed_eaf) as missed_eaf, first(missed_eford) as missed_eford,
        first(if(months < whole_months, months, null)) as months,
        first(if(last_year_months < whole_months, nullif(last_year_months, 0), null)) as last_months, first(capacity_mw) as mw
    group by name, target_eaf_pct, target_eford_pct
)
select wide.*, fleet, plant, year_missed_eaf or year_missed_eford as missed, count(*) over () as total
from wide left join units on unit = name and $1 = 'unit'
qualify row_number() over (order by missed desc, rolling_mw desc, name) <= $2
order by fleet, regexp_replace(name, '[0-9]+$', ''), length(name), name
