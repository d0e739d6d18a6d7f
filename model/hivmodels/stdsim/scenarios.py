"""What a scenario can change, and the six of Hontelez et al. 2016.

The paper names its scenarios but defines only the prevention package; the rest is our reading.
"""

from typing import Any, Literal

from hivmodels.inputs import NonNegative, Positive, Section, Share
from hivmodels.simulator import ModelInputError, Scenario
from hivmodels.stdsim.vital_rates import END_YEAR

START_YEAR = 2016


class ScenarioSettings(Section):
    """The defaults change nothing. Targets are reached in equal steps over `ramp_years`."""

    access: Literal["closed", "frozen", "continued", "lifted"] = "continued"
    eligibility_cd4: Positive | Literal["any"] | None = None
    service_cut: Share = 0.0  # share of people who lose HIV treatment and care
    ramp_years: NonNegative = 4.0
    know_status: Share = 0.0  # of people with HIV
    eligible_on_art: Share = 0.0  # of eligible people who know their status
    infectiousness_reduction: Share | None = None  # by ART; stands for viral suppression
    pmtct_coverage: Share | None = None
    condom_non_use_reduction: Share = 0.0
    circumcision_coverage: Share = 0.0  # of young men
    partner_change_reduction: Share = 0.0


_CASCADE = {"access": "lifted", "know_status": 0.9, "eligible_on_art": 0.9}
_PREVENTION = {
    "pmtct_coverage": 0.95,
    "condom_non_use_reduction": 0.6,
    "circumcision_coverage": 0.8,
    "partner_change_reduction": 0.1,
}
_SCENARIOS: dict[str, dict[str, Any]] = {
    "liability": {"access": "closed"},
    "health_system_constraints": {"access": "frozen"},
    "continued_scale_up": {"access": "continued"},
    "rapid_scale_up": {"access": "lifted"},
    "90-90-90": _CASCADE,
    "90-90-90+": _CASCADE | _PREVENTION,
}
_ELIGIBILITY = {"cd4_500": 500, "any_cd4": "any"}


def check_start(scenario: Scenario, scale_year: int) -> None:
    if not scale_year < scenario.start_year < END_YEAR:
        raise ModelInputError(
            f"start_year must be after simulation.scale_year ({scale_year}), "
            f"when the population is scaled to the nation's, and before {END_YEAR}"
        )


def default_scenarios(fitted_through: int) -> list[Scenario]:
    return paper_scenarios() if fitted_through < START_YEAR else later_scenarios(fitted_through + 1)


def paper_scenarios() -> list[Scenario]:
    return [
        Scenario(name, variant, START_YEAR, settings | {"eligibility_cd4": cd4})
        for name, settings in _SCENARIOS.items()
        for variant, cd4 in _ELIGIBILITY.items()
    ]


def later_scenarios(start_year: int) -> list[Scenario]:
    """For fits that reach past the start of the paper's scenarios."""
    settings: dict[str, dict[str, Any]] = {
        "status_quo": {},
        "95-95-95": {
            "access": "lifted",
            "eligibility_cd4": "any",
            "know_status": 0.95,
            "eligible_on_art": 0.95,
            "infectiousness_reduction": 0.95,
            "ramp_years": 5,
        },
        "funding_cut": {"service_cut": 0.3, "ramp_years": 1},
    }
    return [Scenario(name, "default", start_year, changes) for name, changes in settings.items()]
