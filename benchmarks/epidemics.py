"""Three fixed parameter sets of the STDSIM-style model, which the benchmarks share."""

from hivmodels.simulator import Simulator
from hivmodels.stdsim import Stdsim

_NAMES = (
    "hiv.initial_prevalence",
    "hiv.introduction_year",
    "hiv.transmission_multiplier",
    "partnerships.change_multiplier",
    "sex_work.client_multiplier",
    "sex_work.clients_per_week",
)
_SHARED = {
    "hiv.female_susceptibility": 1.3,
    "risk.change_to_1998": -0.5,
    "risk.change_to_2003": -0.2,
    "art.access_slope": 0.032,
    "testing.rate": 0.036,
}
# One country of each behaviour profile. The epidemics are of their kind, but are not fits.
EPIDEMICS = {
    location: _SHARED | dict(zip(_NAMES, values, strict=True))
    for location, values in {
        "KEN": (0.01, 1988.6, 1.8, 1.1, 0.9, 3),
        "ZAF": (0.002, 1988.6, 1.8, 0.9, 0.9, 2),
        "NGA": (0.005, 1988.6, 1.5, 0.7, 0.6, 5),
    }.items()
}


def model_of(location: str, agents: int) -> Simulator:
    model = Stdsim(location, {"edition": 2, "simulation.agents": agents})
    model.prepare()
    return model
