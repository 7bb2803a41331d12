"""Every group's stages, as one graph."""

from pipelines.backtests import stages as backtests
from pipelines.budget import stages as budget
from pipelines.close import stages as close
from pipelines.core.graph import Graph
from pipelines.fits import stages as fits
from pipelines.forecasts import stages as forecasts
from pipelines.history import stages as history
from pipelines.ingest import stages as ingest
from pipelines.planning import stages as planning
from pipelines.records import stages as records
from pipelines.statistics import stages as statistics
from pipelines.timeline import stages as timeline

_GROUPS = (
    ingest,
    records,
    timeline,
    statistics,
    history,
    fits,
    backtests,
    forecasts,
    planning,
    budget,
    close,
)
GRAPH = Graph([stage for group in _GROUPS for stage in group.STAGES])
FLOW = (*dict.fromkeys(stage.group for stage in GRAPH.stages), "publish")
PUBLISHED = tuple(name for name, output in GRAPH.outputs.items() if output.published)
