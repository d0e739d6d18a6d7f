"""Sensitivity of cost-effectiveness to unit costs, after Olney et al. 2016.

Cost is linear in the unit costs, so every draw is priced by one matrix product. Multiples of the
unit costs may have a first axis of locations, for a total of countries whose ranges differ.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from SALib.sample import latin

from hivcal.economics.appraisal import Appraisal
from hivcal.economics.comparisons import PAIR_COLUMNS, Pair, describe

_SPREAD = ["mean", "min", "q25", "q75", "max"]


def draw_quantiles(items: int, draws: int, seed: int) -> np.ndarray:
    """A Latin hypercube on 0 to 1, [draw, item]."""
    return latin.sample(unit_cube(items), draws, seed=salib_seed(seed))


def unit_cube(size: int) -> dict[str, object]:
    return {"num_vars": size, "names": [f"x{i}" for i in range(size)], "bounds": [[0, 1]] * size}


def salib_seed(seed: int) -> int:
    """SALib 1.5 takes a seed of 0 for no seed, and only seeds below 2**32."""
    return int(np.random.default_rng(seed).integers(1, 2**32))


def cost_sensitivity(
    appraisal: Appraisal, pairs: Sequence[Pair], multipliers: np.ndarray, threshold: float
) -> pd.DataFrame:
    """The spread of each pair's cost, ratio and rank (1 is the cheapest health) over the draws."""
    by_price, effect = _mean_increments(appraisal, pairs)
    table = label_pairs(appraisal, pairs)
    by_location = by_price.swapaxes(0, 1) @ multipliers.swapaxes(-1, -2)
    cost = pd.DataFrame(by_location.sum(axis=0))  # [pair, draw]
    # A pair that gains no health has no ratio or rank; those that save money tie for first.
    ratio = cost.clip(lower=0).div(np.where(effect > 0, effect, np.nan), axis=0)
    coarse = ratio.astype("float32")  # so that rounding in the product does not break ties
    rank = coarse.groupby(table["comparison"]).rank(method="min").reindex_like(ratio)
    table["outcome"] = list(map(describe, by_price.sum(axis=(1, 2)), effect))
    for name, values in [("rank", rank), ("icer", ratio), ("incremental_cost", cost)]:
        table[[f"{name}_{part}" for part in _SPREAD]] = _spread(values.to_numpy(float))
    table["share_within_threshold"] = (ratio <= threshold).mean(axis=1).where(effect > 0)
    return table.assign(draws=multipliers.shape[-2])


def tornado(
    appraisal: Appraisal, pairs: Sequence[Pair], cost_range: tuple[ArrayLike, ArrayLike]
) -> pd.DataFrame:
    """Each ratio with one unit cost at a time at the ends of its range; below 0 is a saving."""
    by_price, effect = _mean_increments(appraisal, pairs)
    gains = effect > 0
    shares = by_price[gains] / effect[gains, None, None]
    ratio = np.repeat(shares.sum(axis=(1, 2)), len(appraisal.items))
    items = pd.DataFrame({"item": appraisal.items})
    table = label_pairs(appraisal, pairs).loc[gains].merge(items, how="cross")
    low, high = (ratio + (np.subtract(end, 1) * shares).sum(axis=1).ravel() for end in cost_range)
    return table.assign(icer=ratio, icer_at_low_cost=low, icer_at_high_cost=high)


def _mean_increments(appraisal: Appraisal, pairs: Sequence[Pair]) -> tuple[np.ndarray, np.ndarray]:
    """Cost by [pair, location, item], and effect by [pair]."""
    by_price = [pair.increment(appraisal.cost_by_price).mean(axis=0) for pair in pairs]
    effect = [pair.increment(appraisal.effect).mean() for pair in pairs]
    return np.reshape(by_price, (len(pairs), *appraisal.cost_by_price.shape[2:])), np.array(effect)


def label_pairs(appraisal: Appraisal, pairs: Sequence[Pair]) -> pd.DataFrame:
    return pd.DataFrame([pair.labels(appraisal.strategies) for pair in pairs], columns=PAIR_COLUMNS)


def _spread(values: np.ndarray) -> np.ndarray:
    # Quartiles are values that occurred, so that ranks stay whole numbers.
    quartiles = np.quantile(values, [0, 0.25, 0.75, 1], axis=1, method="nearest")
    return np.column_stack([values.mean(axis=1), *quartiles])
