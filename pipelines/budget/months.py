"""Each unit's forced loss and its worth, from the start of as_of's year to the end of the next."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipelines.core.arrays.groups import Flags, Floats, Integers
from pipelines.core.stage import Context
from pipelines.forecasters.outlook.published import forced_share, with_champions
from pipelines.forecasters.semi_markov import monthly_steps
from pipelines.forecasts.outlook.live import loss_champions, shares_before_retirement
from pipelines.history.calendar import midnights
from pipelines.history.known import KnownHistory
from relmodels.outlook import Outlook
from schemas.board.budget import BASES

_MONTHS = 24


@dataclass(frozen=True)
class Months:
    """The arrays are [unit, month], from the month `first`, and NaN where a figure is not known.

    `past` is the forced MWh that have happened, `expected` those to come, and `most` all the MWh
    to come. `worth` turns them into each measure, which is its first axis. `edges` are the months'
    in the hours of the `outlook`, and all that lie in the past are its first. `basis` is the place
    among BASES of what each unit's expected output rests on.
    """

    first: int
    basis: Integers
    outlook: Outlook
    edges: Floats
    exists: Flags
    past: Floats
    expected: Floats
    most: Floats
    worth: Floats


def budget_months(context: Context, known: KnownHistory) -> Months:
    first = known.origin - known.origin % 12
    context.script("months.sql", first_month=first)
    edges = midnights(first + np.arange(_MONTHS + 1)) - midnights(known.origin + 1)
    steps = monthly_steps(edges[edges >= 0])
    # The rest of a month whose records end early is forecast too, and begins in short steps.
    edges, rest = np.maximum(edges, -known.lead_hours), steps - known.lead_hours
    outlook = with_champions(
        known, np.append(rest[rest < 0], steps), loss_champions(context, known)
    )

    lasts = np.flatnonzero(np.diff(edges))
    ahead = edges[lasts[0] :]
    hours, share = np.zeros((2, len(known.units), _MONTHS))
    at = np.ix_(known.active, lasts)
    hours[at] = shares_before_retirement(context, known, ahead).T * np.diff(ahead)
    share[at] = outlook.means(forced_share(outlook), ahead).T
    share[known.active[~known.active_units["causes_known"].to_numpy(bool)]] = np.nan
    most = hours * known.units["capacity_mw"].to_numpy(float)[:, None]

    rows = context.frame("from budget_months")

    def grid(column: str, empty: float) -> Floats:
        values = np.full(hours.shape, empty, dtype=float)
        values[rows["id"], rows["place"]] = rows[column].to_numpy(float, na_value=np.nan)
        return values

    # The published months allow for changes of the clock, and the totals must agree with them.
    published, output = grid("forecast_mwh", np.nan), grid("output_share", np.nan)
    expected = np.where(hours > 0, np.where(np.isnan(published), share * most, published), 0)
    bases = rows.groupby("id")["output_basis"].last()
    return Months(
        first,
        pd.Index(BASES).get_indexer(bases.reindex(known.units.index)),
        outlook,
        edges,
        (hours > 0) | (grid("observed", 0) > 0),
        grid("past_mwh", 0),
        expected,
        most,
        np.array([np.ones(hours.shape), output, output * grid("price_per_mwh", np.nan)]),
    )
