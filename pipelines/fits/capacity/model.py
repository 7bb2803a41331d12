"""MW on forced outage in a fleet: as if units failed independently, and as its past shows."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from pipelines.core.arrays.groups import Floats

PERCENTILES = np.array([0.9, 0.99])
MONTHS_BACK = 60
# The percentiles lie on a grid, so a figure is above one only if it is clearly so.
MARGIN = 1.005
# The longest month, with a clock change.
_SLOTS = 745
_HALF_LIFE_MONTHS = 24
# A unit's share of time out is drawn toward its fleet's with the weight of so many hours.
_PRIOR_HOURS = 4380
_PRIOR_OUTAGES = 3
_BINS = 2048


@dataclass(frozen=True)
class FleetPast:
    """A fleet's units with a capacity. Grids are [unit, month], and hours are 0 without causes.

    Each forced outage has its `unit`, and the first and the end of the slots that it covers. A slot
    is an hour of a month.
    """

    capacity: Floats
    period_hours: Floats
    forced_hours: Floats
    down: np.ndarray
    active: np.ndarray
    unit: np.ndarray
    slots: np.ndarray

    def hourly(self, units: np.ndarray, first: int, end: int) -> tuple[Floats, np.ndarray]:
        """MW out among these units in each observed hour of these months, and each hour's month.

        Where only some were observed, their MW out is scaled up to the capacity of all.
        """
        size, capacity = (end - first) * _SLOTS, self.capacity * units
        starts, ends = np.clip(self.slots - first * _SLOTS, 0, size)
        lost = capacity[self.unit]
        steps = np.bincount(starts, lost, size + 1) - np.bincount(ends, lost, size + 1)
        hours = self.period_hours[units, first:end]
        watched = np.maximum(capacity[units] @ (hours > 0), 1e-9)
        out = steps.cumsum()[:-1].round(6).reshape(-1, _SLOTS) * (capacity.sum() / watched)[:, None]
        observed = np.arange(_SLOTS) + 0.5 < hours.max(axis=0)[:, None]
        return np.clip(out[observed], 0, capacity.sum()), first + np.nonzero(observed)[0]

    def forecast(self, origin: int, ahead: int) -> tuple[Floats, Floats, Floats]:
        """By coming month: mean MW out, and percentiles before and after the check on history."""
        units, first = self.active[:, origin], max(origin + 1 - MONTHS_BACK, 0)
        capacity, months = self.capacity[units], slice(first, origin + 1)
        period, forced = self.period_hours[units, months], self.forced_hours[units, months]
        down = self.down[units, months]
        fading = 0.5 ** (np.arange(origin - first, -1, -1) / _HALF_LIFE_MONTHS)
        usual = (capacity @ forced @ fading) / (capacity @ period @ fading)
        share = (forced @ fading + _PRIOR_HOURS * usual) / (period @ fading + _PRIOR_HOURS)
        lasting = _persistence(down, forced - usual * period, (1 - usual) * period, ahead)
        past, month = self.hourly(units, first, origin + 1)
        weights = _season_weights(past, month, origin + 1 + np.arange(ahead))
        season = (weights * past).sum(axis=1) / past.mean() if past.any() else np.ones(ahead)
        shares = np.minimum(share * season[:, None], 1)
        chances = shares + lasting[:, None] * (down[:, -1] - shares)
        expected = chances @ capacity
        independent = np.array([independent_percentiles(capacity, each) for each in chances])
        seen = np.zeros_like(independent)
        if len(past):
            order = np.argsort(past)
            places = np.array([own[order].cumsum().searchsorted(PERCENTILES) for own in weights])
            seen = past[order][places]
        # Outages now under way move the whole distribution.
        moved = seen + (expected - shares @ capacity)[:, None]
        return expected, independent, np.clip(moved, independent, capacity.sum())


def slots_of(month: np.ndarray, hours: Floats) -> np.ndarray:
    """The first slot whose middle is no earlier than so many hours into the month."""
    return month * _SLOTS + np.ceil(hours - 0.5).astype(np.int64)


def _season_weights(past: Floats, month: np.ndarray, coming: np.ndarray) -> Floats:
    """As [coming month, past hour], adding up to 1: how much each hour tells of that month.

    Hours of the same calendar month count more, by Bühlmann's credibility 1 - 1/F. F compares the
    scatter between calendar months with that between years, so a lone storm earns none.
    """
    even = np.full((len(coming), len(past)), 1 / max(len(past), 1))
    hours = np.bincount(month)
    months = np.flatnonzero(hours)
    years = np.bincount(months % 12, minlength=12)
    if years.min() < 2:
        return even
    means = np.bincount(month, past)[months] / hours[months]
    usual = (np.bincount(months % 12, means) / years)[months % 12]
    between = np.sum((usual - means.mean()) ** 2) / 11
    within = np.sum((means - usual) ** 2) / (len(months) - 12)
    trust = 1 - within / between if between > within else 0
    alike = month % 12 == coming[:, None] % 12
    return (1 - trust) * even + trust * alike / alike.sum(axis=1, keepdims=True)


def _persistence(down: np.ndarray, excess: Floats, room: Floats, ahead: int) -> Floats:
    """For each coming month, the share of it that an outage now under way is expected to fill."""
    shares = [
        (down[:, :-step] * excess[:, step:]).sum()
        / ((down[:, :-step] * room[:, step:]).sum() + _PRIOR_OUTAGES * _SLOTS)
        for step in range(1, ahead + 1)
    ]
    return np.minimum.accumulate(np.clip(shares, 0, 1))


def independent_percentiles(capacity: Floats, chance: Floats) -> Floats:
    """Of the MW out, if each unit is out with its chance, whatever the others do."""
    spread = chance * (1 - chance)
    mean, variance = chance @ capacity, spread @ capacity**2
    if variance > 10 * capacity.max() ** 2:
        # No unit stands out of the sum, so Cornish and Fisher's expansion holds.
        z, third = special.ndtri(PERCENTILES), (spread * (1 - 2 * chance)) @ capacity**3
        return mean + z * np.sqrt(variance) + (z**2 - 1) * third / variance / 6
    # The capacity outage probability table, by Fourier transform, on a grid of round numbers.
    top = min(capacity.sum(), mean + 8 * np.sqrt(variance) + 3 * capacity.max())
    steps = 10 ** np.floor(np.log10(top / _BINS)) * np.array([2, 5, 10, 20])
    step = steps[steps > 1.2 * top / _BINS][0]
    sizes = np.round(capacity / step).astype(np.int64)
    turns = np.exp(-2j * np.pi * np.arange(_BINS) / _BINS) - 1
    distinct, places = np.unique(sizes, return_inverse=True)
    waves = turns[np.outer(distinct, np.arange(_BINS // 2 + 1)) % _BINS][places]
    waves *= chance[:, None]
    waves += 1
    below = np.fft.irfft(waves.prod(axis=0)).cumsum()
    found = step * (below[:, None] >= PERCENTILES - 1e-9).argmax(axis=0)
    return np.minimum(found, capacity.sum())
