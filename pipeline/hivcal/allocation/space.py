"""The mixes that can be chosen, and those that are run to learn about the rest."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import qmc

from hivcal.allocation.programmes import Programmes
from hivcal.allocation.settings import Programme, Range, is_number

Mix = tuple[int, ...]  # for each programme, the number of its level, from 0 for the least

STEPS = 200  # into which a range of levels is divided
_AT_EACH_END = 0.15  # of the design: the best mixes have most programmes off or at their most


class Space:
    def __init__(self, programmes: Programmes, floors: Mapping[str, Any]) -> None:
        self.names = list(programmes)
        self.levels = [_levels(p, floors.get(name, p.least)) for name, p in programmes.items()]
        self._positions = list(map(_positions, self.levels))
        self.least: Mix = (0,) * len(self.names)
        self.most: Mix = tuple(len(levels) - 1 for levels in self.levels)
        self.current = self._mix({name: p.current for name, p in programmes.items()})
        self.floor = self._mix({name: floors.get(name, p.least) for name, p in programmes.items()})
        # A floor adds a level to a range. The design leaves it out, to be the same for any floors.
        self._usual = [
            np.array([levels.index(level) for level in _levels(p, p.least)])
            for levels, p in zip(self.levels, programmes.values(), strict=True)
        ]

    def _mix(self, levels: Mapping[str, Any]) -> Mix:
        return tuple(
            own.index(levels[name]) for name, own in zip(self.names, self.levels, strict=True)
        )

    def named(self, mix: Mix) -> dict[str, Any]:
        return {name: own[i] for name, own, i in zip(self.names, self.levels, mix, strict=True)}

    def positions(self, mixes: ArrayLike) -> np.ndarray:
        """[mix, programme], from 0 for a programme's least to 1 for its most."""
        columns = zip(self._positions, np.transpose(mixes).astype(int), strict=True)
        return np.column_stack([positions[numbers] for positions, numbers in columns])

    def nearest(self, positions: np.ndarray) -> list[Mix]:
        """The distinct mixes nearest to rows of `positions`, in their order."""
        columns = [
            usual[np.abs(own[usual] - wanted[:, None]).argmin(axis=1)].tolist()
            for own, usual, wanted in zip(self._positions, self._usual, positions.T, strict=True)
        ]
        return list(dict.fromkeys(zip(*columns, strict=True)))

    def allows(self, mix: Mix) -> bool:
        return all(level >= floor for level, floor in zip(mix, self.floor, strict=True))

    def across_the_board(self) -> list[Mix]:
        """From nothing through the current mix to the most of what is funded now, all in step.

        Floors play no part: this is what happens if nobody chooses.
        """
        current, share = self.positions([self.current]), np.linspace(0, 1, 4 * STEPS + 1)[:, None]
        rising = current + share * (1 - current) * (current > 0)
        return self.nearest(np.vstack([share * current, rising]))

    def design(self, size: int, seed: int) -> list[Mix]:
        """Each programme alone at its least and its most, and `size` mixes spread over the rest."""
        count = len(self.names)
        if math.prod(map(len, self._usual)) <= size + 2 * count:
            grid = np.stack(np.meshgrid(*self._usual, indexing="ij"), axis=-1).reshape(-1, count)
            return list(map(tuple, grid.tolist()))
        alone = [moved(self.current, i, end) for i in range(count) for end in (0, self.most[i])]
        spread = qmc.LatinHypercube(count, seed=seed).random(size)
        spread = ((spread - _AT_EACH_END) / (1 - 2 * _AT_EACH_END)).clip(0, 1)
        ends = [self.current, self.least, self.most]
        return list(dict.fromkeys([*ends, *alone, *self.nearest(spread)]))


def moved(mix: Mix, programme: int, level: int) -> Mix:
    return (*mix[:programme], level, *mix[programme + 1 :])


def _levels(programme: Programme, floor: Any) -> list[Any]:
    if not isinstance(ends := programme.levels, Range):
        return list(ends)
    steps = [float(f"{x:.12g}") for x in np.linspace(ends.least, ends.most, STEPS + 1)[1:-1]]
    given = map(float, [ends.least, ends.most, programme.current, floor])
    return sorted({*steps, *given}, reverse=ends.least > ends.most)


def _positions(levels: list[Any]) -> np.ndarray:
    values = np.array(levels if all(map(is_number, levels)) else range(len(levels)), float)
    return np.abs(values - values[0]) / abs(values[-1] - values[0])
