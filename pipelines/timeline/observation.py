"""When each unit was observed, and when the months of its time zone begin."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pipelines.core.arrays.groups import Integers, month_numbers
from pipelines.core.arrays.rows import as_numpy
from pipelines.core.stage import Context

READS = ("coverage", "units", "reports")


@dataclass(frozen=True)
class Calendar:
    """`months` are first days, up to that after as_of.

    `opens` has their first instants, as [zone, month].
    """

    months: Integers
    opens: Integers

    def month_at(self, zones: Integers, instants: Integers) -> Integers:
        """Gives the number of the month in which each instant lies in its zone."""
        places = np.zeros(len(zones), dtype=np.int64)
        for zone, opens in enumerate(self.opens):
            places[zones == zone] = opens.searchsorted(instants[zones == zone], "right") - 1
        return month_numbers(self.months)[places]


def observe_units(context: Context) -> Calendar:
    """Makes the tables `observation_windows` and `month_edges`, and gives their calendar."""
    context.script(Path(__file__).with_name("observation.sql"))
    edges = context.db.sql("from month_edges order by zone, month").to_arrow_table()
    months = np.unique(as_numpy(edges["month"]))
    return Calendar(months, as_numpy(edges["opens"]).reshape(-1, max(len(months), 1)))
