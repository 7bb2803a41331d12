-- Where a source writes an outage as several curtailments, the stretches in which they leave nothing.
create table curtailments as
select
    unit, start, least("end", timestamp '2999-01-01') as "end", state, place, lost_fraction,
    coalesce(derating_group, place::varchar) as loss,
    -- Each curtailment is rounded to a hundredth of a MW.
    lost_fraction + coalesce(0.005 / capacity_mw, 0) as at_most
from shaped
where uses('add-to-outage') and feed in (select feed from reports where contains(uses, 'add-to-outage'))
    and is_down(state) and lost_fraction > 0 and lost_fraction < 1 and in_service is not true and start < cutoff;

create table stoppages as
with steps as (
    select unit, start, at_most as step from curtailments union all select unit, "end", -at_most from curtailments
), candidates as (
    -- The plain sum finds the few stretches that need a closer look.
    select unit, start, lead(start) over in_time as "end"
    from steps group by unit, start
    window in_time as (partition by unit order by start)
    qualify sum(sum(step)) over in_time >= 1 - 1e-9
), in_force as (
    select piece.*, c.state, c.place, c.lost_fraction, c.at_most
    from candidates as piece
    join curtailments as c on c.unit = piece.unit and c.start <= piece.start and piece.start < c."end"
    -- The rows of one event describe the same loss.
    qualify row_number() over (partition by piece.unit, piece.start, loss order by c.lost_fraction desc, c.place) = 1
), pieces as (
    -- It is an outage of the state that takes most, and its largest curtailment stands for it.
    select unit, start, "end", arg_max(place, (lost_fraction, place)) as place
    from in_force group by unit, start, "end", state
    window piece as (partition by unit, start)
    qualify sum(sum(at_most)) over piece >= 1 - 1e-9
        and row_number() over (piece order by round(sum(lost_fraction), 9) desc, state) = 1
)
select place, min(start) as stopped_at, nullif(max("end"), timestamp '2999-01-01') as restored_at
from (
    select *, count(*) filter (begins) over (partition by place order by start) as stretch
    from (select *, start is distinct from lag("end") over (partition by place order by start) as begins from pieces)
)
group by place, stretch;
