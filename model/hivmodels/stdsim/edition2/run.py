"""One run of the second edition, paused between years."""

import copy
import io
import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from hivmodels.inputs import replaced
from hivmodels.simulator import Key, ModelInputError, Parameters, Run, Scenario, Values
from hivmodels.stdsim.edition2 import engine, storage, thinning
from hivmodels.stdsim.edition2.inputs import Inputs
from hivmodels.stdsim.edition2.outputs import OUTPUTS, Cell
from hivmodels.stdsim.edition2.policy import monthly_policy
from hivmodels.stdsim.edition2.rules import build_rules
from hivmodels.stdsim.vital_rates import END_YEAR, MAX_AGE, PYRAMID_YEAR, VitalRates, cohort_hazard

FEWEST_AGENTS = 20_000  # with fewer, the mean starts to depend on the size


def fewer(agents: int, share: float) -> int:
    return max(round(agents * share), min(agents, FEWEST_AGENTS))


class Setting:
    """What all runs of one location share."""

    def __init__(self, inputs: Inputs, rates: VitalRates) -> None:
        self.inputs, self.rates = inputs, rates
        self.national = rates.national_population(np.arange(PYRAMID_YEAR, END_YEAR))
        self._survival = self._life_tables(inputs)

    def _life_tables(self, inputs: Inputs) -> NDArray[np.float32]:
        hazard = cohort_hazard(self.rates, PYRAMID_YEAR, inputs.demography.mortality_multiplier)
        survival = np.exp(-hazard).astype(np.float32)  # hides the bits that differ between CPUs
        survival[..., MAX_AGE] = 0
        return survival

    def survival(self, inputs: Inputs) -> NDArray[np.float32]:
        same = inputs.demography == self.inputs.demography
        return self._survival if same else self._life_tables(inputs)

    def founders(self, inputs: Inputs) -> NDArray[np.float64]:
        """The UN's first pyramid by sex and single age, at the size of the run."""
        simulation, pyramid = inputs.simulation, self.rates.pyramid_1950
        fraction = simulation.agents / self.national[simulation.scale_year - PYRAMID_YEAR]
        return np.repeat([pyramid["male"], pyramid["female"]], 5, axis=1) * (fraction / 5)


class MonthlyRun(Run):
    def __init__(
        self, setting: Setting, parameters: Parameters, root: int, scenario: Scenario | None
    ) -> None:
        self.setting = setting
        constants = self._configure(parameters, scenario)
        founders = setting.founders(self.inputs)
        rows = max(2 * self.inputs.simulation.agents, int(2 * founders.sum()))
        self.world = storage.empty_world(rows, **constants)
        self.world.now.root = self.world.now.salt = engine.forked_salt(np.uint64(root), 0, 0)
        engine.populate(self.world, founders)

    def _configure(self, parameters: Parameters, scenario: Scenario | None) -> dict[str, Any]:
        self.parameters, self.scenario = dict(parameters), scenario
        self.inputs = inputs = replaced(self.setting.inputs, parameters)
        policy, offers = monthly_policy(inputs, scenario)
        rules, survival = build_rules(inputs, self.setting.rates), self.setting.survival(inputs)
        return {"rules": rules, "policy": policy, "offers": offers, "survival": survival}

    @property
    def year(self) -> int:
        return PYRAMID_YEAR + int(self.world.now["year"])

    def advance(self, year: int) -> None:
        if year > END_YEAR:
            raise ModelInputError(f"the model ends in {END_YEAR - 1}")
        for _ in range(self.year, year):
            self.world = storage.with_room(self.world)
            engine.run_year(self.world)
            if self.world.now["overflow"]:
                raise RuntimeError("relationships multiply beyond any plausible number")

    def observe(self, keys: Sequence[Key]) -> Values:
        if late := [key for key in keys if key.year >= self.year]:
            raise ValueError(f"{late[0]} has not been simulated yet")
        scale = Cell.scales(self.world, self.inputs, self.setting.national)
        return np.array([OUTPUTS[k.indicator][1](Cell(self.world, scale, k)) for k in keys])

    def copy(self, parameters: Parameters | None = None, scenario: Scenario | None = None) -> Self:
        if scenario is not None and scenario.start_year < self.year:
            raise ValueError(f"{scenario.name} starts before {self.year}, in this run's past")
        twin, constants = copy.copy(self), {}
        if parameters is not None or scenario is not None:
            constants = twin._configure(parameters or self.parameters, scenario or self.scenario)
        twin.world = storage.copy_world(self.world, len(self.world.people))._replace(**constants)
        return twin

    def thinned(self, share: float, sample: int) -> Self:
        agents, twin = self.inputs.simulation.agents, copy.copy(self)
        start = np.random.default_rng([int(self.world.now["root"]), sample]).random()
        twin.world = thinning.thinned(self.world, fewer(agents, share) / agents, start)
        return twin

    def reseed(self, branch: int) -> None:
        now = self.world.now
        now["salt"] = engine.forked_salt(now["salt"], self.year, branch)

    def save(self) -> bytes:
        header = json.dumps([self.parameters, self.scenario and asdict(self.scenario)])
        buffer = io.BytesIO()
        np.savez(buffer, allow_pickle=False, header=header, **storage.used_parts(self.world))
        return buffer.getvalue()

    @classmethod
    def restored(cls, setting: Setting, saved: bytes) -> Self:
        arrays = np.load(io.BytesIO(saved), allow_pickle=False)
        parameters, scenario = json.loads(str(arrays["header"]))
        run = cls(setting, parameters, 0, scenario and Scenario(**scenario))
        run.world = storage.filled(run.world, arrays, 2 * len(arrays["people"]))
        return run
