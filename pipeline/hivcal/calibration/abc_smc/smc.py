"""ABC-SMC by pyabc, with our sampler, threshold and kernel in its seams.

pyabc leads from generation to generation and keeps the weighted populations in its database.
Its own samplers cannot repeat a result, keep a budget or stop a run early.
"""

import logging
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyabc
from sqlalchemy.exc import SQLAlchemyError

from hivcal.calibration.abc_smc import schedule, steering
from hivcal.calibration.abc_smc.schedule import Start
from hivcal.calibration.proposal import Proposal
from hivcal.calibration.search import Generation, Search
from hivcal.calibration.staging import Problem
from hivcal.errors import HivcalError

# Outside a git repository, pyabc would record the path of the working folder instead.
pyabc.storage.history.git_hash = lambda: ""


class Kernel(pyabc.transition.Transition):
    def __init__(self, names: list[str], proposal: Proposal) -> None:
        self.names, self.proposal = names, proposal
        self.promise = np.ones(1)  # of each particle of the last population

    def fit(self, X: pd.DataFrame, w: np.ndarray) -> None:
        self.proposal = self.proposal.refitted(X[self.names].to_numpy(), w, self.promise)

    def rvs_single(self) -> pyabc.Parameter:
        scores = self.proposal.draw(np.random.default_rng())
        return pyabc.Parameter(dict(zip(self.names, scores, strict=True)))

    def pdf(self, x: Any) -> float:
        return float(np.exp(self.proposal.log_density(np.array([x[n] for n in self.names]))))


class _Threshold(pyabc.Epsilon):
    def __init__(self, search: Search, first: float) -> None:
        self._search, self._thresholds = search, [first]

    def update(self, t: int, *args: Any, **kwargs: Any) -> None:
        self._thresholds.append(schedule.next_threshold(self._search))

    def __call__(self, t: int) -> float:
        return self._thresholds[t]


class _Sampler(pyabc.sampler.Sampler):
    def __init__(self, search: Search, start: Start) -> None:
        super().__init__()
        self._search, self._start = search, start

    def sample_until_n_accepted(self, n: int, simulate_one: Any, t: int, **options: Any) -> Any:
        search, analysis = self._search, options["ana_vars"]
        kernel = analysis.transitions[0]
        plan = schedule.plan_for(search, t, analysis.eps(t), kernel.proposal)
        if not self._start.kept:  # or new runs must come from the proposal that gave the kept ones
            plan = schedule.spread_if_final(plan, search)
        head_start = (self._start.kept, self._start.inherited) if t == 0 else ()
        generation = search.run(plan, n, *head_start)
        self.nr_evaluations_ = len(generation.trials) + generation.inherited
        if generation.complete:
            kernel.promise = steering.promise(search.problem.criteria, generation.values())
        return filled(self._create_empty_sample(), generation, search.problem, n)


def filled(sample: Any, generation: Generation, problem: Problem, particles: int) -> Any:
    """pyabc's sample of a generation. An incomplete one ends the run."""
    sample.ok = generation.complete
    if sample.ok:
        weights = generation.weights()[:particles]
        for trial, weight in zip(generation.accepted, weights / weights.sum(), strict=False):
            scores = pyabc.Parameter(dict(zip(problem.priors.names, trial.scores, strict=True)))
            outputs = {"values": np.array(trial.values or problem.criteria.unseen())}
            sample.append(pyabc.Particle(0, scores, weight, outputs, trial.distance))
    return sample


def _simulated_by_the_sampler(parameters: Any) -> dict:
    raise AssertionError("pyabc needs a model, but only the sampler may simulate")


def run_smc(search: Search, start: Start, database: Path) -> None:
    """Add generations to `search` until one is complete at threshold 0, or the budget ends."""
    kernel = Kernel(search.problem.priors.names, start.proposal)
    lead(search, kernel, _Threshold(search, start.threshold), _Sampler(search, start), database)


def lead(search: Search, kernel: Kernel, threshold: Any, sampler: Any, database: Path) -> None:
    logging.getLogger("ABC").setLevel(logging.ERROR)
    names, criteria = search.problem.priors.names, search.problem.criteria
    smc = pyabc.ABCSMC(
        _simulated_by_the_sampler,
        pyabc.Distribution({name: pyabc.RV("norm", 0, 1) for name in names}),
        lambda outputs, _: criteria.distance(outputs["values"]),
        population_size=search.settings.particles,
        transitions=kernel,
        eps=threshold,
        sampler=sampler,
    )
    try:
        smc.new(f"sqlite:///{database}", meta_info={"parameters": "normal scores of the priors"})
        with np.errstate(invalid="ignore"):  # pyabc subtracts thresholds, which start infinite
            smc.run(minimum_epsilon=0.0)
    except SQLAlchemyError as error:
        raise HivcalError(
            f"{database}: cannot write pyabc's database ({getattr(error, 'orig', error)}). Free "
            "some space there or set TMPDIR; the same command continues from here"
        ) from None
