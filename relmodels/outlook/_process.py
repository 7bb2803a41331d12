"""Each unit as a semi-Markov process: up, or on one of several kinds of outage.

Outages and deratings start only while the unit is up, and last by their own laws. With A(t) the
chance of being up, a kind with rate λ and survival S holds the unit with the chance
∫ λ(s) A(s) S(t - s) ds. That renewal equation is solved step by step, with the starts spread
evenly within a step. Booked time comes first, and the rest share what it leaves.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmodels._arguments import checked, fraction, non_negative, whole
from relmodels._batch import Floats
from relmodels._errors import ArgumentError
from relmodels.outlook._spread import loss_quantiles
from relmodels.outlook._streams import Flow, Stream, spread

_POINTS_A_STEP = 24


@dataclass(frozen=True, eq=False)
class Outlook:
    """Expected values, as [step, unit].

    `up` is the share of the step not on an outage. `lost` is the share of its capacity and time
    that each stream takes, besides `booked` and `booked_derating`. `starts` counts new ones.
    """

    edges: Floats
    up: Floats
    lost: Mapping[str, Floats]
    starts: Mapping[str, Floats]
    booked: Floats
    booked_derating: Floats
    # The flows behind each stream, with their starts in the steps between `_hours`. Those count
    # from 0, and the first of them may lie before `edges`.
    _flows: Mapping[str, tuple[tuple[Flow, Floats], ...]]
    _hours: Floats

    @property
    def eaf(self) -> Floats:
        """Gives the equivalent availability, as a fraction."""
        return (1 - self.booked - self.booked_derating - sum(self.lost.values())).clip(0, 1)

    def mean(self, shares: Floats, first: int, end: int) -> Floats:
        """Averages one of these arrays over the steps from `first` up to but not `end`."""
        return np.average(shares[first:end], axis=0, weights=np.diff(self.edges)[first:end])

    def means(self, shares: Floats, edges: ArrayLike) -> Floats:
        """Averages one of these arrays over each period between other edges, as [period, unit]."""
        periods = checked("edges", edges, lambda at: at >= self.edges[0], "within the outlook")
        return overlaps(self.edges[:-1], self.edges[1:], periods) @ shares

    def loss_quantiles(
        self, probabilities: ArrayLike, first: int, end: int, streams: Collection[str] | None = None
    ) -> Floats:
        """Gives quantiles of the share lost over those steps, as [probability, unit].

        With `streams` it is the share that these take. Otherwise it is all, bookings included.
        """
        chances = np.atleast_1d(
            checked("probabilities", probabilities, lambda p: (p > 0) & (p < 1), "between 0 and 1")
        )
        if not whole("first", first, least=0) < whole("end", end, least=1) < len(self.edges):
            raise ArgumentError(f"first must be below end, and end at most {len(self.edges) - 1}")
        if unknown := set(streams or ()) - set(self.lost):
            raise ArgumentError(f"streams must be among {', '.join(self.lost)}, not {min(unknown)}")
        names = [name for name in self.lost if streams is None or name in streams]
        flows = [flow for name in names for flow in self._flows[name]]
        before, units = len(self._hours) - len(self.edges), self.up.shape[1]
        shares = loss_quantiles(chances, self._hours, before + first, before + end, flows, units)
        if streams is None:
            return 1 - (1 - shares) * (
                1 - self.mean(self.booked + self.booked_derating, first, end)
            )
        others = (
            self.lost[k] for k in self.lost if k not in names and self._flows[k][0][0].is_outage
        )
        return shares * (1 - self.mean(self.booked + sum(others), first, end))

    def _last_steps(self, edges: Floats) -> "Outlook":
        """Keeps only as many steps as `edges` has, and gives them those edges."""
        own = slice(len(self.edges) - len(edges), None)
        lost, starts = ({k: v[own] for k, v in each.items()} for each in (self.lost, self.starts))
        shares = {name: getattr(self, name)[own] for name in ("up", "booked", "booked_derating")}
        return replace(self, edges=edges, lost=lost, starts=starts, **shares)

    def _joined(self, part: str, whole: str) -> "Outlook":
        """Counts one stream as part of another."""

        def joined(by_stream: Mapping[str, Any]) -> dict[str, Any]:
            rest = {name: values for name, values in by_stream.items() if name != part}
            return rest | {whole: by_stream[whole] + by_stream[part]}

        return replace(
            self, lost=joined(self.lost), starts=joined(self.starts), _flows=joined(self._flows)
        )


def project(
    edges: ArrayLike,
    streams: Mapping[str, Stream],
    *,
    units: int = 1,
    booked: ArrayLike = 0,
    booked_derating: ArrayLike = 0,
) -> Outlook:
    """Gives the outlook of so many `units`, in the steps between `edges`, which are hours from 0.

    `booked` is the share of each step in booked outages, and `booked_derating` the share of
    capacity that booked deratings take on average, as [step, unit]. Steps may be weeks long, but
    the first few should be short, since most that is under way ends in them.
    """
    hours = _checked_edges(edges)
    shape = len(hours) - 1, whole("units", units, least=1)
    flows = {name: Flow(stream, *shape) for name, stream in streams.items()}
    closed = spread("booked", fraction("booked", booked), shape)
    reduced = spread("booked_derating", fraction("booked_derating", booked_derating), shape)
    held = {name: _held_by_those_under_way(flow, hours) for name, flow in flows.items()}
    kernels = {name: _Kernel(flow, hours) for name, flow in flows.items() if flow.rate.any()}
    outages = [name for name, flow in flows.items() if flow.is_outage and not flow.by_calendar]
    up, room, lost = np.zeros(shape), 1 - closed, {}
    starts = {name: np.zeros(shape) for name in flows}
    for name in (name for name, flow in flows.items() if flow.by_calendar):
        starts[name] = flows[name].rate * np.diff(hours)[:, None]
        new = kernels.pop(name).held(starts[name]) if name in kernels else 0
        lost[name] = room * np.minimum(held.pop(name) + new, 1)
        room = room - lost[name]
    for step, unbooked in enumerate(room):
        moving = [name for name in outages if name in kernels]
        for name in moving:
            held[name][step] += kernels[name].carried(step, starts[name])
        free = np.maximum(1 - sum((held[name][step] for name in outages), np.zeros(units)), 0)
        own = {name: flows[name].rate[step] * kernels[name].within(step) for name in moving}
        up[step] = unbooked * free / (1 + unbooked * sum(own.values()))
        for name in moving:
            held[name][step] += own[name] * up[step]
            starts[name][step] = flows[name].rate[step] * up[step] * (hours[step + 1] - hours[step])
    for name in flows.keys() & kernels.keys() - set(outages):
        starts[name] = flows[name].rate * up * np.diff(hours)[:, None]
        held[name] += flows[name].depth * kernels[name].held(starts[name])
    # Neither outages nor deratings can take more than all there is.
    down = room / np.maximum(sum(held[name] for name in outages), 1)
    derated = up / np.maximum(sum((v for k, v in held.items() if k not in outages), reduced), 1)
    lost |= {name: share * (down if name in outages else derated) for name, share in held.items()}
    begun = {name: ((flow, starts[name]),) for name, flow in flows.items()}
    return Outlook(hours, up, lost, starts, closed, reduced * derated, begun, hours)


def _checked_edges(edges: ArrayLike) -> Floats:
    hours = non_negative("edges", edges)
    if hours.ndim != 1 or len(hours) < 2 or hours[0] != 0 or (np.diff(hours) <= 0).any():
        raise ArgumentError("edges must be a list of hours that starts at 0 and rises")
    return hours


def overlaps(starts: Floats, ends: Floats, edges: Floats) -> Floats:
    """Gives the share of each step between `edges` that each span covers, as [step, span]."""
    hours = np.minimum(ends, edges[1:, None]) - np.maximum(starts, edges[:-1, None])
    return np.maximum(hours, 0) / np.diff(edges)[:, None]


def _held_by_those_under_way(flow: Flow, edges: Floats) -> Floats:
    held = np.zeros((len(edges) - 1, len(flow.law)))
    if len(flow.open):
        places = (np.arange(_POINTS_A_STEP) + 0.5)[:, None] / _POINTS_A_STEP
        lasting = flow.lasting((edges[:-1] + places * np.diff(edges))[..., None]).mean(axis=0)
        np.add.at(held.T, flow.open, (lasting * flow.open_depth).T)
    return held


class _Kernel:
    """The mean share of each step that one start in another step holds."""

    def __init__(self, flow: Flow, edges: Floats) -> None:
        self._law, self._lengths = flow.law, np.diff(edges)
        twice = flow.integrals(edges[:, None] - edges)[1]
        areas = -np.diff(np.diff(twice, axis=0), axis=1)
        self._shares = np.maximum(areas, 0) / np.outer(self._lengths, self._lengths)[..., None]
        cuts = [0, *np.flatnonzero(np.diff(flow.law)) + 1, len(flow.law)]
        # Units of one law usually stand together, and are then multiplied as one block.
        self._blocks = list(map(slice, cuts, cuts[1:])) if len(cuts) <= 50 else []

    def within(self, step: int) -> Floats:
        """Gives the share that one start an hour throughout the step itself holds."""
        return self._shares[step, step][self._law] * self._lengths[step]

    def carried(self, step: int, starts: Floats) -> Floats:
        """Gives the share that the starts of earlier steps hold."""
        shares, earlier = self._shares[step, :step], starts[:step]
        if not self._blocks:
            return np.einsum("su,su->u", shares[:, self._law], earlier)
        return np.concatenate([shares[:, self._law[b.start]] @ earlier[:, b] for b in self._blocks])

    def held(self, starts: Floats) -> Floats:
        if self._blocks:
            return np.hstack(
                [self._shares[..., self._law[b.start]] @ starts[:, b] for b in self._blocks]
            )
        return np.array(
            [
                self.carried(step, starts) + self.within(step) * starts[step] / length
                for step, length in enumerate(self._lengths)
            ]
        )
