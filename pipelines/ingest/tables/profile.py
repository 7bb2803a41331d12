"""Source profiles: how one system's export maps to native records."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from pipelines.core.text.toml_files import (
    DateOrder,
    Decimal,
    Encoding,
    PercentScale,
    Strict,
    Zone,
)
from pipelines.ingest.values.measures import scales_of

State = Literal[
    "forced",
    "maintenance",
    "planned",
    "unclassified",
    "reserve",
    "inactive",
    "service",
    "withdrawn",
]


def _compiles(pattern: str) -> str:
    try:
        re.compile(pattern)
    except re.error as error:
        raise ValueError(f'"{pattern}" is not a regular expression: {error}.') from None
    return pattern


def _has_one_group(pattern: str) -> str:
    if re.compile(pattern).groups != 1:
        raise ValueError(f'"{pattern}" needs one group in brackets, around the value.')
    return pattern


Pattern = Annotated[str, AfterValidator(_compiles)]
Names = Annotated[tuple[str, ...], BeforeValidator(lambda v: (v,) if isinstance(v, str) else v)]
Finder = Annotated[Pattern, AfterValidator(_has_one_group)]
Constant = Annotated[str, BeforeValidator(lambda v: str(v) if isinstance(v, int | float) else v)]

_WITHDRAWN = "withdrawn cancelled canceled deleted void dismissed rejected denied declined revoked"


class Code(Strict):
    """What a state code means. Written as the state alone, or as a table."""

    state: State
    derating: bool = False
    outage: bool = False
    commissioning: bool = False
    in_reserve: bool = False
    extension: bool = False
    retirement: bool = False
    outside_control: bool = False
    # None leaves it to the timeline: a failure in reserve is then taken for a failed start.
    failed_start: bool | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_state(cls, value: Any) -> Any:
        return {"state": value} if isinstance(value, str) else value


class Keyword(Strict):
    """A state for text that matches a pattern, in any case. The first rule that matches wins."""

    pattern: Pattern
    state: State
    applies_to: Literal["outages", "deratings", "both"] = "both"


class Heading(Strict):
    """Rows with nothing in the column `when_empty` give `field` to the rows under them."""

    field: str
    when_empty: str


class HourColumns(Strict):
    """The headers that match `pattern` are the hours of a row's day, and each holds `field`."""

    field: Literal["available_mw", "power_pct"]
    pattern: Pattern


class Profile(Strict):
    """See docs/profiles.md for each key."""

    name: str
    built_in: bool
    shape: str
    description: str = ""
    verified: bool = True
    source: str = ""
    files: str = "*"
    columns: dict[str, Names]
    column_units: dict[str, str] = Field(default_factory=dict)
    constants: dict[str, Constant] = Field(default_factory=dict)
    above_header: dict[str, Finder] = Field(default_factory=dict)
    from_file_name: dict[str, Finder] = Field(default_factory=dict)
    only_rows: dict[str, Names] = Field(default_factory=dict)
    skip_rows: dict[str, Names] = Field(default_factory=dict)
    heading: Heading | None = None
    hour_columns: HourColumns | None = None
    fill_down: Names = ()
    unit_separator: Pattern = ""
    unit_defaults_to_plant: bool = False
    unique_codes: bool = False
    require: Names = ()
    unless: Names = ()
    timezone: Zone = ""
    zones: dict[str, Annotated[Zone, Field(min_length=1)]] = Field(default_factory=dict)
    date_order: DateOrder = "auto"
    decimal: Decimal = "auto"
    encoding: Encoding = "auto"
    percent_scale: PercentScale = "auto"
    missing: Names = ()
    fleet: str = ""
    aliases: dict[str, str] = Field(default_factory=dict)
    codes: dict[str, Code] = Field(default_factory=dict)
    derating_codes: dict[str, State] = Field(default_factory=dict)
    keywords: tuple[Keyword, ...] = ()
    own_origins: Names = ()
    outside_origins: Names = ()
    withdrawn_statuses: Names = tuple(_WITHDRAWN.split())
    valid_statuses: Names = ()
    components: dict[str, tuple[tuple[int, int], ...]] = Field(default_factory=dict)
    outside_causes: tuple[tuple[int, int], ...] = ()
    overlapping_deratings: Literal["add", "add-to-outage", "deepest", "stacked"] = "add"
    ends_are_actual: bool = False
    ids_restart_yearly: bool = False
    rows_are_parts: bool = False
    join_minutes: float = Field(1, ge=0, le=1440)
    inclusive_end_minutes: float = Field(0, ge=0, le=1440)
    report_hours: float = Field(24, gt=0)
    snapshot_time: Pattern = ""
    round_to_minute: bool = False
    whole_rows: bool = False
    footer_rows: int = Field(0, ge=0)
    other_sheets: Names = ()
    layout: Names = ()
    free_text: str = ""
    record_start: Pattern = ""

    @model_validator(mode="after")
    def _is_whole(self) -> "Profile":
        if self.free_text and not (self.record_start and self.free_text in self.layout):
            raise ValueError("free_text must name a column of layout, and needs record_start.")
        if self.snapshot_time and re.compile(self.snapshot_time).groups != 1:
            raise ValueError("snapshot_time needs one group in brackets, around the time.")
        if self.hour_columns and self.shape != "status":
            raise ValueError('hour_columns needs shape = "status".')
        for field, unit in self.column_units.items():
            if field not in {*self.columns, *self.supplied} or not scales_of(field):
                raise ValueError(
                    f'column_units names "{field}", which is no field of [columns] in MW, MWh or '
                    "hours."
                )
            if unit not in scales_of(field):
                known = ", ".join(scales_of(field))
                raise ValueError(f'the unit of {field} must be one of {known}, but is "{unit}".')
        return self

    @property
    def supplied(self) -> set[str]:
        """Gives the fields that come from elsewhere than one column."""
        hourly = [self.hour_columns.field] if self.hour_columns else []
        return {*self.constants, *self.above_header, *self.from_file_name, *hourly}

    @property
    def steering(self) -> list[str]:
        """Gives the headers of the columns that decide which rows are records."""
        return [
            *self.only_rows,
            *self.skip_rows,
            *([self.heading.when_empty] if self.heading else []),
        ]

    @property
    def feed(self) -> str:
        """Gives the source system. Profiles that share one report on the same units and months."""
        return self.source or self.name
