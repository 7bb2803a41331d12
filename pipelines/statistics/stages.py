"""The stages of this group, each after those whose tables it reads."""

from pipelines.statistics.availability import count_hours
from pipelines.statistics.durations import gather_series
from pipelines.statistics.eaf import gather_eaf
from pipelines.statistics.exposure import gather_exposure
from pipelines.statistics.losses.stage import attribute_losses
from pipelines.statistics.series import describe_series
from pipelines.statistics.stops.stage import gather_stops

STAGES = (
    count_hours,
    attribute_losses,
    gather_series,
    describe_series,
    gather_exposure,
    gather_stops,
    gather_eaf,
)
