"""The projection that a study asks for, checked before any long run starts."""

from dataclasses import replace

import pandas as pd

from hivcal.economics.appraisal import check_effect
from hivcal.economics.comparisons import find_reference
from hivcal.economics.costs import load_costs
from hivcal.economics.thresholds import load_thresholds
from hivcal.errors import InputError
from hivcal.projection.scenarios import Projection, projection_of
from hivcal.sensitivity.changes import check_names
from hivcal.study.case import held_out_figures
from hivcal.study.settings import Study
from hivmodels.simulator import ModelInputError, Simulator


def checked_projection(
    study: Study, model: str, simulator: Simulator, targets: pd.DataFrame
) -> Projection:
    """Also checks prices and held-out figures, so that no mistake waits for a long run."""
    held_out_figures(study, simulator)
    projection = plan_projection(study, simulator, int(max(targets.get("year", ()), default=0)))
    indicators = list(dict.fromkeys(key.indicator for key in projection.keys))
    settings = study.economics.for_outputs(indicators)
    load_thresholds(settings, simulator.location)
    costs = load_costs(settings, model, [simulator.location], indicators)
    check_effect(settings, simulator.indicators[settings.effect_indicator].kind)
    find_reference(settings, [(s.name, s.variant) for s in projection.scenarios])
    try:
        check_names(settings, simulator)
    except InputError as error:
        raise InputError(f"{study.where('economics.one_way')}: {error}") from None
    return replace(projection, priced=frozenset([*costs["indicator"], settings.effect_indicator]))


def plan_projection(study: Study, simulator: Simulator, last_fitted_year: int) -> Projection:
    """The study's scenarios, or else the model's, checked."""
    own = study.scenarios(simulator.location, last_fitted_year)
    scenarios = own or simulator.scenarios(last_fitted_year)
    try:
        return projection_of(simulator, scenarios, study.projection, last_fitted_year)
    except ModelInputError as error:
        raise InputError(f"{study.where('projection')}: {error}") from None
