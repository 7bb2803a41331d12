"""How long `relmodels check` takes, beside DuckDB's read_csv and beside another checkout.

Then the time and peak memory of reading one extract, at the usual size and at ten times that, and
the time to refuse files past each limit, under a cap on memory.

python -m benchmarks.reading [--rows N] [--against CHECKOUT] [--only check]
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

import duckdb

from tests.support import forms
from tests.support.extracts import HEADER, read
from tests.support.oversized import CAP_MB, oversized

_FORMS = {
    "CSV, ISO dates": lambda rows: forms.delimited(rows).encode(),
    "CSV, Czech Excel": forms.FORMS["Czech Excel"][1],
    "xlsx": forms.xlsx,
    "Parquet": forms.parquet,
    "JSON Lines": lambda rows: forms.json_lines(rows).encode(),
}
_DATES = ("%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p")
_TYPES = ["VARCHAR", "TIMESTAMP", "TIMESTAMP", "VARCHAR", "DOUBLE", "VARCHAR"]
_CHECKOUT = Path(__file__).parents[1]


def _events(count: int) -> list[list[object]]:
    """No two times are alike, which is the most work for the reader."""
    starts = (datetime(2020, 1, 14) + timedelta(minutes=7 * i) for i in range(count))
    rows = (
        [
            f"Příbřežná {i % 7000}",
            start,
            start + timedelta(hours=5),
            "forced",
            i % 400 + 0.5,
            "leak",
        ]
        for i, start in enumerate(starts)
    )
    return [["unit", "start", "end", "state", "derate_mw", "cause"], *rows]


def _peak_mb() -> float:
    """Not getrusage, whose peak a process inherits from its parent."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024


def _measure(paths: list[str], cap_mb: int) -> None:
    read((HEADER + "Příbřežná,5 Jan 2024,,U1,\n").encode("cp1250"))
    if cap_mb:
        used = int(Path("/proc/self/status").read_text().split("VmData:")[1].split()[0]) * 1024
        resource.setrlimit(resource.RLIMIT_DATA, (used + cap_mb * 2**20,) * 2)
    for path in paths:
        started, floor = time.process_time(), _peak_mb()
        extract = read(Path(path).read_bytes())
        found = {
            "seconds": time.process_time() - started,
            "mb": _peak_mb() - floor,
            "records": sum(len(table.records) for table in extract.tables),
            "refusals": [p.message for p in extract.problems if p.check == "file"],
        }
        print(json.dumps(found))


def measured(*paths: Path, cap_mb: int = 0) -> list[dict[str, object]]:
    """Read files in a process of their own, which may grow by at most `cap_mb`. Needs Linux."""
    program = f"from benchmarks.reading import _measure as m; m({list(map(str, paths))}, {cap_mb})"
    output = subprocess.check_output([sys.executable, "-c", program], text=True)
    return list(map(json.loads, output.splitlines()))


def _past_the_limits(folder: Path) -> None:
    print(f"\n| Past the limit of | File, KB | CPU seconds, in {CAP_MB} MB |\n|---|--:|--:|")
    path = folder / "oversized"
    for form, limit, content in oversized():
        path.write_bytes(content)
        (found,) = measured(path, cap_mb=CAP_MB)
        assert limit in str(found["refusals"]), found
        print(f"| {limit} ({form}) | {len(content) / 1024:,.0f} | {found['seconds']:.1f} |")


def _write(path: Path, count: int, dates: str) -> Path:
    lines = (
        ",".join(f"{cell:{dates}}" if isinstance(cell, datetime) else str(cell) for cell in row)
        for row in _events(count)
    )
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def _check_seconds(path: Path, checkout: Path = _CHECKOUT) -> float:
    program = f"import sys; sys.path[0] = {str(checkout)!r}; import pipelines.cli as c; c.main()"
    command = [sys.executable, "-c", program, "check", str(path), "--home", str(path.parent)]
    started = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started


def _duckdb_seconds(path: Path, dates: str) -> float:
    with duckdb.connect() as db:
        started = time.perf_counter()
        db.execute(
            "create table t as from read_csv(?, header = true, types = ?, timestampformat = ?)",
            [str(path), _TYPES, dates],
        )
        return time.perf_counter() - started


def _check(folder: Path, count: int, other: Path | None, turns: int = 7) -> None:
    """Rivals take turns, and each one's shortest time counts."""
    small = _write(folder / "small.csv", 5, _DATES[0])
    if other:
        times = [(_check_seconds(small), _check_seconds(small, other)) for _ in range(turns)]
        own, theirs = map(min, zip(*times, strict=True))
        print(f"Five rows: {own:.2f} s, and {theirs:.2f} s in {other.name}: {theirs / own:.1f}×\n")
    print("| Dates | Start-up, s | `check` less start-up, s | `read_csv`, s | Ratio |")
    print("|---|--:|--:|--:|--:|")
    for dates in _DATES:
        large = _write(folder / "large.csv", count, dates)
        rounds = [
            (_check_seconds(small), _check_seconds(large), _duckdb_seconds(large, dates))
            for _ in range(turns)
        ]
        start_up, whole, peer = map(min, zip(*rounds, strict=True))
        print(
            f"| `{datetime(2024, 3, 14, 6):{dates}}` | {start_up:.2f} | {whole - start_up:.2f} "
            f"| {peer:.3f} | {(whole - start_up) / peer:.1f} |"
        )


def _forms(folder: Path, largest: int) -> None:
    print("\n| Form | Rows | CPU seconds | Added memory, MB |\n|---|--:|--:|--:|")
    path = folder / "extract"
    for name, save in _FORMS.items():
        for count in (largest // 10, largest):
            path.write_bytes(save(_events(count)))
            (found,) = measured(path)
            assert found["records"] == count, found
            print(f"| {name} | {count:,} | {found['seconds']:.1f} | {found['mb']:.0f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=200_000)
    parser.add_argument("--against", type=Path, help="A checkout whose start-up to compare with.")
    parser.add_argument("--only", choices=["check", "forms", "limits"])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if options.only in (None, "check"):
            _check(Path(folder), options.rows, options.against)
        if options.only in (None, "forms"):
            _forms(Path(folder), options.rows)
        if options.only in (None, "limits"):
            _past_the_limits(Path(folder))


if __name__ == "__main__":
    main()
