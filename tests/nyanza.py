"""Small runs of the partner services model, and ways to switch its processes off."""

import numpy as np

from hivmodels.partner_services import PartnerServices, outputs
from hivmodels.partner_services.engine import simulate
from hivmodels.simulator import Key, Scenario

SERVICES = Scenario("services", "default", 2015, {"partner_services": True})
CLOSED = {"demography.entry": 0, "demography.mortality_level": (0, 0)}
NO_CARE = {"care.on_art": 0, "care.diagnosed": 0, "care.testing_multiplier": 0}
NO_DECLINE = {"hiv.years": [1e9] * 4, "care.art_mortality_multiplier": 0}
NO_NEW_PARTNERS = {"partnerships.without_partner": np.ones((2, 15)).tolist()}
NO_TRANSMISSION = {"transmission.per_act": 0}


def hiv_in(share):
    return {"hiv.prevalence": np.full((2, 9), share).tolist()}


class Run:
    def __init__(self, years, changes=(), scenario=None, agents=10_000, seed=1):
        self.inputs = PartnerServices("KEN", {"simulation.agents": agents, **dict(changes)}).inputs
        self.world = simulate(self.inputs, seed, years, scenario)
        self.people = self.world.people[: self.world.now["people"]]
        self.years, self.scale = range(2012, 2012 + years), 500_000 / agents

    def yearly(self, indicator, sex="both", age="18+"):
        """In simulated people, where it is a count."""
        keys = [Key(indicator, year, sex, age) for year in self.years]
        values = outputs.observe(self.world.counts, self.inputs, keys)
        return values if outputs.INDICATORS[indicator].kind == "share" else values / self.scale


def assert_binomial(observed, trials, chance):
    """Within four standard deviations. `chance` may have an entry for each group of trials."""
    mean, variance = np.sum(trials * chance), np.sum(trials * chance * (1 - chance))
    assert mean > 30
    assert abs(observed - mean) <= 4 * variance**0.5
