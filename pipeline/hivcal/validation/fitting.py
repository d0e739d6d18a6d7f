"""A case with other targets, and the columns of a validation's summary."""

from dataclasses import replace

import pandas as pd

from hivcal.archive.case import Case
from hivcal.calibration.bands import criteria_of
from hivcal.calibration.distance import Rule
from hivcal.calibration.priors import Priors
from hivcal.calibration.staging import Problem

SUMMARY = ["test", "subject", "measure", "value", "low", "high", "count"]


def with_targets(case: Case, targets: pd.DataFrame, rules: dict[str, Rule], priors: Priors) -> Case:
    rules = {group: rules.get(group, Rule()) for group in targets["group"].unique()}
    problem = Problem(case.problem.simulator, priors, criteria_of(targets, rules, priors))
    return replace(case, targets=targets, rules=rules, problem=problem)
