"""What a row's codes and free text say about its state and cause."""

import re
from typing import Any, get_args

import numpy as np
import pandas as pd

from pipelines.core.errors import suggestion
from pipelines.core.text.names import word_key
from pipelines.ingest.records.rows import Rows
from pipelines.ingest.shapes.statuses import are_withdrawn
from pipelines.ingest.tables.profile import Code, Profile, State

_STATES = get_args(State)
_DERATING, _OUTAGE = {"derating": True}, {"outage": True}
# The states by name, and the event types of NERC's GADS.
NATIVE_CODES = {
    **{state: Code(state=state) for state in _STATES},
    **{
        code: Code.model_validate({"state": state, **extent})
        for state, extent, codes in (
            ("forced", _OUTAGE, "fo forcedoutage"),
            ("forced", _OUTAGE | {"failed_start": False}, "u1 u2 u3"),
            ("forced", _OUTAGE | {"failed_start": True}, "sf startupfailure"),
            ("planned", _OUTAGE | {"extension": True}, "se"),
            ("planned", _DERATING | {"extension": True}, "de"),
            ("maintenance", _OUTAGE, "mo me maintenanceoutage"),
            ("planned", _OUTAGE, "po pe plannedoutage"),
            ("forced", _DERATING, "d1 d2 d3 forcedderating forcedderate"),
            ("maintenance", _DERATING, "d4 dm maintenancederating maintenancederate"),
            ("planned", _DERATING, "pd dp plannedderating plannedderate"),
            ("reserve", {}, "rs reserveshutdown standby"),
            ("inactive", {}, "ir mb mothballed inactivereserve"),
            ("inactive", {"retirement": True}, "ru retired"),
            ("service", {}, "nc pu co inservice"),
            ("withdrawn", {}, "cancelled canceled deleted void dismissed rejected"),
        )
        for code in codes.split()
    },
}
# A code with its explanation: "U1 - Immediate", "Planned outage (PO)".
_EXPLAINED = re.compile(r"([A-Z][A-Z\d]{1,3})(?: [-–] |: | \()(.+)|(.+) \(([A-Z][A-Z\d]{1,3})\)")


def known_codes(profile: Profile) -> dict[str, Code]:
    return NATIVE_CODES | {word_key(code): meaning for code, meaning in profile.codes.items()}


def keyword_state(profile: Profile, text: str, outage: bool = True) -> str | None:
    skipped = "deratings" if outage else "outages"
    for rule in profile.keywords:
        if rule.applies_to != skipped and re.search(rule.pattern, text, re.IGNORECASE):
            return rule.state
    return None


def codes_of(rows: Rows) -> pd.DataFrame:
    """Gives each row's `Code`, as columns: by the profile's codes, the native ones, or keywords."""
    known = known_codes(rows.profile)

    def meaning(text: str) -> Code | None:
        if word_key(text) in known:
            return known[word_key(text)]
        if state := keyword_state(rows.profile, text):
            return Code.model_validate(state)
        explained = _EXPLAINED.fullmatch(text[:200])
        parts = [known.get(word_key(part)) for part in explained.groups("")] if explained else []
        states = {part.state for part in parts if part}
        return (parts[0] or parts[3]) if len(states) == 1 else None

    places, texts = rows.texts("state")
    meanings = list(map(meaning, texts))

    def column(name: str, unknown: bool | None, dtype: str) -> Any:
        return pd.array([getattr(code, name, unknown) for code in meanings], dtype).take(places)

    flags = [name for name, field in Code.model_fields.items() if field.default is False]
    codes = pd.DataFrame(
        {name: np.asarray(column(name, False, "bool")) for name in flags}
        | {"failed_start": column("failed_start", None, "boolean")}
        | {"state": column("state", None, "str")}
    )
    cells = rows.cells("state")
    # A withdrawal needs no state of its own.
    if rows.has("status") and not rows.shares_column("status", "state"):
        codes["state"] = codes["state"].mask(are_withdrawn(rows), "withdrawn")
    unknown = codes["state"].isna()
    if not unknown.any():
        return codes
    rows.reject(unknown & (cells == ""), "state is empty")
    remedy = " Use a state or GADS type, or map it under [codes] in a profile"
    for text in cells[unknown].unique().tolist()[:20]:
        hint = suggestion(text.lower(), _STATES)
        rows.reject(
            unknown & (cells == text), 'state "{value}" is unknown.' + hint + remedy, "state"
        )
    rows.reject(unknown, 'state "{value}" is unknown.' + remedy, "state")
    return codes


def causes_of(rows: Rows) -> dict[str, pd.Series]:
    """Gives component, cause and outside_control, by their columns or the profile's rules."""
    profile = rows.profile
    component, outside = rows.name("component"), rows.flag("outside_control")

    def within(text: str, ranges: tuple[tuple[int, int], ...]) -> bool:
        code = re.match(r"\d{1,9}\b", text)
        return code is not None and any(first <= int(code[0]) <= last for first, last in ranges)

    def component_of(text: str) -> str | None:
        return next(
            (name for name, ranges in profile.components.items() if within(text, ranges)), None
        )

    if profile.components:
        component = component.fillna(rows.each("cause", component_of, "str"))
    if profile.outside_causes:
        outside |= rows.each("cause", lambda text: within(text, profile.outside_causes), bool)
    if rows.has("origin"):
        origin = rows.each("origin", word_key, "str")
        outside |= origin.isin(list(map(word_key, profile.outside_origins)))
        if profile.own_origins:
            outside |= ~origin.isin(["", *map(word_key, profile.own_origins)])
    cause = rows.text("cause").fillna(rows.text("origin"))
    return {"component": component, "cause": cause, "outside_control": outside}
