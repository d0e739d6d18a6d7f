"""Rutstein et al. 2014: passive, contract and provider notification of partners in Malawi."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hivcal.archive.contents import SET_COLUMNS, Archive
from hivcal.commands.papers.comparison import Comparison, shipped_costs
from hivcal.commands.steps.calibrating import calibrate_all
from hivcal.commands.steps.projecting import project_all
from hivcal.commands.steps.reporting import project_and_report
from hivcal.commands.steps.session import Session
from hivcal.commands.steps.varying import variations
from hivcal.economics.appraisal import Appraisal, appraise
from hivcal.economics.comparisons import Pair
from hivcal.economics.intervals import interval
from hivcal.economics.outcomes import Outcomes, outcomes_by_location
from hivcal.economics.settings import OneWay
from hivcal.files import read_yaml
from hivcal.sensitivity.prices import PriceRanges
from hivcal.sensitivity.unit_costs import draw_quantiles
from hivcal.study.case import load_case
from hivcal.study.opening import open_study
from hivcal.study.settings import Study

PUBLISHED = read_yaml(Path(__file__).with_suffix(".yaml"))
MODEL, LOCATION = "notification", "MWI"
METHODS = ("passive", "contract", "provider")
PAIRS = {
    "contract against passive": Pair("reference", 1, 0),
    "provider against contract (ill-conditioned)": Pair("reference", 2, 1),
    "provider against passive": Pair("reference", 2, 0),
}
COUNTS = {
    "partners_tested": "Partners tested",
    "cases_found": "Cases found",
    "new_infections": "Transmissions",
}
ART = "ART and care"
TREATMENT = (ART, "Care before ART")
RATIO = "US$ per infection averted"


def compare(session: Session, quick: bool) -> pd.DataFrame:
    """`ours` is the base case, and its interval is from the draws, which the report describes."""
    study = open_study(None, model=MODEL)
    [archive] = calibrate_all([load_case(study, LOCATION)], session, quick, overwrite=False)
    project_and_report(study, [archive], session)
    draws = _at_drawn_prices(_outcomes(project_all(study, [archive], session)), study)
    unvaried = replace(archive, accepted=archive.accepted[SET_COLUMNS][:1])  # no parameter is set
    outcomes = _outcomes(project_all(study, [unvaried], session, "base-case"))
    base = _priced(outcomes, study)
    return pd.DataFrame(
        [
            *_totals(base, draws),
            *_increments(base, draws),
            *_per("partners_tested", "partner tested", base, PUBLISHED["per_partner_tested"]),
            *_per("cases_found", "case found", base, PUBLISHED["per_case_found"]),
            *_motorbike(outcomes, study),
            *_variants(study, unvaried, session),
            *_table_3(study, unvaried, session),
            *_art_prices(outcomes, study),
        ]
    )


def _outcomes(projections: pd.DataFrame) -> Outcomes:
    return outcomes_by_location(projections)[0]


def _priced(outcomes: Outcomes, study: Study, file: str = MODEL) -> Appraisal:
    return appraise(outcomes, shipped_costs(file, study, outcomes), study.economics)


def _at_drawn_prices(outcomes: Outcomes, study: Study) -> Appraisal:
    """The paper varies probabilities and prices together, so each set gets prices of its own."""
    costs, appraisal = shipped_costs(MODEL, study, outcomes), _priced(outcomes, study)
    quantiles = draw_quantiles(len(costs), outcomes.sets, study.seed)
    [multiples] = PriceRanges.of(costs, study.economics).multipliers(quantiles)
    return replace(appraisal, spending=appraisal.spending * multiples[:, None, :])


def _row(name: str, published: float, base: np.ndarray, draws: np.ndarray) -> Comparison:
    return Comparison(name, published, base.item(), *map(float, interval(draws.ravel())))


def _totals(base: Appraisal, draws: Appraisal) -> Iterator[Comparison]:
    totals = [a.outcomes.values | {"cost": a.cost} for a in (base, draws)]
    for name, label in (COUNTS | {"cost": "Cost (US$)"}).items():
        for i, method in enumerate(METHODS):
            yield _row(f"{label}: {method}", PUBLISHED[name][i], *(t[name][i] for t in totals))


def _increments(base: Appraisal, draws: Appraisal) -> Iterator[Comparison]:
    for (name, pair), averted in zip(PAIRS.items(), PUBLISHED["averted"], strict=True):
        gains = (pair.increment(appraisal.effect) for appraisal in (base, draws))
        yield _row(f"Infections averted: {name}", averted, *gains)
    yield from _ratios(base, PUBLISHED["ratios"])
    for (name, pair), share in zip(PAIRS.items(), PUBLISHED["dominated"], strict=True):
        dominated = (pair.increment(draws.effect) < 0) & (pair.increment(draws.cost) > 0)
        yield Comparison(f"Share of draws dominated: {name}", share, dominated.mean())


def _ratios(
    appraisal: Appraisal, published: Sequence[Any], under: str = ""
) -> Iterator[Comparison]:
    """Of as many pairs as there are figures. Where one method is better on both counts, none."""
    for (name, pair), value in zip(PAIRS.items(), published, strict=False):
        cost, gain = (pair.increment(x).item() for x in (appraisal.cost, appraisal.effect))
        ours = cost / gain if cost * gain > 0 else math.nan
        note = "" if cost * gain > 0 else f"; ours is {'dominated' if gain <= 0 else 'dominant'}"
        yield Comparison(f"{under}{RATIO}: {name}{note}", value, ours)


def _per(
    indicator: str, one: str, appraisal: Appraisal, published: Sequence[float], under: str = ""
) -> Iterator[Comparison]:
    """Averages and not increments, and without treatment, as in the paper."""
    cost = appraisal.cost_by_item[..., ~np.isin(appraisal.items, TREATMENT)].sum(axis=(1, 2))
    ours = cost / appraisal.outcomes.values[indicator].ravel()
    for method, *figures in zip(METHODS, published, ours, strict=True):
        yield Comparison(f"{under}US$ per {one}: {method}", *figures)


def _motorbike(outcomes: Outcomes, study: Study) -> Iterator[Comparison]:
    published, appraisal = PUBLISHED["motorbike"], _priced(outcomes, study, f"{MODEL}-motorbike")
    yield from _ratios(appraisal, [published["ratio"]], "Motorbike. ")
    yield from _per(
        "cases_found", "case found", appraisal, published["per_case_found"], "Motorbike. "
    )


def _variants(study: Study, unvaried: Archive, session: Session) -> Iterator[Comparison]:
    published = PUBLISHED["variants"]
    chosen = _with_changes(study, [e for e in study.economics.one_way if e.input[0] in published])
    for change, _, projections in variations(chosen, [unvaried], session):
        appraisal = _priced(_outcomes(projections), study)
        yield from _ratios(appraisal, [published[change.inputs[0]]], f"{change.name}. ")


def _table_3(study: Study, unvaried: Archive, session: Session) -> Iterator[Comparison]:
    published = PUBLISHED["one_way"]
    entries = [OneWay(input=(name,), values=tuple(ends)) for name, ends in published.items()]
    for change, _, projections in variations(_with_changes(study, entries), [unvaried], session):
        appraisal = _priced(_outcomes(projections), study)
        yield from _ratios(appraisal, published[change.name][change.value], f"Table 3, {change}. ")


def _art_prices(outcomes: Outcomes, study: Study) -> Iterator[Comparison]:
    for price, published in PUBLISHED["art_price"].items():
        costs = shipped_costs(MODEL, study, outcomes)
        costs.loc[costs["item"] == ART, "unit_cost"] = price
        appraisal = appraise(outcomes, costs, study.economics)
        yield from _ratios(appraisal, published, f"Table 3, {ART} at US${price}. ")


def _with_changes(study: Study, entries: Sequence[OneWay]) -> Study:
    economics = study.economics.model_copy(update={"one_way": tuple(entries)})
    return study.model_copy(update={"economics": economics})
