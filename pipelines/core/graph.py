"""Stages, and which of them read which."""

from collections.abc import Iterable, Sequence

from pipelines.core.stage import Stage


class Graph:
    """Each of `stages` comes after those whose tables it reads."""

    def __init__(self, stages: Sequence[Stage]) -> None:
        self.stages = tuple(stages)
        self.outputs = {output.name: output for stage in stages for output in stage.writes}
        self.stage_of = {output.name: stage for stage in stages for output in stage.writes}

    def made_for(self, stage: Stage) -> list[str]:
        """Gives those of the tables that a stage reads which this graph's stages write."""
        return [table for table in stage.reads if table in self.stage_of]

    def needed_for(self, tables: Iterable[str]) -> list[Stage]:
        """Gives the stages that write these tables, and all that those rest on, in order."""
        needed = {self.stage_of[table].name for table in tables}
        for stage in reversed(self.stages):
            if stage.name in needed:
                needed |= {self.stage_of[table].name for table in self.made_for(stage)}
        return [stage for stage in self.stages if stage.name in needed]

    def asset_of(self, table: str) -> str:
        """Gives the table itself if it is an asset, or else the asset that it travels with."""
        writes = self.stage_of[table].writes
        before = writes[: writes.index(self.outputs[table]) + 1]
        return [output.name for output in before if output.role != "side"][-1]
