"""The indices of IEEE 762, as NERC's GADS Data Reporting Instructions, Appendix F, state them."""

from collections.abc import Mapping

import numpy as np

from pipelines.core.arrays.groups import Floats
from schemas.extracts import OUTAGE_STATES

Columns = Mapping[str, np.ndarray]
# The indices that need no causes. The others are empty where the source gives none.
OF_ANY_SOURCE = ("af_pct", "eaf_pct")
# This one counts starts, so a fleet does not weight it by capacity.
UNWEIGHTED = "starting_reliability_pct"


def seasonal_hours(hours: Columns, seasonal_share: Floats) -> Floats:
    """Deratings in MW can reach into what the season has already taken."""
    available = hours["service_hours"] + hours["reserve_hours"]
    return np.minimum(seasonal_share * available, _full_power(hours)).clip(0).round(9)


def ratios(hours: Columns) -> dict[str, tuple[Floats, Floats]]:
    """Gives each index as a ratio of two sums, so that a fleet can pool them."""
    period, service, forced = (hours[f"{name}_hours"] for name in ("period", "service", "forced"))
    derated, in_reserve = hours["forced_derated_hours"], hours["reserve_forced_derated_hours"]
    demand = _demand_factor(hours)
    demanded = forced * demand + derated - in_reserve, forced * demand + service
    outside = hours["outside_forced"] * demand
    return {
        "af_pct": (service + hours["reserve_hours"], period),
        "eaf_pct": (_full_power(hours) - hours["seasonal_derated_hours"], period),
        "fof_pct": (forced, period),
        "mof_pct": (hours["maintenance_hours"], period),
        "pof_pct": (hours["planned_hours"], period),
        "for_pct": (forced, forced + service),
        "efor_pct": (forced + derated, forced + service + in_reserve),
        "eford_pct": demanded,
        "xeford_pct": (demanded[0] - outside - hours["outside_derated"], demanded[1] - outside),
        UNWEIGHTED: (hours["starts"], hours["starts"] + hours["failed_starts"]),
    }


def percent(top: Floats, bottom: Floats) -> Floats:
    """Only the noise of rounded hours is taken off, so that a wrong index still fails its check."""
    noise = 1e-8 * (1 + bottom)
    is_noise = (top > -noise) & (top - bottom < noise)
    return 100 * (np.where(is_noise, top.clip(0, bottom), top) / positive(bottom))


def positive(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)


def _full_power(hours: Columns) -> Floats:
    left = hours["service_hours"] + hours["reserve_hours"]
    for state in OUTAGE_STATES:
        left = left - hours[f"{state}_derated_hours"]
    return left


def _demand_factor(hours: Columns) -> Floats:
    """Gives f = (1/r + 1/T) / (1/r + 1/T + 1/D), and 1 without reserve or service.

    It describes the demand for the unit, so it is the same whichever outages are excluded.
    """
    repairs = np.maximum(hours["forced_outages"], 1) / positive(hours["reported_forced"])
    calls = (hours["starts"] + hours["failed_starts"]) / positive(hours["reported_reserve"])
    factor = (repairs + calls) / (
        repairs + calls + hours["starts"] / positive(hours["service_hours"])
    )
    return np.where(np.isnan(factor), 1, factor)
