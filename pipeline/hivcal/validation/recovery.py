"""Fitting synthetic bands, to see how often 90% intervals hold the parameters that made them.

If truths come from the prior, and bands are placed as the calibration assumes, exact intervals
hold 90% of the truths (Cook, Gelman and Rubin 2006). So a band's width must not depend on its
truth, and bands must not be centred on it.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special, stats

from hivcal.archive.case import Case
from hivcal.archive.contents import DIGITS, Archive
from hivcal.calibration.distance import WIDTH_95
from hivcal.calibration.priors import Priors
from hivcal.calibration.proposal import Proposal, effective_size
from hivcal.calibration.quantiles import weighted_quantiles
from hivcal.calibration.sampling.runs import Runs
from hivcal.calibration.search import SEEDS
from hivcal.errors import InputError
from hivcal.validation.fitting import SUMMARY, with_targets
from hivmodels.simulator import Values

ENDS = [0.05, 0.95]
SAMPLES = ("weighted", "sets")
ALL = "all parameters"
MOST_DRAWS = 1000  # for each truth that meets the limits


class Truth(NamedTuple):
    number: int
    parameters: dict[str, float]
    case: Case  # with its synthetic bands


def prior_truths(case: Case, count: int, runs: Runs) -> Iterator[Truth]:
    """From the prior, within its limits. Asking for more leaves the earlier ones as they are."""
    problem, prior = case.problem, Proposal.prior(len(case.problem.priors.names))
    rng = np.random.default_rng([case.seed, *case.location.encode(), *b"truths"])
    first_seed = int(rng.integers(SEEDS // 2))
    for number in range(1, count + 1):
        for _ in range(MOST_DRAWS):
            scores = prior.draw(rng)
            (outputs,) = runs.outputs(scores[None], first_seed)
            if problem.criteria.within_limits(outputs):
                break
        else:
            raise InputError(
                f"{case.location}: none of {MOST_DRAWS} runs from the priors met the limits"
            )
        values = problem.criteria.by_band(outputs)[: len(case.targets)]
        # Without rules: the truth is inside every band, so a fit must not be allowed to miss one.
        synthetic = with_targets(case, synthetic_bands(case, values, rng), {}, problem.priors)
        seed = int(rng.integers(SEEDS))
        yield Truth(number, problem.priors.values(scores), replace(synthetic, seed=seed))


def synthetic_bands(case: Case, values: Values, rng: np.random.Generator) -> pd.DataFrame:
    """As wide as the real ones: for ABC and a band above 0, as a ratio, except near 0."""
    low, high = case.targets["low"].to_numpy(), case.targets["high"].to_numpy()
    if case.settings.method == "mcmc":
        middle = rng.normal(values, (high - low) / WIDTH_95)
        low, high = middle - (high - low) / 2, middle + (high - low) / 2
    else:
        knee = np.where(low > 0, 1.0, 1e4) * (np.abs(low) + np.abs(high)) / 4
        width = np.arcsinh(high / knee) - np.arcsinh(low / knee)
        bottom = np.arcsinh(values / knee) - rng.random(len(values)) * width
        low, high = knee * np.sinh(bottom), knee * np.sinh(bottom + width)
    columns = {"estimate": (low + high) / 2, "low": low, "high": high}
    stored = {name: [float(f"{x:.{DIGITS}g}") for x in xs] for name, xs in columns.items()}
    return case.targets.assign(**stored, source="synthetic")


def interval_of_sets(values: Values) -> Values:
    """Of 40 sets, this is nearly the second lowest to the second highest, as in the results."""
    return np.quantile(values, ENDS, axis=0, method="weibull")


def intervals(archive: Archive, priors: Priors) -> dict[str, Values | float]:
    posterior = archive.posterior if archive.status == "complete" else archive.accepted
    weights = posterior["weight"].to_numpy(float)
    ends = {
        "weighted": weighted_quantiles(posterior[priors.names].to_numpy(float), ENDS, weights),
        "sets": interval_of_sets(archive.accepted[priors.names].to_numpy()),
    }
    columns: dict[str, Values | float] = {"effective_sample_size": effective_size(weights)}
    for sample, (low, high) in ends.items():
        below = special.ndtr(priors.scores(pd.DataFrame([low, high], columns=priors.names)))
        columns |= {f"{sample}_low": low, f"{sample}_high": high}
        columns[f"{sample}_width"] = below[1] - below[0]
    return columns


def coverage(table: pd.DataFrame) -> pd.DataFrame:
    """Of the fits that ended. A width is the share of the prior that an interval holds."""
    table, rows = table[table["status"] != "budget_spent"], []
    for sample in SAMPLES if len(table) else ():
        inside = table["value"].between(table[f"{sample}_low"], table[f"{sample}_high"])
        marked = table.assign(inside=inside)
        for subject, own in [(ALL, marked), *marked.groupby("parameter", sort=False)]:
            count, width = own["truth"].nunique(), own[f"{sample}_width"].mean()
            rows.append(("recovery", subject, f"coverage_{sample}", *_share(own), count))
            rows.append(("recovery", subject, f"width_{sample}", width, np.nan, np.nan, count))
    return pd.DataFrame(rows, columns=SUMMARY)


def _share(rows: pd.DataFrame) -> tuple[float, float, float]:
    """With an exact 95% interval, on fewer trials if a truth's parameters miss together."""
    by_truth = rows.groupby("truth")["inside"].mean()
    share, variance = by_truth.mean(), by_truth.var(ddof=0) / len(by_truth)
    trials = np.clip(share * (1 - share) / variance if variance else 0, len(by_truth), len(rows))
    hits, misses = share * trials, (1 - share) * trials
    low = stats.beta.ppf(0.025, hits, misses + 1) if hits else 0.0
    return share, low, stats.beta.ppf(0.975, hits + 1, misses) if misses else 1.0


def sentences(table: pd.DataFrame, summary: pd.DataFrame) -> Iterator[str]:
    fits = table.drop_duplicates("truth")
    ended = fits[fits["status"] != "budget_spent"]
    if len(ended) < len(fits):
        yield (
            f"{len(fits) - len(ended)} of {len(fits)} fits to synthetic bands spent their budget. "
            "They are left out, which may flatter the rest."
        )
    if ended.empty:
        return
    overall = summary[summary["subject"] == ALL].set_index("measure")
    for sample, name in zip(SAMPLES, ("weighted posterior", "unweighted sets"), strict=True):
        share, low, high = overall.loc[f"coverage_{sample}", ["value", "low", "high"]]
        verdict = "too narrow" if high < 0.9 else "too wide" if low > 0.9 else ""
        yield (
            f"Over {len(ended)} truths, the 90% intervals of the {name} held the true value "
            f"{share:.0%} of the time ({low:.0%} to {high:.0%}), "
            f"{f'so they are {verdict}' if verdict else 'which is in keeping with 90%'}. "
            f"They span {overall.loc[f'width_{sample}', 'value']:.0%} of the prior."
        )
    yield f"The median effective sample size was {ended['effective_sample_size'].median():.0f}."
