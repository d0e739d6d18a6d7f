"""Whether a chain has run for long enough. Chains are arrays by [step, walker, parameter]."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from emcee.autocorr import integrated_time

from hivcal.calibration.settings import McmcSettings
from hivmodels.simulator import Values

MOST_R_HAT = 1.05


def split_r_hat(chain: Values) -> Values:
    """Near 1 if each half of each walker's path looks like the rest (Gelman et al. 2013)."""
    half = len(chain) // 2
    halves = np.concatenate([chain[:half], chain[-half:]], axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = halves.var(axis=(0, 1)) / halves.var(axis=0).mean(axis=0)
    return np.sqrt(np.where(np.isnan(ratio), np.inf, ratio))


@dataclass(frozen=True)
class Convergence:
    steps: int
    walkers: int
    autocorrelation_time: Values  # of each parameter, in steps; infinite if a walker never moved
    r_hat: Values

    @classmethod
    def of(cls, chain: Values) -> Self:
        steps, walkers, parameters = chain.shape
        if steps < 4:
            return cls(steps, walkers, *np.full((2, parameters), np.inf))
        with np.errstate(divide="ignore", invalid="ignore"):
            times = np.maximum(integrated_time(chain, tol=0), 1.0)
        return cls(steps, walkers, np.where(np.isnan(times), np.inf, times), split_r_hat(chain))

    @property
    def effective_size(self) -> Values:
        return self.steps * self.walkers / self.autocorrelation_time

    def steps_needed(self, settings: McmcSettings) -> float:
        lengths = max(settings.autocorrelation_times, settings.effective_size / self.walkers)
        return float(lengths * self.autocorrelation_time.max())

    def problem(self, settings: McmcSettings) -> str:
        """Why the chain has not converged; empty if it has."""
        needed, worst = self.steps_needed(settings), self.r_hat.max()
        if self.steps < needed:
            more = f"at least {needed:.0f}" if np.isfinite(needed) else "many more"
            return f"the chain has not converged: it has {self.steps} steps and needs {more}"
        if worst > MOST_R_HAT:
            return f"the chain has not converged: its walkers disagree (R-hat {worst:.2f})"
        return ""

    def facts(self) -> dict[str, Any]:
        """For a manifest: those of the worst parameter."""
        worst = {
            "autocorrelation_time": self.autocorrelation_time.max(),
            "effective_sample_size": self.effective_size.min(),
            "r_hat": self.r_hat.max(),
        }
        figures = {k: float(f"{v:.4g}") if np.isfinite(v) else None for k, v in worst.items()}
        return {"walkers": self.walkers, "steps": self.steps} | figures
