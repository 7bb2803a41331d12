"""The pooled piecewise hazard of recent years, raised or lowered by warning signs."""

import numpy as np
from scipy.sparse import csr_array

from pipelines.core.arrays.groups import Floats
from pipelines.forecasters.outage.life import FittedLife
from pipelines.forecasters.outage.pooling import (
    BEYOND_EVERY_EDGE,
    fit_pooled,
    recent_months,
    unlisted,
)
from pipelines.history.known import KnownHistory
from pipelines.history.versions import kept
from relmodels import pooled
from schemas.extracts import OUTAGE_STATES

_HALF_LIFE_MONTHS = 120
_PLANT_HALF_LIFE_MONTHS = 6


def with_signs(known: KnownHistory) -> FittedLife:
    """Learns from the whole fleet, and heeds warning signs such as a recent derating.

    Each month's hazard depends only on signs that were known when the month began.
    """
    first = known.origin + 1 - recent_months(known, least=12, most=120)
    rows, now = kept(known.at_risk, known.at_risk["month"] >= first), known.active_units
    ids, month = rows["id"].to_numpy(), rows["month"].to_numpy()

    def lagged(grid: Floats) -> tuple[Floats, Floats]:
        return grid[ids, month - first], grid[now["id"].to_numpy(), -1]

    unplanned = (f"{state}_derated_hours" for state in OUTAGE_STATES if state != "planned")
    derated = sum(known.grid(column, first - 1) for column in unplanned) > 0
    signs = {
        "after_failure": (rows["after_failure"], now["after_failure"]),
        "after_planned": (rows["after_planned"], now["after_planned"]),
        "derated": lagged(np.asarray(derated, dtype=float)),
        "plant": lagged(_plant_excess(known, first - 1)),
        "unlisted": (unlisted(known, rows), 0),
        # The fleet's rate may have drifted. The forecast keeps that of the last year.
        "years_back": (np.maximum(known.origin - month - 12, 0) / 12, 0),
    }
    weights = 0.5 ** ((known.origin - month) / _HALF_LIFE_MONTHS)
    return fit_pooled(pooled.fit_piecewise, known, rows, BEYOND_EVERY_EDGE, signs, weights)


def _plant_excess(known: KnownHistory, first: int) -> Floats:
    """Gives ln of how much more the plant's other units have lately failed than the fleet's.

    A unit's own failures are left out of both, or a fleet of one plant would betray them.
    """
    failures = known.grid("failures", first, np.nan)
    listed = np.arange(first, known.origin + 1) >= known.units["first_month"].to_numpy()[:, None]
    counted = listed & np.isfinite(failures)
    faded = np.where(counted, [failures, known.grid("service_hours", first)], 0)
    # scipy.signal has this filter, and takes most of a second to import.
    for month in range(1, faded.shape[-1]):
        faded[..., month] += 0.5 ** (1 / _PLANT_HALF_LIFE_MONTHS) * faded[..., month - 1]

    def of_others(column: str) -> Floats:
        group = known.units[column].to_numpy()
        members = csr_array((np.ones(len(group)), (group, np.arange(len(group)))))
        return np.array([(members @ each)[group] for each in faded]) - faded

    (seen, service), fleet = of_others("plant_id"), of_others("fleet_id")
    due = service * fleet[0] / np.maximum(fleet[1], 1)
    # Rounded, so that a unit with no neighbour gets exactly 0.
    return np.log((seen + 1) / (due + 1)).round(9)
