"""Which column holds which field. A field gets one only if both its header and its values fit."""

import re
from collections.abc import Callable, Iterable
from itertools import permutations

from pipelines.core.text.names import word_key
from pipelines.ingest.draft import words
from pipelines.ingest.draft.columns import Column, hour_pattern
from pipelines.ingest.draft.spans import precedes, span_of
from pipelines.ingest.shapes import statuses
from pipelines.ingest.shapes.states import NATIVE_CODES
from pipelines.ingest.tables.headers import header_key
from pipelines.ingest.tables.profile import Profile
from pipelines.ingest.values import measures

_STATE_VALUE = re.compile(
    r"forced|planned|schedul|mainten|outage|fault|trip|reserve|synchroni|emergenc", re.IGNORECASE
)
_RUNNING = re.compile(
    r"\b(?:run|running|synchroni\w+|in service|service|on.?line)\b", re.IGNORECASE
)
_IDENTIFIER = re.compile(r"[^\W\d_][\w .#/-]{0,25}\d[A-Za-z]?")
_WITHDRAWN = Profile.model_fields["withdrawn_statuses"].default
_LIFE = ("commissioned", "observed_from", "retired")
_FIGURES = ("eaf_pct", "period_hours", "available_hours", "derated_hours", "generation_mwh")

Score = Callable[[Column], float]


