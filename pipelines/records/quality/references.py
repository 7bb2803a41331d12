"""Records without dates that are incomplete, or that name something unknown."""

from collections.abc import Iterator

import pandas as pd

from pipelines.core.stage import Context
from pipelines.records.undated import current_records, section_keys, sections_and_modes

_PLACE = ["source_file", "source_sheet", "source_row"]


def undated_warnings(context: Context) -> pd.DataFrame:
    """Gives rows of the table warnings."""
    return pd.DataFrame([*_of_elements(context), *_of_life_cycles(context)])


def _warning(row: pd.Series, kind: str, message: str) -> dict[str, object]:
    return {"kind": kind, "message": message, **row[_PLACE].to_dict()}


def _of_elements(context: Context) -> Iterator[dict[str, object]]:
    if not context.db.sql("from element_records limit 1").fetchall():
        return
    sections, modes = sections_and_modes(context)
    known = sections["unit_key"].isin(context.frame("select unit_key from units")["unit_key"])
    for _, row in sections[sections["unit"].notna() & ~known].iterrows():
        message = f'There is no unit "{row["unit"]}", so this section does not age.'
        yield _warning(row, "unknown_unit", message)
    creeping = section_keys(sections[sections["strength"].isna()])
    for _, row in modes[~section_keys(modes).isin(creeping)].iterrows():
        message = (
            f'"{row["element"]}" has no section "{row["section"]}" that creeps, '
            "so this load mode is not used."
        )
        yield _warning(row, "unknown_section", message)


def _of_life_cycles(context: Context) -> Iterator[dict[str, object]]:
    if not context.db.sql("from phase_records limit 1").fetchall():
        return
    # The library loads scipy, which `check` otherwise does without.
    from pipelines.records.life_cycles import curve_of
    from relmodels import ArgumentError

    phases = current_records(context, "phase_records", "series", "phase")
    for name, rows in phases.groupby("series"):
        try:
            curve_of(rows)
        except ArgumentError as error:
            message = f'The life cycle "{name}" is left out: {error}.'
            yield _warning(rows.iloc[0], "incomplete_life_cycle", message)
