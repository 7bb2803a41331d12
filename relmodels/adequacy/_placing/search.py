"""Improving a plan: by lifting a few jobs and placing them again, and by branch and bound."""

import numpy as np

from relmodels._batch import Floats, Ints
from relmodels.adequacy._placing.costs import Cost
from relmodels.adequacy._placing.jobs import UNPLACED, Jobs

# Effort is counted in numbers worked through, and not in seconds, so that plans are repeatable.
# Any call costs as much as this many.
_CALL = 50_000
_WORK_A_PAIR, _WORK_OF_ROUNDS = 1e6, 6e8
_MOST_BRANCHED, _WORK_OF_BRANCHES = 7, 2e9
_MOST_LIFTED = 5
# So many jobs seldom need all rounds. They get them in passes, while a pass gains this share.
_MANY_JOBS, _PASSES, _WORTH_A_PASS = 50, 10, 5e-4
# A worse plan is kept with the chance exp(-loss / heat). These are shares of a job's mean cost.
_FIRST_HEAT, _LAST_HEAT = 1, 0.03


class Search:
    """Holds a `plan`, and its `total` cost. The jobs that it leaves unplaced stay so."""

    def __init__(self, jobs: Jobs, cost: Cost, plan: Ints) -> None:
        self._jobs, self._cost = jobs, cost
        self._movable = np.flatnonzero(plan != UNPLACED)
        self.plan, self.total = np.full(len(plan), UNPLACED), 0.0
        for job in self._movable.tolist():
            self.total += self._put(job, plan[job], self._costs(job))

    def improve(self) -> Ints:
        """Gives the best plan that it finds, which is the best of all if the jobs are very few."""
        count, call = len(self._movable), _CALL + self._cost.work
        self._settle()
        rounds = int(min(_WORK_A_PAIR * count * (count - 1), _WORK_OF_ROUNDS) / call)
        passes = _PASSES if count > _MANY_JOBS else 1
        for _ in range(passes):
            before = self.total
            self._anneal(rounds // passes)
            self._settle()
            if self.total > before - _WORTH_A_PASS * abs(before):
                break
        if 1 < count <= _MOST_BRANCHED:
            self._best, self._least = self.plan.copy(), self.total
            # A long lattice makes each call dear, and comes with many starts that differ little.
            self._calls = _WORK_OF_BRANCHES / call / max(self._cost.work / 20_000, 1) ** 2
            self._move_to(np.full(len(self.plan), UNPLACED))
            self._branch(self._movable.tolist(), 0)
            self._move_to(self._best)
        return self.plan

    def _costs(self, job: int) -> Floats:
        """Gives the cost of each start of a job that is not placed, or infinity."""
        first, end = self._jobs.windows[job]
        running, length = self._cost.added(job, slice(first, end)).cumsum(), self._jobs.length[job]
        costs = np.full(self._jobs.allowed.shape[1], np.inf)
        costs[first : end - length + 1] = running[length - 1 :]
        costs[first + 1 : end - length + 1] -= running[:-length]
        costs[~self._jobs.free(job, self.plan)] = np.inf
        return costs

    def _put(self, job: int, start: int, costs: Floats | None = None) -> float:
        self.plan[job] = start
        self._cost.change(job, self._jobs.span(job, start), 1)
        return 0 if costs is None else float(costs[start])

    def _lift(self, job: int) -> int:
        start, self.plan[job] = int(self.plan[job]), UNPLACED
        self._cost.change(job, self._jobs.span(job, start), -1)
        return start

    def _move_to(self, plan: Ints) -> None:
        differing = np.flatnonzero(plan != self.plan)
        for job in differing[self.plan[differing] != UNPLACED]:
            self._lift(job)
        for job in differing[plan[differing] != UNPLACED]:
            self._put(job, plan[job])

    def _settle(self) -> None:
        """Moves one job at a time to its best start, until none gains by that."""
        before = np.inf
        while self.total < before - 1e-7 * abs(self.total):
            before = self.total
            for job in self._movable.tolist():
                start, costs = self._lift(job), self._costs(job)
                best = int(costs.argmin())
                best = best if costs[best] < costs[start] - 1e-9 * abs(self.total) else start
                self.total += self._put(job, best, costs) - costs[start]

    def _anneal(self, rounds: int) -> None:
        draws = np.random.default_rng(0)
        best, least = self.plan.copy(), self.total
        for heat in np.geomspace(_FIRST_HEAT, _LAST_HEAT, rounds):
            heat *= abs(least) / len(self._movable)
            before, change = (
                self.plan.copy(),
                self._place_again(self._neighbours(draws), heat, draws),
            )
            if change < heat * draws.exponential():
                self.total += change
            else:
                self._move_to(before)
            if self.total < least - 1e-9 * abs(least):
                best, least = self.plan.copy(), self.total
        self._move_to(best)
        self.total = least

    def _neighbours(self, draws: np.random.Generator) -> Ints:
        """Picks a few jobs that lie near one of two others, or take turns with the first."""
        starts = self.plan[self._movable]
        middles = starts + self._jobs.length[self._movable] / 2
        one, other = draws.integers(len(starts), size=2)
        distance = np.minimum(abs(middles - middles[one]), abs(middles - middles[other]))
        if rivals := self._jobs.rivals[self._movable[one]]:
            distance[np.isin(self._movable, rivals)] *= draws.random() ** 3
        distance += self._jobs.length.mean() * draws.random(len(starts))
        nearest = distance.argsort()[: draws.integers(2, _MOST_LIFTED + 1)]
        return draws.permutation(self._movable[nearest])

    def _place_again(self, lifted: Ints, heat: float, draws: np.random.Generator) -> float:
        """Gives the change in cost, which is infinite if one of the jobs finds no room."""
        change = 0.0
        for job in lifted:
            span = self._jobs.span(job, self._lift(job))
            change -= self._cost.added(job, span).sum()
        for job in lifted:
            costs = self._costs(job)
            start = int((costs - heat * draws.gumbel(size=len(costs))).argmin())
            if np.isinf(costs[start]):
                return np.inf
            change += self._put(job, start, costs)
        return change

    def _branch(self, left: list[int], total: float) -> None:
        """No job gets cheaper when another is placed, so their least costs add up to a bound."""
        costs = {job: self._costs(job) for job in left}
        self._calls -= len(left)
        job = max(left, key=lambda each: costs[each].min())
        others = [each for each in left if each != job]
        bound = total + sum(costs[each].min() for each in others)
        for start in costs[job].argsort(kind="stable"):
            if bound + costs[job][start] >= self._least * (1 - 1e-9) or self._calls < 0:
                return
            cost = self._put(job, start, costs[job])
            if others:
                self._branch(others, total + cost)
            else:
                self._best, self._least = self.plan.copy(), total + cost
            self._lift(job)
