"""What to allow for in the later weeks, while the record is too short to show the seasons."""

import numpy as np
from scipy import special

from pipelines.core.arrays.groups import Floats, Integers
from pipelines.forecasters.outlook.past_hours import PERCENTILES
from pipelines.history.calendar import WEEK_HOURS
from pipelines.history.known import KnownHistory
from relmodels.outlook import KINDS

# Seasons are known once each calendar month has been seen twice.
MONTHS_NEEDED = 24
# The present season gives way to another over so many hours, as a random walk would.
SEASON_GIVES_WAY_HOURS = 8 * WEEK_HOURS
# Neighbouring months are alike, so it takes this many to show one more season.
_MONTHS_A_SEASON = 3
# Until the record shows otherwise, a season's loss has this spread, as a share of the usual loss.
_PRIOR_SPREAD, _PRIOR_SEASONS = 0.25, 4


def months_on_record(known: KnownHistory, ids: Integers, group: Integers) -> Floats:
    """Gives each group the length of its units' longest record, up to MONTHS_NEEDED."""
    observed = known.grid("period_hours", known.origin + 1 - MONTHS_NEEDED)[ids] > 0
    months = np.zeros(group.max() + 1)
    np.maximum.at(months, group, observed.sum(axis=1))
    return months


def unknown_seasons(known: KnownHistory, ids: Integers, group: Integers) -> tuple[Floats, Floats]:
    """Gives each group's usual MW unavailable, and how far above that a new season may lie.

    The second is [percentile, group], and is Student's prediction limit from the months on record.
    Both are 0 for a group whose seasons are known.
    """
    if (months := months_on_record(known, ids, group)).min() == MONTHS_NEEDED:
        return 0 * months, 0 * months * PERCENTILES[:, None]
    period, lost = (grid[ids] for grid in known.once(_recent_months))
    capacity = known.units["capacity_mw"].to_numpy()[ids, None]
    possible, missed = (
        np.array([np.bincount(group, month) for month in (hours * capacity).T])
        for hours in (period, lost)
    )
    total = np.maximum(possible.sum(axis=0), 1e-9)
    share = missed.sum(axis=0) / total
    variance = (possible * (missed / np.maximum(possible, 1e-9) - share) ** 2).sum(axis=0) / total
    seasons = np.maximum(months / _MONTHS_A_SEASON, 1)
    degrees = seasons - 1 + _PRIOR_SEASONS
    variance = (seasons * variance + _PRIOR_SEASONS * (_PRIOR_SPREAD * share) ** 2) / degrees
    swing = special.stdtrit(degrees, PERCENTILES[:, None]) * np.sqrt(variance * (1 + 1 / seasons))
    size = np.bincount(group, capacity[:, 0]) * (months < MONTHS_NEEDED)
    return size * share, size * swing


def _recent_months(known: KnownHistory) -> tuple[Floats, Floats]:
    """Gives the hours observed and the hours lost, as [unit, month]."""
    period, *lost = (
        known.grid(f"{name}_hours", known.origin + 1 - MONTHS_NEEDED) for name in ("period", *KINDS)
    )
    return period, np.sum(lost, axis=0)
