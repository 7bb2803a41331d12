"""Series, their statistics, and the models fitted to them."""

from schemas.base import (
    Count,
    Flag,
    Number,
    Schema,
    Text,
    Vintage,
    count,
    flag,
    fraction,
    number,
    text,
)

SERIES_KINDS = ("unit", "component", "fleet", "window", "named")


class Series(Schema):
    """One row per series of durations."""

    class Config:
        name = "series"
        unique = ["series_id"]

    series_id: Count = count("Its number, from 0.")
    series: Text = text("Its name.")
    series_kind: Text = text("unit, component or fleet.", isin=SERIES_KINDS)
    measure: Text = text("time_to_failure or time_to_repair.")


class Duration(Schema):
    """One row per time to failure or to repair within the fit window, series by series."""

    class Config:
        name = "durations"

    series_id: Count = count("The series.")
    hours: Number = number("Age at its end.", ge=0)
    entry_hours: Number = number("Age at which the window began.", ge=0)
    failed: Flag = flag("Whether it is complete. Else it is censored.")
    age_known: Flag = flag("False if it was under way when observation began.")
    position: Number = fraction("Where in its unit's window a complete one ended.", nullable=True)


# The columns of model_fits that only some kinds of model have.
OF_SOME_FITS = (
    *("reason", "n_failures", "log_likelihood", "aic"),
    *("test", "statistic", "p_value", "phase"),
)


class OfSeries(Vintage):
    series: Text = text('A unit, "unit / component", a fleet, or a series that an extract names.')
    series_kind: Text = text(
        "Which of these: unit, component, fleet, window (a unit's, between overhauls) or named.",
        isin=SERIES_KINDS,
    )
    measure: Text = text("What is modelled, such as time_to_failure, time_to_repair or eaf.")


def _hours(description: str) -> Number:
    return number(description, ge=0, nullable=True)


class SeriesStatistic(OfSeries):
    """One row per series and measure. A figure that the data cannot give is empty; see note."""

    class Config:
        name = "series_statistics"
        unique = ["as_of", "series", "series_kind", "measure"]

    n: Count = count("Durations, complete and censored.", ge=0)
    n_censored: Count = count("Those not seen to end in a failure, or a repair.", ge=0)
    n_unknown_age: Count = count(
        "Those under way when observation began. They count in n, hours_per_event and the trend "
        "tests alone.",
        ge=0,
    )
    hours_per_event: Number = _hours("All hours over complete durations: MTBF, or MTTR.")
    mean_hours: Number = _hours("Mean of the complete durations. Censoring makes it too short.")
    sd_hours: Number = _hours("Their standard deviation.")
    cv: Number = _hours("Their coefficient of variation.")
    p10_hours: Number = _hours("10th percentile of the Kaplan-Meier curve.")
    p25_hours: Number = _hours("Its lower quartile.")
    median_hours: Number = _hours("Its median.")
    p75_hours: Number = _hours("Its upper quartile.")
    p90_hours: Number = _hours("Its 90th percentile.")
    trend_statistic: Number = number(
        "Laplace's statistic. Above 0, the durations are getting shorter.", nullable=True
    )
    trend_p_value: Number = fraction("Two-sided p-value of the Laplace test.", nullable=True)
    mil_hdbk_p_value: Number = fraction("The same of the MIL-HDBK-189 test.", nullable=True)
    note: Text = text("Why figures are empty.", nullable=True)


class SurvivalPoint(Schema):
    """One row per step of a series' Kaplan-Meier curve, at the latest as_of."""

    class Config:
        name = "survival_curves"

    series: Text = text('A unit, "unit / component" or a fleet.')
    series_kind: Text = text("Which of these.", isin=SERIES_KINDS)
    measure: Text = text("time_to_failure or time_to_repair.")
    hours: Number = number("Age at the step.", ge=0)
    at_risk: Count = count("Durations under observation at that age.", ge=0)
    survival: Number = fraction("Share that lasts longer.")
    lower: Number = fraction("Lower end of its 90% interval.", nullable=True)
    upper: Number = fraction("Upper end of its 90% interval.", nullable=True)


class ModelFit(OfSeries):
    """One row per series, measure and model. A model that could not be fitted says why."""

    class Config:
        name = "model_fits"
        unique = ["as_of", "series", "series_kind", "measure", "model"]

    model: Text = text("The model's name.")
    status: Text = text("ok, or why there is no fit: too_few, no_maximum, not_converged, invalid.")
    reason: Text = text("The same in words, or a remark on the fit.", nullable=True)
    n: Count = count("Observations used.", ge=0)
    n_failures: Count = count("Failures, or completed repairs, among them.", ge=0, nullable=True)
    log_likelihood: Number = number("Empty without a fit, or a likelihood.", nullable=True)
    aic: Number = number("Akaike's criterion. Lower is better, within one series.", nullable=True)
    selected: Flag = flag("Whether this is the model chosen for the series.")
    test: Text = text("The test of the fit that statistic and p_value belong to.", nullable=True)
    statistic: Number = number("Its statistic.", nullable=True)
    p_value: Number = fraction("Its p-value.", nullable=True)
    phase: Text = text(
        "For a Weibull: run-in, normal or ageing, by its shape's interval.", nullable=True
    )


class ModelParameter(OfSeries):
    """One row per parameter of a fitted model."""

    class Config:
        name = "model_parameters"
        unique = ["as_of", "series", "series_kind", "measure", "model", "parameter"]

    model: Text = text("The model's name.")
    parameter: Text = text("The parameter's name. Times are in hours, and rates per hour.")
    estimate: Number = number("Its estimate.")
    lower: Number = number("Lower end of its 90% interval, if the method gives one.", nullable=True)
    upper: Number = number("Upper end of its 90% interval, if the method gives one.", nullable=True)
