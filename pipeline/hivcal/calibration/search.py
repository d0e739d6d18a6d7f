"""Running the trials of a generation on the workers, within the budget.

Trial k of a generation has a seed of its own, and trials count in the order of k. So a result
does not depend on the number of workers, on which finishes first, or on interruptions.
"""

import math
import time
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from hivcal.calibration.journal import Journal
from hivcal.calibration.settings import CalibrationSettings
from hivcal.calibration.staging import (
    WHOLE_RUN,
    Plan,
    Problem,
    Trial,
    lost_trial,
    repeat_trial,
    run_trial,
)
from hivcal.cluster.pool import Pace, Pool
from hivcal.cluster.remembered import resumed_map
from hivcal.digest import digest
from hivcal.errors import HivcalError
from hivcal.progress import Progress

T = TypeVar("T")

SEEDS = 2**31  # what every language can hold in an integer
STRIDE = 1_327_217_885  # odd, so that no seed comes twice in a generation
FEWEST_FAILURES = 20  # and more than half of a generation's runs, to stop a calibration
SURPLUS = 3  # times the trials that a generation seems still to need may be under way
LONGEST_JOB = 3600  # seconds
RECHECKED = 3  # trials of a journal, to notice a changed model


def too_many(failures: int, tried: int) -> bool:
    return failures >= max(FEWEST_FAILURES, tried / 2)


@dataclass
class Generation:
    """Pilot rounds have negative numbers."""

    plan: Plan
    wanted: int
    trials: list[Trial] = field(default_factory=list)
    accepted: list[Trial] = field(default_factory=list)
    inherited: int = 0  # runs of a parent archive, from which the first accepted ones came

    @property
    def complete(self) -> bool:
        return len(self.accepted) == self.wanted

    def weights(self) -> np.ndarray:
        importance = self.plan.proposal.importance
        return np.array([t.chance * importance(np.array(t.scores)) for t in self.accepted])

    def prior_acceptance(self) -> float:
        """Estimates the chance that a plain run from the prior is within the threshold."""
        return float(self.weights().sum() / (len(self.trials) + self.inherited))

    def values(self) -> np.ndarray:
        return np.array([trial.values for trial in self.accepted])

    def scores(self) -> np.ndarray:
        return np.array([trial.scores for trial in self.accepted])


