"""An event's start and end, from whichever two of start, end and duration its row gives."""

import numpy as np
import pandas as pd

from pipelines.core.text.names import name_key
from pipelines.core.zones import to_local
from pipelines.ingest.records.rows import Rows
from pipelines.ingest.records.time_columns import NOT_YET
from pipelines.ingest.shapes.periods import past_last_interval
from pipelines.ingest.values import measures

_FIELD = "duration_hours"
_HOUR = pd.Timedelta(hours=1)
_CENTURY_HOURS = 1e6
_MOST_WARNINGS = 20
_REMEDY = f'set {_FIELD} = "minutes" or "seconds" under [column_units] in a profile'


def spans_of(rows: Rows, units: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Gives each row's start and end. Where it gives both, a duration only refines a bare date."""
    if not rows.has(_FIELD):
        start = rows.time("start", required=True)
        return start, past_last_interval(rows, rows.time("end", after=start))
    start = rows.time("start", required=not rows.has("end"))
    written_end = rows.time("end", after=start)
    end = past_last_interval(rows, written_end)
    is_open = rows.cells("end").str.fullmatch(NOT_YET, case=False)
    hours = _hours(rows, (end - start) / _HOUR, is_needed=(start.isna() | end.isna()) & ~is_open)
    length = pd.to_timedelta((3600 * hours).round().astype("Int64"), "s").dt.as_unit("us")
    # Beside an empty end, exports write 0 for an event that is still open.
    closes = end.isna() & ~is_open & ((hours != 0) | (not rows.has("end")))
    filled_start, filled_end = start.fillna(end - length), end.mask(closes, start + length)
    rows.reject(filled_start.isna(), "start is empty, and no end and duration stand for it")
    _doubt_measure(rows, units, filled_start, filled_end, (start.isna() | closes) & hours.notna())

    complete = start.notna() & end.notna() & hours.notna()
    if not complete.any() or _FIELD not in rows.match.positions:
        return filled_start, filled_end
    first, last = (to_local(times, rows.zones) for times in (start, written_end))
    bare_start, bare_end = ((t.dropna() == t.dropna().dt.normalize()).all() for t in (first, last))
    # A spreadsheet subtracts the clock times, whatever the clock did between them.
    excess, by_clock = hours - (end - start) / _HOUR, hours - (last - first) / _HOUR
    rounding = _rounding(rows, hours)
    fits = by_clock.between(-24 * bare_start - rounding, 24 * bare_end + rounding)
    _warn_of_disagreement(rows, complete & ~fits & (excess.abs() > rounding))
    differs = (excess.abs() > 1 / 3600) & (by_clock.abs() > 1 / 3600)
    refined = complete & fits & differs & (last >= first.dt.normalize()) & (hours >= 0)
    if bare_end:
        if bare_start:
            filled_start = _one_after_another(rows, units, filled_start, length, complete & fits)
            refined |= filled_start > start
        return filled_start, filled_end.mask(refined, filled_start + length)
    return filled_start.mask(refined & bare_start, end - length), filled_end


def _hours(rows: Rows, between: pd.Series, is_needed: pd.Series) -> pd.Series:
    """A duration that cannot be read costs its row only where the row has no other length."""
    in_minutes = rows.measure(_FIELD) in ("minutes", "seconds")
    spelt = rows.each(_FIELD, lambda text: measures.hours_in(text, in_minutes), "float64")
    with rows.sparing(spelt.notna() | ~is_needed):
        plain = rows.number(_FIELD, unit="h").where(spelt.isna())
    # Found among the native synonyms, "Duration" says nothing of its unit, so the ends must.
    is_synonym = rows.profile.feed == "native" and len(rows.profile.columns.get(_FIELD, ())) > 1
    if is_synonym and rows.is_titled(_FIELD, "duration") and plain.notna().any():
        plain = _confirmed(rows, plain, between, is_needed)
    hours = spelt.fillna(plain)
    endless = hours.abs() > _CENTURY_HOURS
    rows.reject(endless & is_needed, '{field} "{value}" is over a century', _FIELD)
    return hours.mask(endless)


def _confirmed(rows: Rows, plain: pd.Series, between: pd.Series, is_needed: pd.Series) -> pd.Series:
    if rows.measure(_FIELD):
        return plain
    both = (plain > 0) & (between > 0)
    for scale in measures.scales_of(_FIELD).values():
        if 2 * (plain * scale / between)[both].between(0.8, 1.25).sum() > both.sum():
            return plain * scale
    doubt = 'the duration "{value}" names no unit. Name its column "Duration (hours)", or (minutes)'
    lacking = is_needed & (plain != 0) & plain.notna()
    if rows.has("start") and rows.has("end"):
        message = f"It has no end, and {doubt}. Until then it counts as open."
        rows.warn(lacking & rows.accepted, "doubtful_duration", message, _FIELD)
    else:
        rows.reject(is_needed & plain.notna(), doubt, _FIELD)
    return plain * np.nan


def _rounding(rows: Rows, hours: pd.Series) -> float:
    """Tells how far off a duration may be: the coarsest step that all the values are on."""
    scale = measures.scales_of(_FIELD)[rows.measure(_FIELD) or "hours"]
    values = hours.dropna().to_numpy() / scale
    steps = (s for s in (1, 0.5, 0.25, 0.1, 0.01) if np.allclose(values, (values / s).round() * s))
    return max(scale * next(steps, 0), 1 / 60) * (1 - 1e-9) + 1e-6 * (scale < 1)


def _warn_of_disagreement(rows: Rows, differs: pd.Series) -> None:
    stands = "is not the time from start to end, which is what counts"
    if differs.sum() > _MOST_WARNINGS:
        message = f'In {{rows}}, such as this with "{{value}}", the duration {stands}. '
        rows.warn_once(differs, "duration_differs", f"{message}If not in hours, {_REMEDY}.", _FIELD)
    else:
        message = f'The duration "{{value}}" {stands}. Correct one of the three.'
        rows.warn(differs & rows.accepted, "duration_differs", message, _FIELD)


def _doubt_measure(
    rows: Rows, units: pd.Series, start: pd.Series, end: pd.Series, derived: pd.Series
) -> None:
    """Minutes or seconds that are read as hours make most rows run into the next of their kind."""
    is_settled = _FIELD in rows.profile.column_units or _FIELD not in rows.match.positions
    if is_settled or rows.measure(_FIELD) not in (None, "hours") or derived.sum() < 2:
        return
    spans = pd.DataFrame({"unit": units, "state": rows.cells("state"), "start": start, "end": end})
    spans = spans[derived & rows.accepted & _are_whole(rows)].sort_values("start", kind="stable")
    spans = spans.drop_duplicates(["unit", "state", "start"])
    following = spans.groupby(["unit", "state"])["start"].shift(-1)
    overruns = spans["end"] > following
    if overruns.sum() >= 2 and 2 * overruns.sum() > following.count():
        rows.warn_once(
            rows.index.isin(spans.index[overruns]),
            "doubtful_duration",
            'Read as hours, the duration overlaps the unit\'s next event in {rows}, as "{value}" '
            f"does here. If it is not in hours, {_REMEDY}.",
            _FIELD,
        )


def _are_whole(rows: Rows) -> pd.Series:
    """Tells whether a row gives no size. Deratings may well overlap."""
    sizes = (
        rows.cells(f).where(~rows.is_blank(f), "")
        for f in ("derate_mw", "derate_pct", "available_mw")
    )
    return pd.concat([cells.str.strip("0.,") == "" for cells in sizes], axis=1).all(axis=1)


def _one_after_another(
    rows: Rows, units: pd.Series, start: pd.Series, length: pd.Series, dated: pd.Series
) -> pd.Series:
    """Starts for outages that have only a day. Two of one day would else count as one."""
    events = pd.DataFrame(
        {"unit": units.map(name_key, na_action="ignore"), "start": start, "length": length}
        | {field: rows.cells(field) for field in ("state", "event_id", "unit_code", "utility_code")}
    )
    events = events[dated & rows.accepted & _are_whole(rows)].sort_values("start", kind="stable")
    if events.empty:
        return start
    # Rows that repeat one another are one event, and stay together.
    event = events.groupby(list(events), sort=False).ngroup()
    once = events[~event.duplicated()]
    by = [once[field] for field in ("unit", "unit_code", "utility_code")]
    taken = once["length"] + pd.Timedelta(minutes=rows.profile.join_minutes + 1)
    before = taken.groupby(by).cumsum() - taken
    placed = (once["start"] - before).groupby(by).cummax() + before
    # One that would leave its own day does overlap the other, or follows it at once.
    placed = placed.where(placed < once["start"] + pd.Timedelta(days=1), once["start"])
    starts = event.map(placed.set_axis(event[once.index]))
    return starts.reindex(start.index).astype(start.dtype).fillna(start)
