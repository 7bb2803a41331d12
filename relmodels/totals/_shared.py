"""Good and bad spells that units have together, measured on their past.

If the losses of two units are their means times a common factor with variance v, their covariance
is v times the product of those means. Summed over all pairs, that is an estimate of v.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from relmodels._arguments import non_negative, whole
from relmodels._batch import Batch, Floats, Ints
from relmodels._errors import ArgumentError
from relmodels._numbers import numbers

# Until the record shows otherwise, each level's factor is taken to scatter by a tenth over a year,
# and by a fifth over a month. That has the weight of one period of the record.
_USUAL_VARIANCE, _USUAL_FADING = 0.04, np.log(4) / np.log(12)
# A factor that would scatter more than this is the trace of one event, and not of a spell.
_MOST_VARIANCE = 2


@dataclass(frozen=True, eq=False)
class SharedFactor:
    """Units with the same whole number in `group` have their rates multiplied by one factor.

    Its mean is 1, and `variance` gives its variance for each unit.
    """

    group: Ints
    variance: Floats


def fit_shared_factors(
    losses: ArrayLike, months: int, levels: Sequence[ArrayLike]
) -> tuple[SharedFactor, ...]:
    """Gives a factor for each of the `levels`, as it scatters over periods of so many `months`.

    `losses` are those of the past, as [unit, month], and NaN where a unit was not observed.
    `levels` label the units, widest first, such as [company, fleet, plant]. Each level is taken
    within the one before. The variances include the doubt that a short record leaves in the mean.
    """
    past = numbers("losses", losses)
    if past.ndim != 2 or not past.size:
        raise ArgumentError("losses must be a table of [unit, month]")
    seen = ~np.isnan(past)
    past = non_negative("losses", np.where(seen, past, 0))
    usual = seen * (past.sum(axis=1) / np.maximum(seen.sum(axis=1), 1))[:, None]
    groups = [np.zeros(len(past), dtype=np.intp)]
    for labels in levels:
        own = Batch(labels, len(past), "levels").index
        groups.append(np.unique(groups[-1] * len(past) + own, return_inverse=True)[1])
    groups.append(np.arange(len(past)))
    record, length = max(int(seen.any(axis=0).sum()), 1), whole("months", months, least=1)
    both = (past - usual).cumsum(axis=1), usual.cumsum(axis=1)
    running = [[_by_group(own, group) for own in both] for group in groups[1:-1]] + [list(both)]
    # The record's own mean is off by as much as a period of its length would be.
    spells, level = (_variances(running, groups, span, record) for span in (length, record))
    return tuple(
        SharedFactor(group, np.minimum(spell + doubt, _MOST_VARIANCE))
        for group, spell, doubt in zip(groups[1:-1], spells, level, strict=True)
    )


def _variances(
    running: list[list[Floats]], groups: list[Ints], months: int, record: int
) -> list[Floats]:
    """Gives each unit's variance at each level, less that of the levels above it.

    `running` has each level's running totals of the excess and of the usual loss: [group, month].
    """
    # Longer periods than a third of the record cannot be compared, so they are reached by scaling.
    span = max(min(months, record // 3), 1)
    prior = _USUAL_VARIANCE * span**-_USUAL_FADING
    periods = record / span - 1
    squares = [
        [_squares(totals, span, group) for totals in level]
        for level, group in zip(running, groups[1:], strict=True)
    ]
    variances, above = [], np.zeros(len(groups[0]))
    for depth, group in enumerate(groups[1:-1]):
        # Small groups tell little each, so those within one wider group share an estimate.
        is_small = np.bincount(group)[group] < 10
        pool = np.where(is_small, len(group) + groups[depth], group)
        (together, means), (apart, own_means) = (
            [np.bincount(pool, values)[pool] for values in pair]
            for pair in squares[depth : depth + 2]
        )
        pairs = means - own_means
        has_pairs = pairs > 1e-9 * means
        pairs = np.where(has_pairs, pairs, 1)
        # The mean of the same record was taken off, which hides one period's worth of scatter.
        estimate = (together - apart) / pairs * (periods + 1) / max(periods, 1e-9) - above
        count = np.bincount(pool, 1 / np.bincount(group)[group])[pool]
        noise = apart / pairs / prior
        evidence = has_pairs * periods * count / (1 + noise) ** 2
        variance = np.maximum((evidence * estimate + prior) / (evidence + 1), 0)
        variances.append(variance)
        above = above + variance
    fading = (months / span) ** -(1 if months == record else _USUAL_FADING)
    return [variance * fading for variance in variances]


def _by_group(values: Floats, group: Ints) -> Floats:
    return csr_array((np.ones(len(group)), (group, np.arange(len(group))))) @ values


def _squares(running: Floats, span: int, group: Ints) -> Floats:
    """Adds up each group's squared total of every `span`, and shares that out among its units."""
    later = running[:, span:] - running[:, :-span]
    squares = running[:, span - 1] ** 2 + np.einsum("gt,gt->g", later, later)
    return (squares / np.bincount(group))[group]
