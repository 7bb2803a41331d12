"""relmodels.toml: every setting, with its default and its comment."""

import json
import textwrap
from typing import Literal

from pydantic import Field, PositiveInt, field_validator

from pipelines.core.home import Home
from pipelines.core.text.toml_files import (
    DateOrder,
    Decimal,
    Encoding,
    PercentScale,
    Strict,
    Zone,
    build,
    read_toml,
)


class ReadingSettings(Strict):
    """The settings that decide what a file's records are."""

    timezone: Zone = Field(
        default="UTC",
        min_length=1,
        description='Zone of times that name none, such as "Europe/Prague". A profile\'s wins.',
    )
    date_order: DateOrder = Field(
        default="auto",
        description='How to read 03/04/2024: "day-first", "month-first" or "year-first". With '
        '"auto" the file\'s other dates decide, and a file that they cannot decide is quarantined.',
    )
    decimal: Decimal = Field(
        default="auto",
        description='The decimal mark, "." or ",". With "auto" the file\'s other numbers decide, '
        "and a row such as 1,234 that they cannot decide is quarantined.",
    )
    encoding: Encoding = Field(
        default="auto",
        description='Code page of text files that are not Unicode, such as "cp1250". With "auto" '
        "the likeliest of cp1250, cp1251, cp1252 and gb18030 is taken, with a warning.",
    )
    percent_scale: PercentScale = Field(
        default="auto",
        description='Whether a percentage column runs to 100 ("percent") or to 1 ("fraction"). '
        'With "auto" a column with no value above 1 is quarantined.',
    )
    profile: str = Field(
        default="", description="The source profile to prefer for every file whose header fits it."
    )
    aliases: dict[str, str] = Field(
        default={}, description='Other names of units, such as { "Old name" = "New name" }.'
    )


class Settings(ReadingSettings):
    exclude_outside_control: bool = Field(
        default=False, description="Count outages flagged outside_control as reserve."
    )
    count_silence_as_service: bool = Field(
        default=False,
        description="Count it as service when a log has no delivery for a month, or a unit that "
        "often has events has none for a year. By default such time is unobserved.",
    )
    restart_clock_on_reserve: bool = Field(
        default=False,
        description="Count running hours from each start, reserve shutdowns included.",
    )
    fit_window: Literal["all", "months", "since-overhaul"] = Field(
        default="all",
        description='The history that lifetimes are fitted on: "all", "months" (the last '
        'fit_window_months) or "since-overhaul".',
    )
    fit_window_months: PositiveInt = Field(
        default=60, le=1200, description='Length of the window when fit_window is "months".'
    )
    overhaul_hours: float = Field(
        default=720, gt=0, description="A planned outage longer than this is an overhaul."
    )
    window_interval_hours: float = Field(
        default=2190,
        ge=24,
        description="Service hours per row in the life table of a window between overhauls.",
    )
    currency: str = Field(
        default="",
        max_length=12,
        description='What the prices are in, such as "EUR". It labels costs, and converts none.',
    )
    preventive_cost: float = Field(
        default=1,
        gt=0,
        le=1e15,
        description="Cost of one preventive maintenance that renews a unit, in any currency.",
    )
    failure_cost: float = Field(
        default=0,
        ge=0,
        le=1e15,
        description="Cost of one failure, in the same currency. While it is 0, "
        "maintenance_ages gives the cost ratio at which maintenance would pay, and no age.",
    )
    min_failures: PositiveInt = Field(
        default=5,
        description="A unit with fewer failures is not fitted alone, but gets its fleet's fit.",
    )
    horizons_hours: tuple[PositiveInt, ...] = Field(
        default=(24, 168, 720, 2160),
        min_length=1,
        description="Service hours ahead in forecast_outage.",
    )
    element_horizons_hours: tuple[PositiveInt, ...] = Field(
        default=(8760, 43800, 87600),
        description="Service hours ahead in forecast_element, besides 0.",
    )
    element_target: float = Field(
        default=1e-6,
        ge=1e-300,
        lt=1,
        description="The failure probability that required_safety_factor gives.",
    )
    growth_target: float = Field(
        default=0.95,
        gt=0,
        lt=1,
        description="The reliability to plan for, where test stages name no target.",
    )
    mission_hours: float = Field(
        default=168,
        gt=0,
        description="For test stages in hours, reliability is that of a run this long.",
    )
    demand_growth_pct: float = Field(
        default=0,
        ge=-50,
        le=100,
        description="Yearly growth of demand, by which past years are raised to stand for the "
        "coming one.",
    )
    backtest_origins: int = Field(
        default=24,
        ge=0,
        description="Past month ends (year ends for EAF) at which models are tested.",
    )
    alert_false_share: float = Field(
        default=0.1,
        gt=0,
        lt=1,
        description="The share of alerts that may be expected to be false.",
    )
    plot_units: int = Field(
        default=6,
        ge=0,
        description="How many of the units expected to lose most get plots of their own.",
    )
    report_label: str = Field(
        default="", description="A line under the report's title, such as the company's name."
    )
    thin_after_months: int = Field(
        default=0,
        ge=0,
        le=1200,
        description="A vintage older than this loses its fits, parameters, series statistics, "
        "maintenance ages and components' and fleets' EAF for good. The units' forecasts stay. "
        "0 keeps everything.",
    )
    schedule: str = Field(
        default="0 6 5 * *",
        description="When the daemon refits, as a cron line in the timezone above.",
    )
    webhook_url: str = Field(
        default="",
        description="Address that gets a JSON POST when a run fails, as of Slack or Teams.",
    )
    settle_seconds: float = Field(
        default=1,
        ge=0,
        le=600,
        description="A file that changes within this time is being copied, and is left alone. The "
        "daemon refits for a late delivery once it has rested this long.",
    )
    wait_seconds: float = Field(
        default=3600, ge=0, description="How long a run waits for another run in this home to end."
    )
    dask_scheduler: str = Field(
        default="", description='A Dask scheduler to send work to, such as "tcp://host:8786".'
    )
    postgres_url: str = Field(
        default="",
        description="A PostgreSQL database for Dagster's run history, in place of SQLite.",
    )

    @field_validator("webhook_url", "postgres_url", mode="before")
    @classmethod
    def _is_text(cls, address: object) -> str:
        """These hold secrets, which the usual message would quote."""
        if not isinstance(address, str):
            raise ValueError("it must be one address, in quotes.")
        return address

    def results_digest(self) -> str:
        """Gives the settings that results depend on, as text."""
        operational = {
            "schedule",
            "webhook_url",
            "settle_seconds",
            "wait_seconds",
            "dask_scheduler",
            "postgres_url",
        }
        return self.model_dump_json(exclude=operational)

    def reading(self) -> ReadingSettings:
        return ReadingSettings(**self.model_dump(include=set(ReadingSettings.model_fields)))


def load_settings(home: Home) -> Settings:
    if not home.settings_file.exists():
        return Settings()
    return build(Settings, read_toml(home.settings_file), home.settings_file)


def settings_template() -> str:
    blocks = ["# relmodels settings. Each is shown with its default: remove its # to change it."]
    for name, field in Settings.model_fields.items():
        comment = textwrap.fill(
            field.description or "", 96, initial_indent="## ", subsequent_indent="## "
        )
        blocks.append(f"{comment}\n# {name} = {json.dumps(field.default)}")
    return "\n\n".join(blocks) + "\n"
