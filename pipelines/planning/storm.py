"""A past storm, laid on today's units. It is a scenario, and no forecast.

In the storm's hours each fleet loses the share that it lost then, in place of its forced losses.
That is done for every coming week, on the same weekdays, to show which weeks could take it.
"""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from duckdb import DuckDBPyConnection

from pipelines.core.errors import UserError
from pipelines.core.store.published import literal
from pipelines.core.text.wording import day, figure
from pipelines.planning.basis import WEEK_HOURS, Basis, Columns
from pipelines.planning.projecting import Projection
from pipelines.planning.risk import Readings, weekly_risk
from relmodels.adequacy import Shortfall


@dataclass(frozen=True)
class Storm:
    """`shares` are those forced out, as [hour, fleet], in the `hours` on the plant's clock.

    A fleet that was not observed then takes the share of all, which stands last.
    """

    hours: list[datetime]
    fleets: list[str]
    shares: np.ndarray
    forced_mw: np.ndarray

    @classmethod
    def read(cls, db: DuckDBPyConnection, zone: str, start: datetime, end: datetime) -> "Storm":
        """Takes the hours from `start` until `end`, or that one day if they are the same."""
        end += timedelta(days=start == end)
        if not start < end <= start + timedelta(hours=WEEK_HOURS):
            raise UserError("--like takes an END that lies after START, by seven days at most.")
        clock = ZoneInfo(zone)
        first, last = (
            literal(f"{each.replace(tzinfo=clock).astimezone(UTC):%F %T}") for each in (start, end)
        )
        rows = db.execute(
            "select hour, scope, name, forced_mw, capacity_mw from unavailable_hourly "
            f"where hour >= {first} and hour < {last} order by all"
        ).fetchall()
        if not rows:
            span = db.execute("select min(hour), max(hour) from unavailable_hourly").fetchall()[0]
            known = f" It runs from {day(span[0])} to {day(span[1])}." if span[0] else ""
            raise UserError(f"The record has no hour from {day(start)} until {day(end)}.{known}")
        of_all = {hour: (mw, mw / size) for hour, scope, _, mw, size in rows if scope == "all"}
        own = {(hour, name): mw / size for hour, scope, name, mw, size in rows if scope == "fleet"}
        fleets = sorted({name for _, name in own})
        shares = [
            [*(own.get((hour, fleet), usual) for fleet in fleets), usual]
            for hour, (_, usual) in of_all.items()
        ]
        hours = [hour.replace(tzinfo=UTC).astimezone(clock).replace(tzinfo=None) for hour in of_all]
        return cls(hours, fleets, np.array(shares), np.array([mw for mw, _ in of_all.values()]))

    def described(self, projection: Projection) -> str:
        worst = self.forced_mw.argmax()
        today = self._by_fleet(projection.basis, projection.nameplate_mw[:1]) @ self.shares[worst]
        return (
            f"A scenario, not a forecast: the {len(self.hours)} hours from {day(self.hours[0])} "
            f"come again. Forced MW began at {figure(self.forced_mw[0])}, and reached "
            f"{figure(self.forced_mw[worst])} on {day(self.hours[worst])} at "
            f"{self.hours[worst]:%H:%M}. On today's units the same shares are {figure(today[0])} "
            "MW. Each week is shown as if they came in it, with that week's own demand."
        )

    def weekly_risk(self, projection: Projection, tripped: np.ndarray) -> Columns:
        """Gives what `weekly_risk` does. The units that are supposed to have `tripped` stay so."""
        basis, weeks = projection.basis, weekly_risk(projection)
        is_replaced = ~np.isin(np.arange(len(basis.units["name"])), tripped)
        out, derated = (projection.share(n) * is_replaced for n in ("forced", "forced_derated"))
        middles = basis.week_edges[:-1, None] + np.arange(WEEK_HOURS) + 0.5
        period, is_to_come = (
            (projection.edges.searchsorted(middles) - 1).clip(0),
            middles > basis.now,
        )
        shares = np.full((WEEK_HOURS, self.shares.shape[1]), np.nan)
        shares[np.floor(basis.hours_to(self.hours)).astype(int) % WEEK_HOURS] = self.shares
        is_storm = ~np.isnan(shares[:, 0])

        def losses(mw: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            """Gives the storm's MW by week and hour, and each week's mean of what it adds."""
            size, room, usual = (
                self._by_fleet(basis, mw * part)[period]
                for part in (1, 1 - projection.lost + out + derated, out + derated)
            )
            lost = np.minimum(size * np.nan_to_num(shares), room).sum(axis=2)
            added = (lost - usual.sum(axis=2)) * is_storm * is_to_come
            return lost, added.sum(axis=1) / np.maximum(is_to_come.sum(axis=1), 1)

        lost, added = losses(projection.capacity_mw)
        has_outlook = np.arange(len(is_replaced)) < basis.modelled
        weeks["expected_mw"] += losses(projection.nameplate_mw * has_outlook)[1]
        weeks |= {name: weeks[name] - added for name in ("available_mw", "margin_mw")}
        if not basis.demand:
            return weeks
        readings, rest = Readings(projection), projection.share("derated") - derated
        parts = readings.mw.shape[2] // WEEK_HOURS
        unforced = projection.supply_with((projection.out - out).clip(0), rest.clip(0))
        during = readings.against(unforced, lost.repeat(parts, axis=1))
        either = np.where(
            is_storm.repeat(parts), *np.array([during, readings.against(projection.supply)])
        )
        return weeks | readings.indices(Shortfall(*either))

    def _by_fleet(self, basis: Basis, mw: np.ndarray) -> np.ndarray:
        places = {fleet: place for place, fleet in enumerate(self.fleets)}
        fleet = np.array([places.get(name, len(places)) for name in basis.units["fleet"].tolist()])
        return mw @ (fleet[:, None] == np.arange(len(places) + 1))
