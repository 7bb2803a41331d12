"""Rows of one table that repeat one another, or say different things of the same subject."""

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from pipelines.core.text.names import name_key
from pipelines.ingest.records.columns import arrow_of
from pipelines.ingest.records.rows import Rows


def without_repeats(records: pd.DataFrame, in_turn: bool = False) -> pd.DataFrame:
    """Gives the first of each set of equal records, with `unit_key` if they have a unit.

    Where the rows of one instant come `in_turn`, a return to an earlier state is no repeat.
    """
    compared = [name for name in records if name not in ("unit", "source_sheet", "source_row")]
    suspects = records
    if "unit" in records:
        codes, names = pd.factorize(records["unit"])
        if pc.string_is_ascii(texts := arrow_of(names)).false_count:
            keys = pd.array(list(map(name_key, texts.to_pylist())), dtype="str")
        else:
            keys = pd.array(pc.replace_substring(pc.ascii_lower(texts), " ", ""), dtype="str")
        records = suspects = records.assign(unit_key=keys.take(codes, allow_fill=True))
        compared.append("unit_key")
        if "start" in records and len(records):
            # Few events share their unit and start, and only those are compared in full.
            mixed = records["start"].to_numpy().view(np.int64) + pd.factorize(keys)[0][codes]
            suspects = records[pd.Index(mixed).duplicated(keep=False)]
    repeats = suspects.index[suspects.duplicated(compared)] if len(suspects) else []
    if in_turn and len(repeats):
        variant = suspects.groupby(compared, dropna=False, sort=False).ngroup()
        before = variant.groupby([suspects["unit_key"], suspects["start"]]).shift()
        repeats = repeats[((variant == before) | suspects["sequence"].notna())[repeats]]
    return (records.drop(repeats) if len(repeats) else records).reset_index(drop=True)


def reject_contradictions(rows: Rows, records: pd.DataFrame, *key: str) -> pd.DataFrame:
    """Keep a subject's first row, and quarantine later ones that differ. Gives `records` back."""
    readable = records[rows.accepted]
    names = [field for field in key if pd.api.types.is_string_dtype(readable[field])]
    keyed = readable.assign(**{f: readable[f].map(name_key, na_action="ignore") for f in names})
    variant = keyed.groupby(list(keyed), dropna=False, sort=False).ngroup()
    first = variant.groupby([keyed[field] for field in key], dropna=False).transform("first")
    rows.reject(
        rows.index.isin(keyed.index[variant != first]),
        f"an earlier row has the same {' and '.join(key)}, with other values. Keep one of them",
    )
    return records


def newest_first_in_turn(rows: Rows, records: pd.DataFrame) -> pd.DataFrame:
    """Reverses the rows of each instant, in a log that runs from the newest row to the oldest."""
    if rows.has("sequence"):
        return records
    own = records[rows.accepted]
    steps = own["start"].groupby(own["unit"]).diff().dt.total_seconds()
    if not (steps < 0).any() or (steps > 0).any():
        return records
    states = own.groupby(["unit", "start"])["state"]
    matters = rows.index.isin(own.index[states.transform("first") != states.transform("last")])
    rows.warn_once(
        matters,
        "same_instant",
        "The log runs from newest to oldest, so of its {rows} that share an instant with another "
        "state the upper is taken for the later. To settle it, map sequence in a profile.",
    )
    return records.assign(sequence=pd.Series(-rows.index, dtype="Int64").where(matters))
