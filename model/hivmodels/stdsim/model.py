"""The model behind the simulator interface."""

import math
from collections.abc import Mapping
from typing import Any

from hivmodels.declared import DeclaredSimulator
from hivmodels.inputs import replaced
from hivmodels.simulator import (
    Input,
    Key,
    ModelInputError,
    Parameters,
    ResumableSimulator,
    Scenario,
)
from hivmodels.stdsim import outputs
from hivmodels.stdsim.countries import country_inputs
from hivmodels.stdsim.edition2.model import SecondEdition
from hivmodels.stdsim.inputs import Inputs
from hivmodels.stdsim.policy import first_effects
from hivmodels.stdsim.run import Setting, StdsimRun
from hivmodels.stdsim.scenarios import ScenarioSettings, check_start, default_scenarios
from hivmodels.stdsim.vital_rates import END_YEAR, PYRAMID_YEAR


class Stdsim(DeclaredSimulator[Inputs], ResumableSimulator):
    """Any single-number input can be a parameter, under its dotted name.

    This is the first edition, which released archives need. With the input `edition: 2`, which
    the shipped priors set, the class gives the second.
    """

    version = "1"
    indicators = outputs.INDICATORS
    input_type, scenario_type = Inputs, ScenarioSettings

    def __new__(cls, location: str = "", inputs: Mapping[str, Any] | None = None) -> Any:
        edition = (inputs or {}).get("edition", 1)
        if edition not in (1, 2):
            raise ModelInputError(f"edition: should be 1 or 2, not {str(edition)[:40]!r}")
        return SecondEdition(location, inputs) if edition == 2 else super().__new__(cls)

    def read_inputs(self, changes: Mapping[str, Any]) -> Inputs:
        changes = {name: value for name, value in changes.items() if name != "edition"}
        inputs, rates = country_inputs(self.location, changes)
        self._setting = Setting.of(inputs, rates)
        return inputs

    def start(
        self, parameters: Parameters, root: int, scenario: Scenario | None = None
    ) -> StdsimRun:
        return StdsimRun(self._setting, parameters, root, scenario)

    def prepare(self) -> None:
        self.start({}, 0).advance(self.inputs.simulation.start_year + 1)

    def restore(self, saved: bytes) -> StdsimRun:
        return StdsimRun.restored(self._setting, saved)

    def onset(self, parameters: Parameters) -> int:
        default = self.inputs.hiv.introduction_year
        return math.floor(parameters.get("hiv.introduction_year", default))

    def unused_parameters(self, parameters: Parameters, year: int) -> frozenset[str]:
        effects = [*first_effects(replaced(self.inputs, parameters))]
        effects.append(("hiv.", self.onset(parameters)))

        def first_effect(name: str) -> float:
            return next((time for prefix, time in effects if name.startswith(prefix)), -math.inf)

        return frozenset(name for name in parameters if first_effect(name) >= year)

    def check_key(self, key: Key) -> None:
        super().check_key(key)
        has_children = outputs.age_groups(key.age).start < outputs.FIRST_ADULT_GROUP
        if has_children and key.indicator not in outputs.WITH_CHILDREN:
            raise ModelInputError(
                f"the model has {key.indicator} from age 15, not for '{key.age}'; to let the "
                "figure stand for adults, import it with --as-age 15+"
            )

    def years_of(self, indicator: str) -> range:
        first = self.inputs.simulation.start_year if indicator == "agents" else PYRAMID_YEAR
        return range(first, END_YEAR)

    def check_scenario(self, scenario: Scenario) -> None:
        super().check_scenario(scenario)
        check_start(scenario, self.inputs.simulation.scale_year)

    def scenarios(self, fitted_through: int) -> list[Scenario]:
        return default_scenarios(fitted_through)

    def projection_keys(self, years: range) -> list[Key]:
        return [Key(name, year) for name in outputs.PROJECTED for year in years]

    def detailed_keys(self, years: range) -> list[Key]:
        adults = outputs.AGES[outputs.FIRST_ADULT_GROUP :]
        return [
            Key(name, year, sex, age)
            for name in self.indicators
            for year in years
            for sex in ("female", "male")
            for age in (outputs.AGES if name in outputs.WITH_CHILDREN else adults)
        ] + [Key(name, year) for name in self.indicators for year in years]

    def size_keys(self, last_year: int) -> list[Key]:
        years = range(self.inputs.simulation.start_year, last_year + 1)
        return [Key("agents", year, "both", "all") for year in years]

    def describe_inputs(self) -> list[Input]:
        source = self._setting.rates.source
        rates = Input("vital_rates", "tables by period", "per person-year", "inferred", source)
        return [*super().describe_inputs(), rates]
