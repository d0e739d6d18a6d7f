"""Sharma et al. 2016: home testing of pregnant women's partners in Nyanza, under two costings."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from hivcal.commands.papers.comparison import (
    Comparison,
    against_targets,
    shipped_archives,
    shipped_costs,
)
from hivcal.commands.steps.projecting import project_all
from hivcal.commands.steps.reporting import project_and_report
from hivcal.commands.steps.session import Session
from hivcal.economics import comparisons
from hivcal.economics.appraisal import Appraisal, appraise
from hivcal.economics.comparisons import Pair
from hivcal.economics.intervals import estimate
from hivcal.economics.outcomes import outcomes_by_location
from hivcal.files import read_yaml
from hivcal.study.opening import open_study
from hivcal.targets.schema import targets_table

PUBLISHED = read_yaml(Path(__file__).with_suffix(".yaml"))
COSTINGS = {"programme": "hope", "task-shifting": "hope-task-shifting"}
AVERTED = {"new_infections": "infections", "aids_deaths": "HIV deaths", "dalys": "DALYs"}


def compare(session: Session, quick: bool) -> pd.DataFrame:
    """From the shipped archive. The results and report under programme costs are written too."""
    study, [archive] = open_study(None, model="hope"), shipped_archives("hope", quick)
    project_and_report(study, [archive], session)
    [outcomes] = outcomes_by_location(project_all(study, [archive], session))
    costs = {name: shipped_costs(file, study, outcomes) for name, file in COSTINGS.items()}
    priced = {name: appraise(outcomes, table, study.economics) for name, table in costs.items()}
    rows = [*_health(priced["programme"]), *_money(priced), _couples(*priced.values())]
    # No programme could do this, but it comes close to the paper's costs.
    for name, table in costs.items():
        in_part = table.replace({"indicator": {"couples_tested": "couples_with_hiv"}})
        priced[name] = appraise(outcomes, in_part, study.economics)
    rows += _money(priced, ", paying only for couples with HIV")
    targets = pd.concat([archive.targets, _census()])
    return pd.DataFrame([*rows, *against_targets(archive, targets, session.pool())])


def _pair(appraisal: Appraisal, variant: str) -> Pair:
    return Pair("reference", [s.variant for s in appraisal.strategies].index(variant), 0)


def _health(appraisal: Appraisal) -> Iterator[Comparison]:
    """Only DALYs are discounted."""
    for variant, published in PUBLISHED["results"].items():
        for indicator, value in published["averted"].items():
            total = appraisal.outcomes.values[indicator].sum(axis=2)
            health = appraisal.effect if indicator == "dalys" else -total
            name = f"{published['label']}: {AVERTED[indicator]} averted"
            yield Comparison(name, value, *_spread(_pair(appraisal, variant).increment(health)))


def _money(priced: dict[str, Appraisal], note: str = "") -> Iterator[Comparison]:
    for variant, published in PUBLISHED["results"].items():
        for i, (costing, appraisal) in enumerate(priced.items()):
            label, pair = published["label"], _pair(appraisal, variant)
            cost = pair.increment(appraisal.cost)
            if "cost" in published:
                name = f"{label}: extra cost in US$ ({costing}{note})"
                yield Comparison(name, published["cost"][i], *_spread(cost))
            ratio = comparisons.compare(cost, pair.increment(appraisal.effect), {})
            name = f"{label}: US$ per DALY averted ({costing}{note})"
            ours = ratio["icer"], ratio["icer_low"], ratio["icer_high"]
            yield Comparison(name, published["per_daly"][i], *ours)


def _couples(programme: Appraisal, shifted: Appraisal) -> Comparison:
    """The costings differ only in the price of a visit, so their gap tells how many were made."""
    variant = "linkage_30_percent"
    pair, (dearer, cheaper) = _pair(programme, variant), PUBLISHED["results"][variant]["cost"]
    couples = pair.increment(programme.outcomes.values["couples_tested"]).mean(axis=1)
    gap = pair.increment(programme.cost - shifted.cost).mean()
    implied = couples.mean() * (dearer - cheaper) / gap
    name = "Couples tested a year (published: implied by the gap between the two costings)"
    return Comparison(name, round(implied, -2), *_spread(couples))


def _spread(values: np.ndarray) -> Iterator[float]:
    return map(float, estimate(values))


def _census() -> pd.DataFrame:
    key = {"indicator": "population", "sex": "both", "age": "all"}
    source = "Sharma et al. 2016, Table S2 (not fitted)"
    return targets_table(
        key | {"year": year, "estimate": people, "source": source}
        for year, people in PUBLISHED["population"].items()
    )
