"""The uncertainty of each unit cost, as a multiple of its value."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy import special

from hivcal.economics.settings import EconomicsSettings
from hivcal.normal import WIDTH_95


@dataclass(frozen=True)
class PriceRanges:
    """Each array is [location, item]."""

    low: np.ndarray
    high: np.ndarray
    distribution: np.ndarray

    @classmethod
    def of(cls, costs: pd.DataFrame, settings: EconomicsSettings) -> Self:
        """From rows of `load_costs`. The study's settings fill in what a row leaves blank."""
        low, high = (
            (costs[end] / costs["unit_cost"]).fillna(default)
            for end, default in zip(["low", "high"], settings.cost_range, strict=True)
        )
        distribution = costs["distribution"].replace("", settings.cost_distribution)
        shape = (costs["location"].nunique(), -1)
        return cls(*(column.to_numpy().reshape(shape) for column in (low, high, distribution)))

    def multipliers(self, quantiles: np.ndarray) -> np.ndarray:
        """[location, draw, item] from [draw, item]: a price is at the same quantile everywhere."""
        found = np.empty((len(self.low), *quantiles.shape))
        known: dict[tuple[object, ...], np.ndarray] = {}
        for location, item in np.ndindex(self.low.shape):
            at = location, item
            spread = str(self.distribution[at]), float(self.low[at]), float(self.high[at])
            if (item, *spread) not in known:  # gamma and beta are slow to invert
                known[item, *spread] = multiple(quantiles[:, item], *spread)
            found[location, :, item] = known[item, *spread]
        return found


def multiple(quantile: np.ndarray, distribution: str, low: float, high: float) -> np.ndarray:
    """The inverse distribution function of a multiple that is 1 at the given price."""
    width = high - low
    if width == 0:
        return np.ones_like(quantile)
    if distribution == "gamma":  # of mean 1, with the range read as a 95% interval
        variance = (width / WIDTH_95) ** 2
        return special.gammaincinv(1 / variance, quantile) * variance
    peak = (1 - low) / width
    if distribution == "beta":  # the PERT form
        quantile = special.betaincinv(1 + 4 * peak, 1 + 4 * (1 - peak), quantile)
    elif distribution == "triangular":
        rising, falling = np.sqrt(quantile * peak), 1 - np.sqrt((1 - quantile) * (1 - peak))
        quantile = np.where(quantile < peak, rising, falling)
    return low + width * quantile
