"""The EAF and EFORd that are aimed at in a year."""

import pandas as pd

from pipelines.core.text.names import word_key
from pipelines.ingest.records.rows import Rows
from pipelines.ingest.shapes.repeats import reject_contradictions
from pipelines.ingest.shapes.shape import Shape
from schemas.board.extracts import SCOPES, TargetRecord

_SCOPES = {scope: scope for scope in SCOPES} | {"company": "all", "total": "all"}
_EAF, _EFORD = "target_eaf_pct", "target_eford_pct"


def _convert(rows: Rows) -> pd.DataFrame:
    scope = rows.each("scope", lambda text: _SCOPES.get(word_key(text)), "str")
    rows.reject(
        scope.isna() & ~rows.is_blank("scope"),
        '{field} "{value}" is not unit, plant, fleet or all',
        "scope",
    )
    names, eaf = rows.name("name", required=True), rows.percent(_EAF)
    records = pd.DataFrame(
        {
            "name": names,
            "scope": scope,
            "unit": rows.aliased(names),
            "year": rows.count("year", required=True),
            _EAF: eaf,
            _EFORD: _eford(rows, eaf),
        }
    )
    rows.reject(
        records[_EAF].isna() & records[_EFORD].isna(), f"it has neither {_EAF} nor {_EFORD}"
    )
    key = ("scope", "name", "year") if rows.has("scope") else ("name", "year")
    return reject_contradictions(rows, records, *key)


def _eford(rows: Rows, eaf: pd.Series) -> pd.Series:
    """An EFORd below 1% is common, so an EAF that is written from 0 to 100 settles the scale."""
    written = rows.number(_EFORD, unit="%", at_most=100)
    if rows.setting("percent_scale") == "auto" and max(eaf.fillna(0).max(), written.max()) > 1:
        return written
    return rows.percent(_EFORD)


TARGETS = Shape(
    name="targets",
    schema=TargetRecord,
    required=("name", "year", f"{_EAF}|{_EFORD}"),
    convert=_convert,
    texts=("name", "scope"),
    numbers=("year", _EAF, _EFORD),
    template=f"name,scope,year,{_EAF},{_EFORD}\nall,all,2024,88,5\nExample 1,unit,2024,90,4.5\n",
)
