"""Births, ageing and deaths."""

import numpy as np
from numpy.typing import NDArray

from hivmodels.compiled import kernel
from hivmodels.hardware import unsigned
from hivmodels.stdsim.edition2 import sampling
from hivmodels.stdsim.edition2 import state as s
from hivmodels.stdsim.edition2.partnerships import join_pool, leave_pool, plan_debut
from hivmodels.stdsim.edition2.people import age_group, aged, is_dead, refresh, rows, tally
from hivmodels.stdsim.edition2.sampling import draw, trait, whole
from hivmodels.stdsim.edition2.state import World
from hivmodels.stdsim.edition2.stis import enter_stage
from hivmodels.stdsim.vital_rates import MAX_AGE

LATENT_HSV2 = 3


@kernel
def _add_block(w: World, age: int, sex: int, expected: float) -> int:
    now, cohort = w.now, w.cohorts[aged(w, age), sex]
    size = whole(w, sampling.BIRTHS, expected)
    cohort.first, cohort.end, cohort.living = now.people, now.people + size, size
    cohort.born = size / max(np.float64(w.survival[sex, aged(w, age), age]), 1e-300)
    cohort.offset = draw(w, sampling.BIRTHS)
    now.people += size
    return size


@kernel
def add_founders(w: World, pyramid: NDArray[np.float64]) -> None:
    """`pyramid` is by sex and age."""
    for age in range(MAX_AGE - 1, 0, -1):
        for sex in range(2):
            _add_block(w, age, sex, pyramid[sex, age])


@kernel
def give_birth(w: World) -> None:
    year, births = w.now.year, 0.0
    for age in range(s.ADULT_AGE, 50):
        births += w.cohorts[aged(w, age), s.WOMAN].living * w.rules.fertility[year, age // 5]
    for sex in range(2):
        share = w.rules.male_births[year] if sex == s.MAN else 1.0 - w.rules.male_births[year]
        w.counts[year, sex, 0, s.BIRTHS] += _add_block(w, 0, sex, births * share)


@kernel
def _age_class(age: int) -> int:
    return min((age - s.ADULT_AGE) // 5, s.AGE_CLASSES - 1)


@kernel
def _come_of_age(w: World, who: int, age: int, sex: int) -> None:
    person, levels = w.people[who], w.rules.patience
    person.sex, person.age, person.age_class = sex, age, _age_class(age)
    person.patience = levels[unsigned(trait(w, who, sampling.PROMISCUITY) * len(levels))]
    refresh(w, who)
    plan_debut(w, who)


@kernel
def start_network(w: World) -> None:
    for age in range(s.ADULT_AGE, MAX_AGE):
        for sex in range(2):
            first, end = rows(w, age, sex)
            for who in range(first, end):
                _come_of_age(w, who, age, sex)
                if draw(w, sampling.IMPORTS) < w.rules.initial_hsv2:
                    enter_stage(w, s.HSV2, who, LATENT_HSV2)


@kernel
def grow_older(w: World) -> None:
    """`Person.age` is right to the five-year group, which is all that is read of it."""
    for age in range(s.ADULT_AGE, 5 * s.AGE_GROUPS, 5):
        for sex in range(2):
            first, end = rows(w, age, sex)
            for who in range(first, end):
                person = w.people[who]
                if is_dead(w, who):
                    continue
                if age == s.ADULT_AGE:
                    _come_of_age(w, who, age, sex)
                    continue
                was_available = person.search == s.AVAILABLE
                leave_pool(w, who)
                person.age, person.age_class = age, _age_class(age)
                if was_available:
                    join_pool(w, who)


@kernel
def _remove(w: World, who: int) -> None:
    """Relationships, sex work and the list of patients notice within the month."""
    leave_pool(w, who)
    w.status[who] = s.DEAD_BIT | s.DEAD_BIT << 8
    w.search_due[who] = w.sti_due[who] = s.NEVER


@kernel
def age_of(w: World, who: int) -> int:
    low, high = aged(w, MAX_AGE), aged(w, 0)
    while low < high:
        middle = (low + high + 1) // 2
        if w.cohorts[middle, s.MAN].first <= who:
            low = middle
        else:
            high = middle - 1
    return aged(w, 0) - low


@kernel
def die_of_hiv(w: World, who: int, cohort: int) -> None:
    tally(w, s.AIDS_DEATHS, who, 1)
    tally(w, s.DEATHS, who, 1)
    w.cohorts[cohort, w.people[who].sex].living -= 1
    _remove(w, who)


@kernel
def die_of_other_causes(w: World, share_of_year: float) -> None:
    """Bring every block down to its life table, as at that point of the year."""
    for age in range(MAX_AGE):
        for sex in range(2):
            cohort, table = w.cohorts[aged(w, age), sex], w.survival[sex, aged(w, age)]
            before, after = np.float64(table[age]), np.float64(table[age + 1])
            left = cohort.born * (before + (after - before) * share_of_year)
            end, deaths = min(cohort.first + int(left + cohort.offset), cohort.end), 0
            for who in range(unsigned(end), unsigned(cohort.end)):
                deaths += not is_dead(w, who)
                _remove(w, who)
            cohort.end = end
            cohort.living -= deaths
            w.counts[w.now.year, sex, age_group(age), s.DEATHS] += deaths
