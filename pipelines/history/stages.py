"""The stages of this group, each after those whose tables it reads."""

from pipelines.history.clock import read_clock
from pipelines.history.months import gather_months
from pipelines.history.replay import replay_versions
from pipelines.history.stops.stage import gather_stops

STAGES = (read_clock, replay_versions, gather_months, gather_stops)
