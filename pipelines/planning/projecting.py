"""Each unit's chance of being out on each coming day, and the supply that they make together."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from pipelines.planning.basis import WEEK_HOURS, Basis, Columns, kept
from relmodels.adequacy import Supply
from relmodels.outlook import KINDS

# With no more bookings than this, their starts and ends are followed to the hour.
_FEW_BOOKINGS = 60
# As in forecast_unavailable, unknown seasons count after four weeks, and fully after eight.
_NEAR_WEEKS = 4


@dataclass(frozen=True)
class Projection:
    """Shares of each period between `edges`, as [period, unit].

    The outlook is projected in steps of up to a week. Bookings are laid over it by the day, since
    it matters whether two of them meet, and whether they meet the peak.
    """

    basis: Basis
    edges: np.ndarray
    booked: np.ndarray
    booked_derating: np.ndarray
    # The shares of the time that is not booked, as [step, unit]: on outage, lost to deratings, and
    # the parts of those that are forced, planned and unclassified.
    _unbooked: Columns

    @classmethod
    def of(cls, basis: Basis) -> "Projection":
        """Without a demand only the weeks' means are wanted, and days are not told apart."""
        steps, bookings, units = basis.steps, basis.bookings, basis.units
        cuts = np.concatenate([units["since"], units["until"], basis.resized["since"]])
        if basis.demand:
            cuts = _days(basis)
        if basis.demand and len(bookings["unit"]) <= _FEW_BOOKINGS:
            cuts = np.append(cuts, np.round([bookings["start"], bookings["end"]]))
        edges = np.union1d(steps, cuts[(cuts > steps[0]) & (cuts < steps[-1])])
        booked, reduced = _booked(basis, edges)
        return cls(basis, edges, booked, reduced, _unbooked(basis))

    def by_day(self) -> "Projection":
        """Gives it with a period for each day."""
        if np.array_equal(days := _days(self.basis), self.edges):
            return self
        booked, reduced = _booked(self.basis, days)
        return Projection(self.basis, days, booked, reduced, self._unbooked)

    def share(self, name: str) -> np.ndarray:
        """Gives one of the shares that are not booked, as a share of the whole period."""
        step = self.basis.steps.searchsorted(self.edges[:-1], "right") - 1
        return self._unbooked[name][step] * (1 - self.booked)

    @cached_property
    def out(self) -> np.ndarray:
        return (self.booked + self.share("out")).clip(0, 1)

    @cached_property
    def lost(self) -> np.ndarray:
        """Gives the share of its capacity that each unit lacks for any reason."""
        derated = self.share("derated") + self.booked_derating * (1 - self.out)
        return np.minimum(self.out + derated, 1)

    @cached_property
    def nameplate_mw(self) -> np.ndarray:
        """Gives each unit's capacity while it exists, and otherwise 0."""
        units, middles = self.basis.units, (self.edges[:-1] + self.edges[1:]) / 2
        capacity = np.tile(units["capacity_mw"], (len(middles), 1))
        resized = self.basis.resized
        for unit, since, mw in zip(
            *(resized[n] for n in ("unit", "since", "capacity_mw")), strict=True
        ):
            capacity[middles > since, unit] = mw
        return capacity * (
            (middles[:, None] > units["since"]) & (middles[:, None] < units["until"])
        )

    @cached_property
    def capacity_mw(self) -> np.ndarray:
        """Gives the part of that which counts."""
        return self.nameplate_mw * self.basis.units["counts"]

    @cached_property
    def supply(self) -> Supply:
        return self.supply_with(self.out, self.share("derated"), self._together())

    def supply_with(
        self, out: np.ndarray, derated: np.ndarray, together: dict[float, Any] | None = None
    ) -> Supply:
        """A booked derating is certain, so it makes its unit smaller."""
        left, depth = 1 - self.booked_derating, np.ones(out.shape[1])
        if self.basis.model:
            depth[: self.basis.modelled] = self.basis.model.depth[KINDS.index("forced_derated")]
        return Supply(
            self.capacity_mw * left,
            out,
            derated=np.minimum(derated / np.maximum(left, 1e-9), 1 - out),
            depth=depth.clip(0.05, 1),
            together=together,
        )

    @cached_property
    def week(self) -> np.ndarray:
        """Gives the week that each period lies in."""
        return self.basis.week_edges.searchsorted(self.edges[:-1], "right") - 1

    def weekly(self, values: np.ndarray) -> np.ndarray:
        """Gives each week's mean of values whose first axis is the period."""
        hours = (self.week == np.arange(self.week[-1] + 1)[:, None]) * np.diff(self.edges)
        return hours / hours.sum(axis=1, keepdims=True) @ values

    def _together(self) -> dict[float, Any] | None:
        """Gives the MW above the mean as forecast_unavailable does, but for every percentile."""
        if not (past := self.basis.past):
            return None
        units, modelled = self.basis.units, slice(self.basis.modelled)
        then = (units["capacity_mw"] * units["counts"])[modelled].sum()
        # What is booked cannot vary, so the past counts only for the capacity that is left.
        left = (self.capacity_mw * (1 - self.booked) * (1 - self.booked_derating)).sum(
            axis=1
        ) / then
        planned = self.share("planned")
        unbooked = (self.capacity_mw**2 * planned * (1 - planned)).sum(axis=1)
        far = (np.ceil(self.edges[1:] / WEEK_HOURS) / _NEAR_WEEKS - 1).clip(0, 1)
        return {
            level: np.sqrt(
                left**2 * (mw**2 + far * swing**2) + special.ndtri(level) ** 2 * unbooked
            )
            for level, mw, swing in zip(
                past["probability"], past["scatter"], past["swing"], strict=True
            )
        }


