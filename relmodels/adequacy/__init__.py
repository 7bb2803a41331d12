"""Whether a fleet will meet its demand, and when its overhauls cost least."""

from relmodels.adequacy._overhauls import OverhaulPlan, place_overhauls
from relmodels.adequacy._placing.schedule import Schedule, schedule
from relmodels.adequacy._risk import Risk, assess
from relmodels.adequacy._supply import Shortfall, Supply

__all__ = [
    "OverhaulPlan",
    "Risk",
    "Schedule",
    "Shortfall",
    "Supply",
    "assess",
    "place_overhauls",
    "schedule",
]
