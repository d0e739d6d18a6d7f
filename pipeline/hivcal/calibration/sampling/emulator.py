"""An emulator with noise: the chance that a run at given parameters would be accepted.

Chance in an epidemic carries over from year to year, so each output is regressed on the
parameters and on the outputs before it, and has normal noise whose size also depends on the
parameters. Each regression learns from the runs that were nearest to the bands until then. That
selects on what it conditions on, so it adds no bias, and it spends the fit where it matters.
Failed runs and the limits get a logistic regression of their own.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special
from sklearn.linear_model import GammaRegressor, LogisticRegression, RidgeCV

from hivcal.calibration.distance import Criteria
from hivcal.calibration.sampling.boxes import Box
from hivmodels.simulator import Values

NEAREST = 0.4  # of the runs, for each regression
RUNS_PER_TERM = 4  # the fewest, for each parameter and output
INTERACTIONS = 0.3  # scales products of two parameters, so that the ridge shrinks them more
EARLIER = 30.0  # scales earlier outputs, so that the ridge hardly shrinks them
LEAST_NOISE = 0.01  # band widths
PENALTIES = np.logspace(-3, 4, 15)


def fewest_runs(criteria: Criteria, parameters: int) -> int:
    targets = sum(band.group is not None for band in criteria.bands)
    return RUNS_PER_TERM * (3 * parameters + targets) + 20


def _main_effects(scores: Values) -> Values:
    """Models tend to be smooth in a prior's quantile if it is flat, and in its score if not."""
    quantiles = (special.ndtr(scores) - 0.5) * 12**0.5
    return np.column_stack([quantiles, quantiles**2 - 1, scores])


def _features(scores: Values) -> Values:
    effects, (first, second) = _main_effects(scores), np.triu_indices(scores.shape[1], 1)
    return np.column_stack([effects, INTERACTIONS * effects[:, first] * effects[:, second]])


@dataclass(frozen=True)
class Scale:
    """Puts each target's band at -0.5 to 0.5, in the order of the years.

    It turns logarithmic for large values of outputs that are never negative, which grow by ratios.
    """

    criteria: Criteria
    rows: np.ndarray  # of the criteria's bands
    knees: Values

    @classmethod
    def of(cls, criteria: Criteria, outputs: Values) -> "Scale":
        targets = [row for row, band in enumerate(criteria.bands) if band.group is not None]
        rows = np.array(sorted(targets, key=lambda row: criteria.bands[row].key.year))
        size = (np.abs(criteria.low) + np.abs(criteria.high))[rows] / 4
        signed = (criteria.by_band(outputs)[:, rows] < 0).any(axis=0)
        return cls(criteria, rows, np.where(signed, 1e4, 1.0) * size)

    def __call__(self, by_band: Values) -> Values:
        values, low, high = (
            np.arcsinh(x[..., self.rows] / self.knees)
            for x in (by_band, self.criteria.low, self.criteria.high)
        )
        return (values - (low + high) / 2) / (high - low)

    def box(self, threshold: float) -> tuple[Values, Values]:
        """The edges within which a run is at this distance or less."""
        margin = threshold * (self.criteria.high - self.criteria.low)
        return self(self.criteria.low - margin), self(self.criteria.high + margin)


class _Linear(NamedTuple):
    """Fitted coefficients alone: scikit-learn's `predict` is too slow for a chain."""

    intercept: Values
    slopes: Values

    def __call__(self, features: Values) -> Values:
        return self.intercept + features @ self.slopes.T


