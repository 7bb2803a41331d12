"""Newton's method and the golden section, for many small problems at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from relmodels._batch import Bools, Floats, Ints

# (points, which problems they belong to) -> values, gradients, Hessians
Objective = Callable[[Floats, Ints], tuple[Floats, Floats, Floats]]


class Maximum(NamedTuple):
    point: Floats
    value: Floats
    hessian: Floats
    converged: Bools


def maximise(
    objective: Objective,
    start: Floats,
    lower: Floats,
    upper: Floats,
    *,
    longest_step: Floats | float = 2.0,
    tolerance: float = 1e-14,
    iterations: int = 100,
) -> Maximum:
    """Climb from each row of `start`, within bounds, until a step promises under `tolerance`.

    Problems leave the loop as they finish, so none affects another's result or pays for it.
    """
    lower, upper = np.broadcast_to(lower, start.shape), np.broadcast_to(upper, start.shape)
    count, size = start.shape
    point, step = np.clip(start, lower, upper), np.zeros_like(start)
    value, hessian = np.full(count, -np.inf), np.full((count, size, size), np.nan)
    promise, converged = np.full(count, np.inf), np.zeros(count, dtype=bool)
    active = np.arange(count)
    for _ in range(iterations):
        if not len(active):
            break
        trial = np.clip(point[active] + step[active], lower[active], upper[active])
        with np.errstate(all="ignore"):
            height, slope, curvature = objective(trial, active)
            finite = np.isfinite(height + slope.sum(axis=1) + curvature.sum(axis=(1, 2)))
        better = finite & (height > value[active])
        moved, stuck = active[better], active[~better]
        point[moved], value[moved] = trial[better], height[better]
        hessian[moved], slope = curvature[better], slope[better]
        held = np.where(slope > 0, point[moved] >= upper[moved], point[moved] <= lower[moved])
        newton = _ascent(slope, hessian[moved], held)
        promise[moved] = (newton * slope).sum(axis=1) / 2
        excess = np.maximum((np.abs(newton) / longest_step).max(axis=1), 1)
        step[moved] = newton / excess[:, None]
        step[stuck] /= 4
        converged[moved] = promise[moved] < tolerance
        # A gain below the rounding of the value cannot be seen, and is not needed.
        converged[stuck] = promise[stuck] < 1e-9 * (1 + np.abs(value[stuck]))
        active = active[~converged[active] & (np.abs(step[active]).max(axis=1) > 1e-13)]
    return Maximum(point, value, hessian, converged)


def _ascent(slope: Floats, hessian: Floats, held: Bools) -> Floats:
    """Gives Newton's step in the free coordinates, with every curvature taken as downward."""
    free = ~held
    matrix = hessian * (free[:, :, None] & free[:, None, :])
    # Scaled to a unit diagonal, so that the floor on the curvature suits every coordinate.
    scale = np.sqrt(np.abs(np.diagonal(matrix, axis1=1, axis2=2))) + 1e-8
    curvatures, axes = np.linalg.eigh(matrix / scale[:, :, None] / scale[:, None, :])
    along = np.einsum("nij,ni->nj", axes, slope * free / scale)
    along /= np.maximum(np.abs(curvatures), 1e-10)
    return np.einsum("nij,nj->ni", axes, along) / scale * free


def golden_section(
    attempt: Callable[[Floats], Floats],
    best: Floats,
    low: Floats,
    high: Floats,
    tries: list[Floats],
    steps: int,
) -> Floats:
    """Gives the highest attempt between `low` and `high`. Each one made is added to `tries`.

    An attempt has a column for each problem, which starts with the place and the height there.
    """
    for _ in range(steps):
        # Probe the wider side of the best place so far.
        probe = attempt(best[0] + 0.382 * (np.where(2 * best[0] < low + high, high, low) - best[0]))
        tries.append(probe)
        better = probe[1] > best[1]
        best, worse = np.where(better, probe, best), np.where(better, best[0], probe[0])
        low, high = np.where(worse < best[0], worse, low), np.where(worse > best[0], worse, high)
    return best
