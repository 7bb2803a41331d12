"""Overhauls that are to be placed, the rules between them, and a first plan that keeps those."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relmodels._batch import Bools, Floats, Ints

UNPLACED = -1
# HiGHS stops at a count of nodes, since a limit of time would not give the same plan twice.
_SOLVER_NODES = 2000


@dataclass(frozen=True)
class Jobs:
    """Each takes its `unit` out for `length` periods, from a start that is `allowed`.

    That is [job, period]. Jobs of one unit take turns, and so do those of one `crew`. A plan has
    each job's start, or UNPLACED.
    """

    unit: Ints
    length: Ints
    allowed: Bools
    crew: Ints

    @cached_property
    def rivals(self) -> list[list[int]]:
        """Gives the other jobs that each takes turns with."""
        shares = (self.unit[:, None] == self.unit) | (self.crew[:, None] == self.crew)
        np.fill_diagonal(shares, False)
        return [np.flatnonzero(row).tolist() for row in shares]

    @cached_property
    def windows(self) -> Ints:
        """Gives each job's first start, and its last end."""
        last = self.allowed.shape[1] - 1 - self.allowed[:, ::-1].argmax(axis=1)
        return np.column_stack([self.allowed.argmax(axis=1), last + self.length])

    @property
    def possible(self) -> Bools:
        """Tells whether each has a start at all."""
        return np.asarray(self.allowed.any(axis=1))

    def span(self, job: int, start: int) -> slice:
        return slice(start, start + self.length[job])

    def free(self, job: int, plan: Ints) -> Bools:
        """Tells at which starts the job would keep out of its rivals' way."""
        free = self.allowed[job].copy()
        for rival in self.rivals[job]:
            if (start := plan[rival]) != UNPLACED:
                free[max(start - self.length[job] + 1, 0) : start + self.length[rival]] = False
        return free

    def in_turn(self, order: Iterable[int], choose: Callable[[int, Ints], int]) -> Ints:
        """Gives each job the one of its free starts that `choose` picks, if it has any."""
        plan = np.full(len(self.unit), UNPLACED)
        for job in order:
            if len(starts := np.flatnonzero(self.free(job, plan))):
                plan[job] = choose(job, starts)
        return plan

    def by_rule(self, mw: Floats, reserve: Floats, wanted: Bools) -> Ints:
        """Gives a planner's plan: the largest unit first, where the least reserve is highest."""
        left = reserve.copy()

        def choose(job: int, starts: Ints) -> int:
            least = np.lib.stride_tricks.sliding_window_view(left, self.length[job]).min(axis=1)
            start = starts[least[starts].round(6).argmax()]
            left[self.span(job, start)] -= mw[job]
            return int(start)

        return self.in_turn((job for job in np.argsort(-mw, kind="stable") if wanted[job]), choose)

    def as_many_as_fit(self) -> Ints:
        """Gives a plan with as many jobs as the rules allow, whatever it costs."""
        plan = self.in_turn(self.windows[:, 1].argsort(kind="stable"), lambda _, starts: starts[0])
        solved = ~self.possible
        for job in np.flatnonzero(plan == UNPLACED).tolist():
            if not solved[job]:
                linked = self._linked_to(job)
                starts, solved[linked] = self._solved(linked), True
                if (starts != UNPLACED).sum() > (plan[linked] != UNPLACED).sum():
                    plan[linked] = starts
        return plan

    def _linked_to(self, job: int) -> Ints:
        linked, reached = {job}, {job}
        while reached := {rival for each in reached for rival in self.rivals[each]} - linked:
            linked |= reached
        return np.array(sorted(linked))

    def _solved(self, jobs: Ints) -> Ints:
        """Lets HiGHS choose at most one start for each, so that no crew or unit has two at once.

        Whether one is at work is a variable for each period, which a start raises and an end
        lowers. That keeps the matrix sparse, however long the jobs are.
        """
        # These load slowly, and few plans need them.
        from scipy import optimize, sparse

        job, start = np.nonzero(self.allowed[jobs])
        periods, choices = self.allowed.shape[1] + 1, np.arange(len(job))
        steps = []
        for labels in (self.unit[jobs], self.crew[jobs]):
            for label in np.flatnonzero(np.bincount(labels) > 1):
                own = choices[labels[job] == label]
                rows = np.append(start[own], start[own] + self.length[jobs][job[own]])
                signs = np.repeat([1.0, -1.0], len(own))
                steps.append(
                    sparse.coo_array((signs, (rows, np.tile(own, 2))), (periods, len(job)))
                )
        at_work = sparse.eye_array(periods, k=-1) - sparse.eye_array(periods)
        once = sparse.coo_array((np.ones(len(job)), (job, choices)), (len(jobs), len(job)))
        matrix = sparse.block_array(
            [[once, None], [sparse.vstack(steps), sparse.block_diag([at_work] * len(steps))]]
        )
        is_choice = np.arange(matrix.shape[1]) < len(job)
        result = optimize.milp(
            -1.0 * is_choice,
            integrality=is_choice,
            bounds=optimize.Bounds(0, 1),
            constraints=optimize.LinearConstraint(
                matrix, 0, np.arange(matrix.shape[0]) < len(jobs)
            ),
            options={"node_limit": _SOLVER_NODES},
        )
        starts = np.full(len(jobs), UNPLACED)
        if result.x is not None:
            chosen = result.x[: len(job)] > 0.5
            starts[job[chosen]] = start[chosen]
        return starts
