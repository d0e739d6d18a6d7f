"""Prices and discounts the outcomes of each strategy."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from hivcal.economics.outcomes import Indicators, Outcomes, Strategy, sum_by_set, total_outcomes
from hivcal.economics.settings import EconomicsSettings
from hivcal.errors import InputError


class Effect(NamedTuple):
    """How an indicator counts as health gained."""

    sign: int
    one: str
    many: str


EFFECTS = {
    "life_years": Effect(1, "life-year gained", "life-years gained"),
    "dalys": Effect(-1, "DALY averted", "DALYs averted"),
    "new_infections": Effect(-1, "infection averted", "infections averted"),
    "aids_deaths": Effect(-1, "AIDS death averted", "AIDS deaths averted"),
}


def effect_of(settings: EconomicsSettings) -> Effect:
    effect = settings.effect
    if isinstance(effect, str):
        return EFFECTS[settings.effect_indicator]
    return Effect(1 if effect.better == "more" else -1, effect.one, effect.many)


def check_effect(settings: EconomicsSettings, kind: str) -> None:
    if kind != "flow" and not isinstance(settings.effect, str):
        raise InputError(
            f"economics.effect: {settings.effect_indicator} is a {kind}; "
            "only a flow can be added up over the years"
        )


@dataclass(frozen=True)
class Appraisal:
    """Costs and health of every strategy and set in one location."""

    outcomes: Outcomes
    items: list[str]
    spending: np.ndarray  # [strategy, set, year, item], not discounted
    health: np.ndarray  # [strategy, set, year], not discounted; more is better
    discount: np.ndarray  # [year]
    effect_discount: np.ndarray | None = None  # [year], if not the same
    parts: tuple["Appraisal", ...] = ()  # of a total

    @property
    def location(self) -> str:
        return self.outcomes.location

    @property
    def strategies(self) -> list[Strategy]:
        return self.outcomes.strategies

    @cached_property
    def cost_by_item(self) -> np.ndarray:
        """Discounted, [strategy, set, item]."""
        return (self.spending * self.discount[:, None]).sum(axis=2)

    @cached_property
    def cost_by_price(self) -> np.ndarray:
        """Discounted, [strategy, set, location, item]: each location has its own prices."""
        sets = self.spending.shape[1]
        return np.stack([part.cost_by_item[:, :sets] for part in self.parts or [self]], axis=2)

    @cached_property
    def cost(self) -> np.ndarray:
        """Discounted, [strategy, set]."""
        return self.cost_by_item.sum(axis=2)

    @cached_property
    def effect(self) -> np.ndarray:
        """Discounted, [strategy, set]."""
        discount = self.discount if self.effect_discount is None else self.effect_discount
        return (self.health * discount).sum(axis=2)


def appraise(outcomes: Outcomes, costs: pd.DataFrame, settings: EconomicsSettings) -> Appraisal:
    """Applies the unit costs from `load_costs`. The first year is not discounted."""
    prices = costs[costs["location"] == outcomes.location]
    quantities = np.stack([outcomes.complete(name) for name in prices["indicator"]], axis=-1)
    elapsed = outcomes.years - outcomes.years[0]
    return Appraisal(
        outcomes=outcomes,
        items=list(prices["item"]),
        spending=quantities * prices["unit_cost"].to_numpy(float),
        health=effect_of(settings).sign * outcomes.complete(settings.effect_indicator),
        discount=1 / (1 + settings.discount_rate) ** elapsed,
        effect_discount=1 / (1 + settings.effect_rate) ** elapsed,
    )


def total_appraisal(parts: Sequence[Appraisal], indicators: Indicators) -> Appraisal:
    """The sum over locations, each at its own prices."""
    return replace(
        parts[0],
        outcomes=total_outcomes([part.outcomes for part in parts], indicators),
        spending=sum_by_set([part.spending for part in parts]),
        health=sum_by_set([part.health for part in parts]),
        parts=tuple(parts),
    )
