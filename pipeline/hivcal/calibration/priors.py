"""Priors on parameters, and limits on outputs that keep a fit plausible."""

import math
import re
from statistics import NormalDist
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_serializer, model_validator

from hivcal.calibration import distributions
from hivmodels.inputs import Positive, Section
from hivmodels.simulator import Key, Values

# Few enough that every CSV reader gets back the very number that was simulated.
SIGNIFICANT_DIGITS = 8
_NORMAL = NormalDist()
_SHAPE_KEYS = ("mean", "sd", "alpha", "beta", "mode")
# The keys that a distribution takes besides low and high. The others take mean and sd.
_TAKES = {
    "uniform": [""],
    "loguniform": [""],
    "triangular": ["mode"],
    "beta": ["mean and sd", "alpha and beta"],
}
_LARGEST_INTEGER = 10**9
_LEAST_MASS = 1e-6  # between low and high; with less, quantiles lose their digits


class Range(Section):
    low: float
    high: float
    reason: str = ""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if not self.low < self.high:
            raise ValueError(f"low ({self.low:g}) must be below high ({self.high:g})")
        return self


class Prior(Range):
    """`mean` and `sd` are those of the whole distribution, which `low` and `high` then cut off."""

    distribution: Literal[
        "uniform", "loguniform", "normal", "lognormal", "gamma", "beta", "triangular"
    ] = "uniform"
    from_year: int | None = None  # fitted only if the targets reach this year
    mean: float | None = None
    sd: Positive | None = None
    alpha: Positive | None = None
    beta: Positive | None = None
    mode: float | None = None
    integer: bool = False  # rounded to whole numbers, of which low and high get a full share

    @field_validator("distribution", mode="before")
    @classmethod
    def _any_spelling(cls, name: object) -> str:
        return re.sub(r"[\s_-]", "", str(name)).lower()

    @model_serializer(mode="wrap")
    def _without_unused_keys(self, dump: Any) -> dict[str, Any]:
        """They would enter the hash by which an archive's priors are recognised."""
        unused = {*_SHAPE_KEYS} - {*self.shape} | (set() if self.integer else {"integer"})
        return {key: value for key, value in dump(self).items() if key not in unused}

    @property
    def shape(self) -> dict[str, float]:
        return {key: getattr(self, key) for key in _SHAPE_KEYS if getattr(self, key) is not None}

    @property
    def range(self) -> tuple[str | float, ...]:
        """Equal for priors that are the same distribution."""
        name = f"integer {self.distribution}" if self.integer else self.distribution
        return name, self.low, self.high, *self.shape.values()

    @property
    def ends(self) -> tuple[float, float]:
        """The lowest and the highest value, as a model is given them."""
        return (int(self.low), int(self.high)) if self.integer else (self.low, self.high)

    @property
    def _support(self) -> tuple[float, float]:
        """Of the value before it is rounded."""
        if not self.integer:
            return self.low, self.high
        least = 0.0 if self.distribution in ("lognormal", "gamma") else -math.inf
        return max(self.low - 0.5, least), self.high + 0.5

    @model_validator(mode="after")
    def _possible(self) -> Self:
        name = self.distribution
        takes = _TAKES.get(name, ["mean and sd"])
        if (given := " and ".join(self.shape)) not in takes:
            wanted = f"needs {', or '.join(takes)}" if takes[0] else f"takes no {given}"
            raise ValueError(f"a {name} prior {wanted}")
        if name == "loguniform" and self.low <= 0:
            raise ValueError("a loguniform prior needs low above 0")
        if name in ("lognormal", "gamma", "beta") and self.low < 0:
            raise ValueError(f"a {name} prior needs low of 0 or more")
        if name == "beta" and self.high > 1:
            raise ValueError("a beta prior needs high of 1 or less")
        if self.integer and name == "beta":
            raise ValueError("a beta prior cannot be integer")
        if self.integer and any(x % 1 or abs(x) > _LARGEST_INTEGER for x in (self.low, self.high)):
            raise ValueError("an integer prior needs whole numbers as low and high, up to 1e9")
        if given and not self._cut()[2] > _LEAST_MASS:
            raise ValueError(f"almost all of this {name} distribution lies outside low and high")
        return self

    def _cut(self) -> tuple[distributions.Shape, float, float]:
        """The whole distribution, its mass below `low`, and its mass from `low` to `high`."""
        low, high = self._support
        if self.distribution == "triangular":
            shape = distributions.triangular(low, self.mode, high)
        elif self.alpha:
            shape = distributions.beta(self.alpha, self.beta)
        else:
            shape = distributions.from_moments(self.distribution, self.mean, self.sd)
        below = shape.cdf(low)
        return shape, below, shape.cdf(high) - below

    def value(self, score: float) -> float:
        """The value at the same quantile as a standard normal `score`."""
        return self.quantile(_NORMAL.cdf(score))

    def quantile(self, share: float) -> float:
        """The value with this share of the prior below it. An `int` if the prior is integer."""
        low, high = self._support
        if self.distribution == "uniform":
            value = low + share * (high - low)
        elif self.distribution == "loguniform":
            value = low * (high / low) ** share
        else:
            shape, below, mass = self._cut()
            value = shape.quantile(min(below + share * mass, 1.0))
        if self.integer:
            return math.floor(min(max(value, self.low), self.high) + 0.5)
        return min(max(float(f"{value:.{SIGNIFICANT_DIGITS}g}"), self.low), self.high)

    def score(self, value: float) -> float:
        """Of a whole number, the middle of its share."""
        return _NORMAL.inv_cdf(min(max(sum(self.shares(value)) / 2, 1e-9), 1 - 1e-9))

    def shares(self, value: float) -> tuple[float, float]:
        """Of the prior below `value`, and up to and with it. Only whole numbers' differ."""
        half = 0.5 * self.integer
        return self._cdf(value - half), self._cdf(value + half)

    def _cdf(self, value: float) -> float:
        low, high = self._support
        value = min(max(value, low), high)
        if self.distribution == "uniform":
            return (value - low) / (high - low)
        if self.distribution == "loguniform":
            return math.log(value / low) / math.log(high / low)
        shape, below, mass = self._cut()
        return (shape.cdf(value) - below) / mass


