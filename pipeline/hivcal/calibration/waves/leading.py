"""pyabc leads from wave to wave, and keeps the weighted populations in its database."""

from pathlib import Path
from typing import Any

import pyabc

from hivcal.calibration.abc_smc import smc
from hivcal.calibration.proposal import Proposal
from hivcal.calibration.waves.series import Series, Wave


class _Threshold(pyabc.Epsilon):
    """A wave's threshold follows from its own runs, so asking for it runs the wave."""

    def __init__(self, series: Series) -> None:
        self._series = series
        self.waves: list[Wave] = []

    def __call__(self, t: int) -> float:
        if t == len(self.waves):
            self.waves.append(self._series.next_generation())
        return self.waves[t].plan.threshold


class _Sampler(pyabc.sampler.Sampler):
    def __init__(self, series: Series, threshold: _Threshold) -> None:
        super().__init__()
        self._problem, self._waves = series.search.problem, threshold.waves

    def sample_until_n_accepted(self, n: int, simulate_one: Any, t: int, **options: Any) -> Any:
        self.nr_evaluations_ = max(len(self._waves[t].trials), 1)
        return smc.filled(self._create_empty_sample(), self._waves[t], self._problem, n)


class _NoKernel(smc.Kernel):
    """The emulator proposes instead."""

    def fit(self, X: Any, w: Any) -> None:
        pass


def run_waves(series: Series, database: Path) -> None:
    """Until a generation is complete at threshold 0, or the budget ends."""
    names, threshold = series.search.problem.priors.names, _Threshold(series)
    kernel = _NoKernel(names, Proposal.prior(len(names)))
    smc.lead(series.search, kernel, threshold, _Sampler(series, threshold), database)
    series.close()
