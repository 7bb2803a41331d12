"""The stages of this group, each after those whose tables it reads."""

from pipelines.statistics.availability import count_hours
from pipelines.statistics.durations import gather_series
from pipelines.statistics.eaf import gather_eaf
from pipelines.statistics.losses.stage import attribute_losses
from pipelines.statistics.series import describe_series

STAGES = (
    count_hours,
    attribute_losses,
    gather_series,
    describe_series,
    gather_eaf,
)
