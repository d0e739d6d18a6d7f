"""Olney et al. 2016: twelve interventions on Kenya's care cascade, with DALYs as they counted.

Each figure comes from our calibration, and again with the authors' hand-fitted values and their
program's departures from the appendix. That, and one change at a time, traces gaps to their causes.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import spearmanr

from hivcal.archive.contents import Archive
from hivcal.commands.papers.comparison import (
    Comparison,
    against_targets,
    shipped_archives,
    with_inputs,
)
from hivcal.commands.steps.projecting import project_all
from hivcal.commands.steps.reporting import project_and_report
from hivcal.commands.steps.session import Session
from hivcal.economics.appraisal import appraise
from hivcal.economics.costs import load_costs
from hivcal.economics.intervals import interval
from hivcal.economics.outcomes import outcomes_by_location
from hivcal.files import read_yaml
from hivcal.report.analysis import analyse
from hivcal.sensitivity.changes import first_sets
from hivcal.shipped import shipped
from hivcal.study.opening import open_study
from hivcal.study.settings import Study
from hivcal.targets import read_targets
from hivmodels.cascade.scenarios import INTERVENTIONS, SCENARIOS, from_2010

PUBLISHED = read_yaml(Path(__file__).with_suffix(".yaml"))
TWELVE = {"baseline": {}, **INTERVENTIONS}
NO_BENEFIT = {name: own | {"transmission_benefit": False} for name, own in TWELVE.items()}
EVERYTHING = {"everything": SCENARIOS["combination"] | SCENARIOS["universal_test_and_treat"]}
FEW = ("baseline", "combination", "hbct_poc_cd4", "universal_test_and_treat")
# Not `first_round_rolls_out`: the appendix says otherwise, and the published figures agree with it.
PROGRAM = {
    f"authors_program.{name}": True
    for name in ("rates_lag", "art_always_protects", "eligible_at_home_all_start")
}
PROGRAM_SETS = 20  # which differ only in their seeds
ONE_AT_A_TIME = {
    "art.scale_up_years": 1,
    "progression.first_cd4": [1, 0, 0, 0],
    "testing.minimum_age": 15,
    **PROGRAM,
    "authors_program.first_round_rolls_out": True,
}
Totals = dict[str, pd.DataFrame]  # over the years, each [set, scenario]


@dataclass(frozen=True)
class Version:
    """The model with some inputs, whose projections are kept under `name`."""

    name: str
    archive: Archive
    study: Study
    session: Session

    def but(self, name: str, changes: Mapping[str, Any] | None = None) -> "Version":
        archive = with_inputs(self.archive, changes or {})
        return replace(self, name=f"{self.name}-{name}", archive=archive)

    def project(self, scenarios: dict[str, dict[str, Any]]) -> pd.DataFrame:
        study = self.study.with_scenarios(from_2010(scenarios))
        return project_all(study, [self.archive], self.session, self.name)

    def totals(self, scenarios: dict[str, dict[str, Any]]) -> Totals:
        """`cost` and `dalys` are priced and discounted by the study."""
        outcomes, economics = outcomes_by_location(self.project(scenarios))[0], self.study.economics
        costs = load_costs(economics, self.archive.model, ["KEN"], list(outcomes.values))
        priced = appraise(outcomes, costs, economics)
        sums = {name: values.sum(axis=2) for name, values in outcomes.values.items()}
        sums |= {"cost": priced.cost, "dalys": -priced.effect}
        names = [strategy.scenario for strategy in outcomes.strategies]
        return {name: pd.DataFrame(values.T, columns=names) for name, values in sums.items()}


def compare(session: Session, quick: bool) -> pd.DataFrame:
    """From the shipped archive, whose results and report are written too."""
    [archive] = shipped_archives("cascade", quick)
    study = open_study(shipped("studies") / "cascade-authors.yaml")
    project_and_report(study, [archive], session)
    ours = Version("projections", archive, study, session)  # the report's, so not run again
    hand_fitted = dict.fromkeys(archive.parameters, 1)
    fewer = replace(ours, archive=first_sets(archive, PROGRAM_SETS))
    described = replace(ours, study=open_study(None, model=archive.model))
    rows = [
        *_figures(ours),
        *_labelled(
            "Authors' values and program", _figures(fewer.but("program", hand_fitted | PROGRAM))
        ),
        *_labelled("Appendix's DALYs", _headlines(described.totals(SCENARIOS))),
    ]
    changes: dict[str, Mapping[str, Any]] = {"Authors' values": hand_fitted}
    changes |= {f"{name} = {value}": {name: value} for name, value in ONE_AT_A_TIME.items()}
    for number, (label, change) in enumerate(changes.items(), 1):
        totals = ours.but(f"change-{number}", change).totals(
            {name: SCENARIOS[name] for name in FEW}
        )
        rows += _labelled(label, _headlines(totals))
    held_out = read_targets(shipped("targets") / "held_out" / "KEN.csv")
    return pd.DataFrame([*rows, *against_targets(archive, held_out, session.pool())])


def _labelled(label: str, rows: Iterator[Comparison]) -> Iterator[Comparison]:
    return (row._replace(quantity=f"[{label}] {row.quantity}") for row in rows)


def _figures(version: Version) -> Iterator[Comparison]:
    totals = version.totals(SCENARIOS)
    yield from _headlines(totals)
    yield from _deaths_and_infections(totals)
    yield from _ranks(version)
    for kind in ("uniform", "disease_led"):
        yield from _ratios(kind, version.but(kind, {"care_seeking": kind}).totals(TWELVE), totals)
    yield from _ratios("no_transmission_benefit", version.but("direct").totals(NO_BENEFIT), totals)
    yield from _everything(version, totals)


def _row(name: str, published: float, top: pd.Series, bottom: pd.Series | float = 1) -> Comparison:
    """A ratio of means, with the interval of the sets' own ratios."""
    low, high = map(float, interval((top / bottom).to_numpy()))
    return Comparison(name, published, float(top.mean() / np.mean(bottom)), low, high)


