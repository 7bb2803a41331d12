"""Models and targets as a reader knows them. Tables keep their code names."""

from pipelines.core.text.wording import words

_MODELS = {
    "champion": "the published forecast",
    "constant_rate": "its own constant rate",
    "credible_rate": "the unit's usual rate",
    "weibull": "its own Weibull",
    "pooled_weibull": "Weibull, shared with its fleet",
    "pooled_piecewise": "stepped hazard, shared with its fleet",
    "pooled_signals": "hazard with warning signs",
    "ensemble": "average of several models",
    "pooled_rate": "steady rate, shared with its fleet",
    "recent_rate": "recent rate",
    "seasonal_rate": "seasonal rate",
    "semi_markov": "present state and bookings",
    "expected_end": "the operator's expected end",
    "mean_repair": "the mean time to repair",
    "as_planned": "bookings and expected ends as written",
    "by_age": "outages of the same age",
    "age_and_estimate": "age and operator's estimate",
    "outlook": "the monthly outlook",
    "power_law": "the trend of past years",
    "last_value": "last year's value",
    "smoothing": "exponential smoothing",
    "shrinkage": "its mean, drawn toward its fleet's",
    "cycle": "overhaul cycle",
    "blend": "average of several models",
}
# In the order in which they are shown.
TARGETS = {
    "forced_loss": "Forced losses",
    "return": "Return to service",
    "eaf_month": "Monthly EAF",
    "outage": "Chance of a failure",
    "outage_count": "Number of failures",
    "eaf": "Yearly EAF",
    "forced_loss_later_month": "A later month's forced losses",
    "eaf_later_month": "A later month's EAF",
    "eaf_twelve_months": "EAF of the next twelve months",
}
_METRICS = {"mse": "squared error", "mae": "absolute error", "brier": "Brier score"}
_HOURS_A_MONTH = 730


def model_label(model: str) -> str:
    return _MODELS.get(model, words(model))


def metric_label(metric: str) -> str:
    return _METRICS.get(metric, words(metric))


def horizon_label(target: str, hours: int) -> str:
    if target == "outage":
        return f"{hours:,} service hours"
    count, noun = (hours // 24, "day") if target == "return" else (hours // _HOURS_A_MONTH, "month")
    if target == "eaf":
        count, noun = count // 12, "year"
    return f"{count} {noun}{'' if count == 1 else 's'}"
