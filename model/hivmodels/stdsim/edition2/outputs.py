"""Indicators, from the counts of a run to national figures."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from hivmodels.outputs import AGES, SEXES, age_groups, flow, indicators, share, stock
from hivmodels.simulator import Indicator, Key
from hivmodels.stdsim import outputs as first
from hivmodels.stdsim.edition2 import state as s
from hivmodels.stdsim.edition2.inputs import Inputs
from hivmodels.stdsim.edition2.state import World
from hivmodels.stdsim.vital_rates import PYRAMID_YEAR

_ADULTS = np.arange(s.AGE_GROUPS) >= first.FIRST_ADULT_GROUP
_YOUTH = np.isin(AGES, ("15-19", "20-24"))
_AGE_CLASS = np.clip(np.arange(s.AGE_GROUPS) - first.FIRST_ADULT_GROUP, 0, s.AGE_CLASSES - 1)
_MEN, _WOMEN = np.array([[1], [0]]), np.array([[0], [1]])


class Cell:
    """The simulated people of one year, sex and age range."""

    def __init__(self, w: World, scale: NDArray, key: Key) -> None:
        self.w, self.scale, self.year = w, scale, key.year - PYRAMID_YEAR
        self.where = (SEXES[key.sex], age_groups(key.age))

    @staticmethod
    def scales(w: World, inputs: Inputs, national: NDArray) -> NDArray:
        """National people per simulated one: the UN's total over ours, fixed from `scale_year`."""
        years = np.minimum(np.arange(s.YEARS), inputs.simulation.scale_year - PYRAMID_YEAR)
        return (national / np.maximum(w.counts[..., s.POPULATION].sum(axis=(1, 2)), 1))[years]

    def count(self, column: int, years_ago: int = 0) -> float:
        return float(self.w.counts[max(self.year - years_ago, 0), *self.where, column].sum())

    def share(self, part: int, whole: int = s.POPULATION) -> float:
        """0 where there is nobody to count."""
        return self.count(part) / max(self.count(whole), 1e-9)

    def total(self, column: int, years_ago: int = 0) -> float:
        return self.count(column, years_ago) * self.scale[max(self.year - years_ago, 0)]

    def weighted(self, column: int, weights: NDArray) -> float:
        cells = (self.w.counts[self.year, :, :, column] * weights)[self.where]
        return float(cells.sum()) * self.scale[self.year]

    def policy(self, name: str) -> NDArray:
        """The mean over the year."""
        return self.w.policy[name][self.year * s.MONTHS : (self.year + 1) * s.MONTHS].mean(axis=0)


def _hiv_tests(c: Cell) -> float:
    """Every diagnosis, and the tests of uninfected adults. Antenatal tests have their own count."""
    rates = c.policy("testing")[:, None] * s.MONTHS * _ADULTS
    routine = c.weighted(s.POPULATION, rates) - c.weighted(s.WITH_HIV, rates)
    return c.total(s.DIAGNOSES) + routine + c.total(s.CAMPAIGN_TESTS) * (1 - c.share(s.WITH_HIV))


def _antenatal_tests(c: Cell) -> float:
    return c.weighted(s.POPULATION, c.w.rules["fertility"][c.year] * _WOMEN * c.policy("pmtct"))


def _condoms(c: Cell) -> float:
    """A year's contacts at the mid-year rate, times condom use. Counted with the men."""
    rules, use = c.w.rules, c.policy("condoms") * s.MONTHS
    casual, steady = rules["contacts"][:, _AGE_CLASS] * use[:2, None]
    paid = sum(c.total(s.CLIENTS + k) * rules["visits"][k] * use[2 + k] for k in range(2))
    unpaid = c.weighted(s.CASUAL_PARTNERS, casual * _MEN)
    return paid + unpaid + c.weighted(s.STEADY_PARTNERS, steady * _MEN)


def _incidence(c: Cell) -> float:
    return c.count(s.INFECTIONS) / max(c.count(s.POPULATION) - c.count(s.WITH_HIV), 1)


def _womens_share(c: Cell) -> float:
    women = c.weighted(s.WITH_HIV, _WOMEN)
    return women / max(c.total(s.WITH_HIV), 1e-9)


Formula = Callable[[Cell], float]


def _total(column: int) -> Formula:
    return lambda c: c.total(column)


def _share(part: int, whole: int = s.POPULATION) -> Formula:
    return lambda c: c.share(part, whole)


