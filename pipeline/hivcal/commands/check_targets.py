"""`targets check`: what would make a long calibration fail, found before it starts."""

from collections.abc import Iterable

import pandas as pd

from hivcal.files.text import FilePath
from hivcal.targets.checking import DEFAULT_AGENTS, DEFAULT_RUNS, check_file
from hivcal.targets.findings import Finding


def check_targets(
    path: FilePath,
    location: str | None = None,
    agents: int = DEFAULT_AGENTS,
    *,
    study: FilePath | None = None,
    runs: int = DEFAULT_RUNS,
    model: str | None = None,
) -> pd.DataFrame:
    """One row per finding: `severity` (error or warning), `kind`, the file's `rows`, `message`.

    `agents` is the number of simulated people alive in 2014. Each country gets `runs` simulations
    from the priors of `study`, or from the shipped ones; 0 leaves that out.
    """

    def against_priors(country: pd.DataFrame) -> Iterable[Finding]:
        # These take seconds to import, which a file that is refused should not wait for.
        from hivcal.study.opening import open_study
        from hivcal.study.reach import out_of_reach

        return out_of_reach(country, open_study(study, model=model), runs)

    return check_file(path, location, agents, against_priors if runs > 0 else None)
