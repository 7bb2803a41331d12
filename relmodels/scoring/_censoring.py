"""Outcomes of runs that may be cut short before the horizon."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relmodels._arguments import non_negative, positive
from relmodels._batch import Batch, Floats, vector
from relmodels._errors import ArgumentError
from relmodels._labels import aligns_rows
from relmodels._runs import read_flags
from relmodels._segments import Segments, order_within

_MOST_LOST = 0.05


class Outcomes(NamedTuple):
    """`observed` is 1 for a failure within the horizon, and NaN where `weight` is 0."""

    observed: Floats
    weight: Floats


@aligns_rows
def censored_outcomes(
    hours: ArrayLike, failed: ArrayLike, horizon: float, *, by: ArrayLike | None = None
) -> Outcomes:
    """Tells whether each run failed within `horizon`, weighted by 1 / P(not cut short until then).

    `hours` is how long it went on after the forecast. The probability is Kaplan and Meier's, within
    each group of `by`. If a group's longest run was cut short before the horizon, only its failures
    can be counted. It then gets no weight, unless that run stood for under a twentieth of it.
    """
    time = vector("hours", non_negative("hours", hours))
    if (limit := positive("horizon", horizon)).ndim:
        raise ArgumentError("horizon must be one number")
    observed = read_flags(Batch(None, len(time)), failed, len(time)) & (time <= limit)
    known = observed | (time >= limit)
    groups = Batch(by, len(time))
    # At a tie the failure comes first.
    order = order_within(
        groups.index, np.where(known, np.minimum(time, limit), np.nextafter(time, np.inf))
    )
    segments, cut = Segments.of(groups.index[order], groups.size), ~known[order]
    at_risk = segments.spread(segments.ends) - np.arange(len(time))
    # Each run that is cut short hands its weight to those that outlast it.
    handed = np.where(cut & (at_risk > 1), np.log1p(1 / np.maximum(at_risk - 1, 1)), 0)
    borne = np.exp(segments.cumsum(handed)).round(10)
    lost = segments.sum(borne * (cut & (at_risk == 1))) > _MOST_LOST * segments.lengths
    weight = np.empty(len(time))
    weight[order] = np.where(cut | segments.spread(lost), 0, borne)
    return Outcomes(np.where(weight > 0, observed, np.nan), weight)
