"""The one interface through which the pipeline sees a model.

A run is a pure function of the model's inputs, the parameters, the seed and the scenario.
A `Simulator` only has to run from start to end. A `ResumableSimulator` can also pause between
years, which lets calibration stop hopeless runs early and continue promising ones.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

Parameters = Mapping[str, float]
Values = NDArray[np.float64]


class ModelInputError(ValueError):
    """The model cannot use an input, parameter, scenario or key. The message says why."""


class Key(NamedTuple):
    """Names one output value."""

    indicator: str
    year: int
    sex: str = "both"
    age: str = "15+"

    def __str__(self) -> str:
        return f"{self.indicator} {self.year} ({self.sex}, {self.age})"


class Seed(NamedTuple):
    """All the chance in one run: a root, and the (year, branch) pairs where its stream forks."""

    root: int
    branches: tuple[tuple[int, int], ...] = ()


class Indicator(NamedTuple):
    """What an output means. Flows add up over years, stocks only over places, shares never."""

    label: str
    unit: str
    kind: Literal["flow", "stock", "share"]
    headline: bool = False


class Input(NamedTuple):
    """One model input and where its value comes from."""

    name: str
    value: Any
    unit: str
    status: str  # published, inferred, fitted or assumed
    source: str


@dataclass(frozen=True)
class Scenario:
    """A policy from `start_year` on. Only the model knows what the settings mean."""

    name: str
    variant: str
    start_year: int
    settings: Mapping[str, Any] = field(default_factory=dict)


class Simulator(ABC):
    """A model of one location."""

    #: Changes whenever the same inputs and seed would give other outputs.
    version: ClassVar[str]
    indicators: ClassVar[Mapping[str, Indicator]]
    #: The seed changes nothing, so a likelihood can be sampled directly and replicates are useless.
    deterministic: ClassVar[bool] = False
    #: Reports use this name if the model describes only a part of its location.
    region: ClassVar[str] = ""

    def __init__(self, location: str, inputs: Mapping[str, Any] | None = None) -> None:
        self.location = location

    @abstractmethod
    def run(
        self,
        parameters: Parameters,
        seed: Seed,
        keys: Sequence[Key],
        scenario: Scenario | None = None,
    ) -> Values:
        """Simulate far enough to return one value for each key."""

    @abstractmethod
    def check_parameters(self, parameters: Parameters) -> None:
        """Raise `ModelInputError` for an unknown parameter or an impossible value."""

    def prepare(self) -> None:  # noqa: B027
        """Called once before the workers start: compile here, so that they need not all do so."""

    def smaller(self, share: float) -> Self | None:
        """The same model with this share of the people: cheaper, noisier, and right on average.

        None if it has no size to vary. Calibration makes its early waves with it.
        """
        return None

    def check_key(self, key: Key) -> None:
        """Raise `ModelInputError` if the model cannot produce this output."""
        if key.indicator not in self.indicators:
            known = ", ".join(self.indicators)
            raise ModelInputError(f"the model has no indicator '{key.indicator}'; it has {known}")

    def check_scenario(self, scenario: Scenario) -> None:
        """Raise `ModelInputError` for settings that the model does not understand."""
        if scenario.settings:
            raise ModelInputError("the model has no scenario settings")

    def scenarios(self, fitted_through: int) -> list[Scenario]:
        """The scenarios to project when the study names none, the reference first."""
        return []

    def projection_keys(self, years: range) -> list[Key]:
        """The outputs that a projection keeps: one key for each indicator and year."""
        return [Key(name, year) for name in self.indicators for year in years]

    def detailed_keys(self, years: range) -> list[Key]:
        """Every output, as finely split by sex and age as the model can."""
        return self.projection_keys(years)

    def size_keys(self, last_year: int) -> list[Key]:
        """The outputs that count simulated people, from the start of a run."""
        return []

    def describe_inputs(self) -> list[Input]:
        return []


class Run(ABC):
    """A simulation paused at the start of a year."""

    @property
    @abstractmethod
    def year(self) -> int:
        """The first year that has not been simulated."""

    @abstractmethod
    def advance(self, year: int) -> None:
        """Simulate up to the start of `year`."""

    @abstractmethod
    def observe(self, keys: Sequence[Key]) -> Values:
        """Outputs of years already simulated."""

    @abstractmethod
    def copy(self, parameters: Parameters | None = None, scenario: Scenario | None = None) -> Self:
        """An independent run with the same past. Changes must not reach into that past."""

    @abstractmethod
    def reseed(self, branch: int) -> None:
        """Use other random numbers from now on; the same `branch` gives the same ones."""

    @abstractmethod
    def save(self) -> bytes:
        """Everything that `ResumableSimulator.restore` needs to continue this run."""

    def thinned(self, share: float, sample: int) -> Self:
        """If its model `can_thin`: the same past, going on with a sample of its people."""
        raise NotImplementedError

    def follow(self, seed: Seed, year: int) -> None:
        """Advance to the start of `year`, forking where `seed` says."""
        for fork_year, branch in seed.branches:
            if self.year <= fork_year < year:
                self.advance(fork_year)
                self.reseed(branch)
        self.advance(year)


class ResumableSimulator(Simulator):
    """A model whose runs can be paused, copied and continued."""

    can_thin = False  # whether its runs have `thinned`

    @abstractmethod
    def start(self, parameters: Parameters, root: int, scenario: Scenario | None = None) -> Run:
        """A run at its first year."""

    @abstractmethod
    def restore(self, saved: bytes) -> Run:
        """The run that `Run.save` stored."""

    def onset(self, parameters: Parameters) -> int | None:
        """The year in which a long burn-in ends and the epidemic starts, if there is one."""
        return None

    def unused_parameters(self, parameters: Parameters, year: int) -> frozenset[str]:
        """Parameters that have had no effect before `year`."""
        return frozenset()

    def run(
        self,
        parameters: Parameters,
        seed: Seed,
        keys: Sequence[Key],
        scenario: Scenario | None = None,
    ) -> Values:
        run = self.start(parameters, seed.root, scenario)
        run.follow(seed, max(key.year for key in keys) + 1)
        return run.observe(keys)
