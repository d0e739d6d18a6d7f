"""Where a wave looks: the prior, thinned and cut where the emulator finds a fit implausible.

A learning wave thins it smoothly. A wave that counts leaves it whole where most of the emulated
posterior lies, thins it by up to `MOST_WEIGHT` beyond, and cuts off the fringe of that
posterior. An accepted run's weight undoes the thinning exactly, however wrong the emulator is.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import emcee
import numpy as np
from threadpoolctl import threadpool_limits

from hivcal.calibration.emulation.emulator import Emulator, Lessons
from hivcal.calibration.proposal import DECIMALS
from hivcal.calibration.staging import Problem
from hivmodels.simulator import Values

WALKERS = 240
BURN_IN = 60  # steps, for each of a wave's targets
TRUSTED_ERROR = 1.0  # half-widths. A worse emulator is taken at its word more than it deserves
TEMPERING = 1.4  # of the implausibility, whose soft edges keep this wider than the posterior
CUT_OFFS = (0.1, 0.2, 0.3)  # of the emulated posterior: the first that gives `WANTED_CHANCE`
WANTED_CHANCE = 0.08  # of acceptance
WHOLE = 2 / 3  # of what is not cut off
MOST_WEIGHT = 3.0
FEWEST_HITS = 3  # walkers' worth of emulated acceptance, to place the edges by


@dataclass(frozen=True)
class Request:
    lessons: Lessons
    unseen: int  # of the lessons, by the last emulator
    maps: dict[str, Values]
    walkers: Values
    runs: int
    counts: bool
    seed: list[int]
    cut_off: float  # at most


@dataclass(frozen=True)
class Design:
    scores: Values  # of the wave's runs
    weights: Values  # the prior over the proposal, up to a factor
    walkers: Values
    maps: dict[str, Values]
    errors: Values  # of the emulator, by band, in half-widths and with the model's noise
    counts: bool = False
    chance: float = 0.0  # of acceptance, as emulated
    cut_off: float = 0.0  # share of the emulated posterior that cannot be proposed
    cpu_seconds: float = 0.0


def first_walkers(parameters: int, rng: np.random.Generator) -> Values:
    return rng.standard_normal((max(WALKERS, 4 * parameters), parameters))


def design_wave(problem: Problem, request: Request) -> Design:
    """A worker's job. With one thread, the result does not depend on the number of cores."""
    began = time.thread_time()
    with threadpool_limits(1):
        design = _design(problem, request, np.random.default_rng(request.seed))
    return replace(design, cpu_seconds=time.thread_time() - began)


def _design(problem: Problem, request: Request, rng: np.random.Generator) -> Design:
    emulator = Emulator(
        problem.priors, problem.criteria, request.lessons, request.maps, unseen=request.unseen
    )
    doubt = min(1.0, TRUSTED_ERROR / np.quantile(emulator.spread, 0.75))
    path = _walk(emulator, lambda s: -TEMPERING * s, request.walkers, rng, doubt, 6, 10)
    known = path[-1], emulator.maps, emulator.spread
    if request.counts and (counted := _counted(emulator, path, doubt, request, rng)):
        scores, weights, chance, cut_off = counted
        return Design(scores, weights, *known, True, chance, cut_off)
    scores = _draw(path, request.runs, rng)
    levels = emulator.implausibility(emulator.mean(scores), doubt)
    return Design(scores, np.exp(TEMPERING * (levels - levels.max()).clip(-50)), *known)


