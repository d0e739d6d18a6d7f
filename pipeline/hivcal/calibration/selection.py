"""From the generations to the sets that an archive keeps."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from hivcal.calibration.search import Generation, Search
from hivcal.calibration.staging import Trial

MOST_BLOCKING = 5


@dataclass(frozen=True)
class Selection:
    sets: list[Trial]
    weights: np.ndarray  # sum to 1
    posterior: Generation | None  # the last complete generation
    complete: bool
    blocking: list[str]  # the targets that most runs failed at, if not complete


def select(search: Search) -> Selection:
    finished = [g for g in search.generations if g.complete and not g.plan.is_pilot]
    posterior = finished[-1] if finished else None
    if posterior is not None and posterior.plan.threshold == 0:
        rng = search.generator(0, 2)
        chosen, weights = priority_sample(posterior.weights(), search.settings.sets, rng)
        sets = [posterior.accepted[k] for k in chosen]
        return Selection(sets, weights / weights.sum(), posterior, True, [])
    sets = _closest(search)
    equal = np.full(len(sets), 1 / max(len(sets), 1))
    return Selection(sets, equal, posterior, False, _blocking(search, sets))


def priority_sample(
    weights: np.ndarray, size: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Draw without repeats, favouring the heavy, and reweigh so that sums stay unbiased.

    Duffield, Lund and Thorup 2007. The more there are to draw from, the more equal the weights.
    """
    priorities = weights / (1 - rng.random(len(weights)))
    order = np.argsort(-priorities, kind="stable")
    chosen = np.sort(order[:size])
    floor = priorities[order[size]] if size < len(weights) else 0.0
    return chosen, np.maximum(weights[chosen], floor)


def _closest(search: Search) -> list[Trial]:
    whole = {
        trial.root: trial
        for generation in search.generations
        for trial in generation.trials
        if trial.size == 1 and math.isfinite(trial.distance) and not np.isnan(trial.values).any()
    }
    return sorted(whole.values(), key=lambda trial: trial.distance)[: search.settings.sets]


def _blocking(search: Search, sets: list[Trial]) -> list[str]:
    """The bands that the closest sets miss by most or, failing those, that stopped most runs."""
    criteria = search.problem.criteria
    missed = [trial for trial in sets if trial.distance > 0] or [
        trial
        for generation in search.generations
        for trial in generation.trials
        if trial.values and trial.distance > 0
    ]
    worst = Counter(criteria.worst(np.array(trial.values)) for trial in missed)
    return [criteria.describe(row) for row, _ in worst.most_common(MOST_BLOCKING)]
