"""States as numbers. A segment that follows unobserved time has the previous state -1."""

import numpy as np

from pipelines.core.arrays.groups import Flags
from schemas.extracts import OUTAGE_STATES, STATES

CODES = (*STATES, "new")
FORCED, PLANNED, UNCLASSIFIED, RESERVE, INACTIVE, SERVICE, NEW = map(
    CODES.index, ("forced", "planned", "unclassified", "reserve", "inactive", "service", "new")
)
# The timeline's columns with the share of capacity that the deratings of each state take.
DERATINGS = tuple(f"{state}_derating" for state in OUTAGE_STATES)


def is_down(state: np.ndarray) -> Flags:
    return (state >= 0) & (state < len(OUTAGE_STATES))


def is_up(state: np.ndarray) -> Flags:
    return (state == SERVICE) | (state == RESERVE)
