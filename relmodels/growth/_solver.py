"""Minimising over a box, and outlining the likelihood region, for all series at once."""

import numpy as np
from scipy.special import ndtri

from relmodels._batch import Bools, Floats
from relmodels.growth._objective import Objective

_STEP_SIZES = np.append([4, 2], 0.5 ** np.r_[0:6, 6:30:3])[:, None]
_ITERATIONS = 400
# Series are outlined in groups of about this many curve values, which bounds the memory.
_GROUP_VALUES = 500_000


def minimise(objective: Objective) -> tuple[Floats, Bools]:
    """Gives the best θ[series, coordinate] over the form's starts, and whether it settled."""
    starts = np.array(objective.form.starts, dtype=float)
    size = len(objective.exposure)
    each = objective.take(np.repeat(np.arange(size), len(starts)))
    theta = np.tile(starts, (size, 1))
    value = each(theta[:, None])[:, 0]
    gain = np.full(len(theta), np.inf)
    for _ in range(_ITERATIONS):
        rows = np.flatnonzero(gain > 1e-15 * np.abs(value))
        if len(rows) == 0:
            break
        moving = each.take(rows)
        candidates = _candidates(moving, theta[rows])
        values = moving(candidates)
        best = np.arange(len(rows)), values.argmin(axis=1)
        gain[rows] = value[rows] - values[best]
        theta[rows], value[rows] = candidates[best], values[best]
    winner = np.arange(size) * len(starts) + value.reshape(size, len(starts)).argmin(axis=1)
    return theta[winner], gain[winner] < 1e-7


def _candidates(objective: Objective, theta: Floats) -> Floats:
    """Tries staying put, and steps of many sizes: Newton's, and each coordinate's own."""
    gradient, hessian = objective.derivatives(theta)
    form, identity = objective.form, np.eye(theta.shape[1])
    held = ((theta <= form.lower) & (gradient > 0)) | ((theta >= form.upper) & (gradient < 0))
    scale = ~held / np.sqrt(np.einsum("sii->si", hessian) + 1e-30)
    balanced = hessian * scale[:, :, None] * scale[:, None] + 1e-10 * identity
    newton = scale * np.linalg.solve(balanced, (scale * gradient)[..., None])[..., 0]
    # Newton's step, cut off at a face of the box, may climb. A lone coordinate's never does.
    directions = [newton, *(scale**2 * gradient * axis for axis in identity)]
    moves = [np.zeros_like(theta)[:, None], *(_STEP_SIZES * d[:, None] for d in directions)]
    return objective.clip(theta[:, None] - np.concatenate(moves, axis=1))


def outline(objective: Objective, theta: Floats, level: float) -> Floats:
    """Gives points θ[series, point, coordinate] on the edge of the likelihood-ratio region.

    The least and greatest value of any quantity over them is its profile-likelihood interval.
    """
    directions = _directions(theta.shape[1])
    group = max(1, _GROUP_VALUES // (len(directions) * objective.exposure.shape[1]))
    parts = [
        _outline(objective.take(slice(at, at + group)), theta[at : at + group], directions, level)
        for at in range(0, max(len(theta), 1), group)
    ]
    return np.concatenate(parts)


def _outline(objective: Objective, theta: Floats, directions: Floats, level: float) -> Floats:
    ceiling = objective(theta[:, None]) + ndtri((1 + level) / 2) ** 2 / 2
    points = _rays(objective, theta, directions, ceiling)
    outlines, rows = [points], np.arange(len(theta))
    # A bent region hides its ends from the maximum, so look again from near each end.
    for coordinate in range(theta.shape[1]):
        for sign in (1, -1):
            centre, seen = theta, points
            for _ in range(theta.shape[1] - 1):
                end = seen[rows, (sign * seen[..., coordinate]).argmax(axis=1)]
                near = centre + 0.85 * (end - centre)
                centre = np.where(objective(near[:, None]) <= ceiling, near, centre)
                seen = _rays(objective, centre, directions, ceiling)
                outlines.append(seen)
    return np.concatenate(outlines, axis=1)


def _rays(objective: Objective, centre: Floats, directions: Floats, ceiling: Floats) -> Floats:
    """Tells where each ray from the centre leaves the region.

    A ray slides along a face it meets.
    """
    width = np.subtract(objective.form.upper, objective.form.lower)
    curvature, axes = np.linalg.eigh(objective.derivatives(centre)[1] + np.diag(4 / width**2))
    spokes = np.einsum("sij,pj->spi", axes / np.sqrt(np.abs(curvature))[:, None], directions)

    def along(share: Floats) -> Floats:
        return objective.clip(centre[:, None] + (share / (1 - share))[..., None] * spokes)

    inside = np.zeros(spokes.shape[:2])
    for step in 0.5 ** np.arange(1, 15):
        inside += step * (objective(along(inside + step)) <= ceiling)
    return along(inside)


def _directions(dimensions: int) -> Floats:
    if dimensions == 2:
        angle = np.linspace(0, 2 * np.pi, 48, endpoint=False)
        return np.column_stack([np.cos(angle), np.sin(angle)])
    # A Fibonacci lattice spreads points evenly over the sphere.
    height = np.linspace(-1, 1, 160)
    angle, radius = np.pi * (3 - np.sqrt(5)) * np.arange(160), np.sqrt(1 - height**2)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), height])
