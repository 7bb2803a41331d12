"""When an outage or derating that is under way will end."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relmodels._arguments import aligned, checked, non_negative
from relmodels._batch import Floats, Ints, PerSeries, plain
from relmodels._errors import ArgumentError
from relmodels._labels import aligns_series
from relmodels._numbers import numbers
from relmodels.outlook._durations import Durations
from relmodels.outlook._overrun import RATIOS, Overrun, lead_band, untried

# A century: no quantile is sought beyond it.
_LONGEST_HOURS = 876_600
# A cumulative hazard that leaves no chance at all.
_CERTAIN = 750.0


@dataclass(frozen=True, eq=False)
class Remaining:
    """The hours still to go. Verbs broadcast, with the outages on the last axis."""

    age_hours: Floats
    _durations: Durations
    _lead: Floats
    # The overrun's two factors, and its cumulative hazard at each of RATIOS, for each outage.
    _factors: Floats
    _by_ratio: Floats
    # The hours after which an outage is known to end, or NaN.
    _ends_in: Floats | float = np.nan

    def probability(self, within: ArrayLike) -> PerSeries:
        """Gives the chance that it ends within so many hours from now."""
        return plain(-np.expm1(-self._added(aligned("within", within, self.age_hours))))

    def quantile(self, probability: ArrayLike) -> PerSeries:
        """Gives the hours from now within which it ends with this chance."""
        chance = checked("probability", probability, lambda p: (p > 0) & (p < 1), "between 0 and 1")
        wanted = -np.log1p(-aligned("probability", chance, self.age_hours)) + 0 * self.age_hours
        low, high = np.zeros_like(wanted), np.full_like(wanted, np.log1p(_LONGEST_HOURS))
        for _ in range(45):
            middle = (low + high) / 2
            short = self._added(np.expm1(middle)) < wanted
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return plain(np.expm1(high))

    def _added(self, hours: Floats) -> Floats:
        if np.isnan(self._ends_in).all():
            return self._estimated(hours)
        certain = _CERTAIN * (hours >= self._ends_in)
        return np.where(np.isnan(self._ends_in), self._estimated(hours), certain)

    def _estimated(self, hours: Floats) -> Floats:
        start, due = (self._durations._added(self.age_hours + at) for at in (0, self._lead))
        end = self._durations._added(self.age_hours + hours)
        before, after = np.minimum(end, due) - start, np.maximum(end - due, 0)
        added = self._factors[..., 0] * before + self._factors[..., 1] * after
        if not self._lead.any():
            return added
        place = np.interp(hours / np.maximum(self._lead, 1e-9), RATIOS, np.arange(len(RATIOS)))
        band = np.minimum(place.astype(np.intp), len(RATIOS) - 2)
        flat = self._by_ratio.ravel()
        at = band + np.arange(0, len(flat), len(RATIOS)).reshape(self.age_hours.shape)
        return added + flat[at] + (flat[at + 1] - flat[at]) * (place - band)

    def _take(self, cases: Ints) -> "Remaining":
        law = self._durations.take(cases) if np.ndim(self._durations.n) else self._durations
        age, lead = (np.atleast_1d(values)[cases] for values in (self.age_hours, self._lead))
        factors, added = (np.atleast_2d(rows)[cases] for rows in (self._factors, self._by_ratio))
        ends_in = np.broadcast_to(self._ends_in, np.size(self.age_hours))[cases]
        return Remaining(age, law, lead, factors, added, ends_in)


@aligns_series
def remaining(
    durations: Durations,
    age_hours: ArrayLike = 0,
    *,
    expected_in: ArrayLike | None = None,
    overrun: Overrun | None = None,
) -> Remaining:
    """Gives the time left to outages aged `age_hours`. `durations` is one law, or one for each.

    `expected_in` is the operator's estimate in hours from now: negative if it has passed, and NaN
    where there is none. Without an `overrun`, half of all outages are taken to outlast it.
    """
    lead = numbers("expected_in", np.nan if expected_in is None else expected_in)
    if np.isinf(lead).any():
        raise ArgumentError("expected_in must be finite, or NaN where there is no estimate")
    table = untried() if overrun is None else overrun._parameters
    try:
        then, lead, *_ = np.broadcast_arrays(
            non_negative("age_hours", age_hours), lead, durations.n, table[..., 0, 0]
        )
    except ValueError:
        raise ArgumentError(
            "durations, age_hours, expected_in and overrun must each have one value, or as many"
        ) from None
    if then.ndim > 1:
        raise ArgumentError("age_hours and expected_in must be numbers, or flat lists of them")
    given, lead = ~np.isnan(lead), np.nan_to_num(lead)
    table = np.broadcast_to(table, (*then.shape, *table.shape[-2:]))
    own = np.take_along_axis(table, np.asarray(lead_band(lead))[..., None, None], -2)[..., 0, :]
    factors = np.where(given[..., None], own[..., :2], 1)
    by_ratio = np.insert(own[..., 2:].cumsum(axis=-1), 0, 0, axis=-1)
    return Remaining(then, durations, np.maximum(lead, 0), factors, by_ratio)
