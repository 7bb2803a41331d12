"""What units will lose in calendar time, from their present state, and when they will be back."""

from relmodels.outlook._capacity import unavailable_percentiles
from relmodels.outlook._durations import Durations, fit_durations
from relmodels.outlook._fleet.model import SemiMarkovOutlook, fit_fleet
from relmodels.outlook._fleet.record import KINDS
from relmodels.outlook._overrun import Overrun, fit_overrun
from relmodels.outlook._process import Outlook, project
from relmodels.outlook._remaining import Remaining, remaining
from relmodels.outlook._streams import Stream, UnderWay

__all__ = [
    "KINDS",
    "Durations",
    "Outlook",
    "Overrun",
    "Remaining",
    "SemiMarkovOutlook",
    "Stream",
    "UnderWay",
    "fit_durations",
    "fit_fleet",
    "fit_overrun",
    "project",
    "remaining",
    "unavailable_percentiles",
]
