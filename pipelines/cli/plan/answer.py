"""The weeks as they stand, and as they would be with the changes that are asked about."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from pipelines.cli.plan.options import Question
from pipelines.cli.plan.showing import print_comparison, print_proposals, print_weeks_csv
from pipelines.cli.printing.terminal import say, warn
from pipelines.core.errors import UserError
from pipelines.core.home import Home
from pipelines.core.store.access import check_formats
from pipelines.core.store.published import read_state, reading_home
from pipelines.planning import changes
from pipelines.planning.basis import Basis, UnreadableBasis, kept
from pipelines.planning.placing import place_requests
from pipelines.planning.projecting import Projection
from pipelines.planning.risk import weekly_risk
from pipelines.planning.storm import Storm

Tell = Callable[[str], None]


def answer(home: Home, question: Question) -> None:
    """With --csv, only the weeks go to the standard output."""
    tell = warn if question.as_csv else say
    folder = home.outside_inbox(question.output or home.root / "plans")
    standing = _stored_basis(home)
    basis, told = _changed(home, standing, question)
    storm = _storm(home, basis, question)
    for sentence in told:
        tell(sentence)
    if question.place:
        basis = _with_proposals(home, basis, question.place, folder, tell)
    projection = Projection.of(basis)
    if storm:
        tell(storm.described(projection))
        after = storm.weekly_risk(projection, basis.stops["unit"][len(standing.stops["unit"]) :])
    else:
        after = weekly_risk(projection)
    is_changed = basis is not standing or storm is not None
    before = weekly_risk(Projection.of(standing)) if is_changed else after
    if question.as_csv:
        print_weeks_csv(before, after)
        return
    print_comparison(before, after, is_changed, adds_up=storm is None)
    # matplotlib loads slowly, so the table comes first.
    from pipelines.cli.plan.picture import draw

    say(f"\nPicture  {draw(before, after, is_changed, storm is not None, folder / 'plan.png')}")


def _stored_basis(home: Home) -> Basis:
    check_formats(home)
    state, again = read_state(home.database), f"relmodels run --force --home {home.root}"
    path = home.store / "tables" / "planning_basis.parquet"
    if state is None and not path.exists():
        raise UserError(f"Nothing is fitted yet. First: relmodels run --home {home.root}")
    try:
        basis = Basis.read(path)
    except UnreadableBasis:
        raise UserError(
            f"The stored fit is missing, damaged or of another release. To make it again: {again}"
        ) from None
    if basis is None:
        raise UserError(
            "There is nothing to plan with: no active unit has a capacity. Add a register of "
            "units with the column capacity_mw, and run again."
        )
    if state and (as_of := basis.day_at(-1).item()) != state.latest:
        warn(
            f"Warning: the stored fit is that of {as_of}, which was run last. For the latest "
            f"vintage, {state.latest}: {again}"
        )
    return basis


def _changed(home: Home, basis: Basis, question: Question) -> tuple[Basis, list[str]]:
    asked: list[tuple[Callable[..., changes.Changed], tuple[object, ...]]] = [
        *((changes.move, each) for each in question.move),
        *((changes.book, each) for each in question.book),
        *((changes.trip, (each,)) for each in question.trip),
        *((changes.retire, each) for each in question.retire),
    ]
    told = []
    for change, arguments in asked:
        basis, sentence = change(basis, *arguments)
        told.append(sentence)
    if question.demand:
        # Only a file needs the readers, which load pandas and pandera.
        from pipelines.cli.plan.files import demand_from

        basis = replace(basis, demand=demand_from(home, question.demand, basis))
        told.append(f"The demand is that of {question.demand}.")
    return basis, told


def _storm(home: Home, basis: Basis, question: Question) -> Storm | None:
    if question.like is None:
        return None
    with reading_home(home) as db:
        return Storm.read(db, basis.zone, *question.like)


def _with_proposals(home: Home, basis: Basis, path: Path, folder: Path, tell: Tell) -> Basis:
    from pipelines.cli.plan.files import requests_from, write_bookings

    requests = requests_from(home, path)
    plan = requests | place_requests(Projection.of(basis).by_day(), requests)
    print_proposals(plan, bool(basis.demand), tell)
    placed, bookings = kept(plan, plan["status"] == "placed"), folder / "bookings.csv"
    write_bookings(placed, basis.zone, bookings)
    if np.size(placed["unit"]):
        tell(f"They are proposals. To book them: relmodels add {bookings} --home {home.root}")
    spans = (basis.hours_to(placed[edge]) for edge in ("start", "end"))
    return changes.with_bookings(basis, placed["place"], *spans)
