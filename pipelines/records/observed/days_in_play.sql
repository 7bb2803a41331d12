-- The days with a row in the months $near, of the units that could have had one from $opens to $closes.
-- A unit could not if an event that began before kept it down or idle for most of that time.
with own as (
    select unit, shape, state, start, "end", to_local(start, timezone) as clock,
        is_partial(derate_mw, available_mw, power_pct, capacity_mw) as is_derating
    from current_records
    where feed = $feed and shape in ('interval', 'state-change') and state <> 'withdrawn'
), stopped as (
    select unit from own
    where shape = 'interval' and clock < $opens and state <> 'service' and not is_derating
        and coalesce("end" > $opens::timestamp + ($closes::timestamp - $opens::timestamp) / 2, true)
    union all
    select unit from own where shape = 'state-change' and clock < $opens
    group by unit having not arg_max(is_up(state) or is_derating, start)
)
select count(distinct clock::date) from own
where list_contains($near, month_number(clock)) and unit not in (from stopped)
