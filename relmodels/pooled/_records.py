"""Checked rows of many units, and the fields of the fit that they give."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmodels._batch import NO_MAXIMUM, NOT_CONVERGED, TOO_FEW, Batch, Bools, Floats, Ints, vector
from relmodels._errors import ArgumentError
from relmodels._labels import named_columns
from relmodels._segments import Segments
from relmodels.pooled._fit import Fleets
from relmodels.pooled._hazards import Exposure, Hazard
from relmodels.pooled._likelihood import Pool, Solution, solve, usual_point

_SAMPLE_ROWS = 10_000
_SAMPLE_UNITS = 200
# A prior this wide moves no estimate, and still settles a covariate that never varies.
_FLAT = 1e3
EFFECT_SD = 4.0
# A mapping of names to values, or a DataFrame.
Covariates = Mapping[str, ArrayLike] | Any


@dataclass(frozen=True)
class Records:
    """The rows of the valid units, fleet by fleet and then unit by unit."""

    batch: Batch
    fleet_of_unit: Ints
    unit: Ints
    entry: Floats
    hours: Floats
    failures: Floats
    weights: Floats
    names: tuple[str, ...]
    # Measured from `origins`, their means, so that no prior depends on where their zero lies.
    covariates: Floats
    origins: Floats
    effect_sd: float

    def total(self, values: Floats) -> Floats:
        totals = np.zeros(self.batch.size)
        totals[self.unit[self._heads]] = np.add.reduceat(values, self._heads)
        return totals

    @cached_property
    def _heads(self) -> Ints:
        """Gives each unit's first row."""
        return np.flatnonzero(np.append(True, self.unit[1:] != self.unit[:-1])[: len(self.unit)])

    @cached_property
    def ranges(self) -> Floats:
        ranges = np.ptp(self.covariates, axis=1)
        return np.where(ranges > 0, ranges, 1)


@np.errstate(invalid="ignore")
def read_records(
    batch: Batch,
    hours: Floats,
    failures: Floats,
    entry: ArrayLike | None,
    fleet: ArrayLike | None,
    weights: ArrayLike | None,
    covariates: Covariates | None,
    effect_sd: float,
) -> Records:
    """A unit with a bad row is marked invalid, and tells its fleet nothing."""
    length = len(hours)
    batch.reject(~((hours >= 0) & (hours < np.inf)), "hours must be finite and not negative")
    start = vector("entry", 0 if entry is None else entry, length)
    batch.reject(~((start >= 0) & (start <= hours)), "entry must lie between 0 and hours")
    weight = vector("weights", 1 if weights is None else weights, length)
    batch.reject(~((weight >= 0) & (weight < np.inf)), "weights must be finite and not negative")
    if not (isinstance(effect_sd, Real) and effect_sd > 0):
        raise ArgumentError(f"effect_sd must be above 0, or inf for no prior, but is {effect_sd!r}")
    named = {} if covariates is None else named_columns(covariates)
    columns = {name: vector(name, values, length) for name, values in named.items()}
    for name, values in columns.items():
        batch.reject(~np.isfinite(values), f"{name} must be finite")
    fleets = batch.groups("fleet", fleet)
    rows = _by_fleet(batch, fleets, weight > 0)
    unit = batch.index[rows]
    matrix = np.array([values[rows] for values in columns.values()])
    matrix = matrix.reshape(len(columns), len(unit))
    # Weighted by hours, so that a row of no length, or a run cut in two, changes nothing.
    observed = (weight * (hours - start))[rows] if columns else np.zeros(len(unit))
    origins = matrix @ observed / (observed.sum() or 1)
    matrix -= origins[:, None]
    return Records(
        batch,
        fleets,
        unit,
        start[rows],
        hours[rows],
        failures[rows],
        weight[rows],
        tuple(columns),
        matrix,
        origins,
        min(effect_sd, _FLAT),
    )


def _by_fleet(batch: Batch, fleets: Ints, weighty: Bools) -> Ints | slice:
    """Gives the rows that count, in the order of `Records`."""
    if batch.grouped is not None and batch.ok.all() and weighty.all() and all(np.diff(fleets) >= 0):
        return slice(None)
    rows = np.flatnonzero(batch.ok[batch.index] & weighty)
    place = (fleets * batch.size + np.arange(batch.size))[batch.index[rows]]
    return rows[np.argsort(place, kind="stable")] if (place[1:] < place[:-1]).any() else rows


