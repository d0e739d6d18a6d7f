"""Running emcee until it converges, on normal scores, where the prior is a standard normal.

The chain runs in epochs of doubling length. Each starts by fitting a proposal to the one before
and bringing back walkers that were left behind. The first epoch that mixes goes on unchanged
until it has converged, and only that one is kept.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import emcee
import numpy as np

from hivcal.calibration.proposal import Proposal
from hivcal.calibration.sampling.convergence import Convergence, split_r_hat
from hivcal.calibration.sampling.runs import Spent
from hivcal.calibration.settings import McmcSettings
from hivcal.progress import Progress
from hivmodels.simulator import Values

DECIMALS = 8  # of proposed scores, as linear algebra differs between CPUs in its last bits
FIRST_EPOCH = 20  # steps
LAST_TUNING = 40  # the longest epoch that is never kept
MIXING_R_HAT = 1.1
BURN_IN = 0.1  # of the last epoch: five autocorrelation times or more, once it has converged
CHECKS = 1.1  # growth of the chain between checks of convergence
CANDIDATES = 5  # for each walker's start
FREEDOM = 6  # degrees of the t proposal


class Chain:
    """`log_likelihood` takes scores by [run, parameter]. It raises `Spent` to end the chain."""

    def __init__(
        self,
        log_likelihood: Callable[[Values], Values],
        settings: McmcSettings,
        rng: np.random.Generator,
        max_steps: float = math.inf,
    ) -> None:
        self._log_likelihood, self._settings, self._rng = log_likelihood, settings, rng
        self._steps_left = max_steps
        self._path: list[Values] = []  # of the current epoch: scores, then the log posterior
        self._warm_up = np.empty((0, 0, 0))  # the second half of the epoch before
        self.problem = "the chain has not converged: the budget ended first"

    @property
    def scores(self) -> Values:
        """What is kept, by [step, walker, parameter]. Before convergence, the latest long part."""
        if len(self._path) <= len(self._warm_up):
            return self._warm_up[..., :-1]
        return np.array(self._path[int(BURN_IN * len(self._path)) :])[..., :-1]

    def draws(self, count: int) -> Values:
        """Points at random. They repeat only if the chain has too few."""
        flat = np.concatenate(self.scores)
        return flat[self._rng.choice(len(flat), count, replace=count > len(flat))]

    def run(self, start: Proposal, progress: Progress, title: str) -> None:
        """From the best of some draws from `start`. Leaves `problem` empty if it converged."""
        progress.start(f"{title}, percent", 100)
        with suppress(Spent):
            self._warm_up, length = self._first_walkers(start)[None], FIRST_EPOCH
            while not self._epoch(length, progress):
                self._warm_up = np.array(self._path[len(self._path) // 2 :])
                length, self._path = 2 * len(self._path), []
        if self.problem and self.scores.size:
            self.problem = Convergence.of(self.scores).problem(self._settings) or self.problem
        progress.update(100, "ended" if self.problem else "converged")
        progress.finish()

    def _log_posterior(self, scores: Values) -> Values:
        self._steps_left -= len(scores) / self._settings.walkers_for(scores.shape[1])
        if self._steps_left < 0:
            raise Spent
        return self._log_likelihood(scores) - (scores**2).sum(axis=1) / 2

    def _first_walkers(self, start: Proposal) -> Values:
        walkers = self._settings.walkers_for(len(start.mean))
        found: list[Values] = []
        while len(found) < CANDIDATES * walkers:
            scores = np.array([start.draw(self._rng) for _ in range(walkers)])
            rows = np.column_stack([scores, self._log_posterior(scores)])
            found += list(rows[np.isfinite(rows[:, -1])])
        return np.array(sorted(found, key=lambda row: -row[-1])[:walkers])

    def _epoch(self, length: int, progress: Progress) -> bool:
        """Whether it converged. If not, it was for tuning or did not mix."""
        tuning, check, expected = length <= LAST_TUNING, length, math.inf
        sampler, state = self._sampler()
        steps = sampler.sample(state, iterations=None, store=False, skip_initial_state_check=True)
        while True:
            now = next(steps)
            self._path.append(np.column_stack([now.coords, now.log_prob]))
            progress.update(int(100 * len(self._path) / expected), f"step {len(self._path)}")
            if len(self._path) < check:
                continue
            if tuning or split_r_hat(np.array(self._path)).max() > MIXING_R_HAT:
                return False
            convergence = Convergence.of(self.scores)
            if not convergence.problem(self._settings):
                self.problem = ""
                return True
            check = int(CHECKS * check)
            expected = max(convergence.steps_needed(self._settings) / (1 - BURN_IN), check)

    def _sampler(self) -> tuple[emcee.EnsembleSampler, emcee.State]:
        walkers, parameters = self._warm_up.shape[1], self._warm_up.shape[2] - 1
        level = self._warm_up[..., -1].mean(axis=0)
        behind = level < np.median(level) - 5 - np.sqrt(2 * parameters)
        visited = np.concatenate(self._warm_up[:, ~behind])
        rows = self._warm_up[-1].copy()
        rows[behind] = self._rng.choice(visited, behind.sum())
        spread = np.atleast_2d(np.cov(visited[:, :-1].T)) + 1e-10 * np.eye(parameters)
        fitted = Proposal.rounded(visited[:, :-1].mean(axis=0), spread)
        moves = [
            (emcee.moves.MHMove(partial(_independent, fitted)), 0.45),
            (emcee.moves.DEMove(sigma=0.5), 0.45),
            (emcee.moves.StretchMove(), 0.1),
        ]
        sampler = emcee.EnsembleSampler(
            walkers, parameters, self._log_posterior, moves=moves, vectorize=True
        )
        sampler.log_prob_fn = self._log_posterior  # emcee's wrapper prints every exception
        # emcee silently ignores a seed: it needs a generator's state.
        random = np.random.RandomState(self._rng.integers(2**32)).get_state()
        return sampler, emcee.State(rows[:, :-1], rows[:, -1], random_state=random)


def _independent(
    fitted: Proposal, current: Values, random: np.random.RandomState
) -> tuple[Values, Values]:
    """Jumps to anywhere in a multivariate t, which mixes fast if the posterior is near normal."""
    root = np.linalg.cholesky(fitted.covariance)
    noise = random.standard_normal(current.shape)
    noise /= np.sqrt(random.chisquare(FREEDOM, (len(current), 1)) / FREEDOM)
    proposed = np.round(fitted.mean + noise @ root.T, DECIMALS)

    def log_density(scores: Values) -> Values:
        squares = (np.linalg.solve(root, (scores - fitted.mean).T) ** 2).sum(axis=0)
        return -(FREEDOM + len(root)) / 2 * np.log1p(squares / FREEDOM)

    return proposed, log_density(current) - log_density(proposed)
