"""The mean of a smooth model and a flexible one, whose errors partly cancel."""

from pipelines.forecasters.outage import frailty, signals
from pipelines.forecasters.outage.life import FittedLife
from pipelines.history.known import KnownHistory
from relmodels import pooled


def mean_of_two(known: KnownHistory) -> FittedLife:
    """Averages two models that learn from the whole fleet, one of which heeds warning signs."""
    members = [known.once(member).life for member in (frailty.weibull, signals.with_signs)]
    return FittedLife(known.active_units, pooled.Ensemble(members), "pooled")
