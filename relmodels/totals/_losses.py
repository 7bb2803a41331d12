"""The distribution of the share of one period that each unit loses."""

from collections.abc import Collection, Sequence
from copy import copy
from dataclasses import dataclass

import numpy as np

from relmodels._arguments import whole
from relmodels._batch import Floats
from relmodels._errors import ArgumentError
from relmodels.outlook import Outlook
from relmodels.outlook._process import _held_by_those_under_way
from relmodels.outlook._spread import loss_masses
from relmodels.totals._shared import SharedFactor


@dataclass(frozen=True, eq=False, repr=False)
class PeriodLosses:
    """Each unit loses one of the rising `shares`, with the `chances` that are [unit, share].

    `mean` is the outlook's own, to which `add_up` scales them. `chance_of_none` is that of losing
    nothing at all. `new` is the part of a unit's mean that comes from stops not yet begun. Only
    that part moves with the `shared` factors.
    """

    mean: Floats
    shares: Floats
    chances: Floats
    chance_of_none: Floats
    new: Floats
    shared: tuple[SharedFactor, ...] = ()

    def __repr__(self) -> str:
        return f"PeriodLosses of {len(self.chances)} units"


def period_losses(
    outlook: Outlook,
    first: int,
    end: int,
    *,
    streams: Collection[str] | None = None,
    shared: Sequence[SharedFactor] = (),
) -> PeriodLosses:
    """Gives what the `streams` take over the steps from `first` up to but not including `end`.

    It allows for the doubt in each unit's rates, and for the stops that are under way. The
    `shared` factors widen each unit's doubt here, and make units move together in `add_up`.
    """
    edges, units = outlook.edges, outlook.up.shape[1]
    if not whole("first", first, least=0) < whole("end", end, least=1) < len(edges):
        raise ArgumentError(f"first must be below end, and end at most {len(edges) - 1}")
    if unknown := set(streams or ()) - set(outlook.lost):
        raise ArgumentError(f"streams must be among {', '.join(outlook.lost)}, not {min(unknown)}")
    if any(np.shape(factor.group) != (units,) for factor in shared):
        raise ArgumentError(f"each of shared must have a group for every one of {units} units")
    names = [name for name in outlook.lost if streams is None or name in streams]
    common = sum((factor.variance for factor in shared), np.zeros(units))
    flows, begun = [], np.zeros(units)
    hours, before = outlook._hours, len(outlook._hours) - len(edges)
    steps = hours[before + first : before + end + 1]
    for own, starts in (each for name in names for each in outlook._flows[name]):
        flow = copy(own)
        flow.rate_variance = (1 + flow.rate_variance) * (1 + common) - 1
        flows.append((flow, starts))
        begun += np.average(_held_by_those_under_way(flow, steps), axis=0, weights=np.diff(steps))
    shares, chances, none = loss_masses(hours, before + first, before + end, flows, units)
    mean = outlook.mean(sum((outlook.lost[name] for name in names), 0 * outlook.up), first, end)
    new = (1 - begun / np.maximum(mean, 1e-12)).clip(0, 1)
    return PeriodLosses(mean, shares, chances, none, new, tuple(shared))
