"""`hivcal check`."""

import sys
from collections.abc import Sequence
from contextlib import redirect_stdout

import pandas as pd

from hivcal.errors import InputError
from hivcal.study.case import load_case, locations_of
from hivcal.study.checks.verdicts import verdicts
from hivcal.study.opening import StudyName, open_study

DEFAULT_RUNS = 5


def check(
    study: StudyName = None,
    *,
    country: str | Sequence[str] = (),
    model: str | None = None,
    seed: int | None = None,
    runs: int = DEFAULT_RUNS,
) -> pd.DataFrame:
    """A row for each check, with a `result`: ok, warning, failed or skipped.

    `runs` parameter sets are tried: the priors' medians, then draws from the priors.
    """
    if runs < 1:
        raise InputError(f"--runs must be at least 1, not {runs}")
    study = open_study(study, model=model, seed=seed)
    with redirect_stdout(sys.stderr):
        cases = [load_case(study, location) for location in locations_of(study, country)]
        rows = [
            (case.location, name, *verdict)
            for case in cases
            for name, verdict in verdicts(study, case, runs)
        ]
    return pd.DataFrame(rows, columns=["location", "check", "result", "detail"])
