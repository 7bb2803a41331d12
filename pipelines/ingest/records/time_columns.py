"""Columns of times: one order of day and month for a whole table."""

import re
from collections.abc import Iterable
from datetime import timedelta

import numpy as np
import pandas as pd

from pipelines.core.errors import Unreadable
from pipelines.ingest.grids.cells import text_of
from pipelines.ingest.records.columns import Columns, arrow_of
from pipelines.ingest.records.stamps import stamps_of
from pipelines.ingest.values import dates
from pipelines.ingest.values.dates import CERTAIN, DAY_FIRST, MONTH_FIRST, YEAR_FIRST, Moment

_NUMBER = re.compile(r"\d{1,4}(?:[.,]\d+)?")
# What people and databases write for an end that has not come.
NOT_YET = r"open|ongoing|active|trvá|dosud|至今|(?:.*\D)?[29]999(?:[-/. ].*)?|0000-00-00.*"
# MMDDHHMM, as in GADS, with or without its first zero.
_WITHOUT_YEAR = r"(?:0?[1-9]|1[0-2])\d{6}"
_BARE_CLOCK = re.compile(r"\d\d?:\d\d(?::\d\d)?")
_EPOCHS = ("1899-", "1900-")
_MIDNIGHT = re.compile(r"[ T]00:00:00$")


