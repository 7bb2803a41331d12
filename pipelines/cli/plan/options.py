"""The options of `relmodels plan`. This loads with every command, so it imports little."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import click

_DAY = click.DateTime(["%Y-%m-%d"])
_TIME = click.DateTime(["%Y-%m-%d", "%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M"])
_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


@dataclass(frozen=True)
class Question:
    move: tuple[tuple[str, int], ...]
    book: tuple[tuple[str, datetime, datetime], ...]
    trip: tuple[str, ...]
    retire: tuple[tuple[str, datetime], ...]
    demand: Path | None
    place: Path | None
    like: tuple[datetime, datetime] | None
    as_csv: bool
    output: Path | None


_OPTIONS = (
    click.option(
        "--move",
        type=(str, click.IntRange(-3660, 3660)),
        multiple=True,
        metavar="UNIT DAYS",
        help="Shift the unit's next booking. Days below 0 bring it forward.",
    ),
    click.option(
        "--book",
        type=(str, _TIME, _TIME),
        multiple=True,
        metavar="UNIT START END",
        help="Add a planned outage. END is the day on which the unit is back.",
    ),
    click.option("--trip", multiple=True, metavar="UNIT", help="Start a forced outage now."),
    click.option(
        "--retire", type=(str, _DAY), multiple=True, metavar="UNIT DAY", help="Retire the unit."
    ),
    click.option("--demand", type=_FILE, help="Take this demand in place of the home's."),
    click.option("--place", type=_FILE, help="Propose dates for these overhaul requests."),
    click.option(
        "--like",
        type=(_TIME, _TIME),
        metavar="START END",
        help="Lay each fleet's forced losses of those past hours on today's units.",
    ),
    click.option("--csv", "as_csv", is_flag=True, help="Print every week, and draw no picture."),
    click.option(
        "--output",
        metavar="DIR",
        type=click.Path(file_okay=False, path_type=Path),
        help="Where the picture and the proposed bookings go. Default: plans/ in the home.",
    ),
)


def plan_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command
