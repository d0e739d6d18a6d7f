"""Runs the economic analysis for each location and for their total."""

from collections.abc import Sequence

import pandas as pd

from hivcal.archive.contents import Archive
from hivcal.economics import net_benefit, summary
from hivcal.economics.appraisal import Appraisal, appraise, check_effect, total_appraisal
from hivcal.economics.comparisons import cost_effectiveness, find_reference
from hivcal.economics.costs import load_costs
from hivcal.economics.frontier import frontier
from hivcal.economics.highest_price import highest_prices
from hivcal.economics.noise import pooled, simulation_noise
from hivcal.economics.outcomes import TOTAL, Outcomes, outcomes_by_location
from hivcal.economics.settings import EconomicsSettings
from hivcal.economics.thresholds import thresholds_by_location
from hivcal.errors import InputError
from hivcal.report.basis import Analysis, Basis, Extras, Place, focus
from hivcal.report.diagnosis import diagnosis_of
from hivcal.sensitivity.prices import PriceRanges
from hivcal.sensitivity.sobol import net_benefit_indices, sobol_design
from hivcal.sensitivity.unit_costs import cost_sensitivity, draw_quantiles, tornado

__all__ = ["Analysis", "Basis", "Extras", "Place", "analyse", "focus"]

_STATUSES = ["complete", "quick", "budget_spent"]  # from best to worst


def analyse(
    projections: pd.DataFrame,
    archives: Sequence[Archive],
    settings: EconomicsSettings,
    seed: int,
    extras: Extras | None = None,
) -> Analysis:
    outcomes = outcomes_by_location(projections)
    settings = settings.for_outputs(outcomes[0].values)
    by_location = _match_archives(outcomes, archives)
    basis = _build_basis(outcomes[0], archives, settings, seed, extras or Extras())
    places = [
        _country(appraise(part, basis.costs, settings), by_location[part.location], basis)
        for part in outcomes
    ]
    return Analysis(basis, [_total(places, basis), *places] if len(places) > 1 else places)


def _match_archives(outcomes: list[Outcomes], archives: Sequence[Archive]) -> dict[str, Archive]:
    projected = sorted(part.location for part in outcomes)
    archived = sorted(archive.location for archive in archives)
    if projected != archived:
        raise InputError(
            f"projections are of {', '.join(projected)} but archives of {', '.join(archived)}; "
            "give one archive for each location"
        )
    models = sorted({archive.manifest["model"]["name"] for archive in archives})
    if len(models) > 1:
        raise InputError(f"archives of different models cannot be added up: {', '.join(models)}")
    return {archive.location: archive for archive in archives}


def _build_basis(
    outcomes: Outcomes,
    archives: Sequence[Archive],
    settings: EconomicsSettings,
    seed: int,
    extras: Extras,
) -> Basis:
    manifest = archives[0].manifest
    for name in outcomes.values:
        if name not in manifest["indicators"]:
            raise InputError(f"{archives[0].path}: the manifest lacks the indicator {name!r}")
    locations = [archive.location for archive in archives]
    costs = load_costs(settings, manifest["model"]["name"], locations, list(outcomes.values))
    check_effect(settings, manifest["indicators"][settings.effect_indicator]["kind"])
    quantiles = draw_quantiles(costs["item"].nunique(), settings.draws, seed)
    first = PriceRanges.of(costs[costs["location"] == locations[0]], settings)
    thresholds = thresholds_by_location(settings, locations)
    return Basis(
        settings=settings,
        indicators=manifest["indicators"],
        strategies=outcomes.strategies,
        years=outcomes.years,
        reference=find_reference(settings, outcomes.strategies),
        thresholds=thresholds[TOTAL if len(locations) > 1 else locations[0]],
        costs=costs,
        multipliers=first.multipliers(quantiles)[0],
        quantiles=quantiles,
        design=sobol_design(costs["item"].nunique() + 1, seed),
        seed=seed,
        extras=extras,
        local_thresholds=thresholds,
    )


def _country(appraisal: Appraisal, archive: Archive, basis: Basis) -> Place:
    decision, tables = _decision_tables(appraisal, basis)
    prices = basis.costs[basis.costs["location"] == archive.location]
    prices = prices.drop(columns="location").rename(columns={"status": "price_status"})
    diagnosis = diagnosis_of(archive)
    tables |= {"unit_costs": prices, **diagnosis.tables}
    if archive.location in basis.extras.held_out:
        tables["held_out"] = basis.extras.held_out[archive.location]
    name = archive.place
    return Place(name, archive.status, archive, appraisal, decision, tables, diagnosis)


def _total(countries: list[Place], basis: Basis) -> Place:
    appraisal = total_appraisal([place.appraisal for place in countries], basis.indicators)
    status = max((place.status for place in countries), key=_STATUSES.index)
    name = f"{len(countries)} countries together"
    return Place(name, status, None, appraisal, *_decision_tables(appraisal, basis))


def _decision_tables(
    appraisal: Appraisal, basis: Basis
) -> tuple[net_benefit.Decision, dict[str, pd.DataFrame]]:
    basis = basis.at(appraisal.location)
    reference, thresholds, pairs = basis.reference, basis.thresholds, basis.pairs
    decision = net_benefit.decide(appraisal, reference, net_benefit.willingness_grid(thresholds))
    ranges = basis.ranges([part.location for part in appraisal.parts or [appraisal]])
    multipliers = ranges.multipliers(basis.quantiles)
    design = ranges.multipliers(basis.design[:, :-1]), basis.design[:, -1]
    return decision, {
        "summary": summary.summary(appraisal, reference, basis.indicators, basis.settings),
        "cost_effectiveness": cost_effectiveness(appraisal, pairs, thresholds),
        "cost_sensitivity": cost_sensitivity(appraisal, pairs, multipliers, basis.threshold),
        "frontier": frontier(appraisal, reference, thresholds),
        "net_benefit": net_benefit.net_benefit(appraisal, reference, thresholds),
        "acceptability": net_benefit.acceptability(appraisal, decision),
        "value_of_information": net_benefit.value_of_information(decision),
        "highest_price": highest_prices(appraisal, pairs, basis.costs, thresholds),
        "tornado": tornado(appraisal, pairs, (ranges.low, ranges.high)),
        "sobol": net_benefit_indices(appraisal, pairs, *design, basis.threshold, basis.seed),
        "budget": summary.budget(appraisal),
        "yearly": summary.yearly(appraisal.outcomes),
        **_noise(appraisal, basis),
        **_one_way(appraisal.location, basis.extras.one_way),
    }


def _noise(appraisal: Appraisal, basis: Basis) -> dict[str, pd.DataFrame]:
    found = [basis.extras.noise.get(part.location) for part in appraisal.parts or [appraisal]]
    parts = [appraise(noise.residuals, basis.costs, basis.settings) for noise in found if noise]
    if len(parts) < len(found):
        return {}
    given = basis.pairs, basis.indicators, basis.settings, basis.threshold
    return {"simulation_noise": simulation_noise(appraisal, pooled(parts, appraisal), *given)}


def _one_way(location: str, table: pd.DataFrame | None) -> dict[str, pd.DataFrame]:
    if table is None:
        return {}
    return {"one_way": table[table["location"] == location].drop(columns="location")}
