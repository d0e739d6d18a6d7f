"""Complete runs at chosen parameters, kept in a file from which an interrupted job continues.

Sampling is deterministic, so continuing is starting again and finding the answers here. That
restores a chain and its generator exactly, and loses only the runs that were under way.
"""

import itertools
import json
import math
import sys
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np

from hivcal.calibration.search import too_many
from hivcal.calibration.settings import CalibrationSettings
from hivcal.calibration.staging import WHOLE_RUN, Problem, Trial, lost_trial, repeat_trial
from hivcal.cluster.logbook import Logbook
from hivcal.cluster.pool import Pace, Pool
from hivcal.errors import HivcalError
from hivcal.files import write_atomically
from hivcal.progress import Progress
from hivmodels.simulator import Values

UNLIMITED = CalibrationSettings(max_simulations=sys.maxsize)


class Spent(Exception):
    """The budget of runs or of time has ended."""


class Runs:
    """The logbook has a row for each run: CPU seconds, seed, scores, outputs."""

    def __init__(
        self,
        problem: Problem,
        budget: CalibrationSettings,
        pool: Callable[[], Pool],
        progress: Progress,
        path: Path,
    ) -> None:
        self.problem, self._pool, self._progress = problem, pool, progress
        self._path = path.with_suffix(".jsonl")
        self.count = self.failures = 0
        self.earlier_cpu_seconds = 0.0
        self._allowed = budget.max_simulations
        deadline = time.monotonic() + 60 * (budget.max_minutes or math.inf)
        self._pace = Pace(budget.max_run_seconds, deadline)
        self._outputs_from = 2 + len(problem.priors.names)
        self._width = self._outputs_from + len(problem.criteria.keys)
        self._shared: object = None
        _convert(path.with_suffix(".bin"), self._path, self._width)
        with closing(Logbook(self._path)) as book:
            self._rows = book.read(lambda row: np.array(row, float).reshape(self._width))

    @property
    def used_workers(self) -> bool:
        return self._shared is not None

    def outputs(self, scores: Values, first_seed: int | None = None, title: str = "") -> Values:
        """By [run, key]; NaN where a run failed. Raises `Spent` if not all could be run.

        The file's run k has the seed `first_seed` + k. A deterministic model needs none.
        """
        numbers = self.count + np.arange(len(scores))
        seeds = 0 * numbers if first_seed is None else first_seed + numbers
        given = np.column_stack([seeds, scores])[: self._allowed - self.count]
        rows, progress = list(self._recall(given)), self._progress
        if title:
            progress.start(f"{self.problem.simulator.location} {title}", len(scores), len(rows))
        for row in self._simulate(given[len(rows) :]) if len(rows) < len(given) else ():
            rows.append(row)
            if title:
                progress.update(len(rows))
        if title:
            progress.finish()
        if len(rows) < len(scores):
            raise Spent
        return np.reshape(rows, (-1, self._width))[:, self._outputs_from :]

    def all(self) -> tuple[Values, Values]:
        """The scores and outputs of every run so far."""
        rows = self._read(0, self.count)
        return rows[:, 2 : self._outputs_from], rows[:, self._outputs_from :]

    def _read(self, first: int, count: int) -> Values:
        return np.reshape(self._rows[first : first + count], (-1, self._width))

    def _recall(self, given: Values) -> Values:
        rows = self._read(self.count, len(given))
        same = (rows[:, 1 : self._outputs_from] == given[: len(rows)]).all(axis=1)
        rows = rows[np.logical_and.accumulate(same)]
        self.count += len(rows)
        self.failures += int(np.isnan(rows).any(axis=1).sum())
        self.earlier_cpu_seconds += rows[:, 0].sum()
        return rows

    def _simulate(self, given: Values) -> Iterator[Values]:
        if self._shared is None:
            self.problem.simulator.prepare()
            self._shared = self._pool().share(self.problem)
            self._recheck()
        with closing(self._trials(given)) as trials, closing(Logbook(self._path)) as book:
            if len(self._rows) > self.count:  # runs of a sample that has since taken another turn
                del self._rows[self.count :]
                numbers = itertools.count()
                book.keep_only(lambda _: next(numbers) < self.count)
            for trial in trials:
                self.count += 1
                self._note_failure(trial)
                values = self.problem.criteria.unseen() if trial.error else trial.values
                row = np.array([trial.cpu_seconds, trial.root, *trial.scores, *values], float)
                book.add(row.tolist())
                self._rows.append(row)
                yield row

    def _trials(self, given: Values) -> Generator[Trial, None, None]:
        trials = [Trial(scores, int(seed)) for seed, *scores in given.tolist()]
        attempt, lost = partial(repeat_trial, WHOLE_RUN), partial(lost_trial, WHOLE_RUN)
        return self._pool().map(attempt, self._shared, trials, lost=lost, pace=self._pace)

    def _recheck(self) -> None:
        """Runs of a model that was edited since must not be mixed with new ones."""
        rows = self._read(max(self.count - 2, 0), min(self.count, 2))
        rows = rows[~np.isnan(rows).any(axis=1)]
        for row, again in zip(rows, self._trials(rows[:, 1 : self._outputs_from]), strict=False):
            if again.values and not np.allclose(again.values, row[self._outputs_from :], 1e-9, 0):
                raise HivcalError(
                    f"{self._path} holds runs that the model no longer repeats: it was changed, "
                    "or has chance that does not follow its seed. Delete the file to start again"
                )

    def _note_failure(self, trial: Trial) -> None:
        self.failures += bool(trial.error)
        if trial.error and too_many(self.failures, self.count):
            self._path.unlink()  # so that a repaired model gets these runs again
            values = self.problem.priors.values(np.array(trial.scores))
            raise HivcalError(
                f"{self.failures} of {self.count} simulations failed; the last, with {values}, "
                f"said: {trial.error}"
            )


def _convert(binary: Path, logbook: Path, width: int) -> None:
    """Version 0.1.0 kept the same rows as 8-byte floats, and a kill could leave half of one."""
    if binary.exists():
        numbers = np.fromfile(binary, "<f8", binary.stat().st_size // (8 * width) * width)
        rows = numbers.reshape(-1, width).tolist()
        write_atomically(logbook, "".join(f"{json.dumps(row)}\n" for row in rows))
        binary.unlink()
