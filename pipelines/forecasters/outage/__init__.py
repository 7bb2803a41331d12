"""The rivals for the chance of a failure within so many hours of service."""

from pipelines.forecasters.outage import constant_rate, ensemble, frailty, signals, weibull
from pipelines.forecasters.protocol import Rivals

OUTAGE = Rivals(
    "outage",
    {
        "constant_rate": constant_rate.own,
        "weibull": weibull.own,
        "pooled_weibull": frailty.weibull,
        "pooled_piecewise": frailty.piecewise,
        "pooled_signals": signals.with_signs,
        "ensemble": ensemble.mean_of_two,
    },
    default="ensemble",
    benchmarks={"credible_rate": constant_rate.credible},
)
