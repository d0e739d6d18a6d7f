"""Released names of the regression that `hivcal mcmc` used as its emulator."""

from dataclasses import dataclass

import numpy as np

from hivcal.calibration.distance import Criteria
from hivmodels.simulator import Values

NEAREST, INTERACTIONS, EARLIER, LEAST_NOISE = 0.4, 0.3, 30.0, 0.01
PENALTIES = np.logspace(-3, 4, 15)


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
