"""From events to each unit's state at every instant."""

from collections.abc import Iterator

from pipelines.core.arrays.blocks import by_blocks
from pipelines.core.arrays.columns import table_of
from pipelines.core.arrays.rows import Rows
from pipelines.core.stage import Context, Given, private, stage
from pipelines.timeline.intervals import EVENT_COLUMNS, Events
from pipelines.timeline.observation import READS, observe_units
from pipelines.timeline.sweep import sweep
from schemas.timeline import Segment


@stage(reads=["events", *READS], settings=["exclude_outside_control"], writes=[private(Segment)])
def build_timeline(context: Context) -> Iterator[Given]:
    """Settle overlaps, add up deratings and find the failures."""
    calendar = observe_units(context)

    def of_block(units: Rows, rows: Rows, coverage: Rows) -> Given:
        events = Events(units, rows, context.settings.exclude_outside_control)
        return {"timeline": table_of(Segment, sweep(units, events, coverage, calendar))}

    covered = ("start", "end", "from_new", "causes_known")
    return by_blocks(
        context, of_block, "observation_windows", events=EVENT_COLUMNS, coverage=covered
    )