class Limit(Range):
    """A run outside it is rejected whatever the threshold: it is part of the prior."""

    indicator: str
    years: tuple[int, ...] = Field(min_length=1)
    sex: Literal["both", "female", "male"] = "both"
    age: str = "15-49"

    def keys(self) -> list[Key]:
        return [Key(self.indicator, year, self.sex, self.age) for year in self.years]


class Priors(Section):
    """Calibration works on normal scores, where every prior is an independent standard normal."""

    inputs: dict[str, Any] = Field({}, description="Of the model, that these priors are for")
    parameters: dict[str, Prior] = Field(min_length=1)
    limits: tuple[Limit, ...] = ()

    @model_serializer(mode="wrap")
    def _without_empty_inputs(self, dump: Any) -> dict[str, Any]:
        return {key: value for key, value in dump(self).items() if value or key != "inputs"}

    @property
    def names(self) -> list[str]:
        return list(self.parameters)

    def for_targets_to(self, year: int) -> Self:
        needed = {n: p for n, p in self.parameters.items() if (p.from_year or year) <= year}
        return self.model_copy(update={"parameters": needed})

    def scores(self, table: Any) -> Values:
        """By [row, parameter], of a table with a column for each parameter."""
        columns = [list(map(prior.score, table[name])) for name, prior in self.parameters.items()]
        return np.transpose(columns)

    def values(self, scores: Values) -> dict[str, float]:
        pairs = zip(self.parameters.items(), scores.tolist(), strict=True)
        return {name: prior.value(score) for (name, prior), score in pairs}
