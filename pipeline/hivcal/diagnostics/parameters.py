"""What the data did to each parameter, and to each pair of them."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from hivcal.archive.contents import Archive
from hivcal.calibration.priors import Prior
from hivcal.calibration.proposal import effective_size
from hivcal.calibration.quantiles import weighted_quantiles

QUANTILES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}
NARROWED, UNINFORMED = "narrowed", "little informed by the data"
PRESSES = "presses against the {} end"

MIN_EFFECTIVE_SIZE = 20  # below this, a narrow posterior says more of the sampler than the data
_EDGE = 0.1  # of the prior's mass
_UNINFORMED_WIDTH = 0.75  # of the prior's mass, of which its own 90% interval covers 0.9
_STRONG = 0.5  # rank correlation
_COLUMNS = [
    *("parameter", "distribution", "prior_low", "prior_high", *QUANTILES, "finding", "reason"),
    *("sample", "prior_q05", "prior_q95", "prior_covered", "weighted_mean", "weighted_sd"),
]


class Sample(NamedTuple):
    """The draws that quantiles and correlations are taken from."""

    name: str
    draws: pd.DataFrame
    weights: np.ndarray
    size: float  # in independent draws
    excuse: str  # why no finding can be drawn from it, if so


def effective_sample_size(archive: Archive) -> float:
    """Of the posterior: by its weights or, if fewer, by a chain's autocorrelation. 0 if none."""
    weights = archive.posterior["weight"].to_numpy(float)
    size = effective_size(weights) if len(weights) else 0.0
    chain = archive.method == "mcmc" and archive.manifest.get("effective_sample_size")
    return min(size, chain) if chain else size


def has_usable_weights(archive: Archive) -> bool:
    return effective_sample_size(archive) >= MIN_EFFECTIVE_SIZE


def sample_of(archive: Archive) -> Sample:
    """The weighted posterior, unless a few weights dominate it; then the accepted sets."""
    sets, excuse = archive.accepted, ""
    if archive.method == "priors":
        name, excuse = "Draws from the priors", "not fitted"
    elif has_usable_weights(archive):
        weights, size = archive.posterior["weight"].to_numpy(float), effective_sample_size(archive)
        return Sample("Posterior", archive.posterior, weights, size, "")
    elif archive.method == "mcmc" and archive.posterior.empty:
        name, sets, excuse = "Posterior", sets[:0], "the chain has not converged"
    else:
        name, excuse = "Accepted sets", "too few sets to say" * (len(sets) < MIN_EFFECTIVE_SIZE)
    return Sample(name, sets, np.ones(len(sets)), len(sets), excuse)


def parameter_summary(archive: Archive) -> pd.DataFrame:
    """Quantiles of each parameter beside its prior, and what they suggest."""
    sample, rows = sample_of(archive), []
    for name, entry in archive.manifest["priors"].items():
        prior = Prior.model_validate(entry)
        row = {"parameter": name, "distribution": entry["distribution"], "reason": prior.reason}
        row |= {"prior_low": prior.low, "prior_high": prior.high, "sample": sample.name}
        row |= {f"prior_{end}": prior.value(ndtri(QUANTILES[end])) for end in ("q05", "q95")}
        row |= {"finding": sample.excuse, **_weighted_moments(archive.posterior, name)}
        if sample.size:
            values, levels = sample.draws[name].to_numpy(float), list(QUANTILES.values())
            quantiles = weighted_quantiles(values, levels, sample.weights)
            (median,) = position_in_prior([quantiles[2]], entry)
            covered = prior.shares(quantiles[-1])[1] - prior.shares(quantiles[0])[0]
            row |= zip(QUANTILES, quantiles, strict=True)
            row["prior_covered"] = covered
            row["finding"] = sample.excuse or _finding(median, covered)
        rows.append(row)
    return pd.DataFrame(rows, columns=_COLUMNS)


def _weighted_moments(posterior: pd.DataFrame, name: str) -> dict[str, float]:
    if posterior.empty:
        return {}
    values, weights = posterior[name].to_numpy(float), posterior["weight"].to_numpy(float)
    mean = np.average(values, weights=weights)
    variance = np.average((values - mean) ** 2, weights=weights)
    return {"weighted_mean": mean, "weighted_sd": np.sqrt(variance)}


def position_in_prior(values: Iterable[float], prior: Mapping[str, Any]) -> np.ndarray:
    """The share of the prior's mass below each value."""
    return ndtr(list(map(Prior.model_validate(prior).score, values)))


def _finding(median: float, covered: float) -> str:
    if not _EDGE <= median <= 1 - _EDGE:
        return PRESSES.format("low" if median < _EDGE else "high")
    return UNINFORMED if covered > _UNINFORMED_WIDTH else NARROWED


def correlations(archive: Archive) -> pd.DataFrame:
    """Weighted rank correlations, strongest first. `notable` ones are strong and beyond chance."""
    sample = sample_of(archive)
    names = [] if sample.excuse else archive.parameters
    first, second = np.triu_indices(len(names), 1)
    ranks = np.array([_centred_ranks(sample.draws[name], sample.weights) for name in names])
    ranks = ranks.reshape(len(names), len(sample.weights))
    products = (ranks * sample.weights / sample.weights.sum()) @ ranks.T
    scale = np.sqrt(np.diag(products)[first] * np.diag(products)[second])
    found = products[first, second] / np.where(scale > 1e-12, scale, np.nan)
    # By Fisher's transformation, at 5% for all pairs together.
    chance = np.tanh(ndtri(1 - 0.025 / max(len(found), 1)) / np.sqrt(max(sample.size - 3, 1)))
    table = pd.DataFrame({"parameter": np.array(names)[first], "other": np.array(names)[second]})
    table = table.assign(correlation=found, notable=np.abs(found) >= max(_STRONG, chance))
    return table.sort_values("correlation", key=abs, ascending=False, ignore_index=True)


def _centred_ranks(values: pd.Series, weights: np.ndarray) -> np.ndarray:
    _, position = np.unique(values, return_inverse=True)
    mass = np.bincount(position, weights) / weights.sum()
    return (mass.cumsum() - mass / 2)[position] - 0.5
