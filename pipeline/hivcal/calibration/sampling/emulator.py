"""The emulator as a likelihood: the chance that a run at given parameters would be accepted.

Its errors, which include the model's noise, are taken to be normal and the same everywhere. Runs
that fail get a logistic regression.
"""

from collections.abc import Mapping

import numpy as np
from scipy import special
from sklearn.linear_model import LogisticRegression

from hivcal.calibration.distance import Criteria
from hivcal.calibration.emulation import emulator
from hivcal.calibration.priors import Priors
from hivcal.calibration.sampling.boxes import Box
from hivmodels.simulator import Values

RUNS_PER_TERM = 4  # the fewest, for each parameter and output
TUNING_STEPS = 25


def fewest_runs(criteria: Criteria, parameters: int) -> int:
    targets = sum(band.group is not None for band in criteria.bands)
    return RUNS_PER_TERM * (3 * parameters + targets) + 20


def _effects(scores: Values) -> Values:
    return np.column_stack([scores, scores**2])


class Emulator:
    """Trained on complete runs that were not selected by their outputs. NaN marks a failed one."""

    def __init__(
        self,
        criteria: Criteria,
        scores: Values,
        outputs: Values,
        priors: Priors | None = None,
        sizes: Values | None = None,
        maps: Mapping[str, Values] | None = None,
    ) -> None:
        ran = np.isfinite(outputs).all(axis=1)
        self._runs = None
        if not ran.all():
            self._runs = LogisticRegression(C=0.3, max_iter=1000).fit(_effects(scores), ran)
        sizes = np.ones(len(scores)) if sizes is None else sizes
        lessons = emulator.Lessons(
            *(x[ran][-emulator.MOST_RUNS :] for x in (scores, outputs, sizes))
        )
        judged = int((lessons.sizes == 1).sum()) // 2 or emulator.JUDGED_RUNS
        self._core = core = emulator.Emulator(
            priors, criteria, lessons, maps or {}, TUNING_STEPS, judged=judged
        )
        self.criteria = criteria
        floor = emulator.LEAST_ERROR**2 * np.eye(len(core.spread))
        self._covariance = core.errors.T @ core.errors / len(core.errors) + floor

    def box(self, threshold: float = 0.0) -> Box:
        """Of the runs at this distance or less. Limits do not widen with it."""
        criteria, scale = self.criteria, self._core.scale
        is_target = np.array([band.group is not None for band in criteria.bands])
        margin = threshold * (criteria.high - criteria.low) * is_target
        rows = np.arange(len(margin))
        lenient = [(np.isin(rows, group), misses) for group, misses in criteria.lenient]
        edges = scale(criteria.low - margin), scale(criteria.high + margin)
        return Box(*edges, lenient, self._covariance)

    def log_chance(self, box: Box, scores: Values) -> Values:
        """Of a run that succeeds and lies in the box."""
        inside = box.log_chance(self._core.mean(scores), self._covariance[None])
        if self._runs is None:
            return inside
        return inside + special.log_expit(
            _effects(scores) @ self._runs.coef_[0] + self._runs.intercept_
        )

    def surprises(self, scores: Values, outputs: Values) -> Values:
        """Each band's error, in the emulator's standard deviations. NaN where a run failed."""
        errors = self._core.scale(self.criteria.by_band(outputs)) - self._core.mean(scores)
        return errors / self._core.spread
