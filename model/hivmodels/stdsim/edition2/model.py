"""The second edition behind the simulator interface."""

import copy
import math
from collections.abc import Mapping
from typing import Any, Self

from hivmodels.declared import DeclaredSimulator
from hivmodels.inputs import merged
from hivmodels.outputs import AGES, age_groups, keys_by_group
from hivmodels.simulator import Input, Key, Parameters, ResumableSimulator, Scenario
from hivmodels.stdsim import scenarios as first
from hivmodels.stdsim.countries import circumcision_surveys, layered
from hivmodels.stdsim.edition2 import outputs
from hivmodels.stdsim.edition2.inputs import Inputs
from hivmodels.stdsim.edition2.run import MonthlyRun, Setting, fewer
from hivmodels.stdsim.edition2.scenarios import ScenarioSettings
from hivmodels.stdsim.vital_rates import END_YEAR, PYRAMID_YEAR

# As UNAIDS reports them. Everything else is projected for all ages.
_OF_ADULTS = ("prevalence",)
_FIRST_EFFECTS = {
    "risk.change_to_2018": 2014,
    "risk.change_to_2024": 2014,  # by deciding when the trend settles
    "testing.ratio_in_2020": 2014,
    "art.slope_ratio_2014": 2014,
    "art.interruption_ratio_2022": 2014,
    "pmtct.gap_closed_2020": 2014,
    "art.unsuppressed_ratio_2022": 2016,
}


class SecondEdition(DeclaredSimulator[Inputs], ResumableSimulator):
    """What `Stdsim` gives for `edition: 2`."""

    version = "2"
    can_thin = True
    indicators = outputs.INDICATORS
    input_type, scenario_type = Inputs, ScenarioSettings
    years = range(PYRAMID_YEAR, END_YEAR)

    def read_inputs(self, changes: Mapping[str, Any]) -> Inputs:
        own, demography = map(merged({}, changes).get, ("circumcision", "demography"))
        overridden = isinstance(own, Mapping) and "prevalence" in own
        is_later = isinstance(demography, Mapping) and demography.get("revision") == 2024
        local = {} if overridden else {"circumcision.surveys": circumcision_surveys(self.location)}
        inputs, rates = layered(Inputs, self.location, local, changes, "wpp-2024" * is_later)
        self._setting = Setting(inputs, rates)
        return inputs

    def smaller(self, share: float) -> Self:
        twin, simulation = copy.copy(self), self.inputs.simulation
        smaller = simulation.model_copy(update={"agents": fewer(simulation.agents, share)})
        twin.inputs = self.inputs.model_copy(update={"simulation": smaller})
        twin._setting = copy.copy(self._setting)
        twin._setting.inputs = twin.inputs
        return twin

    def start(
        self, parameters: Parameters, root: int, scenario: Scenario | None = None
    ) -> MonthlyRun:
        return MonthlyRun(self._setting, parameters, root, scenario)

    def prepare(self) -> None:
        self.start({}, 0).advance(PYRAMID_YEAR + 1)

    def restore(self, saved: bytes) -> MonthlyRun:
        return MonthlyRun.restored(self._setting, saved)

    def onset(self, parameters: Parameters) -> int:
        return math.floor(
            parameters.get("hiv.introduction_year", self.inputs.hiv.introduction_year)
        )

    def unused_parameters(self, parameters: Parameters, year: int) -> frozenset[str]:
        effects = _FIRST_EFFECTS | {"art.treat_all_year": parameters.get("art.treat_all_year", 0)}
        return frozenset(name for name in parameters if effects.get(name, 0) >= year)

    def check_key(self, key: Key) -> None:
        super().check_key(key)
        age_groups(key.age)

    def check_scenario(self, scenario: Scenario) -> None:
        super().check_scenario(scenario)
        first.check_start(scenario, self.inputs.simulation.scale_year)

    def scenarios(self, fitted_through: int) -> list[Scenario]:
        return first.default_scenarios(fitted_through)

    def projection_keys(self, years: range) -> list[Key]:
        return [
            Key(name, year, "both", "15+" if name in _OF_ADULTS else "all")
            for name in outputs.PROJECTED
            for year in years
        ]

    def detailed_keys(self, years: range) -> list[Key]:
        return keys_by_group(self.indicators, years, AGES, "15+")

    def size_keys(self, last_year: int) -> list[Key]:
        years = range(self.inputs.simulation.network_year, last_year + 1)
        return [Key("agents", year, "both", "all") for year in years]

    def describe_inputs(self) -> list[Input]:
        source = self._setting.rates.source
        rates = Input("vital_rates", "tables by period", "per person-year", "inferred", source)
        return [*super().describe_inputs(), rates]
