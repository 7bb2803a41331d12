"""Local times and instants, by one time-zone database: the package tzdata.

The system and DuckDB each have a database of their own. Where a country has changed its rules
they disagree, and an event would be counted in the wrong hour or month.
"""

import zoneinfo
from collections.abc import Callable

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa

# pandas asks zoneinfo, which turns to tzdata only if it has no folder of the system's to search.
zoneinfo.reset_tzpath(())
zoneinfo.ZoneInfo.clear_cache()

# Python's dates end in the year 9999, and SQL's do not. Times outside take the offset at the edge.
_EDGES = np.array(["1700-01-01", "2250-01-01"], "datetime64[us]")


def to_local(instants: pd.Series, zone: str | pd.Series) -> pd.Series:
    """`zone` is one for all, or a series with each row's."""
    if not isinstance(zone, str):
        return _zone_by_zone(to_local, instants, zone)
    if zone == "UTC":
        return instants
    return instants.dt.tz_localize("UTC").dt.tz_convert(zone).dt.tz_localize(None)


def from_local(clocks: pd.Series, zone: str | pd.Series) -> pd.Series:
    """Converts local times that the program works out, where no ambiguity needs a warning."""
    if not isinstance(zone, str):
        return _zone_by_zone(from_local, clocks, zone)
    summer = np.ones(len(clocks), dtype=bool)
    local = clocks.dt.tz_localize(zone, ambiguous=summer, nonexistent="shift_forward")
    return local.dt.tz_convert(None)


def _zone_by_zone(
    convert: Callable[[pd.Series, str], pd.Series], times: pd.Series, zones: pd.Series
) -> pd.Series:
    converted = times.to_numpy().copy()
    codes, names = pd.factorize(zones.loc[times.index])
    for code, zone in enumerate(names):
        converted[codes == code] = convert(times[codes == code], zone).to_numpy()
    return pd.Series(converted, times.index)


def define_zones(db: duckdb.DuckDBPyConnection) -> None:
    """Give SQL the same two conversions, for the macros to_local and to_utc."""
    moment, text = db.sqltype("timestamp"), db.sqltype("varchar")
    for name, convert in (("local_of", to_local), ("utc_of", from_local)):
        db.create_function(name, _vectorised(convert), [moment, text], moment, type="arrow")  # type: ignore[call-overload]


def _vectorised(
    convert: Callable[[pd.Series, str], pd.Series],
) -> Callable[[pa.ChunkedArray, pa.ChunkedArray], pa.Array]:
    def converted(times: pa.ChunkedArray, zones: pa.ChunkedArray) -> pa.Array:
        moments, coded = times.to_numpy().copy(), zones.combine_chunks().dictionary_encode()
        for code, zone in enumerate(coded.dictionary.to_pylist()):
            own = coded.indices.to_numpy() == code
            distinct, places = np.unique(moments[own].clip(*_EDGES), return_inverse=True)
            moments[own] += (convert(pd.Series(distinct), zone).to_numpy() - distinct)[places]
        return pa.array(moments)

    return converted
