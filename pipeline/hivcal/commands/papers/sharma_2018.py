"""Sharma et al. 2018: assisted partner services in Nyanza, beside its Tables S12 and S20 to S25.

As in the paper, an estimate is the median of the runs, and its range holds 90% of them.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hivcal.archive.contents import Archive
from hivcal.commands.papers.comparison import (
    Comparison,
    against_targets,
    shipped_archives,
    shipped_costs,
    with_inputs,
)
from hivcal.commands.steps.projecting import project_all
from hivcal.commands.steps.reporting import project_and_report
from hivcal.commands.steps.session import Session
from hivcal.digest import digest
from hivcal.economics.appraisal import Appraisal, appraise
from hivcal.economics.intervals import difference
from hivcal.economics.outcomes import Outcomes, outcomes_by_location
from hivcal.economics.thresholds import load_thresholds
from hivcal.files import read_yaml
from hivcal.sensitivity.changes import first_sets
from hivcal.study.opening import open_study
from hivcal.study.settings import Study

MODEL = "partner-services"
PUBLISHED = read_yaml(Path(__file__).with_suffix(".yaml"))
BASE_CASE = next(iter(PUBLISHED["outcomes"].values()))
COSTINGS = {"programme": MODEL, "task-shifting": f"{MODEL}-task-shifting"}
BURDENS = {"new_infections": "infections", "aids_deaths": "HIV deaths", "dalys": "DALYs"}
BUDGET_YEARS = 5
READING_SETS = 10


@dataclass(frozen=True)
class Arms:
    """The status quo and partner services under one ART threshold, in that order."""

    study: Study
    outcomes: Outcomes

    @classmethod
    def of(cls, study: Study, projections: pd.DataFrame, scenario: str) -> "Arms":
        return cls(study, outcomes_by_location(projections[projections["scenario"] == scenario])[0])

    def total(self, indicator: str) -> np.ndarray:
        """[arm, set]"""
        return self.outcomes.values[indicator].sum(axis=2)

    def averted(self, indicator: str) -> np.ndarray:
        before, after = self.total(indicator)
        return 100 * difference(before, after) / np.maximum(before, 1)

    def reached(self) -> np.ndarray:
        """Per cent of the adults alive at the end."""
        values = self.outcomes.values
        return 100 * values["traced_population"][1, :, -1] / values["population"][1, :, -1]

    def priced(self, file: str, factors: Mapping[str, float]) -> Appraisal:
        costs = shipped_costs(file, self.study, self.outcomes)
        for words, factor in factors.items():
            costs.loc[costs["item"].str.startswith(words), "unit_cost"] *= factor
        return appraise(self.outcomes, costs, self.study.economics)


def compare(session: Session, quick: bool) -> pd.DataFrame:
    """From the shipped archive. The results and report of the programme costing are written too."""
    study, [archive] = open_study(None, model=MODEL), shipped_archives(MODEL, quick)
    project_and_report(study, [archive], session)
    projections = project_all(study, [archive], session)  # as kept for the report
    rows: list[Comparison] = []
    for name, table in PUBLISHED["outcomes"].items():
        if "inputs" in table:
            arms = _base_case(study, with_inputs(archive, table["inputs"]), session)
        else:
            arms = Arms.of(study, projections, table["scenario"])
        rows += _outcomes(name, arms, table)
    base = Arms.of(study, projections, BASE_CASE["scenario"])
    for name, table in PUBLISHED["prices"].items():
        rows += _ratios(name, base, table)
    rows += _workings("Base case", base)
    rows += _cofactors(study, archive, session)
    for name, inputs in PUBLISHED["readings"].items():
        changed = with_inputs(first_sets(archive, READING_SETS), inputs)
        rows += _outcomes(f"Base case, {name}", _base_case(study, changed, session), BASE_CASE)
    return pd.DataFrame(rows)


def _base_case(study: Study, archive: Archive, session: Session) -> Arms:
    name = BASE_CASE["scenario"]
    arms = study.with_scenarios(
        [s for s in study.simulator_of(archive).scenarios(0) if s.name == name]
    )
    kept_in = f"varied/{digest([archive.manifest['inputs'], archive.sets()])}"
    return Arms.of(study, project_all(arms, [archive], session, kept_in), name)


def _row(name: str, ours: np.ndarray, published: Sequence[float] = (math.nan,)) -> Comparison:
    low, high = np.quantile(ours, [0.05, 0.95], method="nearest")
    return Comparison(name, published[0], np.median(ours), low, high, *published[1:])


def _outcomes(name: str, arms: Arms, table: Mapping[str, Any]) -> Iterator[Comparison]:
    yield _row(f"{name}: % of adults reached", arms.reached(), table["reached"])
    groups = [("", "", "averted"), ("traced_", " among partners", "averted_in_partners")]
    for prefix, among, key in groups:
        for (indicator, label), published in zip(BURDENS.items(), table[key], strict=True):
            ours = arms.averted(prefix + indicator)
            yield _row(f"{name}: % of {label} averted{among}", ours, published)
    for (costing, file), published in zip(COSTINGS.items(), table["millions"], strict=True):
        before, after = arms.priced(file, {}).spending[:, :, :BUDGET_YEARS].sum(axis=(2, 3))
        label = f"{name}: extra cost in {BUDGET_YEARS} years, {costing} (US$ million)"
        yield _row(label, (after - before) / 1e6, published)
    yield from _ratios(name, arms, table)


def _ratios(name: str, arms: Arms, table: Mapping[str, Any]) -> Iterator[Comparison]:
    gdp = next(iter(load_thresholds(arms.study.economics).values()))
    for k, (costing, file) in enumerate(COSTINGS.items()):
        appraisal = arms.priced(file, table.get("factors", {}))
        cost, gain = (arm[1] - arm[0] for arm in (appraisal.cost, appraisal.effect))
        ratios = np.divide(cost, gain, out=np.full(len(cost), np.inf), where=gain > 0)
        yield _row(f"{name}: US$ per DALY averted, {costing}", ratios, table["per_daly"][k])
        label = f"{name}: % of runs under GDP per capita, {costing}"
        yield Comparison(label, table["under_gdp"][k], 100 * np.mean(ratios <= gdp))


def _workings(name: str, arms: Arms) -> Iterator[Comparison]:
    """What lies behind the results. The paper gives no figures for these."""
    positive = arms.total("positive_partners")[1]
    tested = positive + arms.total("negative_partners")[1]
    incidence = arms.outcomes.values["incidence"][0].mean(axis=1)
    yield _row(f"{name}: incidence per 100 person-years in the status quo", 100 * incidence)
    yield _row(f"{name}: tests of partners", tested)
    yield _row(f"{name}: tests per consenting index case", tested / arms.total("index_cases")[1])
    yield _row(f"{name}: % of those tests positive", 100 * positive / tested)
    yield _row(f"{name}: % of DALYs from HIV averted", arms.averted("hiv_dalys"))
    for indicator, label in BURDENS.items():
        before, after = arms.total(indicator)
        yield _row(f"{name}: number of {label} averted", before - after)
        share = 100 * arms.total(f"traced_{indicator}")[0] / before
        yield _row(f"{name}: % of the status quo's {label} that are among partners", share)


def _cofactors(study: Study, archive: Archive, session: Session) -> Iterator[Comparison]:
    """Ours beside the authors', which are the model's defaults, and what theirs give here."""
    defaults = {item.name: item.value for item in study.simulator_of(archive).describe_inputs()}
    authors = {name: defaults[name] for name in archive.parameters}
    for name, value in authors.items():
        yield _row(f"S12: {name}", archive.accepted[name].to_numpy(), [value])
    theirs, label = with_inputs(archive, authors), "Base case, the authors' cofactors"
    arms = _base_case(study, theirs, session)
    yield from _outcomes(label, arms, BASE_CASE)
    yield from _workings(label, arms)
    for row in against_targets(first_sets(theirs, READING_SETS), archive.targets, session.pool()):
        yield row._replace(quantity=f"The authors' cofactors: {row.quantity}")
