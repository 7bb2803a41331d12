"""The stages of this group, each after those whose tables it reads."""

from pipelines.planning.gathering import gather_basis
from pipelines.planning.hourly import add_up_hours
from pipelines.planning.tables import assess_weeks

STAGES = (add_up_hours, gather_basis, assess_weeks)
