"""The results of an analysis, as the figures, sentences and pages read them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from hivcal.archive.contents import Archive
from hivcal.economics import net_benefit
from hivcal.economics.appraisal import Appraisal, Effect, effect_of
from hivcal.economics.comparisons import Pair, list_pairs
from hivcal.economics.frontier import EFFICIENT
from hivcal.economics.noise import Noise
from hivcal.economics.outcomes import Indicators, Strategy
from hivcal.economics.settings import EconomicsSettings
from hivcal.projection.settings import Label
from hivcal.report.diagnosis import Diagnosis
from hivcal.report.wording import Wording
from hivcal.sensitivity.prices import PriceRanges
from hivmodels.simulator import Key, Scenario

_MOST_FEATURED = 8  # as many as there are colours that all readers can tell apart


@dataclass(frozen=True)
class Extras:
    """What a job knows beyond its table of projections."""

    scenarios: Sequence[Scenario] = ()
    deterministic: bool = False
    noise: Mapping[str, Noise] = field(default_factory=dict)  # by location
    one_way: pd.DataFrame | None = None
    labels: Mapping[str, Label] = field(default_factory=dict)  # by scenario or variant
    keys: Sequence[Key] = ()  # that were projected
    held_out: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # by location


@dataclass(frozen=True)
class Basis:
    """What the analyses of all locations share."""

    settings: EconomicsSettings
    indicators: Indicators
    strategies: list[Strategy]
    years: np.ndarray
    reference: int
    thresholds: dict[str, float]
    costs: pd.DataFrame
    multipliers: np.ndarray  # of the first location's unit costs, [draw, item]
    seed: int
    quantiles: np.ndarray = field(default_factory=partial(np.empty, 0))  # of the same draws
    # For Sobol indices: quantiles too, and a last column that picks a set.
    design: np.ndarray = field(default_factory=partial(np.empty, 0))
    extras: Extras = field(default_factory=Extras)
    local_thresholds: Mapping[str, dict[str, float]] = field(default_factory=dict)

    def at(self, location: str) -> "Basis":
        """With the thresholds by which that location is judged."""
        return replace(self, thresholds=self.local_thresholds.get(location, self.thresholds))

    def ranges(self, locations: Sequence[str]) -> PriceRanges:
        rows = [self.costs[self.costs["location"] == location] for location in locations]
        return PriceRanges.of(pd.concat(rows), self.settings)

    @property
    def effect(self) -> Effect:
        return effect_of(self.settings)

    @property
    def threshold(self) -> float:
        """The one that the answer uses."""
        return next(iter(self.thresholds.values()))

    @property
    def pairs(self) -> list[Pair]:
        return list_pairs(self.strategies, self.reference)

    @property
    def words(self) -> Wording:
        return Wording(self.settings.currency, self.strategies, self.indicators, self.extras.labels)

    @property
    def period(self) -> str:
        return "\N{EN DASH}".join(dict.fromkeys(map(str, self.years[[0, -1]])))

    @property
    def headlines(self) -> list[str]:
        return [name for name, about in self.indicators.items() if about["headline"]]

    def name(self, strategy: int) -> str:
        return self.words.strategy(*self.strategies[strategy])

    def against(self, strategy: int) -> str:
        return f"“{self.name(strategy)}” against “{self.name(self.reference)}”"


@dataclass(frozen=True)
class Place:
    """The results of one location, or of the total, which has no archive of its own."""

    name: str
    status: str
    archive: Archive | None
    appraisal: Appraisal
    decision: net_benefit.Decision
    tables: dict[str, pd.DataFrame]
    diagnosis: Diagnosis | None = None

    @property
    def location(self) -> str:
        return self.appraisal.location

    def against_reference(self, table: str, strategy: Strategy) -> pd.DataFrame:
        """The rows of a table of comparisons that set one strategy against the reference."""
        rows = self.tables[table]
        keys = rows[["comparison", "scenario", "variant"]]
        return rows[(keys == ["reference", *strategy]).all(axis=1)]

    def best_at(self, willingness: float) -> tuple[int, float]:
        """The strategy with most net benefit at a threshold, and the share of sets that agree."""
        at = np.searchsorted(self.decision.willingness, willingness)
        best = int(self.decision.best[at])
        return best, float(self.decision.probability_best[at, best])


@dataclass(frozen=True)
class Analysis:
    basis: Basis
    places: list[Place]  # the total first, if there is one

    @property
    def countries(self) -> list[tuple[Place, Archive]]:
        return [(place, place.archive) for place in self.places if place.archive is not None]

    def tables(self) -> dict[str, pd.DataFrame]:
        """Each table for all places, with the total last and the status on every row."""
        parts: dict[str, list[pd.DataFrame]] = {}
        for place in sorted(self.places, key=lambda place: place.archive is None):
            for name, table in place.tables.items():
                labelled = table.assign(location=place.location, status=place.status)
                parts.setdefault(name, []).append(labelled[["location", *table, "status"]])
        return {name: pd.concat(tables, ignore_index=True) for name, tables in parts.items()}


def focus(place: Place, basis: Basis) -> int:
    """The strategy to show in detail: the best or, if that is the reference, the next step up."""
    best, _ = place.best_at(basis.at(place.location).threshold)
    if best != basis.reference:
        return best
    steps = place.tables["frontier"]
    gains = steps.index[steps["icer"].notna() & (steps["incremental_effect"] > 0)]
    return int(gains[0]) if len(gains) else best


def featured(place: Place, basis: Basis) -> list[int]:
    """The strategies to tell apart in a figure: of many, the reference and the frontier."""
    if len({strategy.scenario for strategy in basis.strategies}) <= _MOST_FEATURED:
        return list(range(len(basis.strategies)))
    steps = place.tables["frontier"]
    wanted = [basis.reference, focus(place, basis), *steps.index[steps["position"] == EFFICIENT]]
    return sorted(list(dict.fromkeys(wanted))[:_MOST_FEATURED])


def prices_to_show(place: Place, basis: Basis) -> pd.DataFrame:
    """The highest prices against the reference, at the answer's threshold, of the items that
    matter: a fifth or more of what a strategy adds in cost, or one that the reference lacks.
    """
    table = place.tables["highest_price"]
    table = table[table["comparison"] == "reference"]
    table = table[table["threshold"] == next(iter(basis.thresholds))]
    added = table["extra_units"] * table["unit_cost"]
    whole = added.groupby([table["scenario"], table["variant"]]).transform("sum")
    used = place.appraisal.cost_by_item[basis.reference].any(axis=0)
    is_new = ~table["item"].isin(np.array(place.appraisal.items)[used])
    shown = table[(added >= whole / 5) | is_new]
    order = [basis.strategies.index(s) for s in map(Strategy, shown["scenario"], shown["variant"])]
    return shown.iloc[np.argsort(order, kind="stable")]