def _extra(totals: pd.DataFrame) -> pd.DataFrame:
    return totals.sub(totals["baseline"], axis=0)


def _headlines(totals: Totals) -> Iterator[Comparison]:
    averted, cost = -_extra(totals["dalys"]), _extra(totals["cost"])
    yield _row("Baseline DALYs", PUBLISHED["baseline"]["dalys"], totals["dalys"]["baseline"])
    yield _row("Baseline cost (US$)", PUBLISHED["baseline"]["cost"], totals["cost"]["baseline"])
    for name in averted:
        if value := PUBLISHED["dalys_averted"].get(name):
            yield _row(f"DALYs averted: {name}", value, averted[name])
        if value := PUBLISHED["extra_cost"].get(name):
            yield _row(f"Extra cost (US$): {name}", value, cost[name])
        if value := PUBLISHED["cost_per_daly"].get(name):
            yield _row(f"US$ per DALY averted: {name}", value, cost[name], averted[name])


def _deaths_and_infections(totals: Totals) -> Iterator[Comparison]:
    deaths, infections = totals["aids_deaths"]["baseline"], totals["new_infections"]
    for name, (value, *indicators) in PUBLISHED["deaths"].items():
        part = sum(totals[indicator]["baseline"] for indicator in indicators)
        yield _row(f"Share of baseline AIDS deaths: {name}", value, part, deaths)
    for name, value in PUBLISHED["infections_averted"].items():
        averted = -_extra(infections)[name]
        yield _row(f"Share of infections averted: {name}", value, averted, infections["baseline"])


def _ranks(version: Version) -> Iterator[Comparison]:
    """Table S18: `low` and `high` are over draws of unit costs, not over sets."""
    study, published = version.study, PUBLISHED["ranks"]
    projections = version.project(SCENARIOS)
    twelve = projections[projections["scenario"].isin(list(TWELVE))]
    tables = analyse(twelve, [version.archive], study.economics, study.seed).tables()
    ranks = tables["cost_sensitivity"].set_index("scenario").loc[list(published)]
    for name, (mean, q25, q75, *extremes) in published.items():
        ours = ranks.loc[name]
        label = f"Table S18, {name}:"
        whole = ours[["rank_mean", "rank_min", "rank_max"]]
        yield Comparison(f"{label} mean rank and range", mean, *whole, *extremes)
        yield Comparison(f"{label} lower quartile of rank", q25, ours["rank_q25"])
        yield Comparison(f"{label} upper quartile of rank", q75, ours["rank_q75"])
    means = [mean for mean, *_ in published.values()]
    correlation = spearmanr(means, ranks["rank_mean"], nan_policy="omit").statistic
    yield Comparison("Table S18: rank correlation (Spearman)", 1, correlation)


def _ratios(analysis: str, other: Totals, standard: Totals) -> Iterator[Comparison]:
    for measure, published in PUBLISHED["ratios"][analysis].items():
        top, bottom = (
            _extra(totals[measure]).mean()[list(INTERVENTIONS)] for totals in (other, standard)
        )
        ratios = top / bottom
        ratios["mean of the twelve"] = ratios.mean()
        what = "DALYs averted" if measure == "dalys" else "Extra cost"
        for name, value in published.items():
            yield Comparison(f"{what}, {analysis} over standard: {name}", value, ratios[name])


def _everything(version: Version, standard: Totals) -> Iterator[Comparison]:
    never = version.but("no-art", {"testing.start_year": 2100}).totals({"baseline": {}})
    left = version.but("everything").totals(EVERYTHING)["aids_deaths"]["everything"]
    for name, totals in {"baseline": standard, "no ART": never}.items():
        deaths, value = totals["aids_deaths"]["baseline"], PUBLISHED["deaths_averted_by_everything"]
        label = f"Share of AIDS deaths averted by all interventions, against {name}"
        yield _row(label, value[name], deaths - left, deaths)
