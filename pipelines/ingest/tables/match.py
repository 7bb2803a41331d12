"""A profile laid over a table's header: which column holds which field."""

from dataclasses import dataclass

from pipelines.ingest.grids.grid import Grid
from pipelines.ingest.tables.fields import Fields
from pipelines.ingest.tables.headers import zone_of
from pipelines.ingest.tables.profile import Profile


@dataclass(frozen=True)
class Match:
    profile: Profile
    shape: Fields
    grid: Grid
    header_index: int
    header: list[str]
    positions: dict[str, int]
    missing: list[str]
    # The line of another table's header, further up.
    table_above: int | None = None

    def title(self, field: str) -> str:
        return self.header[self.positions[field]] if field in self.positions else ""

    def zone(self, field: str) -> str | None:
        """Gives the time zone that the column's own header names."""
        return zone_of(self.title(field)) or zone_of(self.title(f"{field}_clock"))
