"""Tests in stages, life-cycle scenarios, and the growth that they show."""

import pandas as pd
import pandera.pandas as pa

from schemas.base import (
    Count,
    Flag,
    Number,
    Schema,
    Sourced,
    Text,
    Vintage,
    count,
    flag,
    fraction,
    number,
    text,
)

PHASES = ("design", "prototype tests", "early operation", "warranty", "ageing")


class StageRecord(Schema):
    """A row of a test-stage extract: the results between two modifications."""

    class Config:
        name = "stage_records"

    series: Text = text("The design under test.")
    stage: Count = count("The stage's number.", ge=0, le=500)
    trials: Count = count("Trials made.", ge=0, nullable=True)
    successes: Count = count("Trials that succeeded.", ge=0, nullable=True)
    hours: Number = number("Hours run, in place of trials.", gt=0, nullable=True)
    failures: Count = count("Failures in those hours.", ge=0, nullable=True)
    cost: Number = number("Cost of the stage's modification.", ge=0, nullable=True)
    required: Number = number("Reliability that modifications aim at.", gt=0, le=1, nullable=True)
    required_hours: Number = number("MTBF that modifications aim at.", gt=0, nullable=True)
    target: Number = number("Reliability to plan for.", gt=0, lt=1, nullable=True)
    target_hours: Number = number("MTBF to plan for.", gt=0, nullable=True)

    @pa.dataframe_check(error="successes must not exceed trials")
    @classmethod
    def successes_within_trials(cls, rows: pd.DataFrame) -> pd.Series:
        return ~(rows["successes"] > rows["trials"]).fillna(False).astype(bool)


class PhaseRecord(Schema):
    """A row of a life-cycle extract: one of the five phases of a scenario."""

    class Config:
        name = "phase_records"

    series: Text = text("The scenario.")
    phase: Text = text("The phase.", isin=PHASES)
    years: Number = number("Its length.", gt=0, le=1000)
    modifications: Count = count("Modifications made in it.", ge=0, le=500, nullable=True)
    efficiency: Number = fraction("Share of the gap that each closes.", nullable=True)
    drop: Number = fraction("Reliability lost on entry; in ageing, the share lost.", nullable=True)
    initial: Number = fraction("Reliability when design begins.", nullable=True)
    required: Number = fraction("Reliability that modifications aim at.", nullable=True)


class _OfGrowthModel(Vintage):
    series: Text = text("The design under test.")
    model: Text = text("The form, followed by the method where that is not maximum likelihood.")
    selected: Flag = flag("Whether this is the form with the lowest AIC.")


class GrowthForecast(_OfGrowthModel):
    """One row per series, model and stage: those tested, and ten more."""

    class Config:
        name = "forecast_growth"
        unique = ["as_of", "series", "model", "stage"]

    stage: Count = count("The stage, numbered as in the extract.")
    reliability: Number = fraction(
        "Chance that a trial succeeds; for tests in hours, of running mission_hours unfailed."
    )
    lower: Number = fraction("Lower end of its 90% interval.")
    upper: Number = fraction("Upper end of its 90% interval.")
    mtbf_hours: Number = number("Mean time between failures, for tests in hours.", nullable=True)
    mtbf_lower_hours: Number = number("Lower end of its 90% interval.", nullable=True)
    mtbf_upper_hours: Number = number("Upper end of its 90% interval.", nullable=True)


class GrowthPlan(_OfGrowthModel):
    """One row per series and model: what it takes to reach the target."""

    class Config:
        name = "growth_plans"
        unique = ["as_of", "series", "model"]

    target: Number = fraction("The reliability to reach.")
    reachable: Flag = flag("False if the model's curve never gets there.")
    modifications: Count = count("Further modifications. Empty if out of reach.", nullable=True)
    cost: Number = number("Those at the series' mean cost. Empty if it has none.", nullable=True)


class CurrentStage(StageRecord, Sourced):
    """One row per series and stage, after later deliveries have replaced earlier ones."""

    class Config:
        name = "test_stages"
        unique = ["series", "stage"]


class LifeCyclePhase(Vintage, PhaseRecord, Sourced):
    """One row per life-cycle scenario and phase."""

    class Config:
        name = "life_cycles"
        unique = ["as_of", "series", "start_years"]

    start_years: Number = number("When it begins.", ge=0)
    end_years: Number = number("When it ends.", ge=0)
    reliability_at_start: Number = fraction("Reliability after the drop on entry.")
    reliability_at_end: Number = fraction("Reliability when it ends.")
