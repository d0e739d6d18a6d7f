"""Whether the fit lies in the parameters: how often a set stays in its bands with a new seed."""

from collections.abc import Sequence

import numpy as np

from hivcal.calibration.distance import Criteria
from hivcal.calibration.search import SEEDS, Search
from hivcal.calibration.staging import Trial
from hivmodels.simulator import Values

_FRESH = 0xF5E5  # keeps these seeds apart from those of a projection's replicates


def fresh_seed(root: int, number: int) -> int:
    return int(np.random.default_rng([root, _FRESH, number]).integers(SEEDS))


def shares_inside(criteria: Criteria, values: Values) -> dict[str, float]:
    """By group of targets: the share of all runs' outputs that lie inside their bands."""
    by_band = criteria.by_band(values)
    inside = (criteria.low <= by_band) & (by_band <= criteria.high)
    groups = [band.group for band in criteria.bands]
    return {
        group: round(float(inside[:, [g == group for g in groups]].mean()), 4)
        for group in dict.fromkeys(groups)
        if group is not None
    }


def on_fresh_seeds(search: Search, sets: Sequence[Trial]) -> dict[str, float]:
    """With one new seed for each set. A run that fails is outside every band."""
    criteria = search.problem.criteria
    trials = [Trial(chosen.scores, fresh_seed(chosen.root, 1)) for chosen in sets]
    runs = search.whole_runs(trials, hurried=False)
    return shares_inside(criteria, np.array([run.values or criteria.unseen() for run in runs]))


def describe_shares(shares: dict[str, float]) -> str:
    listed = ", ".join(f"{share:.0%} for {group}" for group, share in shares.items())
    return f"On fresh seeds, the share of targets inside their bands is {listed}."
