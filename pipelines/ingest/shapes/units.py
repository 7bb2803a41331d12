"""The register of units."""

import pandas as pd

from pipelines.core.errors import Unreadable
from pipelines.ingest.records.rows import Rows
from pipelines.ingest.shapes.repeats import reject_contradictions
from pipelines.ingest.shapes.shape import Shape
from schemas.extracts import UnitRecord

_DAYS = ("commissioned", "observed_from", "retired")
_FOR_PLANS = ("variable", "capacity_factor", "assumed_eford_pct")
_ATTRIBUTES = ("fleet", "plant", "capacity_mw", "dependable_mw", *_DAYS, *_FOR_PLANS)


def _convert(rows: Rows) -> pd.DataFrame:
    stated = [
        field
        for field in _ATTRIBUTES
        if rows.has(field) or (field == "fleet" and rows.profile.fleet)
    ]
    fleet, units, codes = rows.name("fleet"), rows.unit(), rows.unit_code()
    subject = pd.DataFrame({"unit": units, "unit_code": codes, "utility_code": rows.utility_code()})
    subject["valid_from"] = rows.date("valid_from")
    key = [field for field in subject if field == "unit" or rows.has(field)]
    if rows.count_distinct() > 1.5 * len(subject.dropna(how="all").drop_duplicates()) + 1:
        raise Unreadable(
            "it has the columns of a register, but many rows for each unit. If they are events, "
            "name their columns start, end and state, or use `relmodels draft-profile FILE`."
        )
    records = pd.DataFrame(
        {
            **subject,
            "fleet": fleet.fillna(rows.profile.fleet) if rows.profile.fleet else fleet,
            "plant": rows.name("plant"),
            "capacity_mw": rows.number("capacity_mw", unit="mw"),
            "dependable_mw": rows.number("dependable_mw", unit="mw"),
            **{field: rows.date(field) for field in _DAYS},
            "variable": rows.flag("variable").mask(rows.is_blank("variable")),
            "capacity_factor": _capacity_factor(rows),
            "assumed_eford_pct": rows.percent("assumed_eford_pct"),
            "stated_columns": " ".join(stated),
        }
    )
    if (is_dated := records["valid_from"].notna()).any():
        # A row about a change need not repeat what stays.
        filled = records.loc[is_dated, stated].notna()
        words = [" ".join(filled.columns[row]) for row in filled.to_numpy()]
        records.loc[is_dated, "stated_columns"] = words
    return reject_contradictions(rows, records, *key)


def _capacity_factor(rows: Rows) -> pd.Series:
    """Registers often hold one for other purposes, so a cell that is no fraction costs no row."""
    with rows.sparing(rows.accepted):
        shares = rows.fraction("capacity_factor")
    unread = ~shares.between(0, 1) & ~rows.is_blank("capacity_factor")
    rows.warn_once(
        unread,
        "unread_capacity_factor",
        '{field} "{value}" is no share from 0 to 1, so there is none in {rows}. '
        "Write it as 0.35 or as 35%.",
        "capacity_factor",
    )
    return shares.mask(unread)


UNITS = Shape(
    name="units",
    schema=UnitRecord,
    required=("unit", "|".join(_ATTRIBUTES)),
    convert=_convert,
    texts=("unit", "unit_suffix", "unit_code", "utility_code", "fleet", "plant", "variable"),
    numbers=("capacity_mw", "dependable_mw", "capacity_factor", "assumed_eford_pct"),
    times=(*_DAYS, "valid_from"),
    template="unit,fleet,plant,capacity_mw,commissioned,observed_from,retired\n"
    "Example 1,gas,Example,200,2009-05-01,2024-01-01,\n",
)