class TimeReader:
    def __init__(self, rows: Columns, fields: Iterable[str], coarse: bool = False) -> None:
        """With `coarse`, a year or a month stands for its first day."""
        self._rows = rows
        self._texts = {field: self._joined(field) for field in fields if rows.has(field)}
        if coarse:
            self._texts = {field: self._first_days(field) for field in self._texts}
        self._stamps = {field: stamps_of(arrow_of(texts)) for field, texts in self._texts.items()}
        self._readings = {
            text: dates.readings(text)
            for text in dict.fromkeys(t for stamps in self._stamps.values() for t in stamps.texts)
        }
        self._stated = self._stated_order()
        self._drop_unlikely_year_first()
        self._orders = self._possible_orders()
        if rows.match.grid.delimiter is None:
            self._warn_of_swapped_dates()

    def _joined(self, field: str) -> pd.Series:
        """Gives the field's text, with its time of day if that has a column of its own."""
        rows, clock = self._rows, f"{field}_clock"
        blank = rows.is_blank(field)
        if field in ("end", "expected_end", "retired"):
            blank |= rows.cells(field).str.fullmatch(NOT_YET, case=False)
        days = rows.cells(field).mask(blank, "") if blank.any() else rows.cells(field)
        if rows.has("year") and (short := days.str.fullmatch(_WITHOUT_YEAR)).any():
            days = days.mask(short, rows.cells("year") + days.str.zfill(8))
        if not rows.has(clock):
            return days
        clocks = rows.cells(clock).mask(rows.is_blank(clock), "").tolist()
        written = _numeric_clocks(set(clocks)) | _clocks_with_epoch(set(clocks))
        joined = map(_join, days.tolist(), (written.get(text, text) for text in clocks))
        return pd.Series(list(joined), rows.index, dtype="str")

    def _first_days(self, field: str) -> pd.Series:
        texts = self._texts[field]
        days = {
            t: f"{period[0]:%Y-%m-%d}" for t in texts.unique() if (period := dates.first_day(t))
        }
        message = '{field} "{value}" names no day, so its first day is taken.'
        self._rows.warn(texts.isin(list(days)), "coarse_date", message, field)
        return texts.map(lambda text: days.get(text, text)).astype("str")

    def _stated_order(self) -> str:
        """A built-in profile knows its source's order, but not that of a copy saved with dots."""
        profile = self._rows.profile
        is_copy = profile.built_in and any(map(dates.is_dotted, self._readings))
        if is_copy and profile.date_order == MONTH_FIRST:
            return DAY_FIRST
        return self._rows.setting("date_order")

    def _drop_unlikely_year_first(self) -> None:
        """24/01/05 may begin with its year if the table's dates then lie in fewer years."""

        def years(order: str) -> set[int]:
            return {readings[order].clock.year for readings in rivals.values() if order in readings}

        rivals = {
            text: readings for text, readings in self._readings.items() if YEAR_FIRST in readings
        }
        first, last = len(years(YEAR_FIRST)), len(years(DAY_FIRST) | years(MONTH_FIRST))
        is_likely = first < last or (first == last and all("-" in text[:3] for text in rivals))
        if self._stated != YEAR_FIRST and not is_likely:
            for readings in rivals.values():
                del readings[YEAR_FIRST]

    def _warn_of_swapped_dates(self) -> None:
        """A spreadsheet of another country converts 03/04 wrongly, and leaves 13/04 as text."""
        left = [
            readings for readings in self._readings.values() if readings and CERTAIN not in readings
        ]
        if not left or any(m.clock.day <= 12 for readings in left for m in readings.values()):
            return
        typed = {field: texts[self._stamps[field].is_iso] for field, texts in self._texts.items()}
        if all((texts.str[8:10] <= "12").all() for texts in typed.values()):
            for field, texts in self._texts.items():
                self._rows.warn(
                    self._stamps[field].is_iso & (texts.str[5:7] != texts.str[8:10]),
                    "swapped_date",
                    '{field} "{value}" may have its day and month swapped: the spreadsheet took '
                    "only days up to the 12th for dates, and left the others as text.",
                    field,
                )

    def _possible_orders(self) -> set[str]:
        """Gives the orders the table may be in: one where the settings or its own dates decide."""
        numeric = {
            t: set(readings)
            for t, readings in self._readings.items()
            if readings and CERTAIN not in readings
        }
        every = set().union(*numeric.values())
        fitting = every.intersection(*numeric.values())
        if (stated := self._stated) != "auto":
            confirmed = {stated} in numeric.values()
            return {stated} if stated in fitting or confirmed else every | {stated}
        if DAY_FIRST in every and YEAR_FIRST not in fitting and all(map(dates.is_dotted, numeric)):
            if DAY_FIRST in fitting or {DAY_FIRST} in numeric.values():
                return {DAY_FIRST}
            return every
        return fitting or every

    def read(self, field: str, required: bool) -> tuple[pd.Series, pd.Series]:
        """Gives clock times as written, and their offsets from UTC where the text gives one."""
        rows = self._rows
        local = np.full(len(rows.index), "NaT", "datetime64[us]")
        offsets = np.full(len(rows.index), "NaT", "timedelta64[us]")
        if stamps := self._stamps.get(field):
            local[stamps.is_iso] = stamps.iso
            others, codes = stamps.others, stamps.codes
            if stamps.texts:
                choices = list(map(self._choices, stamps.texts))
                self._name_ambiguity(field, choices)
                chosen = [readings[0] if len(readings) == 1 else None for readings in choices]
                clocks = np.array([m and m.clock for m in chosen], "datetime64[us]")[codes]
                stated = np.array([m and m.offset for m in chosen], "timedelta64[us]")[codes]
                local[others] = clocks + stamps.clocks
                offsets[others] = np.where(np.isnat(stated), stamps.offsets, stated)
            filled = stamps.is_iso | others
            rows.reject(~filled & required, "{field} is empty", field)
            self._reject_clocks(field, np.isnat(local) & filled)
            hint = "" if self._stated == "auto" else f" in the order {self._stated}"
            rows.reject(
                np.isnat(local) & filled, '{field} "{value}" is not a date or time' + hint, field
            )
        return pd.Series(local, copy=False), pd.Series(offsets, copy=False)

    def _reject_clocks(self, field: str, failed: np.ndarray) -> None:
        """Where the day can be read, the fault lies in the time's own column."""
        rows, clock = self._rows, f"{field}_clock"
        if rows.has(clock) and failed.any():
            days, clocks = (rows.cells(name)[failed].tolist() for name in (field, clock))
            failed[failed] = [
                bool(dates.readings(day)) and not dates.readings(_join("2000-01-01", text))
                for day, text in zip(days, clocks, strict=True)
            ]
            as_number = rows.cells(clock).str.startswith(_EPOCHS)
            rows.reject(
                failed & as_number,
                '{field} "{value}" is a number that the spreadsheet took for days. Type the time '
                "of day with a colon, as in 4:17",
                clock,
            )
            rows.reject(failed, '{field} "{value}" is not a time of day', clock)

    def _choices(self, text: str) -> list[Moment]:
        readings = self._readings[text]
        if CERTAIN not in readings and self._stated not in ("auto", *readings):
            return []
        return list(
            dict.fromkeys(m for o, m in readings.items() if o == CERTAIN or o in self._orders)
        )

    def _name_ambiguity(self, field: str, choices: list[list[Moment]]) -> None:
        stamps = self._stamps[field]
        unclear = np.zeros(len(stamps.others), dtype=bool)
        unclear[stamps.others] = np.array([len(readings) > 1 for readings in choices])[stamps.codes]
        if not unclear.any():
            return
        if any(
            readings and CERTAIN not in readings and not self._orders <= set(readings)
            for readings in self._readings.values()
        ):
            self._rows.reject(
                unclear,
                '{field} "{value}" could be day-first or month-first, and the file\'s other dates '
                "contradict each other or the date_order in force. Correct them, or date_order",
                field,
            )
            return
        row = int(np.flatnonzero(unclear)[0])
        text = self._texts[field].iloc[row]
        day = stamps.texts[stamps.codes[stamps.others[:row].sum()]]
        options = " or ".join(f"{m.clock.day} {m.clock:%B %Y}" for m in self._choices(day))
        orders = " or ".join(f'"{order}"' for order in self._readings[day] if order in self._orders)
        raise Unreadable(
            f'line {self._rows.line(row)}: "{text}" could be {options}. '
            f"Set date_order = {orders} in relmodels.toml."
        )


