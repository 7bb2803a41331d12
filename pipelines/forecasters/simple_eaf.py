"""The simple rules for a unit's coming EAF, against which the outlook's is judged."""

import numpy as np

from pipelines.core.arrays.groups import Floats
from pipelines.forecasters.forced_loss import credible_share, lasting_shares
from pipelines.forecasters.protocol import Periods
from pipelines.forecasters.returns import mean_lengths
from pipelines.forecasters.semi_markov import fit_outlook
from pipelines.history.known import KnownHistory
from relmodels.outlook import KINDS


def usual_eaf(known: KnownHistory) -> Floats:
    """Gives each active unit's past EAF, drawn toward its fleet's, as a fraction."""
    return (1 - credible_share(known, *KINDS)).clip(0, 1)


def eaf_as_planned(known: KnownHistory, edges: Floats) -> Floats:
    """Takes bookings and expected ends at their word, and the usual EAF for the rest of the time.

    A stop without an expected end lasts for its fleet's mean. The result is [period, unit].
    """
    stops = known.under_way
    stops = stops.assign(
        expected_in=stops["expected_in"].where(
            stops["expected_in"].notna(), known.once(mean_lengths)
        )
    )
    lasts = lasting_shares(stops, Periods.between(edges))
    lost, spoken = np.zeros((2, len(known.active), len(edges) - 1))
    np.add.at(lost, stops["place"], lasts * stops[["depth"]].to_numpy())
    np.maximum.at(spoken, stops["place"], lasts)
    booked = known.once(fit_outlook).model.as_written(edges, known.bookings)
    # Where work is booked, the plan speaks for the planned work of the months until then.
    last_booked = np.zeros(len(known.active))
    np.maximum.at(last_booked, known.bookings["unit"], known.bookings["end"])
    planned = credible_share(known, "planned") * (edges[:-1, None] < last_booked)
    rest = (1 - known.once(usual_eaf) - planned) * (1 - spoken.T - booked).clip(0)
    return (1 - lost.T - booked - rest).clip(0, 1)
