"""The chance that correlated normal outputs meet their bands and rules.

Genz's method draws one output after another inside its band, and multiplies the chances of doing
so. Here an output is drawn freely while its group may still miss a band. The points are fixed, so
the chance is a function of the parameters alone. scipy's version knows no rules.
"""

import numpy as np
from scipy import special, stats

from hivmodels.simulator import Values

POINTS = 32
_TINY = 1e-300


class Box:
    """`lenient` has, for each group with a rule, a mask of its outputs and the misses allowed."""

    def __init__(
        self,
        low: Values,
        high: Values,
        lenient: list[tuple[np.ndarray, int]],
        typical_covariance: Values,
        points: int = POINTS,
    ) -> None:
        self._low, self._high = low, high
        self._group = np.full(len(low), -1)
        for number, (members, _) in enumerate(lenient):
            self._group[members] = number
        self._allowed = np.array([misses for _, misses in lenient], int)
        self._order = self._hardest_first(typical_covariance)
        self._points = stats.qmc.Sobol(len(low), seed=0).random(points).T

    def _hardest_first(self, covariance: Values) -> np.ndarray:
        """The order that makes the estimate precise. Bands that may be missed come last."""
        order: list[int] = []
        for _ in self._low:
            spread = np.diag(covariance) / (self._high - self._low) ** 2
            ranked = np.lexsort([-spread, self._group >= 0])
            order.append(k := next(k for k in ranked if k not in order))
            covariance = covariance - np.outer(covariance[k], covariance[k]) / covariance[k, k]
        return np.array(order)

    def log_chance(self, mean: Values, covariance: Values) -> Values:
        """For each of several normal distributions."""
        root = np.linalg.cholesky(covariance[:, self._order[:, None], self._order])
        shape = len(mean), self._points.shape[1]
        noise, total = np.empty((shape[0], len(self._order), shape[1])), np.zeros(shape)
        spare = self._allowed[:, None, None] + np.zeros(shape, int)
        for place, k in enumerate(self._order):
            centre = mean[:, k, None] + (root[:, place, None, :place] @ noise[:, :place])[:, 0]
            sd, point = root[:, place, place, None], self._points[place]
            low, high = (self._low[k] - centre) / sd, (self._high[k] - centre) / sd
            drawn, chance = _inside(low, high, point)
            if (group := self._group[k]) >= 0:
                free, anywhere = spare[group] > 0, special.ndtri(point)
                spare[group] -= free & ((anywhere < low) | (anywhere > high))
                drawn, chance = np.where(free, anywhere, drawn), np.where(free, 1.0, chance)
            noise[:, place] = drawn
            total += np.log(chance)
        return np.logaddexp.reduce(total, axis=1) - np.log(shape[1])


def _inside(low: Values, high: Values, quantile: Values) -> tuple[Values, Values]:
    """A standard normal cut to low..high: that quantile of it, and the chance of the cut."""
    mirrored = low > 0  # the lower tail keeps its digits
    bottom, top = np.where(mirrored, -high, low), np.where(mirrored, -low, high)
    below = special.ndtr(bottom)
    chance = np.maximum(special.ndtr(top) - below, _TINY)
    drawn = special.ndtri(below + chance * np.where(mirrored, 1 - quantile, quantile))
    drawn = np.minimum(np.maximum(drawn, bottom), top)
    return np.where(mirrored, -drawn, drawn), chance
