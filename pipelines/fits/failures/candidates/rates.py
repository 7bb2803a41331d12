"""Failures per calendar hour: the fleet's rate, times a factor for each unit."""

import numpy as np

from pipelines.fits.failures.candidates.pooling import fit_active_units, recent_months, unlisted
from pipelines.fits.failures.fitted import MONTHS_AHEAD, FittedCount, coming_hours
from pipelines.fits.failures.history import Floats, History, kept
from relmodels import pooled

_HALF_LIFE_MONTHS = 48
_SEASON_MONTHS = 24


def steady(known: History) -> FittedCount:
    """Draws each unit's past rate of failures toward its fleet's."""
    return _fitted(known, known.origin, half_life=np.inf, seasons=False)


def recent(known: History) -> FittedCount:
    """Draws each unit's rate toward its fleet's, and counts recent years most."""
    return _fitted(known, 5 * _HALF_LIFE_MONTHS, _HALF_LIFE_MONTHS, seasons=False)


def seasonal(known: History) -> FittedCount:
    """Draws each unit's recent rate toward its fleet's, and follows the seasons.

    These are a yearly and a half-yearly wave, once each season has been seen twice.
    """
    span = recent_months(known, least=_SEASON_MONTHS, most=5 * _HALF_LIFE_MONTHS)
    seasons = len(np.flatnonzero(np.bincount(known.counted_months["month"]))) >= _SEASON_MONTHS
    return _fitted(known, span, _HALF_LIFE_MONTHS, seasons)


def _fitted(known: History, span: int, half_life: float, seasons: bool) -> FittedCount:
    rows = kept(known.counted_months, known.counted_months["month"] > known.origin - span)
    month = rows["month"].to_numpy()
    back = known.origin - month
    columns = {
        "failures": rows["failures"],
        "hours": rows["period_hours"],
        "weights": (0.5 ** (np.arange(back.max(initial=0) + 1) / half_life)).take(back),
    }
    waves = _waves(month) if seasons else {}
    covariates = waves | {"unlisted": unlisted(known, rows)}
    fit = fit_active_units(pooled.fit_rate, known, rows, columns, covariates)
    coming, hours = known.origin + 1 + np.arange(MONTHS_AHEAD), coming_hours(known.origin)
    ratios = fit.parameters
    for name, wave in _waves(coming[:, None]).items():
        hours = hours * np.nan_to_num(ratios.get(f"{name}_ratio", 1), nan=1) ** wave
    return FittedCount(fit.failure_count, hours)


def _waves(month: np.ndarray) -> dict[str, Floats]:
    angle, season = np.arange(12) * np.pi / 6, month % 12
    return {
        f"{wave.__name__}_{cycles}": wave(cycles * angle).take(season)
        for cycles in (1, 2)
        for wave in (np.sin, np.cos)
    }
