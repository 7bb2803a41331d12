"""The shapes that profiles can name. A new kind of extract is one module, listed here."""

from pipelines.ingest.shapes import elements, events, failure_counts, growth, performance, units
from pipelines.ingest.shapes.board import prices, targets
from pipelines.ingest.shapes.planning import demand, requests

SHAPES = {
    shape.name: shape
    for shape in (
        units.UNITS,
        events.INTERVAL,
        events.STATE_CHANGE,
        events.STATUS,
        events.SNAPSHOT,
        failure_counts.FAILURE_COUNTS,
        performance.PERFORMANCE,
        demand.DEMAND,
        requests.REQUESTS,
        growth.TEST_STAGES,
        growth.LIFE_CYCLE,
        elements.ELEMENTS,
        elements.LOAD_MODES,
        targets.TARGETS,
        prices.PRICES,
    )
}
# The schema of each kind of record, by the name of its table.
KINDS = {shape.schema.table_name(): shape.schema for shape in SHAPES.values()}