@np.errstate(all="ignore")
def fit_fields(records: Records, hazard: Hazard) -> dict[str, Any]:
    """Gives the fields of a `PooledFit`."""
    batch, fleet = records.batch, records.fleet_of_unit
    failures = records.total(records.weights * records.failures)
    at_risk = records.weights @ (records.hours - records.entry)
    batch.fail(batch.ok & (failures.sum() == 0), TOO_FEW, "no unit has failed, so no rate is known")
    batch.fail(batch.ok & (at_risk == 0), NO_MAXIMUM, "hours holds no time at risk")
    size = len(hazard.flat(1)) + len(records.names) + 1
    count = int(fleet.max(initial=0)) + 1
    points, covariances = (
        np.full((count + 1, size), np.nan),
        np.full((count + 1, size, size), np.nan),
    )
    likelihood, exposure = np.zeros((2, batch.size))
    slope = np.zeros((batch.size, size - 1))
    if batch.ok.any():
        members = np.split(np.argsort(fleet, kind="stable"), np.bincount(fleet).cumsum()[:-1])
        solution = _solve(records, hazard, members, failures, failures.sum() / at_risk)
        points[:-1], covariances[:-1] = solution.points, solution.covariances
        for units, fleet_fit in zip(members, solution.likelihoods, strict=True):
            likelihood[units], exposure[units] = fleet_fit.value, fleet_fit.exposure
            slope[units] = fleet_fit.slope.T
        reason = "the likelihood of its fleet has no maximum that could be found"
        batch.fail(~solution.converged[fleet], NOT_CONVERGED, reason)
    alone = 0 if batch.labels is None else slice(None)
    return batch.outcome() | {
        "n": batch.out(np.bincount(records.unit, minlength=batch.size)),
        "n_failures": batch.out(records.total(records.failures).astype(np.int64)),
        "log_likelihood": batch.estimate(likelihood),
        "_fleets": Fleets(hazard, records.names, records.origins, points, covariances),
        "_fleet": batch.out(np.where(batch.ok, fleet, count)),
        "_failures": batch.out(failures),
        "_exposure": batch.out(exposure),
        "_slope": slope[alone],
        "_given": np.tile(-records.origins, (batch.size, 1))[alone],
    }


def _solve(
    records: Records, hazard: Hazard, members: list[Ints], failures: Floats, rate: float
) -> Solution:
    """Fit all units together, then each fleet under a prior centred there."""
    ranges, centre_covariance = records.ranges, None
    centre = usual_point(hazard, rate, len(ranges))
    lengths = np.bincount(records.unit, minlength=len(failures))
    units = np.concatenate(members)
    if len(members) > 1:
        # An even sample of the units is enough to centre a prior.
        stride = len(records.unit) // _SAMPLE_ROWS
        places = np.arange(0, len(units), max(min(stride, len(units) // _SAMPLE_UNITS), 1))
        rows = Segments(lengths[units]).take(places)[1]
        sample = _pool(records, hazard, rows, lengths[units[places]], failures[units[places]])
        together = solve([sample], centre, ranges, records.effect_sd)
        centre, centre_covariance = together.points[0], together.covariances[0]
    ends = np.cumsum([lengths[fleet].sum() for fleet in members])
    pools = [
        _pool(records, hazard, slice(first, end), lengths[fleet], failures[fleet])
        for fleet, first, end in zip(members, [0, *ends[:-1]], ends, strict=True)
    ]
    return solve(pools, centre, ranges, records.effect_sd, centre_covariance)


def _pool(
    records: Records, hazard: Hazard, rows: slice | Ints, lengths: Ints, failures: Floats
) -> Pool:
    """`lengths` and `failures` are those of the units that own the rows."""
    units, hours, weights = Segments(lengths), records.hours[rows], records.weights[rows]
    covariates, failed = records.covariates[:, rows], weights * records.failures[rows]
    evidence = hazard.evidence(hours, failed), covariates @ failed
    given = Exposure(units, hazard.stretches(records.entry[rows], hours), covariates, weights)
    units, stretches, covariates, weights = hazard.condensed(given, records.entry[rows])
    covariates = np.ascontiguousarray(covariates)
    return Pool(hazard, units, stretches, covariates, weights, failures, *evidence)
