"""Sampling the posterior of an archive again, with emcee."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from hivcal.archive.contents import Archive, output_column
from hivcal.archive.knowledge import has_knowledge, read_knowledge
from hivcal.calibration.emulation.emulator import Lessons
from hivcal.calibration.proposal import Proposal
from hivcal.calibration.sampling.chain import Chain
from hivcal.calibration.sampling.emulator import Emulator, fewest_runs
from hivcal.calibration.sampling.emulator_checks import check_emulator
from hivcal.calibration.sampling.runs import UNLIMITED, Runs
from hivcal.calibration.search import SEEDS
from hivcal.calibration.settings import McmcSettings
from hivcal.calibration.staging import Problem
from hivcal.calibration.waves.series import Knowledge
from hivcal.cluster.pool import Pool
from hivcal.errors import InputError
from hivcal.progress import Progress
from hivmodels.simulator import Values

INFLATION = 1.5  # on the variance of the archive's sets, for the first design
SCOUTING_STEPS = 400  # of the chain that places the second design; it need not converge
TEST_RUNS = 400


@dataclass(frozen=True)
class Opinion:
    chain: Chain
    simulations: int  # of the model, for this opinion
    archived: int = 0  # runs that the emulator took from the archive
    checks: pd.DataFrame | None = None  # of the emulator, if there is one and the chain converged


@dataclass(frozen=True)
class Sampler:
    archive: Archive
    problem: Problem
    settings: McmcSettings
    max_steps: int
    rng: np.random.Generator
    pool: Callable[[], Pool]
    progress: Progress
    kept_in: Path  # the file of runs

    def direct(self) -> Opinion:
        """With the archive's own likelihood: ABC's is 1 for an accepted run, and otherwise 0."""
        criteria, runs = self.problem.criteria, self._runs()

        def log_likelihood(scores: Values) -> Values:
            outputs = runs.outputs(scores)
            if self.archive.method == "mcmc":
                return criteria.log_likelihood(outputs)
            accepted = [criteria.distance(values) == 0 for values in outputs]
            return np.where(criteria.within_limits(outputs) & accepted, 0.0, -np.inf)

        chain = Chain(log_likelihood, self.settings, self.rng, self.max_steps)
        chain.run(self._around_sets(), self.progress, f"{self.archive.location} MCMC")
        return Opinion(chain, runs.count)

    def emulated(self, fresh: int) -> Opinion:
        """Half the fresh runs lie around the archive's sets, half where a first emulator leads."""
        runs, first_seed = self._runs(), int(self.rng.integers(SEEDS // 2))
        around, archived = self._around_sets(), self._archived()
        earlier, maps = archived.lessons, archived.maps
        # Each part draws from its own generator, so that more runs extend the first design.
        design_rng, scout_rng, chain_rng = self.rng.spawn(3)

        def train(design: Values, title: str) -> Emulator:
            runs.outputs(design.reshape(-1, len(around.mean)), first_seed, title * bool(fresh))
            scores, outputs = map(np.concatenate, zip(earlier[:2], runs.all(), strict=True))
            sizes = np.pad(earlier.sizes, (0, len(scores) - len(earlier.sizes)), constant_values=1)
            self._check_enough(outputs)
            return Emulator(
                self.problem.criteria, scores, outputs, self.problem.priors, sizes, maps
            )

        first = np.array([around.draw(design_rng) for _ in range(fresh - fresh // 2)])
        emulator = train(first, "runs around the archive's sets")
        if fresh:
            scout = self._chain(emulator, around, scout_rng, SCOUTING_STEPS, "first emulator")
            emulator = train(scout.draws(fresh // 2), "runs where the first emulator leads")
        chain, checks = self._chain(emulator, around, chain_rng, self.max_steps, "MCMC"), None
        if not chain.problem:
            scores = chain.draws(TEST_RUNS)
            outputs = runs.outputs(scores, first_seed, "runs to test the emulator")
            checks = check_emulator(emulator, self.problem, scores, outputs)
        return Opinion(chain, runs.count, len(earlier.sizes), checks)

    def _runs(self) -> Runs:
        return Runs(self.problem, UNLIMITED, self.pool, self.progress, self.kept_in)

    def _chain(
        self, emulator: Emulator, start: Proposal, rng: np.random.Generator, steps: int, title: str
    ) -> Chain:
        chain = Chain(partial(emulator.log_chance, emulator.box()), self.settings, rng, steps)
        chain.run(start, self.progress, f"{self.archive.location} {title}")
        return chain

    def _around_sets(self) -> Proposal:
        """Correlations are shrunk, as there may be few sets for each parameter."""
        scores = self.problem.priors.scores(self.archive.accepted)
        count, parameters = scores.shape
        covariance, shrunk = np.atleast_2d(np.cov(scores.T)), parameters / (parameters + 4 * count)
        covariance = (1 - shrunk) * covariance + shrunk * np.diag(np.diag(covariance) + 1e-9)
        return Proposal.rounded(scores.mean(axis=0), covariance).widened(INFLATION)

    def _archived(self) -> Knowledge:
        """Of staging, only pilot runs serve: the others stopped early, or were picked to fit."""
        if has_knowledge(self.archive):
            return read_knowledge(self.archive, self.problem, np.random.default_rng(0))
        priors, path = self.problem.priors, self.archive.path / "simulations.parquet"
        outputs = list(map(output_column, self.problem.criteria.keys))
        table = pd.DataFrame(columns=[*priors.names, *outputs])
        if path.name in self.archive.manifest["checksums"]:
            table = pd.read_parquet(path)
            rounds = self.archive.manifest["settings"]["pilot_rounds"]
            table = table[table["generation"].between(-rounds, -1) & np.isinf(table["threshold"])]
        values = table[outputs].to_numpy(float)
        return Knowledge(Lessons(priors.scores(table), values, np.ones(len(table))))

    def _check_enough(self, outputs: Values) -> None:
        criteria = self.problem.criteria
        usable = criteria.within_limits(outputs).sum()
        if usable < (needed := fewest_runs(criteria, len(self.problem.priors.names))):
            raise InputError(
                f"--runs: the first emulator needs {needed} complete runs within the limits, and "
                f"has {usable}, from the archive and half of --runs; ask for more"
            )
