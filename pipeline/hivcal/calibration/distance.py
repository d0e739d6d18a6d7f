"""How far a run lies outside the bands.

A target's excess is how far the run is outside its band, in band widths. The distance is the
largest excess left once each group has set aside the misses that its rule allows. So it is 0
exactly when every rule holds, and the years seen so far give a lower bound on it.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field, field_validator

from hivcal.calibration.priors import Limit
from hivcal.normal import WIDTH_95
from hivmodels.inputs import Section
from hivmodels.simulator import Key, Values


class Rule(Section):
    """Which targets of a group must be inside their bands. The default is all."""

    always: tuple[int, ...] = ()  # years
    at_least: Annotated[int, Field(ge=0)] | str = "1/1"  # of the others: a count, or like 2/3

    @field_validator("at_least", mode="before")
    @classmethod
    def _count_or_share(cls, value: object) -> object:
        top, slash, bottom = (part.strip() for part in str(value).partition("/"))
        if top.isdecimal() and not slash:
            return int(top)
        if top.isdecimal() and bottom.isdecimal() and int(top) <= int(bottom) != 0:
            return f"{top}/{bottom}"
        raise ValueError("expected a count such as 6, or a share such as 2/3")

    def misses_allowed(self, others: int) -> int:
        share = isinstance(self.at_least, str)
        return max(others - math.ceil(Fraction(self.at_least) * (others if share else 1)), 0)


class Band(NamedTuple):
    key: Key
    low: float
    high: float
    group: str | None  # None for a plausibility limit


class Criteria:
    """The bands, rules and limits of one calibration. Values come in the order of `keys`."""

    def __init__(
        self, bands: Iterable[Band], rules: Mapping[str, Rule], limits: Sequence[Limit] = ()
    ) -> None:
        limited = [Band(key, x.low, x.high, None) for x in limits for key in x.keys()]  # noqa: SIM118
        self.bands = [*bands, *limited]
        self.keys = list(dict.fromkeys(band.key for band in self.bands))
        self.years = sorted({key.year for key in self.keys})
        self.target_years = sorted({b.key.year for b in self.bands if b.group is not None})
        self._position = np.array([self.keys.index(band.key) for band in self.bands], int)
        self.low = np.array([band.low for band in self.bands])
        self.high = np.array([band.high for band in self.bands])
        self._is_limit = np.array([band.group is None for band in self.bands], bool)
        self.lenient = self._lenient_groups(rules)
        self.is_soft = self._is_limit.copy()  # not a band that every accepted run is centred on
        for rows, _ in self.lenient:
            self.is_soft[rows] = True
        self._by_year = {
            year: [i for i, key in enumerate(self.keys) if key.year == year] for year in self.years
        }

    def _lenient_groups(self, rules: Mapping[str, Rule]) -> list[tuple[np.ndarray, int]]:
        groups = []
        for name, rule in rules.items():
            rows = [
                row
                for row, band in enumerate(self.bands)
                if band.group == name and band.key.year not in rule.always
            ]
            if misses := rule.misses_allowed(len(rows)):
                groups.append((np.array(rows), misses))
        return groups

    def positions(self, year: int) -> list[int]:
        return self._by_year[year]

    def unseen(self) -> Values:
        """Values for a run that has not begun. NaN stands for not seen yet."""
        return np.full(len(self.keys), np.nan)

    def by_band(self, values: Values) -> Values:
        return values[..., self._position]

    def excess(self, values: Values) -> Values:
        """For each band, the excess that counts: none if unseen or excused by a rule."""
        values = self.by_band(values)
        outside = np.fmax(np.maximum(self.low - values, values - self.high), 0.0)
        excess = outside / (self.high - self.low)
        for rows, misses in self.lenient:
            excess[rows[np.argsort(-excess[rows], kind="stable")[:misses]]] = 0.0
        excess[self._is_limit & (excess > 0)] = np.inf
        return excess

    def distance(self, values: Values) -> float:
        return float(self.excess(values).max(initial=0.0))

    def within_limits(self, values: Values) -> np.ndarray:
        """For each run: whether it has all its outputs, and meets the plausibility limits."""
        values = self.by_band(values)
        inside = (values >= self.low) & (values <= self.high)
        return np.asarray(np.where(self._is_limit, inside, np.isfinite(values)).all(axis=-1))

    def log_likelihood(self, values: Values) -> Values:
        """For each run, with each band as the 95% interval of an independent normal error.

        Rules play no part. Limits do: they belong to the prior.
        """
        errors = (self.by_band(values) - (self.low + self.high) / 2) / (self.high - self.low)
        squares = ((errors[..., ~self._is_limit] * WIDTH_95) ** 2).sum(axis=-1)
        return np.where(self.within_limits(values), -squares / 2, -np.inf)

    def worst(self, values: Values) -> int:
        """The band that sets the distance."""
        return int(self.excess(values).argmax())

    def implies(self, other: "Criteria") -> bool:
        """Whether every run that meets these criteria surely meets the other's too."""
        ours = {(band.key, band.group): row for row, band in enumerate(self.bands)}
        for theirs, band in enumerate(other.bands):
            row = ours.get((band.key, band.group))
            if row is None or self.low[row] < band.low or self.high[row] > band.high:
                return False
            if self._misses_allowed(row) > other._misses_allowed(theirs):
                return False
        return True

    def _misses_allowed(self, row: int) -> int:
        return next((misses for rows, misses in self.lenient if row in rows), 0)

    def contradiction_with(self, other: "Criteria") -> int | None:
        """The first band that must hold but does not overlap the other's for the same key."""
        theirs = {b.key: b for b, soft in zip(other.bands, other.is_soft, strict=True) if not soft}
        for row, band in enumerate(self.bands):
            old = theirs.get(band.key, band)
            if not self.is_soft[row] and (band.low > old.high or band.high < old.low):
                return row
        return None

    def describe(self, row: int) -> str:
        band = self.bands[row]
        kind = "limit" if band.group is None else "target"
        return f"{kind} {band.key}: {band.low:.4g} to {band.high:.4g}"
