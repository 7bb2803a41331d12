"""Requests for overhauls."""

import pandas as pd

from pipelines.ingest.records.rows import Rows
from pipelines.ingest.shapes.repeats import reject_contradictions
from pipelines.ingest.shapes.shape import Shape
from schemas.planning.demand import RequestRecord


def _convert(rows: Rows) -> pd.DataFrame:
    records = pd.DataFrame(
        {
            "unit": rows.unit(),
            "weeks": rows.number("weeks", required=True, at_most=104),
            "earliest": rows.date("earliest", required=True),
            "latest": rows.date("latest", required=True),
            "crew": rows.name("crew").mask(rows.is_blank("crew")),
        }
    )
    return reject_contradictions(rows, records, "unit", "earliest")


REQUESTS = Shape(
    name="overhaul-requests",
    schema=RequestRecord,
    required=("unit", "weeks", "earliest", "latest"),
    convert=_convert,
    texts=("unit", "unit_suffix", "crew"),
    numbers=("weeks",),
    times=("earliest", "latest"),
    template="unit,weeks,earliest,latest,crew\nExample 1,3,2024-04-01,2024-09-30,turbine crew\n",
)