# These have the labels and units of the first edition.
_KEPT: dict[str, Formula] = {
    "new_infections": _total(s.INFECTIONS),
    "aids_deaths": _total(s.AIDS_DEATHS),
    "on_art": _total(s.END_ON_ART),
    "prevalence": _share(s.WITH_HIV),
    "art_coverage": _share(s.END_ON_ART, s.END_WITH_HIV),
    "know_status": _share(s.END_DIAGNOSED, s.END_WITH_HIV),
    "eligible_on_art": _share(s.END_ON_ART, s.END_ELIGIBLE),
    "plhiv": _total(s.WITH_HIV),
    "population": _total(s.POPULATION),
    "life_years": _total(s.POPULATION),
    "deaths": _total(s.DEATHS),
    "infant_infections": _total(s.INFANT_INFECTIONS),
    "art_person_years": lambda c: c.total(s.ART_MONTHS) / s.MONTHS,
    "art_expansion": lambda c: max(c.total(s.END_ON_ART) - c.total(s.END_ON_ART, years_ago=1), 0),
    "hiv_tests": _hiv_tests,
    "circumcisions": _total(s.CIRCUMCISIONS),
    "anc_tests": _antenatal_tests,
    "pmtct_pregnancies": _total(s.PMTCT_BIRTHS),
    "condoms": _condoms,
    "behaviour_change_people": lambda c: c.weighted(
        s.POPULATION, _YOUTH * c.policy("youth_reached")
    ),
    "agents": lambda c: c.count(s.POPULATION),
    "births": _total(s.BIRTHS),
    "net_migrants": lambda c: 0.0,  # the population is closed
    "incidence": _incidence,
    "diagnosed_on_art": _share(s.END_ON_ART, s.END_DIAGNOSED),
    "gonorrhoea_prevalence": _share(s.WITH_STI + s.GONORRHOEA),
    "chlamydia_prevalence": _share(s.WITH_STI + s.CHLAMYDIA),
    "chancroid_prevalence": _share(s.WITH_STI + s.CHANCROID),
    "syphilis_prevalence": _share(s.WITH_STI + s.SYPHILIS),
    "hsv2_prevalence": _share(s.WITH_STI + s.HSV2),
    "in_sex_work": _share(s.SEX_WORKERS),
    "married": _share(s.MARRIED),
    "concurrency": _share(s.CONCURRENT),
    "circumcised": _share(s.CIRCUMCISED),
    "new_partners": _share(s.NEW_PARTNERS),
}
_NEW_PROJECTED: dict[str, tuple[Indicator, Formula]] = {
    "dalys": flow(
        "DALYs from HIV", "years", lambda c: c.total(s.YEARS_LOST) + c.total(s.DISABILITY)
    ),
    "suppressed": share("Virally suppressed", _share(s.END_SUPPRESSED, s.END_WITH_HIV)),
    "art_starts": flow("First starts of ART", "people", _total(s.ART_STARTS)),
    "art_returns": flow("Returns to ART", "people", _total(s.RETURNS)),
    "oral_prep_years": flow("Time on oral PrEP", "person-years", _total(s.PREP_YEARS)),
    "injectable_prep_years": flow(
        "Time on injectable PrEP", "person-years", _total(s.PREP_YEARS + 1)
    ),
    "sex_workers_reached": flow(
        "Sex workers reached",
        "person-years",
        lambda c: c.total(s.SEX_WORKERS) * float(c.policy("sex_workers_reached")),
    ),
}
OUTPUTS: dict[str, tuple[Indicator, Formula]] = {
    **{name: (first.INDICATORS[name], formula) for name, formula in _KEPT.items()},
    **_NEW_PROJECTED,
    "on_art_suppressed": share("On ART: suppressed", _share(s.END_SUPPRESSED, s.END_ON_ART)),
    "art_interruptions": flow("Interruptions of ART", "people", _total(s.INTERRUPTIONS)),
    "diagnoses": flow("HIV diagnoses", "people", _total(s.DIAGNOSES)),
    "years_lost": flow("Years of life lost to HIV", "years", _total(s.YEARS_LOST)),
    "pregnancies_with_hiv": flow("Pregnancies with HIV", "pregnancies", _total(s.BIRTHS_WITH_HIV)),
    "sex_workers": stock("Sex workers", _total(s.SEX_WORKERS)),
    "sex_worker_prevalence": share(
        "HIV prevalence in sex workers", _share(s.SEX_WORKERS_WITH_HIV, s.SEX_WORKERS)
    ),
    "womens_share": share("Women's share of people with HIV", _womens_share),
    "risk_per_act": share(
        "Risk from an untreated steady partner", _share(s.RISK, s.RISKY_ACTS), "per unprotected act"
    ),
}
PROJECTED = [*first.PROJECTED, *_NEW_PROJECTED]
INDICATORS = indicators(OUTPUTS, [name for name, i in first.INDICATORS.items() if i.headline])
