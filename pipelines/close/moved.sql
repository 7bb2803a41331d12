-- The units' months that are no longer as the published file has them.
create view unit_months_now as
select months_now.*, plant, fleet from months_now join units using (unit) where month <= getvariable('previous');

create view unit_months_then as
select months_then.*, plant, fleet from months_then join units_then using (unit) where month <= getvariable('previous');

create macro differs(a, b) as coalesce(abs(a - b) > 1e-6, (a is null) <> (b is null));

create table moved as
select
    unit, month, old.unit is null as is_new, new.unit is null as is_gone,
    old.unit = new.unit and (
        differs(old.mean_capacity_mw, new.mean_capacity_mw) or (old.plant, old.fleet) is distinct from (new.plant, new.fleet)
    ) as is_registered_anew,
    differs(old.period_hours, new.period_hours) as is_observed_anew,
    [old.plant, new.plant] as plants, [old.fleet, new.fleet] as fleets,
    -- How far it pulls the indices of its groups.
    coalesce(new.mean_capacity_mw, old.mean_capacity_mw, 1) * (
        coalesce(abs(old.eaf_pct - new.eaf_pct), 100) + coalesce(abs(old.efor_pct - new.efor_pct), 0)
    ) as pull
from unit_months_then as old full join unit_months_now as new using (unit, month)
where is_registered_anew or is_observed_anew or differs(old.eaf_pct, new.eaf_pct) or differs(old.efor_pct, new.efor_pct)
    or differs(old.eford_pct, new.eford_pct) or differs(old.failures, new.failures);
