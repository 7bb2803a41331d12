"""The MW that groups of units lacked in past hours, against which percentiles are checked."""

from dataclasses import dataclass

import numpy as np

from pipelines.core.arrays.groups import Floats, Integers
from pipelines.history.known import KnownHistory

PERCENTILES = np.array([0.9, 0.99])
_MONTHS_CHECKED = 36
_GROUPS_AT_ONCE = 500


@dataclass(frozen=True)
class Sampling:
    """Every `step` hours it takes the column `share` of history_losses, less the column `less`."""

    share: str
    step: int
    less: str = ""

    def megawatts(
        self, known: KnownHistory, ids: Integers, group: Integers, begins: float, ends: float
    ) -> Floats:
        """Gives the MW that these units lacked between two times, as [group, sampled hour]."""
        owner = np.full(len(known.units), -1)
        owner[ids] = group
        losses = {name: values.to_numpy() for name, values in known.losses.items()}
        hours = self.hours(begins, ends)
        within = (losses["end_hour"] > begins) & (losses["first_hour"] < ends)
        rows = np.flatnonzero(within & (losses[self.share] > 0))
        rows = rows[owner[losses["id"][rows]] >= 0]
        units, width = losses["id"][rows], len(hours) + 1
        lost = losses[self.share][rows] - (losses[self.less][rows] if self.less else 0)
        lost = lost * known.units["capacity_mw"].to_numpy()[units]
        first = int(np.ceil(begins / self.step))
        up, down = (
            np.bincount(
                owner[units] * width
                + (-(-losses[edge][rows] // self.step) - first).clip(0, width - 1),
                lost,
                (group.max() + 1) * width,
            )
            for edge in ("first_hour", "end_hour")
        )
        return (up - down).reshape(-1, width).cumsum(axis=1)[:, :-1].round(6).clip(0)

    def hours(self, begins: float, ends: float) -> Integers:
        """Gives the hours since 1970 that are sampled between two times."""
        first, end = np.ceil(np.array([begins, ends]) / self.step).astype(np.int64)
        return self.step * np.arange(first, end)


def past_excess(
    known: KnownHistory,
    ids: Integers,
    group: Integers,
    sampling: Sampling,
    seasons: Integers | None,
) -> Floats:
    """Gives how far the mean and each percentile of each period lay above the past's mean.

    The result is [mean and percentiles, period, group]. With `seasons`, which are the periods'
    numbered months, the past hours of the same calendar month count more.
    """
    excess, observed = [], known.once(_hours_checked)
    for first in range(0, group.max() + 1, _GROUPS_AT_ONCE):
        own = (group >= first) & (group < first + _GROUPS_AT_ONCE)
        ends = known.seen_until[ids[own]].max()
        begins = ends - max(observed[ids[own]].max(), sampling.step)
        past = sampling.megawatts(known, ids[own], group[own] - first, begins, ends)
        if seasons is None:
            high = np.quantile(past, PERCENTILES, axis=1, method="inverted_cdf")
            figures = np.vstack([past.mean(axis=1), high])[:, None]
        else:
            months = sampling.hours(begins, ends).astype("M8[h]").astype("M8[M]").astype(int)
            figures = np.stack([_by_season(each, months, seasons) for each in past], axis=-1)
        excess.append(figures - past.mean(axis=1))
    return np.concatenate(excess, axis=-1)


def _hours_checked(known: KnownHistory) -> Floats:
    return known.grid("period_hours", known.origin + 1 - _MONTHS_CHECKED).sum(axis=1)


def _by_season(past: Floats, months: Integers, coming: Integers) -> Floats:
    """Gives the mean and the percentiles of one group's past hours, for each coming month."""
    trust, order = _trust_in_seasons(past, months), np.argsort(past)
    alike = months[order] % 12 == coming[:, None] % 12
    weights = (1 - trust) / len(past) + trust * alike / np.maximum(alike.sum(axis=1)[:, None], 1)
    places = [own.searchsorted(PERCENTILES) for own in weights.cumsum(axis=1)]
    return np.vstack([weights @ past[order], past[order][np.transpose(places)]])


def _trust_in_seasons(past: Floats, months: Integers) -> float:
    """Gives Bühlmann's credibility 1 - 1/F, once each calendar month has been seen twice.

    F compares the scatter between calendar months with that between years, so a lone storm earns
    no trust.
    """
    seen, place, hours = np.unique(months, return_inverse=True, return_counts=True)
    # A time zone's offset leaves a few hours in a further month at either end.
    whole = hours > 14 * 24
    means, season = (np.bincount(place, past) / hours)[whole], seen[whole] % 12
    years = np.bincount(season, minlength=12)
    if years.min() < 2:
        return 0
    usual = (np.bincount(season, means) / years)[season]
    between = np.sum((usual - means.mean()) ** 2) / 11
    within = np.sum((means - usual) ** 2) / (len(means) - 12)
    return float(1 - within / between) if between > within else 0
