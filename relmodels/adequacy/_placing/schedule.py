"""Placing any jobs on any supply, and judging the plans by their exact risk."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from relmodels._arguments import non_negative, real
from relmodels._batch import Bools, Floats, Ints
from relmodels._errors import ArgumentError
from relmodels.adequacy._placing.costs import Cost, Demand, Exact, Levelling, MoreDemand
from relmodels.adequacy._placing.jobs import UNPLACED, Jobs
from relmodels.adequacy._placing.search import Search
from relmodels.adequacy._supply import Supply

# Below this EUE one plan is as safe as another, and the reserve is levelled instead.
_NO_RISK_MWH = 1e-5


@dataclass(frozen=True, eq=False)
class Schedule:
    """Each job's first period, or -1 if it has no room. Then `blocked_by` lists those in its way.

    `rule_start` is the plan of a planner's rule: the largest unit first, where the least reserve is
    highest. It and its EUE are None if that finds room for fewer. `added_eue_mwh` is what each job
    would save if it alone were left out. There is no EUE without a demand.
    """

    start: Ints
    blocked_by: list[list[int]]
    rule_start: Ints | None
    eue_mwh: float | None = None
    rule_eue_mwh: float | None = None
    added_eue_mwh: Floats | None = None


def schedule(
    supply: Supply,
    unit: ArrayLike,
    length: ArrayLike,
    allowed: ArrayLike,
    *,
    crew: ArrayLike | None = None,
    demand_mw: ArrayLike | None = None,
    period: ArrayLike = 0,
    hours: ArrayLike = 1,
) -> Schedule:
    """Places as many jobs as fit, with the least unserved energy, or else with level MW out.

    A job takes the `unit` at that position out for `length` periods. `allowed` tells where it may
    start, as [job, period]. Jobs of one unit take turns, and so do those of one `crew`. Each
    reading of the demand lies in a `period`, and counts for so many `hours`.
    """
    jobs = _checked_jobs(supply, unit, length, allowed, crew)
    demand = None if demand_mw is None else _checked_demand(supply, demand_mw, period, hours)
    size = supply._losses.mw[:, 0, jobs.unit]
    if demand is None:
        reserve = supply.available_mw - supply.capacity_mw
    else:
        reserve = supply.available_mw - demand.peaks(len(size))
    plan, wanted = None, jobs.possible
    rule = jobs.by_rule(size.max(axis=0), reserve, wanted)
    if (rule[wanted] == UNPLACED).any():
        plan = jobs.as_many_as_fit()
        wanted = plan != UNPLACED
        rule = jobs.by_rule(size.max(axis=0), reserve, wanted)
    by_rule = rule if (rule[wanted] != UNPLACED).all() else None
    first = rule if by_rule is not None or plan is None else plan
    level = Levelling(-reserve, (size - supply._losses.mean[:, jobs.unit]).T)
    if demand is None:
        plan = Search(jobs, level, first).improve()
        return Schedule(plan, _blockers(jobs, plan), by_rule)

    def judged(plan: Ints) -> tuple[float, Supply]:
        left = supply._without(_units_out(jobs, plan, supply))
        return float(demand.unserved(left).sum()), left

    first_eue, first_left = judged(first)
    cost = level if first_eue < _NO_RISK_MWH or not wanted.any() else _risk(supply, demand, jobs)
    search = Search(jobs, cost, first)
    eue, left = judged(plan := search.improve())
    if eue > max(first_eue, _NO_RISK_MWH):
        plan, eue, left = first, first_eue, first_left
    rule_eue = None if by_rule is None else first_eue
    added = _added(jobs, plan, supply, left, demand)
    return Schedule(plan, _blockers(jobs, plan), by_rule, eue, rule_eue, added)


def _risk(supply: Supply, demand: Demand, jobs: Jobs) -> Cost:
    if lattice := Exact.lattice_for(supply, jobs.unit):
        return Exact(supply, demand, jobs.unit, lattice)
    return MoreDemand(supply, demand, jobs.unit)


def _units_out(jobs: Jobs, plan: Ints, supply: Supply) -> Bools:
    out = np.zeros(supply._losses.mean.shape, dtype=bool)
    for job in np.flatnonzero(plan != UNPLACED).tolist():
        out[jobs.span(job, plan[job]), jobs.unit[job]] = True
    return out


def _added(jobs: Jobs, plan: Ints, supply: Supply, left: Supply, demand: Demand) -> Floats:
    """A unit that is back is, in each of its states, as much less demand as it then gives."""
    added, losses = np.zeros(len(plan)), supply._losses
    for job in np.flatnonzero(plan != UNPLACED).tolist():
        span, unit = jobs.span(job, plan[job]), jobs.unit[job]
        own = np.flatnonzero((demand.period >= span.start) & (demand.period < span.stop))
        period = demand.period[own]
        chance, lost = losses.chance[period, :, unit].T, losses.mw[period, :, unit].T
        gives = np.vstack([lost[0] - lost, lost[0]])
        unserved = left.shortfall(demand.mw[own] - gives, period).unserved_mw
        chances = np.vstack([chance, 1 - chance.sum(axis=0)])
        added[job] = (chances * (unserved[0] - unserved)).sum(axis=0) @ demand.hours[own]
    return np.maximum(added, 0)


def _blockers(jobs: Jobs, plan: Ints) -> list[list[int]]:
    def blocks(rival: int, job: int) -> bool:
        alone = np.where(np.arange(len(plan)) == rival, plan, UNPLACED)
        return bool((jobs.free(job, alone) != jobs.allowed[job]).any())

    return [
        [rival for rival in jobs.rivals[job] if blocks(rival, job)] if start == UNPLACED else []
        for job, start in enumerate(plan)
    ]


def _checked_jobs(
    supply: Supply, unit: ArrayLike, length: ArrayLike, allowed: ArrayLike, crew: ArrayLike | None
) -> Jobs:
    periods, units = supply._losses.mean.shape
    places, lengths, starts = np.asarray(unit), np.asarray(length), np.asarray(allowed, dtype=bool)
    if places.ndim != 1 or not np.isin(places, np.arange(units)).all():
        raise ArgumentError(f"unit must be a list of positions from 0 to {units - 1}")
    if lengths.shape != places.shape or (real("length", lengths).clip(1) // 1 != lengths).any():
        raise ArgumentError("length must have a whole number from 1 for each job")
    if starts.shape != (len(places), periods):
        raise ArgumentError(f"allowed has shape {starts.shape}, but needs {len(places), periods}")
    labels = np.full(len(places), None) if crew is None else np.asarray(crew, dtype=object)
    if labels.shape != places.shape:
        raise ArgumentError("crew must have one label for each job")
    # A job without a crew is the only one of its own. NaN is how a table leaves a label out.
    first: dict[object, int] = {}
    crews = [
        job if label in (None, "") or label != label else first.setdefault(label, job)
        for job, label in enumerate(labels)
    ]
    jobs = Jobs(places.astype(np.intp), lengths.astype(np.intp), starts, np.array(crews, np.intp))
    return replace(jobs, allowed=starts & (np.arange(periods) + jobs.length[:, None] <= periods))


def _checked_demand(
    supply: Supply, demand_mw: ArrayLike, period: ArrayLike, hours: ArrayLike
) -> Demand:
    given = real("demand_mw", demand_mw), supply._periods(period), non_negative("hours", hours)
    try:
        mw, periods, weights = (own.ravel() for own in np.broadcast_arrays(*given))
    except ValueError:
        raise ArgumentError("demand_mw, period and hours must have the same shape") from None
    if not mw.size:
        raise ArgumentError("demand_mw must have a reading, or be None")
    return Demand(mw, periods, weights)
