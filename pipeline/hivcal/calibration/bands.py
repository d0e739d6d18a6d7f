"""From a table of targets to the criteria that runs are judged by."""

from typing import Any

import pandas as pd

from hivcal.calibration.distance import Band, Criteria, Rule
from hivcal.calibration.priors import Priors
from hivmodels.simulator import Key


def criteria_of(targets: pd.DataFrame, rules: dict[str, Rule], priors: Priors) -> Criteria:
    rows = [Band(key_of(row), row.low, row.high, row.group) for row in targets.itertuples()]
    return Criteria(rows, rules, priors.limits)


def key_of(row: Any) -> Key:
    return Key(row.indicator, int(row.year), row.sex, row.age)
