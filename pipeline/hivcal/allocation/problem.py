"""What is to be allocated, checked before any run; and what the runs of a mix are worth."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hivcal.allocation.programmes import Programmes, check_separate, checked_levels, mix_settings
from hivcal.allocation.settings import AllocationSettings, Range
from hivcal.allocation.space import Mix, Space, moved
from hivcal.economics.appraisal import Appraisal, appraise
from hivcal.economics.outcomes import Outcomes, Strategy
from hivcal.economics.settings import EconomicsSettings
from hivcal.errors import InputError
from hivcal.projection.scenarios import Projection
from hivmodels.simulator import ModelInputError, Scenario, Values

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Problem:
    programmes: Programmes
    settings: AllocationSettings
    economics: EconomicsSettings  # its effect is the objective
    costs: pd.DataFrame
    plan: Projection  # of the current mix
    space: Space

    def scenario(self, mix: Mix) -> Scenario:
        levels = self.space.named(mix)
        name = "; ".join(f"{programme} {level}" for programme, level in levels.items())
        settings = mix_settings(self.programmes, levels, self.settings.settings)
        return Scenario(name, "default", self.plan.start_year, settings)

    def appraisal(self, values: Values, names: Sequence[str] = ()) -> Appraisal:
        """Of outputs by [mix, set, key]."""
        keys = self.plan.keys
        years = np.arange(min(key.year for key in keys), max(key.year for key in keys) + 1)
        shape = (*values.shape[:2], len(years))
        series = {name: np.full(shape, np.nan) for name in dict.fromkeys(k.indicator for k in keys)}
        for i, key in enumerate(keys):
            series[key.indicator][:, :, key.year - years[0]] = values[:, :, i]
        strategies = [Strategy(name, "default") for name in names or map(str, range(len(values)))]
        outcomes = Outcomes(self.plan.simulator.location, strategies, years, series)
        return appraise(outcomes, self.costs, self.economics)

    @property
    def payers(self) -> list[tuple[str, ...]]:
        """For each item, the programmes that use it. An item with none is outside the budget."""
        return [
            tuple(name for name, programme in self.programmes.items() if output in programme.uses)
            for output in self.costs["indicator"]
        ]

    def yearly_spending(self, appraisal: Appraisal) -> np.ndarray:
        """What counts against the budget, [mix, set, year], not discounted."""
        return appraisal.spending[..., list(map(bool, self.payers))].sum(axis=-1)

    def spending(self, appraisal: Appraisal) -> np.ndarray:
        """In an average year, [mix, set]."""
        return self.yearly_spending(appraisal).mean(axis=-1)


def build_problem(
    programmes: Programmes,
    settings: AllocationSettings,
    economics: EconomicsSettings,
    costs: pd.DataFrame,
    plan: Projection,
) -> Problem:
    """An `InputError` starts with the key of the study file that is wrong."""
    try:
        floors = checked_levels(settings.floors, programmes)
    except InputError as error:
        raise InputError(f"allocation.floors: {error}") from None
    try:
        check_separate(programmes)
    except InputError as error:
        raise InputError(f"programmes: {error}") from None
    problem = Problem(programmes, settings, economics, costs, plan, Space(programmes, floors))
    for number in range(len(programmes)):
        _check_programme(problem, number)
    if outside := list(costs["item"][[not payers for payers in problem.payers]]):
        log.warning("no programme uses %s, so the budget leaves that out", ", ".join(outside))
    return problem


def _check_programme(problem: Problem, number: int) -> None:
    space, priced = problem.space, list(dict.fromkeys(problem.costs["indicator"]))
    name, top = space.names[number], space.most[number]
    programme = problem.programmes[name]
    # Prices may leave out some of a programme's outputs, but a programme must not be free.
    outputs = (
        {key.indicator for key in problem.plan.keys} if set(programme.uses) & set(priced) else ()
    )
    if unpriced := [output for output in programme.uses if output not in [*priced, *outputs]]:
        raise InputError(
            f"programmes.{name}.uses: {unpriced[0]} has no unit cost; "
            f"the priced outputs are {', '.join(priced)}"
        )
    for level in (0, 1, top) if isinstance(programme.levels, Range) else range(top + 1):
        try:
            problem.plan.simulator.check_scenario(
                problem.scenario(moved(space.current, number, level))
            )
        except ModelInputError as error:
            shown = space.levels[number][level]
            raise InputError(f"programmes.{name}: at the level {shown}: {error}") from None
