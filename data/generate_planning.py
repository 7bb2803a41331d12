"""The seeded generator of the synthetic fleet's demand and overhaul requests. None of it is real.

    python data/generate_planning.py             rewrites data/synthetic-planning

Demand peaks in July, when a reactor's overhaul is booked to be still under way.
"""

import csv
import math
import random
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

_FIRST, _END = datetime(2023, 1, 1), datetime(2025, 1, 1)
_BASE_MW, _SUMMER_MW, _WINTER_MW, _WEATHER_MW = 8700, 2200, 600, 140
_REQUESTS = [
    ("unit", "weeks", "earliest", "latest", "crew"),
    ("Nuclear 2", 4, "2025-02-03", "2025-10-27", ""),
    ("Lignite 4", 3, "2025-03-03", "2025-09-29", ""),
    ("Gas 4", 3, "2025-04-07", "2025-11-24", "turbine crew"),
    ("Gas 5", 3, "2025-04-07", "2025-11-24", "turbine crew"),
    ("Gas 6", 2, "2025-04-07", "2025-11-24", "turbine crew"),
]


def demand(rng: random.Random) -> Iterator[tuple[str, int]]:
    """Each day's peak follows the season, the weekday and spells of weather."""
    weather = 0.0
    for number in range((_END - _FIRST).days):
        day = _FIRST + timedelta(days=number)
        of_year = day.timetuple().tm_yday
        weather = 0.8 * weather + rng.gauss(0, 0.6 * _WEATHER_MW)
        summer = _SUMMER_MW * math.exp(-(((of_year - 194) / 24) ** 2))
        winter = _WINTER_MW * math.exp(-((((of_year + 160) % 365 - 180) / 40) ** 2))
        peak = (_BASE_MW + summer + winter + weather) * (0.9 if day.weekday() > 4 else 1)
        for hour in range(24):
            share = 0.68 + 0.32 * math.exp(-((((hour - 4) % 24 - 12) / 6) ** 2))
            yield f"{day:%Y-%m-%d} {hour:02d}:00", round(peak * share)


def write_planning(folder: Path, seed: int = 1979) -> None:
    files = {
        "synthetic-demand.csv": [("time", "demand_mw"), *demand(random.Random(seed))],
        "synthetic-requests.csv": _REQUESTS,
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in files.items():
        with (folder / name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    write_planning(Path(__file__).parent / "synthetic-planning")
