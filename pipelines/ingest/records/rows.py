"""The rows of one table, with typed access to its columns. Shapes convert through this."""

import re
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pipelines.core.errors import Unreadable
from pipelines.core.settings import ReadingSettings
from pipelines.core.text.names import name_key, tidy, word_key
from pipelines.ingest.grids.grid import Block
from pipelines.ingest.records.columns import Columns, arrow_of, series_of
from pipelines.ingest.records.number_columns import NumberReader
from pipelines.ingest.records.row_zones import read_zones, warn_of_standard_time_in_summer
from pipelines.ingest.records.time_columns import TimeReader
from pipelines.ingest.records.zones import to_utc
from pipelines.ingest.tables.match import Match
from pipelines.ingest.values import measures

_TRUE = "1 true t yes y x ano a da ja tak sim да 是 pravda истина wahr"
_FALSE = "0 false f no n ne nein nie nao нет 否 nepravda ложь falsch"
_FLAGS = dict.fromkeys(_TRUE.split(), True) | dict.fromkeys(_FALSE.split(), False)
_TIDY = "[!-~]+(?: [!-~]+)*"
_SPREADSHEET_YEAR_END = pd.Timestamp("1901-01-01")


class Rows(Columns):
    """`titles` are the lines above the header, and then the name of the file."""

    def __init__(
        self,
        match: Match,
        block: Block,
        cells: dict[str, pa.Array],
        settings: ReadingSettings,
        titles: list[str],
    ) -> None:
        super().__init__(match, block, cells, settings)
        self.titles = titles
        self._row_zones = read_zones(self) if self.has("timezone") else None

    def text(self, field: str) -> pd.Series:
        if not self.has(field):
            return self.constant(None, "str")
        cells = arrow_of(self.cells(field))
        markers = pa.array(["", "NULL", "\\N", *self.profile.missing], cells.type)
        return series_of(pc.if_else(pc.is_in(cells, markers), None, cells))

    def name(self, field: str, required: bool = False) -> pd.Series:
        """Gives a name exactly as typed: "007" and "NA" are names."""
        if self.has(field) and self.all_match(field, _TIDY):
            names = series_of(self.filled(field))
        else:
            names = self.each(field, lambda text: tidy(text) or None, "str")
        if required:
            self.reject(names.isna(), "{field} is empty", field)
            self.reject(
                names.isin(("#REF!", "#N/A", "#NAME?", "#VALUE!")), '{field} is "{value}"', field
            )
        return names

    def unit(self, required: bool = True) -> pd.Series:
        """Gives the unit's name, after the aliases of the profile and then of the settings."""
        if self.profile.unit_defaults_to_plant:
            names = self.name("unit").fillna(self.name("plant"))
            self.reject(names.isna() & required, "unit and plant are empty")
        else:
            names = self.name("unit", required)
        if self.has("unit_suffix"):
            names = names + (" " + self.name("unit_suffix")).fillna("")
        return self.aliased(names)

    def aliased(self, names: pd.Series) -> pd.Series:
        """Gives each row's name of a unit as the aliases have it."""
        for table in (self.profile.aliases, self._settings.aliases):
            aliases = {name_key(old): tidy(new) for old, new in table.items()}
            if aliases:
                renamed = {name: _renamed(name, aliases) for name in names.dropna().unique()}
                names = names.map(renamed).astype("str")
                if self.has("unit_code"):
                    names = self.cells("unit_code").map(name_key).map(aliases).fillna(names)
                if self.has("utility_code"):
                    in_full = (self.utility_code() + "/" + names).map(name_key, na_action="ignore")
                    names = in_full.map(aliases).fillna(names).astype("str")
        return names

    def unit_code(self) -> pd.Series:
        """Gives the code without leading zeros. It is empty if an alias names the unit."""
        if not self.has("unit_code"):
            return self.constant(None, "str")
        aliased = set(map(name_key, (*self.profile.aliases, *self._settings.aliases)))

        def code_of(text: str) -> str | None:
            return None if name_key(text) in aliased else _plain_code(text)

        return self.each("unit_code", code_of, "str").mask(self.is_blank("unit_code"))

    def utility_code(self) -> pd.Series:
        if not self.has("utility_code"):
            return self.constant(None, "str")
        return self.each("utility_code", _plain_code, "str").mask(self.is_blank("utility_code"))

    def flag(self, field: str) -> pd.Series:
        if not self.has(field):
            return self.constant(False, "boolean")
        flags = self.each(
            field, lambda text: _FLAGS.get(word_key(text.removesuffix(".0"))), "boolean"
        )
        self.reject(
            flags.isna() & ~self.is_blank(field), '{field} "{value}" is neither yes nor no', field
        )
        return flags.fillna(False)

    def number(
        self, field: str, required: bool = False, unit: str = "", at_most: float = np.inf
    ) -> pd.Series:
        """`unit` may follow the digits. `at_most` rules out readings: 88,723 % is no 88723."""
        scale = measures.scales_of(field).get(self.measure(field) or "", 1)
        # In a column of kW, "400 MW" is no number.
        unit = unit if scale == 1 else "kw" if self.measure(field) == "kW" else ""
        values = self._numbers.read(field, required, unit, lambda value: value <= at_most)
        return values if scale == 1 else values * scale

    def measure(self, field: str) -> str | None:
        """Gives the column's unit of measure, by the profile or else by its header."""
        stated = self.profile.column_units.get(field)
        return stated or measures.named_in(self.match.title(field), field)

    def count(self, field: str, required: bool = False) -> pd.Series:
        if not self.has(field):
            return self.constant(None, "Int64")
        values = self._numbers.read(field, required, "", float.is_integer)
        broken = values.notna() & ((values != values.round()) | (values.abs() > 1e15))
        self.reject(broken, '{field} "{value}" is not a whole number', field)
        return values.mask(broken).astype("Int64")

    def fraction(self, field: str) -> pd.Series:
        """Gives a share, written as 0.98 or as 98%."""
        values = self.number(field, unit="%", at_most=100)
        if word_key(self.match.title(field)).endswith(("pct", "percent")):
            return values / 100
        return values.mask(self._is_percent(field), values / 100) if self.has(field) else values

    def _is_percent(self, field: str) -> pd.Series:
        return self.cells(field).str.endswith(("%", "％"))

    def percent(self, field: str, required: bool = False) -> pd.Series:
        """Gives a percentage, from 0 to 100 whichever way the file writes it."""
        values = self.number(field, required, unit="%", at_most=100)
        bare = ~self._is_percent(field)
        scale = self.setting("percent_scale")
        if scale == "auto" and 0 < values[bare].max() <= 1:
            raise Unreadable(
                f"no value of {field} is above 1, so they could be fractions or percentages. "
                'Set percent_scale = "fraction" or "percent" in relmodels.toml.'
            )
        self.warn(
            bare & (values > 0) & (values <= 1) & (scale == "auto"),
            "percent_scale",
            '{field} "{value}" is taken for a percentage, like the others. If it is a fraction, '
            'correct it. If not, set percent_scale = "percent" in relmodels.toml.',
            field,
        )
        return values.mask(bare, values * 100) if scale == "fraction" else values

    def time(self, field: str, required: bool = False, after: pd.Series | None = None) -> pd.Series:
        """Gives an instant in UTC.

        In a repeated hour it is the first that is not before `after`.
        """
        local, offsets = self._times.read(field, required)
        # A spreadsheet shows a bare time, or a small number, as a day of 1900.
        self.reject(
            local < _SPREADSHEET_YEAR_END,
            '{field} "{value}" is in 1900, so it was typed as no date',
            field,
        )
        if self.profile.round_to_minute:
            local = local.dt.round("min")
        if zone := self.match.zone(field):
            return to_utc(self, field, local, offsets, zone, after)
        if self._row_zones:
            offsets = offsets.fillna(self._row_zones.offsets)
            if field == "start":
                warn_of_standard_time_in_summer(self, self._row_zones, local.where(offsets.isna()))
        return to_utc(self, field, local, offsets, self.zones, after)

    def clock(self, field: str) -> tuple[pd.Series, pd.Series]:
        """Gives a required time as written, and its offset from UTC where the text gives one."""
        return self._times.read(field, required=True)

    @property
    def zones(self) -> str | pd.Series:
        """Gives each row's time zone, if the table gives them.

        Else it is the one of its profile or home.
        """
        return self._row_zones.zones if self._row_zones else self.zone

    def estimate(self, field: str, quiet: bool = False) -> pd.Series:
        """Gives a time that is only expected. A cell such as "TBD" gives none, and costs no row."""
        if not self.has(field):
            return self.constant(None, "datetime64[us]")
        accepted, reasons, warned = self.accepted.copy(), dict(self.reasons), len(self.warnings)
        times = self.time(field)
        unread = accepted & ~self.accepted
        self.accepted, self.reasons = accepted, reasons
        del self.warnings[warned:]
        message = '{field} "{value}" is no time, so there is no estimate in {rows}.'
        self.warn_once(unread & (not quiet), "unread_estimate", message, field)
        return times.mask(unread)

    def date(self, field: str, required: bool = False) -> pd.Series:
        """Gives a calendar day as written, whatever time of day follows it."""
        return self._days.read(field, required)[0].dt.normalize()

    @cached_property
    def _times(self) -> TimeReader:
        return TimeReader(self, self.match.shape.times)

    @cached_property
    def _days(self) -> TimeReader:
        return TimeReader(self, self.match.shape.times, coarse=True)

    @cached_property
    def _numbers(self) -> NumberReader:
        return NumberReader(self)


def _plain_code(text: str) -> str:
    number = re.fullmatch(r"0*(\d+)(?:\.0)?", text)
    return number[1] if number else tidy(text)


def _renamed(name: str, aliases: dict[str, str]) -> str:
    """Gives the end of a chain of renamings."""
    seen = set()
    while (key := name_key(name)) in aliases and key not in seen:
        seen.add(key)
        name = aliases[key]
    return name