def _counted(
    emulator: Emulator, path: Values, doubt: float, request: Request, rng: np.random.Generator
) -> tuple[Values, Values, float, float] | None:
    """Scores, weights, chance and cut-off. None if the emulator sees next to no acceptance."""
    points, runs = np.concatenate(path), request.runs
    mean = emulator.mean(points)
    levels, chances = emulator.implausibility(mean), emulator.chance(mean)
    if chances.sum() < FEWEST_HITS:
        return None
    walked = TEMPERING * emulator.implausibility(mean, doubt)
    back_to_prior = np.exp(np.minimum(walked - walked.min(), 50))
    posterior = chances * back_to_prior
    for cut_off in np.minimum(CUT_OFFS, request.cut_off):
        shares = np.array([WHOLE, 1]) * (1 - cut_off)
        inner, outer = np.quantile(levels, shares, weights=posterior, method="inverted_cdf")
        log_share = partial(_log_share, inner, outer)
        ratios = np.exp(log_share(levels)) * back_to_prior
        if ratios @ chances >= WANTED_CHANCE * ratios.sum():
            break
    start = points[rng.choice(len(points), path.shape[1], p=ratios / ratios.sum())]
    kept = max(math.ceil(runs / len(start)), 3)
    scores = _draw(_walk(emulator, log_share, start, rng, 1.0, kept, 20), runs, rng)
    mean = emulator.mean(scores)
    weights = np.exp(-log_share(np.minimum(emulator.implausibility(mean), outer)))
    lost = posterior[levels > outer].sum() / posterior.sum()
    return scores, weights.round(DECIMALS), float(emulator.chance(mean).mean()), float(lost)


def _log_share(inner: float, outer: float, level: Values) -> Values:
    """Of the prior that is proposed, at each level of implausibility."""
    beyond = np.maximum(level - inner, 0) / max(outer - inner, 1e-9)
    return np.where(level <= outer, -np.log(MOST_WEIGHT) * beyond, -np.inf)


def _walk(
    emulator: Emulator,
    log_share: Callable[[Values], Values],
    walkers: Values,
    rng: np.random.Generator,
    doubt: float,
    kept: int,
    thinning: int,
) -> Values:
    """By [kept step, walker, parameter]."""

    def log_density(scores: Values) -> Values:
        level = emulator.implausibility(emulator.mean(scores), doubt)
        return log_share(level) - (scores**2).sum(axis=1) / 2

    moves = [(_EnsembleMove(0.5), 0.5), (_EnsembleMove(0.25), 0.5)]
    sampler = emcee.EnsembleSampler(*walkers.shape, log_density, moves=moves, vectorize=True)
    # emcee silently ignores a seed: it needs a generator's state.
    state = emcee.State(
        walkers, random_state=np.random.RandomState(rng.integers(2**32)).get_state()
    )
    for _ in range(2):
        state = sampler.run_mcmc(state, BURN_IN // 2, store=False, skip_initial_state_check=True)
        _bring_back(state, rng)
    sampler.run_mcmc(state, kept, thin_by=thinning, skip_initial_state_check=True)
    return sampler.get_chain()


def _bring_back(state: emcee.State, rng: np.random.Generator) -> None:
    """Walkers that are stuck far below the rest start again from one of those."""
    behind = state.log_prob < np.median(state.log_prob) - 5 - 2 * state.coords.shape[1] ** 0.5
    others = rng.choice(np.flatnonzero(~behind), behind.sum())
    state.coords[behind], state.log_prob[behind] = state.coords[others], state.log_prob[others]


class _EnsembleMove(emcee.moves.RedBlueMove):
    """A Crank-Nicolson step within the normal that fits the other half of the walkers.

    In twenty dimensions it mixes many times faster than differential evolution.
    """

    def __init__(self, length: float) -> None:
        super().__init__()
        self._length = length

    def get_proposal(
        self, sample: Values, complement: list[Values], random: np.random.RandomState
    ) -> tuple[Values, Values]:
        others = np.concatenate(complement)
        centre, spread = others.mean(axis=0), np.atleast_2d(np.cov(others.T))
        root = np.linalg.cholesky(spread + 1e-9 * np.eye(len(centre)))
        before = np.linalg.solve(root, (sample - centre).T).T
        after = (1 - self._length**2) ** 0.5 * before + self._length * random.randn(*before.shape)
        return centre + after @ root.T, (after**2 - before**2).sum(axis=1) / 2


def _draw(path: Values, runs: int, rng: np.random.Generator) -> Values:
    """From the latest steps, and every walker before any twice."""
    steps = [rng.permutation(step) for step in path[::-1]]
    return np.resize(np.concatenate(steps), (runs, path.shape[2])).round(DECIMALS)