class Guesses:
    """`found` has the fields that are clear, and `rivals` the columns between which one is open.

    `shapes` are those that the table may have. The first is that of the fields.
    """

    def __init__(self, columns: list[Column], synonyms: dict[str, set[str]]) -> None:
        self._synonyms = synonyms
        self.hours = hour_pattern(columns)
        self.columns = [c for c in columns if not (self.hours and re.fullmatch(self.hours, c.name))]
        self.chosen: dict[str, Column] = {}
        self.rivals: dict[str, list[Column]] = {}
        self.shapes = self._guess()

    def _guess(self) -> tuple[str, ...]:
        self._pick("status", _status_score, "text")
        self._pick("state", self._state_score, "text")
        self._pick("unit", self._unit_score, "text", "number")
        self._pick("capacity_mw", self._capacity_score, "number")
        self._pick("plant", self._plant_score, "text")
        self._by_name(("fleet",), "text")
        self._tell_plants_apart()
        self._by_name(_LIFE, "time")
        times = [c for c in self._free("time") if not c.words & words.ASIDE]
        # GADS writes a time as eight digits, with its year in another column.
        digits = (c for c in self._free("number") if len(c.values[0]) in (7, 8))
        times = times or [c for c in digits if self._is_named(c, "start", "end")]
        if not self.hours and (shapes := self._without_events(times)):
            return shapes
        self._times(times)
        self._by_name(("timezone",), "text")
        return ("status",) if self.hours else self._events(times)

    def _without_events(self, times: list[Column]) -> tuple[str, ...]:
        """Gives the shapes of a table that is no log. There are none if it may be one."""
        is_timed = any(
            column.has_clock for column in self._free("time", "clock") if column in times
        )
        is_timed |= bool(self._free("clock")) or ("state" in self.chosen and bool(times))
        figures = [c for c in self._free("number") if self._is_named(c, *_FIGURES)]
        periods = [c for c in self.columns if c.words & words.PERIOD or self._is_named(c, "period")]
        if figures and periods and not is_timed:
            self._by_name(("period", *_FIGURES), "number", "time", "text")
            return ("performance",)
        ends = [column for column in times if column.words & (words.END | words.SWITCH)]
        describes = not self.chosen.keys().isdisjoint(("capacity_mw", "fleet", "plant", *_LIFE))
        if self._lists_each_unit_once() and not is_timed and describes:
            self.rivals["commissioned"] = times
            return ("units", "interval") if ends else ("units",)
        return () if times else ("units", "performance")

    def _lists_each_unit_once(self) -> bool:
        keys = [
            self.chosen[field].cells for field in ("unit", "unit_suffix") if field in self.chosen
        ]
        return bool(keys) and len(set(zip(*keys, strict=True))) >= 0.95 * len(keys[0])

    def _events(self, times: list[Column]) -> tuple[str, ...]:
        self._pick("power_pct", self._power_score, "number")
        if "power_pct" in self.chosen and "end" not in self.chosen:
            return ("status",)
        self._by_name(("derate_pct", "sequence"), "number")
        self._pick("available_mw", self._mw_score("available_mw", words.AVAILABLE), "number")
        self._pick("derate_mw", self._mw_score("derate_mw", words.LOST), "number")
        self._pick("duration_hours", self._duration_score, "number", "clock", "text")
        self._pick("event_id", self._id_score, "text", "number")
        self._by_name(("cause", "component", "year"), "text", "number")
        if "event_id" in self.chosen:
            self._by_name(("issued_at",), "time")
        has_length = "duration_hours" in self.chosen or "duration_hours" in self.rivals
        if has_length or "end" in self.chosen or any(precedes(*p) for p in permutations(times, 2)):
            return ("interval",)
        # A log of changes says when units return. Else each row has a length that is not given.
        if "state" in self.chosen and any(map(_RUNNING.search, self.chosen["state"].values)):
            return ("state-change",)
        return ("interval", "state-change", "status", *["units"] * self._lists_each_unit_once())

    def _free(self, *kinds: str) -> list[Column]:
        return [c for c in self.columns if c.kind in kinds and c not in self.chosen.values()]

    def _is_named(self, column: Column, *fields: str) -> bool:
        return any(header_key(column.name) in self._synonyms.get(field, ()) for field in fields)

    def _pick(self, field: str, score: Score, *kinds: str) -> None:
        """A score of 1 or more is enough, if no other column has as much."""
        scores = {column: score(column) for column in self._free(*kinds)}
        best = max(scores.values(), default=0)
        leaders = [column for column, own in scores.items() if own == best > 0]
        if best >= 1 and len(leaders) == 1:
            self.chosen[field] = leaders[0]
        elif leaders:
            self.rivals[field] = leaders

    def _by_name(self, fields: Iterable[str], *kinds: str) -> None:
        for field in fields:
            self._pick(field, lambda column: self._is_named(column, field), *kinds)  # noqa: B023

    def _unit_score(self, column: Column) -> float:
        values = column.values
        is_measure = column.kind == "number" and not all(map(str.isdecimal, values))
        if is_measure or len(values) < 0.5 * len(column.cells) or _mean_length(values) > 50:
            return 0
        if column.words & words.NO_UNIT:
            return 0
        # The column that tells more units apart, else a code sooner than a name, else the first.
        fineness = column.distinct / (len(column.cells) + 1) - self.columns.index(column) * 1e-9
        fineness += 1e-6 * bool(column.words & {"id", "code"})
        is_label = column.words <= words.UNIT | words.PLANT | words.LABEL | {"power"}
        # A number under "Unit Service Hours" is no name.
        if column.words & words.UNIT and column.kind == "number" and not is_label:
            return 3 + fineness if self._is_named(column, "unit") else 0
        if self._is_named(column, "unit") or column.words & words.UNIT:
            return 3 + is_label + fineness
        if is_label and (column.words & words.PLANT or column.words == {"name"}):
            return 2 + fineness
        repeats = column.kind == "text" and column.distinct < len(values)
        if repeats and _share(values, _IDENTIFIER.fullmatch) > 0.8:
            return 1 if column.words & {"equipment", "name"} else 0.75
        return 0.5 * repeats

    def _plant_score(self, column: Column) -> float:
        is_plant = column.words & words.PLANT and column.words <= words.PLANT | words.LABEL
        return 2 * self._is_named(column, "plant") + bool(is_plant)

    def _tell_plants_apart(self) -> None:
        """A number that units of several plants share would merge them into one."""
        if not {"unit", "plant"} <= self.chosen.keys():
            return
        unit, plant = self.chosen["unit"], self.chosen["plant"]
        pairs = list(zip(plant.cells, unit.cells, strict=True))
        count = len(set(pairs))
        if count == len(set(unit.cells)):
            return
        for column in self._free("text"):
            is_one_to_one = len(set(zip(pairs, column.cells, strict=True))) == count
            if is_one_to_one and column.distinct == count and self._unit_score(column) >= 1:
                self.chosen["unit"] = column
                return
        self.chosen |= {"unit": plant, "unit_suffix": unit}

    def _state_score(self, column: Column) -> float:
        if column.distinct > 40 or _mean_length(column.values) > 40:
            return 0
        known = _share(
            column.values, lambda v: word_key(v) in NATIVE_CODES or _STATE_VALUE.search(v)
        )
        named = self._is_named(column, "state") or bool(column.words & words.STATE)
        if known >= 0.2:
            return 1 + known + named / 2
        return 0 if self._is_named(column, "fleet") else named / 2

    def _capacity_score(self, column: Column) -> float:
        # In a log, a bare "MW" is as often what was lost.
        if column.words == {"mw"}:
            return 0.5
        is_power = "mw" in column.words or "capacity" in column.words
        fits = is_power and column.words & words.CAPACITY and not column.words & words.NO_CAPACITY
        is_plain = "mw" in column.words or column.words <= words.CAPACITY
        return 2 * self._is_named(column, "capacity_mw") + (1 if is_plain else 0.5) * bool(fits)

    def _mw_score(self, field: str, signs: frozenset[str]) -> Score:
        def score(column: Column) -> float:
            fits = "mw" in column.words and column.words & signs
            return 2 * self._is_named(column, field) + (
                bool(fits) or 0.5 * (column.words == {"mw"})
            )

        return score

    def _power_score(self, column: Column) -> float:
        """A bare "Power" may be in MW. It is a share if full power is written as 100."""
        is_share = "%" in column.words or _share(column.values, ("100", "100.0").__contains__) > 0.3
        return self._is_named(column, "power_pct") * (1 if is_share else 0.5)

    def _duration_score(self, column: Column) -> float:
        """A bare number may be hours, minutes or days."""
        if not (self._is_named(column, "duration_hours") or "duration" in column.words):
            return 0
        has_measure = measures.named_in(column.name, "duration_hours") or all(
            measures.hours_in(value) is not None for value in column.values[:200]
        )
        return 1 if has_measure else 0.5

    def _id_score(self, column: Column) -> float:
        """A number that only counts the file's rows would make next month's rows corrections."""
        counts_rows = column.values in (
            [str(n + first) for n in range(len(column.values))] for first in (0, 1)
        )
        return self._is_named(column, "event_id") * (0.5 if counts_rows else 1)

    def _times(self, times: list[Column]) -> None:
        span = span_of(times, self._is_named)
        self.chosen |= span
        self.rivals["start"] = self.rivals["end"] = [c for c in times if c not in span.values()]
        if "end" in span:
            self._pick(
                "expected_end",
                lambda c: bool(c.words & words.EXPECTED and c.words & words.END),
                "time",
            )
        for field, column in span.items():
            after = self.columns[self.columns.index(column) + 1 :][:1]
            if column.has_clock or not after or "duration" in after[0].words:
                continue
            if after[0].kind == "clock":
                self.chosen[f"{field}_clock"] = after[0]
            elif self._is_named(after[0], f"{field}_clock"):
                self.rivals[f"{field}_clock"] = after


def _status_score(column: Column) -> float:
    known = (*statuses.VALID, *_WITHDRAWN)
    is_state = _share(column.values, _STATE_VALUE.search) >= 0.3
    share = _share(column.values, lambda value: statuses.begins_with(value, known))
    return 2 * share if share >= 0.5 and not is_state else 0


def _share(values: list[str], test: Callable[[str], object]) -> float:
    return sum(bool(test(value)) for value in values[:500]) / max(len(values[:500]), 1)


def _mean_length(values: list[str]) -> float:
    return sum(map(len, values)) / max(len(values), 1)