def _days(basis: Basis) -> np.ndarray:
    return np.union1d(basis.steps, 24 * np.arange(np.ceil(basis.now / 24), basis.steps[-1] / 24))


def _of_model(basis: Basis) -> Columns:
    return kept(basis.bookings, basis.bookings["unit"] < basis.modelled)


def _booked(basis: Basis, edges: np.ndarray) -> np.ndarray:
    """Gives the shares of outages and of deratings. Only the model knows how bookings slip."""
    shares = np.zeros((2, len(edges) - 1, len(basis.units["name"])))
    if basis.model:
        shares[..., : basis.modelled] = basis.model.as_booked(edges, _of_model(basis))
    rest = kept(basis.bookings, basis.bookings["unit"] >= basis.modelled)
    for unit, start, end, depth in zip(
        *(rest[n] for n in ("unit", "start", "end", "depth")), strict=True
    ):
        shares[int(depth < 1), :, unit] += depth * np.diff(edges.clip(start, end)) / np.diff(edges)
    return shares.clip(0, 1)


def _unbooked(basis: Basis) -> Columns:
    names = ("out", "derated", "forced", "forced_derated", "planned", "unclassified")
    shape = len(basis.steps) - 1, len(basis.units["name"])
    shares = {name: np.zeros(shape) for name in names}
    shares["out"][:] = shares["forced"][:] = basis.units["usually_out"]
    if basis.model is None:
        return shares
    projected = basis.model.project(basis.steps, _of_model(basis))
    lost = {kind: projected.lost.get(kind, 0 * projected.up) for kind in KINDS}
    free = 1 - projected.booked
    _take_other_forced(basis, lost, projected.up + lost["forced"])
    lost |= {
        "out": np.sum([lost[kind] for kind in KINDS if not kind.endswith("derated")], axis=0),
        "derated": np.sum([lost[kind] for kind in KINDS if kind.endswith("derated")], axis=0),
        "unclassified": lost["unclassified"] + lost["unclassified_derated"],
    }
    for name, own in shares.items():
        own[:, : basis.modelled] = (lost[name] / np.maximum(free, 1e-9)).clip(0, 1)
    return shares


def _take_other_forced(basis: Basis, lost: Columns, room: np.ndarray) -> None:
    """A unit that is out now keeps the model's forced losses, which alone follow that outage."""
    other, stops = basis.other_forced, basis.stops
    other = kept(other, ~np.isin(other["unit"], stops["unit"][stops["is_outage"]]))
    unit = other["unit"]
    lost["forced"][:, unit] = out = np.minimum(other["out"].T, room[:, unit])
    lost["forced_derated"][:, unit] = np.minimum(other["derated"].T, room[:, unit] - out)
