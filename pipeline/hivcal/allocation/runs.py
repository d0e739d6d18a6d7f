"""Real runs of mixes, each kept by what it is, so that no later question runs it again."""

import base64
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hivcal.archive.contents import Archive, ParameterSet
from hivcal.cluster.logbook import Logbook
from hivcal.cluster.pool import Pool
from hivcal.digest import digest
from hivcal.progress import Progress
from hivcal.projection.scenarios import Projection, failure, project_set
from hivmodels.simulator import ResumableSimulator, Scenario, Values

_PER_HISTORY = 10  # scenarios that continue one run of the history; a kill loses at most these

_Run = tuple[str, int, int]  # the digest of a scenario's settings, the set and the replicate


class Task(NamedTuple):
    chosen: ParameterSet
    replicate: int
    scenarios: list[Scenario]


class Runs:
    """Holds quantities, never money. `plan` gives the simulator, the outputs and the start."""

    def __init__(
        self,
        archive: Archive,
        plan: Projection,
        pool: Callable[[], Pool],
        progress: Progress,
        folder: Path,
    ) -> None:
        fit = [archive.manifest["hashes"], archive.manifest["inputs"], archive.sets()]
        fit += [plan.size] * (plan.size < 1)
        self._path = folder / f"{digest([fit, plan.start_year, plan.keys])}.journal"
        self._plan, self._pool, self._progress = plan, pool, progress
        self._shared: Any = None
        with closing(Logbook(self._path)) as book:
            self._known = dict(book.read(_decoded))

    def values(
        self,
        scenarios: Sequence[Scenario],
        sets: Sequence[ParameterSet],
        replicates: Sequence[int],
        title: str,
    ) -> Values:
        """Outputs by [replicate, scenario, set, key]. Only those never seen are simulated."""
        names = [digest(scenario.settings) for scenario in scenarios]
        resumable = isinstance(self._plan.simulator, ResumableSimulator)
        size, tasks = _PER_HISTORY if resumable else 1, []
        for replicate, chosen in product(replicates, sets):
            new = [
                scenario
                for name, scenario in dict(zip(names, scenarios, strict=True)).items()
                if (name, chosen.number, replicate) not in self._known
            ]
            tasks += [Task(chosen, replicate, new[i : i + size]) for i in range(0, len(new), size)]
        if tasks:
            self._run(tasks, title)
        return np.array(
            [[[self._known[n, s.number, r] for s in sets] for n in names] for r in replicates]
        )

    def _run(self, tasks: list[Task], title: str) -> None:
        plan, progress = self._plan, self._progress
        if self._shared is None:
            plan.simulator.prepare()
            self._shared = self._pool().share(plan)

        def lost(task: Task, cause: str) -> Values:
            raise failure(plan, task.chosen, task.replicate, task.scenarios, f"it {cause}")

        def keep(task: Task, rows: Iterable[Values]) -> None:
            for scenario, values in zip(task.scenarios, rows, strict=True):
                run = digest(scenario.settings), task.chosen.number, task.replicate
                self._known[run] = values
                book.add([*run, base64.b64encode(np.asarray(values, "<f8").tobytes()).decode()])

        progress.start(f"{plan.simulator.location} {title}", sum(len(t.scenarios) for t in tasks))
        with closing(Logbook(self._path)) as book:
            done = 0
            for rows in self._pool().map(_run_task, self._shared, tasks, lost=lost, arrived=keep):
                progress.update(done := done + len(rows))
        progress.finish()


def _run_task(plan: Projection, task: Task) -> Values:
    return project_set(replace(plan, scenarios=task.scenarios), task.chosen, task.replicate)


def _decoded(entry: Any) -> tuple[_Run, Values]:
    name, number, replicate, data = entry
    return (name, number, replicate), np.frombuffer(base64.b64decode(data), "<f8")
