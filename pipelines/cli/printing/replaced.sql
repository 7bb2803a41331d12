-- The figures that differ between the tables `before` and `after`: each period or month by one measure.
with compared as (
    select
        scope, name, period, coalesce(old.month, new.month) as month,
        unnest(['eford_pct', 'eaf_pct', 'failures', 'mean']) as measure,
        unnest([old.eford_pct, old.eaf_pct, old.failures, old.mean]) as previous,
        unnest([new.eford_pct, new.eaf_pct, new.failures, new.mean]) as "current"
    from (select *, coalesce(month, date '1900-01-01') as day from before) as old
    full join (select *, coalesce(month, date '1900-01-01') as day from after) as new using (scope, name, period, day)
    where (old.eford_pct, old.eaf_pct, old.failures, old.mean)
        is distinct from (new.eford_pct, new.eaf_pct, new.failures, new.mean)
), moved as (
    select *, abs("current" - previous) as change from compared
    where coalesce(change >= if(measure = 'mean', greatest(previous / 200, 1), 0.005), (previous is null) <> ("current" is null))
        and (scope = 'unit' or $has_kpis)
    qualify row_number() over (
        partition by scope, name, if(scope = 'all', period, ''), month order by measure = 'failures', measure desc, change desc, period
    ) = 1
)
select *, count(*) over () as total from moved
order by scope, if(scope = 'all', period, ''), change desc, name, month limit $most