class Emulator:
    """Trained on complete runs that were not selected by their outputs. NaN marks a failed one."""

    def __init__(self, criteria: Criteria, scores: Values, outputs: Values) -> None:
        plausible = criteria.within_limits(outputs)
        self._plausible = _plausibility(scores, plausible)
        scores, outputs = scores[plausible], outputs[plausible]
        self.scale = Scale.of(criteria, outputs)
        scaled = self.scale(criteria.by_band(outputs))
        remoteness = _remoteness(scaled)
        kept = max(NEAREST * len(scores), fewest_runs(criteria, scores.shape[1]))
        self._reach = np.quantile(remoteness, min(kept / len(scores), 1), axis=0)
        fits = [
            _regression(scores[near], scaled[near], column)
            for column, near in enumerate((remoteness <= self._reach).T)
        ]
        parts = [np.array(part) for part in zip(*fits, strict=True)]
        self._mean, self._log_variance = _Linear(*parts[:2]), _Linear(*parts[2:4])
        self._on_earlier = parts[4]
        self._carried = np.linalg.inv(np.eye(len(fits)) - self._on_earlier)
        self._typical = self._moments(scores.mean(axis=0)[None])[1][0]

    def _noise(self, scores: Values) -> Values:
        return np.exp(self._log_variance(_main_effects(scores)) / 2) + LEAST_NOISE

    def _moments(self, scores: Values) -> tuple[Values, Values]:
        """The mean and covariance of the scaled outputs, for each run."""
        root = self._carried * self._noise(scores)[:, None, :]
        return self._mean(_features(scores)) @ self._carried.T, root @ root.transpose(0, 2, 1)

    def box(self, threshold: float = 0.0) -> Box:
        rows, criteria = self.scale.rows, self.scale.criteria
        lenient = [(np.isin(rows, group), misses) for group, misses in criteria.lenient]
        return Box(*self.scale.box(threshold), lenient, self._typical)

    def log_chance(self, box: Box, scores: Values) -> Values:
        """Of a run that succeeds, meets the limits and lies in the box."""
        plausible = special.log_expit(self._plausible(_main_effects(scores)))
        return plausible + box.log_chance(*self._moments(scores))

    def surprises(self, scores: Values, outputs: Values) -> Values:
        """Each output's error given the earlier ones, in the emulator's standard deviations.

        NaN where a run had broken a limit, or had strayed further than those it learned from.
        """
        criteria = self.scale.criteria
        scaled = self.scale(criteria.by_band(outputs))
        expected = self._mean(_features(scores)) + scaled @ self._on_earlier.T
        known = (_remoteness(scaled) <= self._reach) & criteria.within_limits(outputs)[:, None]
        return np.where(known, (scaled - expected) / self._noise(scores), np.nan)


def _remoteness(scaled: Values) -> Values:
    """For each output, the largest excess among those before it."""
    excess = np.maximum(np.abs(scaled[:, :-1]) - 0.5, 0)
    return np.maximum.accumulate(np.pad(excess, [(0, 0), (1, 0)]), axis=1)


def _plausibility(scores: Values, plausible: np.ndarray) -> _Linear:
    effects = _main_effects(scores)
    if plausible.all():
        return _Linear(np.array(np.inf), np.zeros(effects.shape[1]))
    fit = LogisticRegression(C=0.3, max_iter=1000).fit(effects, plausible)
    return _Linear(fit.intercept_[0], fit.coef_[0])


def _regression(scores: Values, scaled: Values, column: int) -> tuple[Values, ...]:
    """Intercept and slopes of the mean, the same of the log variance, slopes on earlier outputs."""
    features, observed = _features(scores), scaled[:, column]
    design = np.column_stack([features, EARLIER * scaled[:, :column]])
    effects, weights = _main_effects(scores), np.ones(len(scores))
    for _ in range(2):  # the second time, noisy runs count for less
        mean = RidgeCV(PENALTIES, store_cv_results=True).fit(design, observed, weights)
        # Errors on each run when it was left out, so the noise includes the emulator's own error.
        squares = mean.cv_results_[:, mean.cv_results_.mean(axis=0).argmin()] / weights
        variance = GammaRegressor(alpha=100 / len(scores), solver="newton-cholesky")
        variance.fit(effects, squares + LEAST_NOISE**2 / 100)
        weights = 1 / variance.predict(effects)
        weights /= weights.mean()
    slopes, on_earlier = np.split(mean.coef_, [features.shape[1]])
    on_earlier = np.pad(EARLIER * on_earlier, (0, scaled.shape[1] - column))
    return mean.intercept_, slopes, variance.intercept_, variance.coef_, on_earlier
