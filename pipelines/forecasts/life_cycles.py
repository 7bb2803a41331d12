"""Life-cycle scenarios: reliability from design to ageing."""

from contextlib import suppress

import pandas as pd

from pipelines.core.stage import Context, Skipped, published, stage
from pipelines.records.life_cycles import curve_of
from pipelines.records.undated import current_records
from relmodels import ArgumentError
from schemas.growth import LifeCyclePhase

_NAMES = {"stage": "phase", "start": "start_years", "end": "end_years"}


@stage(group="studies", reads=["phase_records"], writes=[published(LifeCyclePhase)])
def trace_life_cycles(context: Context) -> dict[str, pd.DataFrame]:
    """Join each scenario's five phases into one curve."""
    phases = current_records(context, "phase_records", "series", "phase")
    if phases.empty:
        raise Skipped
    curves = []
    for _, rows in phases.groupby("series"):
        # The table warnings says why a scenario is left out.
        with suppress(ArgumentError):
            curves.append(curve_of(rows).to_frame().rename(columns=_NAMES).merge(rows))
    return {"life_cycles": pd.concat(curves) if curves else pd.DataFrame()}
