"""The ways in which calibration and projection interrupt a run, each beside a straight run."""

from collections.abc import Iterator
from dataclasses import dataclass

from hivcal.projection.scenarios import Projection
from hivmodels.simulator import Key, Parameters, ResumableSimulator, Run, Seed, Values

# What was done, the keys, a straight run's outputs, and the outputs that should equal them.
Comparisons = Iterator[tuple[str, list[Key], Values, Values]]


@dataclass(frozen=True)
class Paused:
    """Makes runs that are paused in the middle of the years that have keys."""

    simulator: ResumableSimulator
    parameters: Parameters
    other_parameters: Parameters
    seed: Seed
    keys: list[Key]
    plan: Projection | None

    @property
    def years(self) -> list[int]:
        return sorted({key.year for key in self.keys})

    @property
    def year(self) -> int:
        return self.years[len(self.years) // 2]

    def start(self, year: int | None = None) -> Run:
        run = self.simulator.start(self.parameters, self.seed.root)
        run.advance(year or self.year)
        return run

    def finish(self, run: Run, keys: list[Key] | None = None) -> Values:
        run.advance(max(key.year for key in keys or self.keys) + 1)
        return run.observe(keys or self.keys)

    def straight(self, parameters: Parameters | None = None, seed: Seed | None = None) -> Values:
        return self.simulator.run(parameters or self.parameters, seed or self.seed, self.keys)


def _pausing(paused: Paused) -> Comparisons:
    straight, run = paused.straight(), paused.start(paused.years[0])
    for year in paused.years:
        run.advance(year + 1)
        now = [n for n, key in enumerate(paused.keys) if key.year == year]
        keys = [paused.keys[n] for n in now]
        yield "a run observed year by year", keys, straight[now], run.observe(keys)


def _copying(paused: Paused) -> Comparisons:
    straight, run, keys = paused.straight(), paused.start(), paused.keys
    fork, seed = run.copy(), Seed(paused.seed.root, ((run.year, 1),))
    fork.reseed(1)
    yield "a reseeded copy", keys, paused.straight(seed=seed), paused.finish(fork)
    yield "a copy", keys, straight, paused.finish(run.copy())
    if unused := paused.simulator.unused_parameters(paused.parameters, run.year):
        moved = {**paused.parameters, **{name: paused.other_parameters[name] for name in unused}}
        if paused.simulator.unused_parameters(moved, run.year) == unused:
            what = "a copy with other values of the unused parameters"
            yield what, keys, paused.straight(moved), paused.finish(run.copy(moved))
    yield "a run that has been copied", keys, straight, paused.finish(run)


def _saving(paused: Paused) -> Comparisons:
    restored = paused.simulator.restore(paused.start().save())
    yield "a saved and restored run", paused.keys, paused.straight(), paused.finish(restored)


def _branching(paused: Paused) -> Comparisons:
    if (plan := paused.plan) is None:
        return
    history = paused.start(min(scenario.start_year for scenario in plan.scenarios))
    for scenario in plan.scenarios:
        straight = paused.simulator.run(paused.parameters, paused.seed, plan.keys, scenario)
        values = paused.finish(history.copy(scenario=scenario), plan.keys)
        yield f"a copy under '{scenario.name}'", plan.keys, straight, values


PROMISES = {"pause": _pausing, "copy": _copying, "save": _saving, "branch": _branching}
