"""How much of a unit an event takes away."""

import numpy as np
import pandas as pd

from pipelines.core.text.names import word_key
from pipelines.ingest.records.rows import Rows
from schemas.extracts import OUTAGE_STATES

_SIZES = ("derate_mw", "available_mw", "derate_pct")
_MARKS = ("in_reserve", "extension", "retirement", "failed_start")


def with_state(rows: Rows, records: pd.DataFrame, codes: pd.DataFrame) -> pd.DataFrame:
    """Add the state, and the MW lost or left where the state is an outage or a derating."""
    lost, left = (rows.number(f, unit="mw").to_numpy() for f in ("derate_mw", "available_mw"))
    down, outage = codes["state"].isin(OUTAGE_STATES).to_numpy(), codes["outage"].to_numpy()
    # A withdrawn row's size tells whether it takes back the outage or the derating of its start.
    withdrawn = (codes["state"] == "withdrawn").to_numpy()
    # Exports often fill the column with 0 where it does not apply.
    lost = np.where((down & ~((lost == 0) & outage)) | (withdrawn & (lost > 0)), lost, np.nan)
    left = np.where((down | (withdrawn & (left > 0))) & ~outage, left, np.nan)
    unsized = down & np.isnan(lost) & np.isnan(left)
    by_share = (unsized | withdrawn) & ~outage & ~rows.is_blank("derate_pct").to_numpy()
    share = np.where(by_share, rows.percent("derate_pct") if by_share.any() else lost, np.nan)
    share[withdrawn & ~((share > 0) & (share <= 100))] = np.nan
    rows.reject((share < 0) | (share > 100), "{field} must be between 0 and 100", "derate_pct")
    derating = codes["derating"].to_numpy()
    rows.reject(
        unsized & derating & np.isnan(share),
        'state "{value}" is a derating, but the row does not say by how many MW',
        "state",
    )
    _doubt_sizes(rows, unsized & ~outage & np.isnan(share))
    rows.warn(
        ((lost == 0) | (share == 0)) & ~derating & np.isnan(left),
        "zero_derating",
        "The derating is 0, so the row costs nothing. For a full outage leave it empty.",
    )
    return records.assign(
        state=codes["state"],
        derate_mw=lost,
        available_mw=left,
        power_pct=100 - share,
        dominant=rows.each("dominant", _is_dominant, bool) & ~outage,
        outside_control=records["outside_control"] | codes["outside_control"],
        **{mark: codes[mark] for mark in _MARKS},
    )


def _is_dominant(text: str) -> bool:
    return word_key(text) in ("d", "dominant", "y", "yes", "true", "1", "x")


def _doubt_sizes(rows: Rows, whole: np.ndarray) -> None:
    """Rows that count as full outages, though "n/a" may stand for a size that is not known."""
    for field in filter(rows.has, _SIZES):
        cells = rows.cells(field)
        filled = (cells != "").to_numpy()
        if not (marked := whole & filled & ~cells.isin(rows.profile.missing).to_numpy()).any():
            continue
        unknown = cells.str.lower().isin(("n/a", "na")).to_numpy()
        # Where other outages leave the cell empty, a mark in it means something else.
        is_mixed = bool((whole & ~filled).any())
        doubt = '{field} "{value}" could be a full outage, or a derating of unknown size. '
        remedy = "Give the size, empty the cell, or list the text under missing in a profile"
        rows.reject(marked & unknown & is_mixed, doubt + remedy, field)
        rows.warn(
            marked & (unknown != is_mixed) & rows.accepted,
            "unknown_derating",
            f"{doubt}It counts as an outage. {remedy}.",
            field,
        )
