"""Small runs of the STDSIM-style model's second edition, and ways to look inside them."""

import numpy as np

from hivmodels.simulator import Key, Scenario
from hivmodels.stdsim import Stdsim
from hivmodels.stdsim.edition2 import state as s

EPIDEMIC = {
    "hiv.initial_prevalence": 0.01,
    "hiv.introduction_year": 1988.6,
    "hiv.transmission_multiplier": 2.2,
    "hiv.female_susceptibility": 1.3,
    "partnerships.change_multiplier": 1.1,
    "sex_work.client_multiplier": 0.9,
    "sex_work.clients_per_week": 3.0,
    "risk.change_to_1998": -0.5,
    "art.access_slope": 0.032,
    "testing.rate": 0.036,
}
NO_CARE = {"art.start_year": 2200, "testing.rate": 0, "pmtct.coverage": 0}
# After the early phase, CD4 stays above 500 and nobody dies of HIV.
NO_PROGRESSION = {
    "natural_history.source": "paper",
    "natural_history.stage_years": (70 / 365.25, 1e9, 1, 1),
}


def kenya(agents=20_000, inputs=None):
    return Stdsim("KEN", {"edition": 2, "simulation.agents": agents, **(inputs or {})})


def until(run, year):
    run.advance(year)
    return run


def cohort(inputs=None, agents=200_000):
    """1 January 2001. A twentieth of adults have just been infected, and they infect no partner.

    There are hardly any other deaths, and no care unless `inputs` bring it.
    """
    fixed = {
        "simulation.network_year": 1998,
        "demography.mortality_multiplier": 1e-9,
        "simulation.scale_year": 1950,
        "hiv.introduction_year": 2000 + 11 / 12,
        "hiv.initial_prevalence": 0.05,
        "hiv.initial_ratios": (1, 1),
        "hiv.transmission_multiplier": 0,
    }
    # Without deaths, a population grows thirteenfold from 1950 to 2000.
    return until(kenya(agents // 13, fixed | NO_CARE | (inputs or {})).start({}, 1), 2001)


def patients(run):
    return run.world.patients[: run.world.now["patients"]]


def ages(run, rows):
    return run.year - 1850 - rows["cohort"].astype(int)


def among(run, earlier):
    """Those of an earlier list of patients who are still alive."""
    return patients(run)[np.isin(patients(run)["who"], earlier["who"])]


def set_care(run, care, cd4, lowest_cd4=None, months_ago=0):
    """Put every adult with HIV into one state, and return a copy of their rows."""
    rows, since = patients(run), run.world.now["year"] * 12 - 1 - months_ago
    adult = rows["band"] >= s.CHILD_BANDS
    state = {"care": care, "cd4": cd4, "lowest_cd4": lowest_cd4 or cd4, "early_until": 0}
    for name, value in (state | {"since": since, "review": since + 6}).items():
        rows[name][adult] = value
    return rows[adult]


def value(run, indicator, year, sex="both", age="15+"):
    return until(run, year + 1).observe([Key(indicator, year, sex, age)])[0]


def under(run, **settings):
    """A copy that follows a scenario from now on, at once unless the settings say otherwise."""
    return run.copy(scenario=Scenario("test", "default", run.year, {"ramp_years": 0, **settings}))
