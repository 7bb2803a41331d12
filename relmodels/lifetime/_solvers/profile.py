"""The Weibull likelihood of exact and right-censored runs, solved in its shape alone.

With A(b) = Σ (t^b - entry^b) and r failures, the best scale for a shape b is (A / r)^(1/b), and
the best shape solves 1/b + mean(ln t of the failures) - A'/A = 0. The left side only falls.
"""

from typing import Any, NamedTuple

import numpy as np

from relmodels._batch import Bools, Floats, Ints
from relmodels._runs import Runs
from relmodels._segments import Segments


class Estimate(NamedTuple):
    """A maximum of a two-parameter likelihood, and the curvature there.

    Near it, the best level is `level - pivot * (shape / its estimate - 1)`.
    """

    shape: Floats
    log_scale: Floats
    log_likelihood: Floats
    level: Floats
    pivot: Floats
    # Observed information: of ln(shape) with the level profiled out, and of the level alone.
    shape_information: Floats
    level_information: Floats
    converged: Bools
    unbounded: Bools


class Terms(NamedTuple):
    """Rows of a likelihood: x = ln(hours) less a per-series centre, and a signed weight."""

    segments: Segments
    x: Floats
    weights: Floats | None

    def take(self, positions: Ints) -> "Terms":
        if np.array_equal(positions, np.arange(self.segments.size)):
            return self
        segments, rows = self.segments.take(positions)
        weights = None if self.weights is None else self.weights[rows]
        return Terms(segments, self.x[..., rows], weights)

    def sum(self, values: Floats) -> Floats:
        return self.segments.sum(values if self.weights is None else values * self.weights)

    def moments(self, shape: Floats) -> Floats:
        """Gives Σ w x^j exp(shape x), for j = 0, 1, 2."""
        power = self.segments.spread(shape)
        power *= self.x
        np.exp(power, out=power)
        if self.weights is not None:
            power *= self.weights
        sums = np.empty((3, self.segments.size))
        sums[0] = self.segments.sum(power)
        for j in (1, 2):
            power *= self.x
            sums[j] = self.segments.sum(power)
        return sums


@np.errstate(all="ignore")
def solve_weibull(runs: Runs) -> Estimate:
    """Every series must have a failure, and every failure must come after zero hours."""
    failures = runs.n_failures
    exposed = runs.where(runs.hours > (0 if runs.entry is None else runs.entry))
    x = np.log(exposed.hours)
    # Times are divided by each series' longest, so t**shape cannot overflow.
    centre = exposed.segments.max(x)
    x -= exposed.segments.spread(centre)
    if exposed is runs:
        mean = runs.total(x * runs.failed) / failures
    else:
        mean = runs.total(np.log(np.where(runs.failed, runs.hours, 1))) / failures - centre
    terms = [Terms(exposed.segments, x, exposed.counts)]
    unbounded = ~(mean < -1e-14)
    if exposed.entry is not None:
        late = exposed.entry > 0
        segments = exposed.segments.where(late)
        entries = np.log(exposed.entry[late]) - segments.spread(centre)
        terms.append(Terms(segments, entries, -exposed.weights[late]))
        # If every run entered late, the equation's left side is finite at b = 0.
        limit = sum(t.sum(t.x**2) for t in terms) / sum(t.sum(t.x) for t in terms) / 2
        unbounded |= (segments.lengths == exposed.segments.lengths) & (mean <= limit)

    shape = np.where(unbounded, 1, -1.8 / mean)
    estimates = np.full((4, len(shape)), np.nan)
    active, done, target = np.arange(len(shape)), unbounded.copy(), mean
    below, above = np.zeros(len(shape)), np.full(len(shape), np.inf)
    for _ in range(100):
        sums = terms[0].moments(shape)
        if len(terms) > 1:
            sums += terms[1].moments(shape)
        first = sums[1] / sums[0]
        variance = sums[2] / sums[0] - first**2
        score = 1 + shape * (target - first)
        # Newton's step in 1/b, in which the equation is nearly linear.
        step = score / np.abs(1 + shape**2 * variance)
        done |= np.abs(step) < 1e-5
        finished = np.count_nonzero(done)
        if 2 * finished >= len(done):
            estimates[:, active[done]] = np.array([shape, sums[0], first, variance])[:, done]
            if finished == len(done):
                break
        below, above = np.where(score > 0, shape, below), np.where(score > 0, above, shape)
        trial = shape / np.minimum(np.maximum(1 - step, 0.25), 4)
        trial = np.where((trial > below) & (trial < above), trial, np.sqrt(below * above))
        shape = np.where(done, shape, trial)
        if 2 * finished >= len(done):
            left = np.flatnonzero(~done)
            terms = [t.take(left) for t in terms]
            active, done, target = active[left], done[left], target[left]
            shape, below, above = shape[left], below[left], above[left]
    else:
        estimates[:, active[done]] = np.array([shape, sums[0], first, variance])[:, done]

    return _finish(failures.copy(), mean, centre, estimates, unbounded)


def solve_one_weibull(hours: Floats, failed: Bools) -> Estimate | None:
    """Takes the steps of `solve_weibull` in scalars, for one series of plain runs.

    On a hundred runs, the bookkeeping of a batch costs more than the sums do. None leaves
    anything unusual to the general solver.
    """
    failures = np.float64(np.count_nonzero(failed))
    if not (failures > 1 and hours.min() > 0 and (longest := hours.max()) < np.inf):
        return None
    centre = np.log(longest)
    x = np.log(hours) - centre
    mean, squares = x @ failed / failures, x * x
    if not mean < -1e-14:
        return None
    shape = -1.8 / mean
    for _ in range(12):
        power = np.exp(shape * x)
        total = power.sum()
        first = power @ x / total
        variance = power @ squares / total - first**2
        step = (1 + shape * (mean - first)) / (1 + shape**2 * variance)
        if abs(step) < 1e-5:
            estimate = _finish(failures, mean, centre, (shape, total, first, variance), False)
            return estimate if abs(estimate.log_scale) <= 700 else None
        shape /= min(max(1 - step, 0.25), 4)
    return None


def _finish(failures: Any, mean: Any, centre: Any, solution: Any, unbounded: Any) -> Estimate:
    """The last step needs no pass over the data: ln A follows from its Taylor series."""
    near, total, first, variance = solution
    information = 1 + near**2 * variance
    shape = near / (1 - (1 + near * (mean - first)) / information)
    change = shape - near
    level = np.log(failures / total) - change * (first + change * variance / 2)
    return Estimate(
        shape=shape,
        log_scale=centre - level / shape,
        log_likelihood=failures * (np.log(shape) + level + (shape - 1) * mean - centre - 1),
        level=level,
        pivot=shape * (first + change * variance),
        shape_information=failures * information,
        level_information=failures,
        converged=shape > 0,
        unbounded=unbounded,
    )
