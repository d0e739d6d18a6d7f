"""An archive's posterior beside emcee's: the table, and what it says in words."""

import numpy as np
import pandas as pd
from scipy import stats

from hivcal.archive.contents import Archive
from hivcal.calibration.priors import Priors
from hivcal.calibration.proposal import effective_size
from hivcal.calibration.quantiles import weighted_quantiles
from hivcal.calibration.sampling.convergence import Convergence
from hivcal.diagnostics.opinion import TEST_RUNS, Opinion
from hivmodels.simulator import Values

LEVELS = {"low": 0.05, "median": 0.5, "high": 0.95}
FALSE_ALARMS = 0.05  # for all parameters together
NEGLIGIBLE = 0.1  # the largest gap between two distribution functions that is not worth a word
FEW_DRAWS = 20  # below this effective sample size, agreement means little
AGREES = "agrees"


def compare(archive: Archive, priors: Priors, chain: Values) -> pd.DataFrame:
    """A row for each parameter. `weighted` is the archive's posterior, `sets` what results use."""
    convergence, draws = Convergence.of(chain), np.concatenate(chain)
    table = pd.DataFrame({"location": archive.location, "parameter": priors.names})
    for level, scores in zip(LEVELS, np.quantile(draws, list(LEVELS.values()), 0), strict=True):
        table[f"emcee_{level}"] = list(priors.values(scores).values())
    for column, prior in enumerate(priors.parameters.values()):
        if prior.integer:  # the archive holds only the rounded values
            draws[:, column] = [prior.score(prior.value(score)) for score in draws[:, column]]
    for name, sample in (
        ("weighted", archive.posterior),
        ("sets", archive.accepted.assign(weight=1)),
    ):
        weights, values = sample["weight"].to_numpy(float), sample[priors.names].to_numpy(float)
        quantiles = weighted_quantiles(values, list(LEVELS.values()), weights)
        table[[f"{name}_{level}" for level in LEVELS]] = quantiles.T
        columns = zip(priors.scores(sample).T, draws.T, convergence.effective_size, strict=True)
        table[f"{name}_finding"] = [
            _finding(theirs, weights, ours, size, FALSE_ALARMS / len(table))
            for theirs, ours, size in columns
        ]
    return table.assign(
        autocorrelation_time=convergence.autocorrelation_time,
        effective_sample_size=convergence.effective_size,
        r_hat=convergence.r_hat,
    )


def _finding(theirs: Values, weights: Values, ours: Values, size: float, alarms: float) -> str:
    """How the archive's sample differs from the chain, by Kolmogorov's test at effective sizes."""
    order, weights = np.argsort(theirs), weights / weights.sum()
    ranked = np.sort(ours)
    below, up_to = (ranked.searchsorted(theirs[order], s) / len(ours) for s in ("left", "right"))
    above = np.cumsum(weights[order])
    gap = max(np.max(above - up_to), np.max(below - above + weights[order]))
    if gap < max(NEGLIGIBLE, stats.kstwobign.isf(alarms) * np.sqrt(weights @ weights + 1 / size)):
        return AGREES
    mean = weights @ theirs
    shift = (mean - ours.mean()) / ours.std()
    widening = np.sqrt(weights @ (theirs - mean) ** 2) / ours.std() - 1
    if abs(shift) > abs(widening):
        return "higher" if shift > 0 else "lower"
    return "wider" if widening > 0 else "narrower"


def sentences(archive: Archive, opinion: Opinion, table: pd.DataFrame) -> list[str]:
    steps, walkers, _ = opinion.chain.scores.shape
    size = effective_size(archive.posterior["weight"].to_numpy(float))
    weak = " That is too small for agreement to mean much." * (size < FEW_DRAWS)
    return [
        _on_emulator(opinion),
        f"The chain converged, with {steps:,} steps of {walkers} walkers. For the worst parameter, "
        f"the autocorrelation time is {table['autocorrelation_time'].max():.0f} steps and the "
        f"effective sample size {table['effective_sample_size'].min():,.0f}.",
        f"The archive's weighted posterior {_differences(table, 'weighted')}. Its effective sample "
        f"size is {size:.0f}.{weak}",
        f"The sample of {len(archive.accepted)} unweighted sets, which results use, "
        f"{_differences(table, 'sets')}.",
    ]


def _differences(table: pd.DataFrame, sample: str) -> str:
    findings = table.set_index("parameter")[f"{sample}_finding"]
    differing = findings[findings != AGREES]
    if differing.empty:
        return "does not differ clearly from emcee's posterior in any parameter"
    listed = ", ".join(f"{name} is {how}" for name, how in differing.items())
    return (
        f"differs from emcee's posterior in {len(differing)} of {len(table)} parameters: {listed}"
    )


def _on_emulator(opinion: Opinion) -> str:
    checks = opinion.checks
    if checks is None:
        return f"The model is deterministic, so emcee ran it {opinion.simulations:,} times."
    failed = checks[~checks["passed"]]
    trained = (
        f"It learned from {opinion.archived:,} archived runs and "
        f"{opinion.simulations - TEST_RUNS:,} new ones."
    )
    if failed.empty:
        close = checks[checks["check"] == "close runs"].iloc[0]
        return (
            f"The emulator passed all {len(checks)} checks on {TEST_RUNS} runs that it had not "
            f"seen: it expected {close['expected']:.0f} {close['subject']} of the bands, and "
            f"{close['observed']:.0f} were. {trained}"
        )
    listed = "; ".join(
        f"{row.check}, {row.subject}: {row.observed:.3g}, not {row.low:.3g} to {row.high:.3g}"
        for row in failed.itertuples()
    )
    return (
        f"The emulator FAILED {len(failed)} of {len(checks)} checks on {TEST_RUNS} runs that it "
        f"had not seen ({listed}). So do not rely on emcee's posterior, or on the comparison "
        f"below. {trained} More --runs may help."
    )
