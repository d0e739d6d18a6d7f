"""Catching HIV: at its arrival, by sex, and from one's mother."""

from typing import Any

import numpy as np

from hivmodels.compiled import kernel
from hivmodels.hardware import unsigned
from hivmodels.stdsim.edition2 import sampling
from hivmodels.stdsim.edition2 import state as s
from hivmodels.stdsim.edition2.demography import age_of
from hivmodels.stdsim.edition2.people import (
    age_group,
    aged,
    can_catch,
    is_dead,
    refresh,
    rows,
    tally,
)
from hivmodels.stdsim.edition2.sampling import draw, evenly, trait
from hivmodels.stdsim.edition2.sex_work import client_class
from hivmodels.stdsim.edition2.state import World

PHASE_OF_CD4 = np.array([2, 3, 4, 4, 5, 6, 6])
_BAND_STARTS = np.array([3, 5, 15, 25, 35, 45])
_PREGNANCY = 9  # months
_RECENT = 0.2  # of the first infections: about the share in an epidemic that doubles yearly
_TRIES = 20  # to find an uninfected infant


@kernel
def cell_of(care: int, sex: int, band: int, cd4: int) -> int:
    return unsigned(((care * 2 + sex) * s.BANDS + band) * s.CD4S + cd4)


@kernel
def packed(first: float, second: float) -> int:
    return int(min(first, 1.0) * s.CERTAIN) | int(min(second, 1.0) * s.CERTAIN) << 32


@kernel
def update_chances(w: World, patient: Any) -> None:
    """For the months to come. Stopping ART is never safer than staying on it."""
    rules, months = w.rules, w.now.month - patient.since
    period = unsigned(int(months >= 6) + int(months >= 12))
    treated = rules.treated_mortality[period, patient.sex, patient.band, patient.lowest_cd4]
    treated *= w.policy[unsigned(w.now.month)].treated_mortality[period]
    untreated = rules.untreated_mortality[patient.band, patient.cd4]
    ratios = rules.mortality_ratios[patient.care]
    patient.cell = cell_of(patient.care, patient.sex, patient.band, patient.cd4)
    change = rules.cd4_change[patient.cell, unsigned(patient.cd4 < patient.lowest_cd4)]
    patient.chances = packed(max(untreated * ratios[0], treated * ratios[1]), change)
    early = w.now.month < patient.early_until
    patient.review = patient.early_until if early else patient.since + 6 + 6 * (months >= 6)


@kernel
def update_age(w: World, patient: Any) -> None:
    age, band = aged(w, 0) - patient.cohort, 0
    for start in _BAND_STARTS:
        band += age >= start
    patient.band, patient.age_group = band, age_group(age)
    if age < s.ADULT_AGE:
        w.people[patient.who].age = age


@kernel
def update_virus(w: World, patient: Any) -> None:
    """Pass a change in CD4 count or in care on to what partners are exposed to."""
    who, person = patient.who, w.people[patient.who]
    update_chances(w, patient)
    person.virus = s.EARLY if w.now.month < patient.early_until else PHASE_OF_CD4[patient.cd4]
    if patient.care >= s.UNSUPPRESSED:
        person.virus = s.UNDETECTABLE if patient.care == s.SUPPRESSED else person.virus + s.PHASES
    too_ill = trait(w, who, sampling.ABSTINENCE) < w.rules.abstinent_with_aids
    person.resting &= 0xFF ^ 1 << s.HIV
    person.resting |= int(too_ill and person.virus == s.LATE) << s.HIV
    if patient.band >= s.CHILD_BANDS:
        refresh(w, who)


@kernel
def _add_patient(w: World, who: int) -> Any:
    patient = w.patients[unsigned(w.now.patients)]
    w.now.patients += 1
    patient.who, patient.sex, patient.cohort = who, w.people[who].sex, aged(w, age_of(w, who))
    patient.care, patient.cd4, patient.early_until, patient.since = s.UNAWARE, 0, 0, 0
    update_age(w, patient)
    tally(w, s.INFECTIONS, who, 1)
    return patient


@kernel
def infect_infant(w: World, route: int, mother: Any) -> None:
    """Mothers and children are not linked, so any child of the right age will do."""
    nursed = w.rules.breastfeeding_months * draw(w, sampling.INFANTS) * route
    age = int(nursed / s.MONTHS + draw(w, sampling.INFANTS)) * route
    sex = int(draw(w, sampling.INFANTS) >= w.rules.male_births[w.now.year])
    first, end = rows(w, age, sex)
    for _ in range(_TRIES * (end > first)):
        who = unsigned(first + draw(w, sampling.INFANTS) * (end - first))
        if w.people[who].virus == 0:
            w.people[who].sex = sex
            patient = _add_patient(w, who)
            patient.cd4 = patient.lowest_cd4 = s.CD4_BY_ROUTE[route]
            update_virus(w, patient)
            w.counts[w.now.year, s.WOMAN, mother.age_group, s.INFANT_INFECTIONS] += 1
            return


@kernel
def _early_months(w: World) -> int:
    return int(w.rules.early_months + evenly(w, sampling.EARLY_LENGTH))


@kernel
def _infect_adult(w: World, who: int, early: int) -> Any:
    patient = _add_patient(w, who)
    point, reached = evenly(w, sampling.FIRST_CD4), w.rules.cd4_reached[patient.band]
    for cd4 in range(s.CD4S - 1):
        patient.cd4 += point >= reached[cd4]
    patient.lowest_cd4, patient.early_until = patient.cd4, w.now.month + early
    update_virus(w, patient)
    return patient


@kernel
def catch_hiv(w: World, who: int) -> None:
    """The viral peak also reaches the child that a woman may be carrying or nursing."""
    rules = w.rules
    patient = _infect_adult(w, who, _early_months(w))
    births = rules.fertility[w.now.year, patient.age_group] * patient.sex / s.MONTHS
    for route in range(2):
        exposed = rules.breastfeeding_months if route == s.BY_BREASTFEEDING else _PREGNANCY
        if draw(w, sampling.INFANTS) < births * exposed * rules.newly_infected[route]:
            infect_infant(w, route, patient)


@kernel
def _arrival_group(w: World, who: int) -> int:
    """Sex workers are 0, regular clients 1, other active people 2, and the rest 3."""
    person = w.people[who]
    if person.search == s.BEFORE_DEBUT or not can_catch(w, s.HIV, who):
        return 3
    if person.search == s.SELLING_SEX:
        return 0
    return 1 if person.sex == s.MAN and client_class(w, who) == 2 else 2


@kernel
def introduce_hiv(w: World, prevalence: float) -> None:
    """Infect this share of people aged 15-49, most of them in sex work and a fifth recently."""
    first, end = rows(w, 49, s.MAN)[0], rows(w, s.ADULT_AGE, s.WOMAN)[1]
    weights, total, people = w.rules.arrival_weights, 0.0, 0
    for who in range(first, end):
        total += weights[_arrival_group(w, who)]
        people += not is_dead(w, who)
    owed = w.now.spare
    for group in range(3):
        owed[group] = draw(w, sampling.ARRIVAL)
    for who in range(first, end):
        group = _arrival_group(w, who)
        if group < 3 and total > 0:
            owed[group] += min(weights[group] * prevalence * people / total, 1.0)
            if owed[group] >= 1:
                owed[group] -= 1
                recent = evenly(w, sampling.RECENT + group) < _RECENT
                _infect_adult(w, who, _early_months(w) if recent else 0)
