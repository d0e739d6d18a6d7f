"""The `calibration:` section of a study file."""

from typing import Any, Literal

from pydantic import Field

from hivmodels.inputs import Section

QUICK_SIMULATIONS = 560
BUDGETS = {"max_simulations", "max_minutes", "max_run_seconds"}
# Always in an archive's hash of the settings. Later ones are in it only if they were changed.
_ALWAYS_HASHED = {
    "sets",
    "population",
    "pilot_rounds",
    "pilot_runs",
    "survivors",
    "tries",
    "stage_years",
}


class McmcSettings(Section):
    walkers: int | None = Field(
        None, ge=8, le=10_000, description="At least; by default 3 for each parameter, or 20"
    )
    autocorrelation_times: float = Field(50, ge=20, description="That the chain must last")
    effective_size: int = Field(400, ge=100, description="At least, and never fewer than `sets`")

    def walkers_for(self, parameters: int) -> int:
        """emcee needs two for each parameter."""
        return max(self.walkers or max(3 * parameters, 20), 2 * parameters + 2)


class CalibrationSettings(Section):
    method: Literal["abc", "mcmc", "priors"] = "abc"
    sampler: Literal["auto", "waves", "staging"] = Field(
        "auto", description="Of abc; `auto` is waves if the model has a size to vary"
    )
    wave_runs: int = Field(100, ge=40, le=100_000, description="Between two fits of the emulator")
    cut_off: float = Field(0.3, ge=0, le=0.3, description="Most posterior that waves may leave out")
    sets: int = Field(40, ge=2, le=100_000, description="Accepted sets in the archive")
    population: int = Field(
        40, ge=2, le=100_000, description="Particles in a generation; never fewer than `sets`"
    )
    max_simulations: int = Field(50_000, ge=1, description="Budget of runs")
    max_minutes: float | None = Field(None, gt=0, description="Budget of wall time, per start")
    max_run_seconds: float = Field(3600, gt=0, description="A run that takes longer is rejected")
    pilot_rounds: int = Field(3, ge=0, le=100, description="Of the emulator; 0 turns it off")
    pilot_runs: int = Field(100, ge=10, le=100_000, description="In each round")
    final_spread: float = Field(4, ge=1, description="Of the last proposal's volume, if not staged")
    survivors: int = Field(3, ge=1, description="Sought in each stage; 1 turns staging off")
    tries: int = Field(60, ge=2, description="At most, in each stage")
    stage_years: int = Field(2, ge=1, description="Years with targets in each stage")
    mcmc: McmcSettings = McmcSettings()

    @property
    def particles(self) -> int:
        return max(self.population, self.sets)

    def deciding(self) -> dict[str, Any]:
        """The settings on which the result depends."""
        changed = self.model_dump(exclude=BUDGETS, exclude_defaults=True)
        return self.model_dump(include=_ALWAYS_HASHED) | changed

    def for_quick_look(self) -> "CalibrationSettings":
        budget = min(self.max_simulations, QUICK_SIMULATIONS)
        return self.model_copy(update={"max_simulations": budget})
