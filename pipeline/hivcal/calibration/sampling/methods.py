"""The samples of `calibration.method: mcmc` and `priors`."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hivcal.calibration.proposal import DECIMALS, Proposal
from hivcal.calibration.sampling.chain import Chain
from hivcal.calibration.sampling.convergence import Convergence
from hivcal.calibration.sampling.runs import Runs, Spent
from hivcal.calibration.search import SEEDS
from hivcal.calibration.settings import CalibrationSettings
from hivcal.progress import Progress
from hivmodels.simulator import Values

POSTERIOR_DRAWS = 1000  # at most, in posterior.csv, unless there are more sets


@dataclass
class Sample:
    """Equally weighted draws, of which the first are the archive's sets."""

    scores: Values
    outputs: Values
    seeds: np.ndarray
    problem: str  # why they are not yet the posterior, if so
    facts: dict[str, Any] = field(default_factory=dict)


def latin_hypercube(count: int, parameters: int, rng: np.random.Generator) -> Values:
    """Of standard normal scores."""
    from scipy import special, stats  # slow to import

    quantiles = stats.qmc.LatinHypercube(parameters, seed=rng).random(count)
    return np.round(special.ndtri(quantiles), DECIMALS)


def from_chain(
    runs: Runs, settings: CalibrationSettings, rng: np.random.Generator, progress: Progress
) -> Sample:
    size = max(settings.mcmc.effective_size, settings.sets)
    problem, wanted = runs.problem, settings.mcmc.model_copy(update={"effective_size": size})
    chain = Chain(lambda x: problem.criteria.log_likelihood(runs.outputs(x)), wanted, rng)
    start = Proposal.prior(len(problem.priors.names))
    chain.run(start, progress, f"{problem.simulator.location} MCMC")
    scores, outputs = runs.all()
    if chain.scores.size:
        convergence = Convergence.of(chain.scores)
        count = max(min(int(convergence.effective_size.min()), POSTERIOR_DRAWS), settings.sets)
        count = min(count, convergence.steps * convergence.walkers)
        row_of = {point.tobytes(): row for row, point in enumerate(scores)}
        rows, facts = [row_of[x.tobytes()] for x in chain.draws(count)], convergence.facts()
    else:
        fit = problem.criteria.log_likelihood(outputs)
        rows, facts = list(np.argsort(-fit)[: min(settings.sets, np.isfinite(fit).sum())]), {}
    if chain.problem:  # a short chain's estimates flatter it
        facts |= {"autocorrelation_time": None, "effective_sample_size": None}
    seeds = rng.choice(SEEDS, len(rows), replace=False)
    return Sample(scores[rows], outputs[rows], seeds, chain.problem, facts)


def from_priors(runs: Runs, count: int, rng: np.random.Generator) -> Sample:
    """Runs are needed only to test the limits. Further hypercubes replace the draws that fail."""
    criteria, parameters = runs.problem.criteria, len(runs.problem.priors.names)
    first_seed = int(rng.integers(SEEDS // 2))
    if not criteria.keys:
        scores, outputs = latin_hypercube(count, parameters, rng), np.empty((count, 0))
    else:
        missing, title = count, "draws from the priors"
        with suppress(Spent):
            while missing:
                outputs = runs.outputs(latin_hypercube(missing, parameters, rng), first_seed, title)
                missing, title = missing - criteria.within_limits(outputs).sum(), ""
        scores, outputs = runs.all()
    rows = np.flatnonzero(criteria.within_limits(outputs))
    problem = f"only {len(rows)} of {count} draws met the limits" * (len(rows) < count)
    facts = {"effective_sample_size": len(rows)}
    return Sample(scores[rows], outputs[rows], first_seed + rows, problem, facts)
