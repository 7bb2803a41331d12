"""The inputs of the stress-strength model, and the risk of each element."""

import pandas as pd
import pandera.pandas as pa

from schemas.base import (
    Count,
    Number,
    Schema,
    Sourced,
    Text,
    Vintage,
    count,
    fraction,
    number,
    text,
)

LAWS = ("normal", "lognormal", "truncated_normal")


def _cv(description: str, **options: bool) -> Number:
    return number(description, ge=0, le=2, **options)


class _OfSection(Schema):
    element: Text = text("The element.")
    section: Text = text('One limit state of one of its sections. "whole" if not given.')
    stress: Number = number("Mean stress, in the unit of the strength or creep law.", gt=0)
    log10_a: Number = number("lg A of lg hours = lg A - m lg stress.", ge=-99, le=99, nullable=True)
    exponent: Number = number("m of that creep law.", ge=0.5, le=100, nullable=True)
    hours: Number = number("Hours at this stress before its unit was observed, or to date.", ge=0)


class ElementRecord(_OfSection):
    """A row of an elements extract: one limit state of one section, in its nominal mode."""

    class Config:
        name = "element_records"

    unit: Text = text("The unit whose service ages it.", nullable=True)
    strength: Number = number(
        "Mean strength. Empty for a section that creeps.", gt=0, nullable=True
    )
    strength_cv: Number = _cv("Coefficient of variation of the strength.")
    stress_cv: Number = _cv("That of the stress's local part.")
    stress_global_cv: Number = _cv("That of its global part.")
    strength_law: Text = text("The strength's law.", isin=LAWS)
    stress_law: Text = text("The stress's law.", isin=LAWS)
    pulsation_sd: Number = number("Standard deviation of the stress's pulsation.", ge=0)
    pulsation_rate_sd: Number = number("That of its rate of change per hour.", ge=0)

    @pa.dataframe_check(error="give either strength, or safety_factor, or log10_a and exponent")
    @classmethod
    def one_strength(cls, rows: pd.DataFrame) -> pd.Series:
        creeps = rows["log10_a"].notna()
        return (creeps == rows["exponent"].notna()) & (creeps != rows["strength"].notna())

    @pa.dataframe_check(error="strength_cv and stress_cv must not both be 0")
    @classmethod
    def scattered(cls, rows: pd.DataFrame) -> pd.Series:
        return rows["strength_cv"] + rows["stress_cv"] + rows["stress_global_cv"] != 0

    @pa.dataframe_check(error="pulsation_sd and pulsation_rate_sd must come together")
    @classmethod
    def whole_pulsation(cls, rows: pd.DataFrame) -> pd.Series:
        return (rows["pulsation_sd"] > 0) == (rows["pulsation_rate_sd"] > 0)


class LoadModeRecord(_OfSection):
    """A row of a load-modes extract: a further mode of a section that creeps."""

    class Config:
        name = "load_mode_records"

    mode: Text = text("The mode's name.")
    strength_cv: Number = _cv("The strength's scatter, if not the section's.", nullable=True)
    stress_cv: Number = _cv("The stress's local scatter, if not the section's.", nullable=True)
    service_share: Number = fraction("Share of the unit's full-load hours run in this mode.")
    derated_share: Number = fraction("Share of the unit's derated hours run in this mode.")


class ElementForecast(Vintage):
    """One row per element and horizon."""

    class Config:
        name = "forecast_element"
        unique = ["as_of", "element", "horizon_hours"]

    element: Text = text("The element.")
    horizon_hours: Count = count("Service hours ahead.", ge=0)
    unit: Text = text("The unit whose service ages it.", nullable=True)
    failure_probability: Number = fraction("Chance that it has failed by then, counted from new.")
    conditional_probability: Number = fraction("The same, given that it is whole at as_of.")


class SectionRisk(Vintage, Sourced):
    """One row per limit state of an element, as it stands at as_of."""

    class Config:
        name = "element_sections"
        unique = ["as_of", "element", "section"]

    element: Text = text("The element.")
    section: Text = text("The section and limit state.")
    service_hours: Number = number("Hours run in all modes.", ge=0)
    reduced_hours: Number = number("Their nominal equivalent, if it creeps.", ge=0, nullable=True)
    stress: Number = number("Mean stress in the nominal mode.", gt=0)
    strength: Number = number("Mean strength. Empty if it creeps and is new.", nullable=True)
    safety_factor: Number = number("Strength over stress.", nullable=True)
    required_safety_factor: Number = number(
        "The factor that gives the setting element_target. Empty if none does.", nullable=True
    )
    strength_cv: Number = number("Coefficient of variation of the strength.", ge=0)
    stress_cv: Number = number("That of the stress, local and global together.", ge=0)
    strength_law: Text = text("The strength's law.", isin=LAWS)
    stress_law: Text = text("The stress's law.", isin=LAWS)
    failure_probability: Number = fraction("Chance that it has failed, pulsation included.")