def _numeric_clocks(texts: set[str]) -> dict[str, str]:
    """Times of day that are bare numbers: all fractions of a day, all hours, or all as in 0830."""
    values = {text: float(text.replace(",", ".")) for text in texts if _NUMBER.fullmatch(text)}
    whole = {text: int(value) for text, value in values.items() if text.isdecimal()}
    if max(map(len, whole), default=0) > 2:
        return {text: f"{value // 100}:{value % 100:02d}" for text, value in whole.items()}
    if max(values.values(), default=0) > 1:
        dotted = {text: text.replace(".", ":") for text in values if text[-3:-2] == "."}
        return dotted | {text: f"{value}:00" for text, value in whole.items()}
    return {text: text_of(timedelta(days=value)) for text, value in values.items()}


def _clocks_with_epoch(texts: set[str]) -> dict[str, str]:
    """Programs date a bare time of day at their epoch. Excel's 24:00 is the day after its own."""
    dated = {text for text in texts if text.startswith(("1899-12-3", "1900-01-01"))}
    if len(dated) > 1 and dated == texts - {""} and len({text[:10] for text in dated}) == 1:
        return {text: text[11:] or "0:00" for text in dated}
    clocks = {text: text[11:] or "0:00" for text in dated if text.startswith("1899")}
    return clocks | dict.fromkeys(("1900-01-01", "1900-01-01 00:00:00"), "24:00")


def _join(day: str, clock: str) -> str:
    if not clock or (not day and clock.strip("0:") == ""):
        return day
    if not _BARE_CLOCK.fullmatch(clock) and not clock.startswith(_EPOCHS) and dates.readings(clock):
        return clock
    if re.fullmatch(r"\d{5}|\d{8}", day) and (readings := dates.readings(day)):
        day = f"{readings[CERTAIN].clock:%Y-%m-%d}"
    return f"{_MIDNIGHT.sub('', day)} {clock}"
