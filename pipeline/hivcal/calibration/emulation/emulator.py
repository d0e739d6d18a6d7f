"""From parameters to where each output lies in its band, and how far a run may be from that."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from hivcal.calibration.distance import Criteria
from hivcal.calibration.emulation.process import Process, first_map, tuned_map
from hivcal.calibration.priors import Priors
from hivmodels.simulator import Values

MOST_RUNS = 2000  # the latest; the cost grows with their cube
SOFT_RUNS = 900  # for limits, and for bands that a rule lets a run miss
FEWEST_RUNS = 30  # with an output, for it to be emulated
JUDGED_RUNS = 100  # whose errors stand for the next run's
OWN_PROCESS = 4  # bands of one indicator, at least, to get one
FAR = 6.0  # half-widths, beyond which outputs are squashed and runs count for less
TYPICAL_ERRORS = 32
SOFTNESS = 0.5  # of a band's edge, in errors
LEAST_ERROR = 0.02  # half-widths


class Lessons(NamedTuple):
    """Whole runs that were not picked by their outputs, oldest first."""

    scores: Values
    values: Values  # by [run, key]; NaN where a run lacks the output
    sizes: Values  # shares of the model's full size

    def then(self, later: "Lessons") -> "Lessons":
        return Lessons(
            *(np.concatenate(pair)[-MOST_RUNS:] for pair in zip(self, later, strict=True))
        )


@dataclass(frozen=True)
class Scale:
    """Puts each band at -1 to 1. Outputs that are never negative grow by ratios, so get logs."""

    low: Values
    high: Values
    knees: Values

    @classmethod
    def of(cls, criteria: Criteria, by_band: Values) -> "Scale":
        low, high = criteria.low, criteria.high
        signed = (low < 0) | (by_band < 0).any(axis=0)
        return cls(low, high, np.where(signed, 1e4 * (high - low), np.maximum(low / 4, high / 20)))

    def __call__(self, by_band: Values) -> Values:
        values, low, high = (np.arcsinh(x / self.knees) for x in (by_band, self.low, self.high))
        return np.arcsinh((2 * values - low - high) / (high - low) / FAR) / np.arcsinh(1 / FAR)


def _groups(criteria: Criteria, by_band: Values) -> dict[str, list[int]]:
    """Bands that share a process: those of one indicator, that the same runs have."""
    counts = Counter(band.key.indicator for band in criteria.bands if band.group is not None)
    known = np.isfinite(by_band).sum(axis=0)
    groups: dict[str, list[int]] = {}
    for row, band in enumerate(criteria.bands):
        if known[row] >= FEWEST_RUNS:
            own = band.group is not None and counts[band.key.indicator] >= OWN_PROCESS
            name = band.key.indicator if own else "others"
            groups.setdefault(name if known[row] == known.max() else f"new {name}", []).append(row)
    return groups


def _noise(sizes: Values, outputs: Values) -> Values:
    """Relative variances. Small runs count for less, and so do those far from the bands."""
    return 1 / sizes + (outputs**2).mean(axis=1) / 2


def _judged(outputs: Values, errors: Values, runs: int) -> Values:
    """The errors of the latest runs that were predicted nearest the bands, where it matters."""
    outputs, errors = outputs[-2 * runs :], errors[-2 * runs :]
    excess = np.maximum(np.abs(outputs - errors) - 0.5, 0)
    return errors[np.argsort((excess**2).sum(axis=1), kind="stable")[:runs]]


def _typical_errors(errors: Values) -> Values:
    """An even spread of normal errors with the same covariance."""
    _, sizes, axes = np.linalg.svd(errors / len(errors) ** 0.5, full_matrices=False)
    points = stats.qmc.Sobol(len(sizes), seed=0).random(TYPICAL_ERRORS // 2)
    half = special.ndtri(points) * sizes @ axes
    return np.concatenate([half, -half]).astype(np.float32)


class Emulator:
    """`maps` are an earlier emulator's, to start from. `unseen` latest runs do not tune them."""

    def __init__(
        self,
        priors: Priors | None,
        criteria: Criteria,
        lessons: Lessons,
        maps: Mapping[str, Values],
        steps: int = 20,
        unseen: int = 0,
        judged: int = JUDGED_RUNS,
    ) -> None:
        self.criteria = criteria
        shapes = [prior.distribution for prior in priors.parameters.values()] if priors else []
        self._flat = np.isin(shapes or "uniform", ("uniform", "loguniform"))
        by_band = criteria.by_band(lessons.values)
        self.scale = Scale.of(criteria, by_band)
        points, outputs = self._points(lessons.scores, lessons.sizes), self.scale(by_band)
        self._parts: dict[str, tuple[list[int], Process]] = {}
        self.errors = np.zeros((judged, len(criteria.bands)))
        for name, rows in _groups(criteria, by_band).items():
            whole = np.flatnonzero(np.isfinite(outputs[:, rows]).all(axis=1))
            whole = whole[-SOFT_RUNS:] if criteria.is_soft[rows].all() else whole
            x, y = points[whole], outputs[whole][:, rows]
            noise = _noise(lessons.sizes[whole], y)
            start = maps.get(name, maps.get(name.removeprefix("new "), first_map(x.shape[1])))
            seen = slice(max(len(x) - unseen, len(x) * 2 // 3))
            matrix = tuned_map(start, x[seen], y[seen], noise[seen], steps) if steps else start
            # Judged by its own outputs, a run with bad luck would count for less: that is a bias.
            predicted = y - Process.fitted(matrix, x, y, noise).errors
            noise = _noise(lessons.sizes[whole], predicted)
            self._parts[name] = rows, (process := Process.fitted(matrix, x, y, noise))
            self.errors[:, rows] = np.resize(
                _judged(y, process.errors, judged), (judged, len(rows))
            )
        self.spread = np.maximum(np.sqrt((self.errors**2).mean(axis=0)), LEAST_ERROR)
        self._typical = _typical_errors(self.errors)

    @property
    def maps(self) -> dict[str, Values]:
        return {name: process.map for name, (_, process) in self._parts.items()}

    def _points(self, scores: Values, sizes: Values) -> Values:
        """Models tend to be smooth in a prior's quantile if it is flat, and else in its score.

        The last column is for the bias of small runs, which tends to go with 1 / size.
        """
        points = np.where(self._flat, (special.ndtr(scores) - 0.5) * 12**0.5, scores)
        return np.column_stack([points, (1 / sizes - 1) / 4])

    def mean(self, scores: Values) -> Values:
        """By [point, band], on the `scale`. A band that nothing is known of is at its middle."""
        points = self._points(scores, np.ones(len(scores)))
        mean = np.zeros((len(scores), len(self.spread)))
        for rows, process in self._parts.values():
            mean[:, rows] = process(points)
        return mean

    def implausibility(self, mean: Values, doubt: float = 1.0) -> Values:
        """A smooth stand-in for minus the log of `chance`, with the errors scaled by `doubt`."""
        outputs = mean.astype(np.float32)[:, None] + np.float32(doubt) * self._typical
        excess = np.maximum(np.abs(outputs) - 1, 0) / (SOFTNESS * doubt * self.spread).astype("f4")
        squares = self._without_allowed_misses(excess**2).sum(axis=-1).astype(float)
        return np.log(len(self._typical)) - np.logaddexp.reduce(-squares / 2, axis=1)

    def chance(self, mean: Values) -> Values:
        """Of acceptance, if a run errs as one of the latest did, or the other way."""
        hits = np.zeros(len(mean))
        for error in (*self.errors, *-self.errors):
            hits += self._without_allowed_misses(np.abs(mean + error)).max(axis=-1) <= 1
        return hits / (2 * len(self.errors))

    def _without_allowed_misses(self, terms: Values) -> Values:
        for rows, misses in self.criteria.lenient:
            terms[..., rows] = np.sort(terms[..., rows], axis=-1)
            terms[..., rows[-misses:]] = 0
        return terms
