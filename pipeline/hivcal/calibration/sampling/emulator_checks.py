"""Testing an emulator on runs that it has not seen, drawn from its own posterior."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import special

from hivcal.calibration.sampling.emulator import Emulator
from hivcal.calibration.staging import Problem
from hivmodels.simulator import Values

COLUMNS = ["check", "subject", "expected", "observed", "low", "high"]
COVERAGE = 0.8, 0.97  # that passes, of 90% intervals
CLOSE = 0.15  # of the runs count as close, as few or none may be accepted
FACTOR = 2.0  # within which the number of close runs must be predicted
FALSE_ALARMS = 0.05  # for all parameters together


def check_emulator(
    emulator: Emulator, problem: Problem, scores: Values, outputs: Values
) -> pd.DataFrame:
    """A row for each check, which passes if `observed` is from `low` to `high`."""
    rows = [*_coverage(emulator, scores, outputs), *_closeness(emulator, problem, scores, outputs)]
    table = pd.DataFrame(rows, columns=COLUMNS)
    return table.assign(passed=table["observed"].between(table["low"], table["high"]))


def _coverage(emulator: Emulator, scores: Values, outputs: Values) -> Iterator[tuple]:
    bands = emulator.criteria.bands
    is_target = [band.group is not None for band in bands]
    surprises = emulator.surprises(scores, outputs)[:, is_target]
    keys = [band.key for band in bands if band.group is not None]
    series = np.array([f"{key.indicator} ({key.sex}, {key.age})" for key in keys])
    for name in dict.fromkeys(series.tolist()):
        errors = surprises[:, series == name]
        inside = (np.abs(errors) < special.ndtri(0.95)).sum() / max(np.isfinite(errors).sum(), 1)
        yield "coverage", name, 0.9, inside, *COVERAGE


def _closeness(
    emulator: Emulator, problem: Problem, scores: Values, outputs: Values
) -> Iterator[tuple]:
    """Does it know how many runs come close to the bands, and at which parameters?"""
    criteria = problem.criteria
    distances = np.array([criteria.distance(values) for values in outputs])
    distances[~criteria.within_limits(outputs)] = np.inf
    threshold = np.quantile(distances, CLOSE, method="lower")
    threshold = threshold if np.isfinite(threshold) else 0.0
    close = distances <= threshold
    chance = np.exp(emulator.log_chance(emulator.box(threshold), scores))
    expected, subject = chance.sum(), f"within {threshold:.2g} band widths"
    yield "close runs", subject, expected, close.sum(), expected / FACTOR, expected * FACTOR
    if not close.any():
        return
    standard = (scores - scores.mean(axis=0)) / scores.std(axis=0)
    bound = special.ndtri(1 - FALSE_ALARMS / (4 * scores.shape[1]))
    # As predicted. The observed errors understate it for squares, and double the false alarms.
    scaled = np.minimum(chance * close.sum() / expected, 1)
    variance = np.maximum(scaled * (1 - scaled), close.mean() / 100)
    for check, values in (("centre", standard), ("spread", standard**2)):
        predicted = chance @ values / expected
        # Both are averages over the same runs, so only chance in the outputs separates them.
        margins = bound * np.sqrt(variance @ (values - predicted) ** 2) / close.sum()
        observed = values[close].mean(axis=0)
        for row in zip(problem.priors.names, predicted, observed, margins, strict=True):
            yield check, *row[:3], row[1] - row[3], row[1] + row[3]
