"""A linear emulator that steers the first proposal of ABC-SMC towards the bands.

Accepting or rejecting a run learns one bit from it. A regression of all outputs on the
parameters learns far more: with the bands read as normal errors it gives a normal posterior, in
which the next pilot runs are drawn (iterated posterior linearisation; Garcia-Fernandez et al.
2015). The result is only a proposal. Importance weights correct for it.
"""

import numpy as np

from hivcal.calibration.distance import Criteria
from hivcal.calibration.proposal import Proposal
from hivmodels.simulator import Values

KEPT = 0.75  # of the runs, the closest: a failed epidemic says nothing about slopes
LENIENCE = 2.0  # on the error of bands that may be missed, and of limits
MAX_STEP = 3.0  # in standard deviations of the runs, beyond which the regression is a guess


def refined(criteria: Criteria, scores: Values, values: Values, current: Proposal) -> Proposal:
    """The next proposal, from complete runs drawn from the `current` one."""
    misses, errors = _standardised(criteria, values)
    closest = np.argsort((misses**2).sum(axis=1), kind="stable")[: int(KEPT * len(misses))]
    scores, misses = scores[closest], misses[closest]
    centre = scores.mean(axis=0)
    design = np.column_stack([np.ones(len(scores)), scores - centre])
    fit = np.linalg.lstsq(design, misses, rcond=None)[0]
    residuals = misses - design @ fit
    noise = residuals.T @ residuals / (len(scores) - design.shape[1]) + np.diag(errors**2)
    slopes = fit[1:]
    gain = np.linalg.solve(noise, slopes.T).T
    covariance = np.linalg.inv(np.eye(len(centre)) + gain @ slopes.T)
    step = covariance @ (-gain @ fit[0] - centre)
    length = np.sqrt(step @ np.linalg.solve(current.covariance, step))
    step *= min(1.0, MAX_STEP / max(length, 1e-12))
    return Proposal.rounded(centre + step, covariance)


def promise(criteria: Criteria, values: Values) -> Values:
    """More weight for runs near the middle of the bands, which a lower threshold will favour."""
    misses, errors = _standardised(criteria, values)
    ranks = ((misses / errors) ** 2).sum(axis=1).argsort(kind="stable").argsort()
    return 1 - ranks / len(ranks)


def _standardised(criteria: Criteria, values: Values) -> tuple[Values, Values]:
    """Each run's offset from the middle of each band, and the bands' errors, in band widths.

    The scale is linear near 0 and logarithmic beyond, as epidemics grow by ratios.
    """
    low, high = criteria.low, criteria.high
    knee = (np.abs(low) + np.abs(high)) / 4
    bottom, top = np.arcsinh(low / knee), np.arcsinh(high / knee)
    misses = (np.arcsinh(criteria.by_band(values) / knee) - (bottom + top) / 2) / (top - bottom)
    return misses, np.where(criteria.is_soft, LENIENCE, 1.0) / np.sqrt(12)
