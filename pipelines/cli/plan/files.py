"""The extracts that a question names, and the bookings that it proposes."""

import csv
from datetime import datetime, time
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from pipelines.cli.printing.terminal import located, warn
from pipelines.core.errors import UserError
from pipelines.core.home import Home
from pipelines.core.settings import load_settings
from pipelines.core.store.atomic import replacing
from pipelines.core.text.names import name_key
from pipelines.ingest.parsed import load_bytes, read_loaded
from pipelines.ingest.profiles import load_profiles
from pipelines.ingest.reader import Reader
from pipelines.planning.basis import Basis, Columns
from pipelines.planning.scenarios import scenarios
from pipelines.records.demand import demand_doubts

_SHOWN = 5


def demand_from(home: Home, path: Path, basis: Basis) -> Columns:
    rows = _records(home, path, "demand_records", "demand, with the columns time and demand_mw")
    for doubt in pd.DataFrame(demand_doubts(rows, basis.units["capacity_mw"].sum())).itertuples():
        warn("Warning: " + located(str(path), None, doubt.source_row, doubt.message))
    demand = scenarios(rows, basis, load_settings(home).demand_growth_pct)
    if np.isnan(demand["mw"]).all():
        raise UserError(
            f"{path} has no demand for the coming weeks, from {basis.day_at(basis.now)} to "
            f"{basis.day_at(basis.steps[-1] - 1)}, nor for those weeks of an earlier year."
        )
    return demand


def requests_from(home: Home, path: Path) -> Columns:
    wanted = "overhaul requests, with the columns unit, weeks, earliest and latest"
    rows = _records(home, path, "request_records", wanted)
    rows = rows[rows["weeks"] > 0].sort_values(["unit_key", "earliest"])
    return {name: own.to_numpy() for name, own in rows.items()}


def write_bookings(placed: Columns, zone: str, path: Path) -> None:
    """Writes native events. Their times have offsets, so no setting can shift them."""
    with (
        replacing(path) as temporary,
        temporary.open("w", encoding="utf-8-sig", newline="") as file,
    ):
        writer = csv.writer(file)
        writer.writerow(("unit", "start", "end", "state", "event_id"))
        columns = (placed[name].tolist() for name in ("unit", "start", "end", "event_id"))
        for unit, *days, event_id in zip(*columns, strict=True):
            times = (datetime.combine(day, time(), ZoneInfo(zone)) for day in days)
            texts = (each.isoformat(" ", "minutes") for each in times)
            writer.writerow((_as_text(unit), *texts, "planned", event_id))


def _as_text(name: str) -> str:
    """A spreadsheet runs no cell that begins with a space, and in a name spaces do not count."""
    return f" {name}" if name_key(name).startswith(("=", "+", "-", "@")) else name


def _records(home: Home, path: Path, kind: str, wanted: str) -> pd.DataFrame:
    """An answer without some of the rows would mislead, so any fault stops the command."""
    reader = Reader(load_settings(home).reading(), load_profiles(home.profiles))
    extract = read_loaded(reader, (path.name, load_bytes(path)))
    faults, doubts = (
        [
            located(str(path), each.sheet, each.row, each.message)
            for each in extract.problems
            if (each.check in ("row", "file")) == is_fault
        ]
        for is_fault in (True, False)
    )
    if faults:
        more = [f"and {len(faults) - _SHOWN:,} more."] * (len(faults) > _SHOWN)
        raise UserError("\n".join(faults[:_SHOWN] + more))
    for doubt in doubts[:_SHOWN]:
        warn(f"Warning: {doubt}")
    tables = [table for table in extract.tables if table.kind == kind and len(table.records)]
    if not tables:
        raise UserError(f"{path} holds no {wanted}.")
    parts = (each.records.assign(timezone=each.timezone, source_file=str(path)) for each in tables)
    return pd.concat(parts, ignore_index=True)