class Search:
    """The generations of one calibration so far."""

    def __init__(
        self,
        problem: Problem,
        settings: CalibrationSettings,
        seed: Sequence[int],
        pool: Pool,
        journal: Journal,
        progress: Progress,
    ) -> None:
        self.problem, self.settings, self.seed = problem, settings, seed
        self.generations: list[Generation] = []
        self._pool, self._journal, self.progress = pool, journal, progress
        self._shared = pool.share(problem)
        self._deadline = time.monotonic() + 60 * (settings.max_minutes or math.inf)

    @property
    def simulations(self) -> int:
        return sum(len(generation.trials) for generation in self.generations)

    def generator(self, *purpose: int) -> np.random.Generator:
        place = self.problem.simulator.location.encode()
        return np.random.default_rng([*self.seed, *place, *(n % 2**32 for n in purpose)])

    def repeat(self, plan: Plan, earlier: list[Trial]) -> list[Trial]:
        """Score runs that were accepted before or, if the plan is staged, take them further."""
        title = "earlier sets" if plan.keeps_all else "earlier sets, staged through the new years"
        self.progress.start(f"{self.problem.simulator.location} {title}", len(earlier))
        trials = list(
            self._journaled(repeat_trial, plan, earlier, Pace(self.settings.max_run_seconds))
        )
        accepted = [trial for trial in trials if trial.accepted]
        self.generations.append(Generation(plan, len(trials), trials, accepted))
        passing = sum(trial.distance == 0 for trial in accepted)
        self.progress.update(len(trials), f"{passing} still accepted")
        self.progress.finish()
        return trials

    def run(
        self, plan: Plan, wanted: int, kept: Sequence[Trial] = (), inherited: int = 0
    ) -> Generation:
        """Try proposals until `wanted` are accepted or the budget is spent."""
        generation, failures = Generation(plan, wanted, [], list(kept), inherited), 0
        allowed = 0 if generation.complete else self.settings.max_simulations - self.simulations
        self.generations.append(generation)
        self.progress.start(self._title(plan), wanted, len(kept))
        with closing(self._trials(generation, allowed)) as trials:
            for trial in trials:
                generation.trials.append(trial)
                generation.accepted += [trial] * trial.accepted
                failures += bool(trial.error)
                done, tried = len(generation.accepted), len(generation.trials)
                rate = (done - len(kept)) / tried
                note = "" if plan.is_pilot else f"accepting {rate:.1%} of {tried}"
                self.progress.update(done, note)
                if too_many(failures, tried):
                    self._journal.forget_failures()
                    raise HivcalError(self._failure(trial, failures, tried))
                if generation.complete:
                    break
        self.progress.finish()
        return generation

    def whole_runs(self, trials: list[Trial], hurried: bool = True) -> Generator[Trial, None, None]:
        """These very trials, unstaged. If `hurried`, they stop with the budget of time."""
        name = digest([(trial.root, trial.size, trial.scores) for trial in trials[:1]])
        plan = replace(WHOLE_RUN, first_fork=int(name, 16))  # only names them in the journal
        pace = Pace(self.settings.max_run_seconds, self._deadline if hurried else math.inf)
        failures = 0
        with closing(self._journaled(repeat_trial, plan, trials, pace)) as results:
            for tried, trial in enumerate(results, 1):
                failures += bool(trial.error)
                if too_many(failures, tried):
                    self._journal.forget_failures()
                    raise HivcalError(self._failure(trial, failures, tried))
                yield trial

    def on_a_worker(self, function: Callable[[Problem, Any], T], item: Any) -> T:
        """For heavy work between generations, which would hold up the other countries here."""
        (result,) = self._pool.map(function, self._shared, [item], pace=Pace(LONGEST_JOB))
        return result

    def repeats_journal(self) -> bool:
        """Whether the model still gives what it gave before the interruption."""
        earlier = self._journal.whole_runs()[-RECHECKED:]
        again = self._pool.map(partial(repeat_trial, WHOLE_RUN), self._shared, earlier)
        return all(
            bool(new.error) or np.allclose(new.values, old.values, rtol=1e-9, atol=0)
            for new, old in zip(again, earlier, strict=True)
        )

    def _trials(self, generation: Generation, allowed: int) -> Generator[Trial, None, None]:
        first = int(self.generator(generation.plan.generation).integers(SEEDS))
        roots = ((first + k * STRIDE) % SEEDS for k in range(allowed))
        pace = Pace(self.settings.max_run_seconds, self._deadline, partial(self._ahead, generation))
        return self._journaled(run_trial, generation.plan, roots, pace)

    def _journaled(
        self, attempt: Callable[..., Trial], plan: Plan, items: Iterable[Any], pace: Pace
    ) -> Generator[Trial, None, None]:
        known, keep = self._journal.earlier(plan.id), partial(self._journal.add, plan.id)
        function, lost = partial(attempt, plan), partial(lost_trial, plan)
        return resumed_map(self._pool, function, self._shared, items, known, keep, lost, pace)

    def _ahead(self, generation: Generation) -> float:
        """Enough for all workers to help, without taking them from other countries in vain."""
        missing = generation.wanted - len(generation.accepted)
        if generation.plan.keeps_all:
            return 1.05 * missing + 2
        # Until a few are accepted, go by the last generation's rate, or 1 in 10 if that is less.
        last = self.generations[-2:][0]
        expected = max(10, len(last.trials) / (len(last.accepted) + 1))
        per_accepted = (len(generation.trials) + 2 * expected) / (len(generation.accepted) + 2)
        return SURPLUS * (missing + 1) * per_accepted

    def _title(self, plan: Plan) -> str:
        place = self.problem.simulator.location
        if plan.is_pilot:
            return f"{place} pilot round {plan.generation + self.settings.pilot_rounds + 1}"
        return f"{place} generation {plan.generation}, threshold {plan.threshold:.3g}"

    def _failure(self, trial: Trial, failures: int, tried: int) -> str:
        values = self.problem.priors.values(np.array(trial.scores))
        return (
            f"{self.problem.simulator.location}: {failures} of {tried} simulations failed; the "
            f"last, with seed {trial.root} and {values}, said: {trial.error}"
        )
