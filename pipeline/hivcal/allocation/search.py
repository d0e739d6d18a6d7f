"""Questions put to the emulator: the best mix within a limit, and what is worth funding first."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy.optimize import differential_evolution

from hivcal.allocation.emulator import Emulator
from hivcal.allocation.space import Mix, moved

_FEW = 10_000  # so many mixes are all tried
_RUNGS = 10  # the steps in which a programme grows on the way up from the floors


def best_mix(emulator: Emulator, limit: float, seed: int, but: Collection[Mix] = ()) -> Mix | None:
    """Most health within `limit`, or else the cheapest. None if there is no mix `but` those."""
    space = emulator.space
    ranges = [range(low, high + 1) for low, high in zip(space.floor, space.most, strict=True)]
    ends = emulator([space.least, space.current, space.most])
    scale = np.ptp(ends.health) or 1.0

    def loss(columns: np.ndarray) -> np.ndarray:
        """Below 1 within the limit, and above it outside."""
        spending, health = emulator(columns.T)
        within = np.arctan((ends.health[1] - health) / scale) / 2
        return np.where(spending <= limit, within, 1 + spending / np.abs(ends.spending).max())

    if math.prod(map(len, ranges)) <= _FEW:
        found = np.stack(np.meshgrid(*ranges, indexing="ij")).reshape(len(ranges), -1)
    else:
        found = differential_evolution(
            loss,
            [(levels[0], levels[-1]) for levels in ranges],
            strategy="randtobest1bin",
            maxiter=30 * len(ranges),
            popsize=max(6, 60 // len(ranges)),
            recombination=0.9,
            tol=0,
            atol=3e-5,
            seed=np.random.default_rng(seed),
            polish=False,
            updating="deferred",
            integrality=[True] * len(ranges),
            vectorized=True,
        ).population.T.round()
    ranked = found.T[np.argsort(loss(found), kind="stable")].astype(int)
    return next((mix for row in ranked if (mix := tuple(row.tolist())) not in but), None)


class Entry(NamedTuple):
    programme: str
    spending: float  # on everything, as it enters
    cost: float  # a year, of its first step
    gain: float  # of that step
    clear: bool  # that it gains health at all


def entries(emulator: Emulator) -> list[Entry]:
    """Up from the floors, always by the step that buys most health for its money."""
    space, mix, found = emulator.space, emulator.space.floor, {}
    rungs = [np.unique(np.linspace(0, top, _RUNGS + 1).round().astype(int)) for top in space.most]
    while steps := [(i, int(n)) for i, own in enumerate(rungs) for n in own if n > mix[i]]:
        spending, health = emulator([mix, *(moved(mix, *step) for step in steps)])
        cost, gain = spending[1:] - spending[0], health[1:] - health[0]
        if gain.max() <= 0:
            break
        best = int(np.argmax(gain / cost.clip(1e-9 * np.abs(spending).max() or 1)))
        i, level = steps[best]
        if i not in found:
            clear = emulator.is_clear_gain(mix, moved(mix, i, space.most[i]))
            found[i] = Entry(space.names[i], spending[0], cost[best], gain[best], clear)
        mix = moved(mix, i, level)
    return list(found.values())
