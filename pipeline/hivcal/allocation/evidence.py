"""What the runs so far have shown, and the emulator that they give."""

from collections.abc import Iterable, Sequence

import numpy as np

from hivcal.allocation.emulator import Emulator, Score
from hivcal.allocation.problem import Problem
from hivcal.allocation.runs import Runs
from hivcal.allocation.space import Mix
from hivcal.archive.contents import ParameterSet
from hivmodels.simulator import Values


class Evidence:
    """It knows only the runs that it asked for, so what else is stored changes no result."""

    def __init__(
        self, problem: Problem, runs: Runs, sets: Sequence[ParameterSet], replicates: int
    ) -> None:
        self._problem, self._runs, self._sets = problem, runs, sets
        self._replicates = range(1, replicates + 1)
        self._typical = typical_sets(sets, problem.settings.design_sets)
        self._learnt: Emulator | None = None
        self.explored: dict[Mix, Score] = {}  # on the design's sets
        self.confirmed: dict[Mix, Score] = {}  # on all sets
        self.foretold: dict[Mix, Score] = {}  # by the emulator, before they were confirmed

    def explore(self, mixes: Iterable[Mix], title: str) -> None:
        if new := [mix for mix in dict.fromkeys(mixes) if mix not in self.explored]:
            scenarios = list(map(self._problem.scenario, new))
            self.explored |= self._scores(
                new, self._runs.values(scenarios, self._typical, [1], title)
            )

    def learn(self, afresh: bool = False) -> Emulator:
        like = None if afresh else self._learnt
        self._learnt = Emulator.fit(self._problem.space, self.explored, like)
        return self._learnt.corrected(self.confirmed)

    def confirm(self, mixes: Iterable[Mix], title: str, emulator: Emulator | None = None) -> None:
        if new := [mix for mix in dict.fromkeys(mixes) if mix not in self.confirmed]:
            if emulator:
                self.foretold |= zip(new, map(Score, *emulator(new)), strict=True)
            self.confirmed |= self._scores(new, self.values(new, title))

    def values(self, mixes: Sequence[Mix], title: str = "") -> Values:
        """On all sets, by [replicate, mix, set, key]."""
        scenarios = list(map(self._problem.scenario, mixes))
        return self._runs.values(scenarios, self._sets, self._replicates, title)

    def repeats(self, mixes: Sequence[Mix], sets: int) -> Values:
        """As `values`, but never just one replicate: if need be, so many sets run again."""
        if len(self._replicates) > 1:
            return self.values(mixes)
        scenarios = list(map(self._problem.scenario, mixes))
        return self._runs.values(scenarios, self._sets[:sets], [1, 2], "noise")

    def _scores(self, mixes: Sequence[Mix], values: Values) -> dict[Mix, Score]:
        appraisal = self._problem.appraisal(values.mean(axis=0))
        means = self._problem.spending(appraisal).mean(axis=1), appraisal.effect.mean(axis=1)
        return dict(zip(mixes, map(Score, *means), strict=True))


def typical_sets(sets: Sequence[ParameterSet], count: int) -> list[ParameterSet]:
    """Picked in turn, each to bring their parameters' means nearest to those of all sets."""
    values = np.array([list(chosen.parameters.values()) for chosen in sets])
    values = (values - values.mean(axis=0)) / np.where(values.std(axis=0), values.std(axis=0), 1)
    picked: list[int] = []
    for _ in range(min(count, len(sets))):
        distance = ((values[picked].sum(axis=0) + values) ** 2).sum(axis=1).round(9)
        distance[picked] = np.inf
        picked.append(int(distance.argmin()))
    return [sets[i] for i in picked]
