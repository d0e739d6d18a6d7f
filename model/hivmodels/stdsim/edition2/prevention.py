"""Who is circumcised and who is on PrEP. Their effects, and condoms', are in `transmission`."""

from typing import Any

from hivmodels.compiled import kernel
from hivmodels.hardware import lowest_bit, unsigned
from hivmodels.stdsim.edition2 import sampling
from hivmodels.stdsim.edition2 import state as s
from hivmodels.stdsim.edition2.people import age_group, aged, is_dead, rows, tally
from hivmodels.stdsim.edition2.sampling import trait
from hivmodels.stdsim.edition2.sex_work import client_class
from hivmodels.stdsim.edition2.state import World
from hivmodels.stdsim.vital_rates import MAX_AGE


@kernel
def circumcise(w: World, founding: bool) -> None:
    """Bring each cohort of men up to this year's coverage at its age."""
    for age in range(s.ADULT_AGE, MAX_AGE if founding else 50):
        cohort, older = w.cohorts[aged(w, age), s.MAN], int(age >= 25)
        coverage = 0.0
        for month in range(w.now.month, w.now.month + s.MONTHS):
            coverage += w.policy[month].circumcision[older] / s.MONTHS
        if coverage <= cohort.circumcised + 1e-9:
            continue
        for who in range(cohort.first, cohort.end):
            rank = trait(w, who, sampling.FORESKIN)
            if cohort.circumcised <= rank < coverage and not is_dead(w, who):
                w.people[who].circumcised = 1
                tally(w, s.CIRCUMCISIONS, who, rank >= w.rules.traditional_circumcision)
        cohort.circumcised = coverage


@kernel
def _qualifies(w: World, who: int, age: int, offer: Any) -> bool:
    person = w.people[who]
    if offer.group == s.SEX_WORKERS_ONLY and person.search != s.SELLING_SEX:
        return False
    of_age = w.rules.client_ages[0] <= age < w.rules.client_ages[1]
    if offer.group == s.CLIENTS_ONLY and not (
        person.sex == s.MAN and of_age and client_class(w, who) > 0
    ):
        return False
    if offer.partners == 0:
        return True
    partners = person.partners[s.CASUAL] + person.partners[s.STEADY]
    for k in range(len(person.parted)):
        partners += person.parted[k] >= w.now.month - s.MONTHS
    return partners >= offer.partners


@kernel
def _open_offers(w: World, age: int, sex: int) -> int:
    """As bits."""
    bits, coverage = 0, w.policy[w.now.month].prep_coverage
    for k in range(len(w.offers)):
        offer = w.offers[k]
        if coverage[k] > 0 and offer.sexes[sex] and offer.ages[0] <= age <= offer.ages[1]:
            bits |= 1 << k
    return bits


@kernel
def _product_for(w: World, who: int, age: int, offers: int) -> int:
    """Injections reach the keenest, and pills the next. Offers of one product overlap."""
    person, coverage = w.people[who], w.policy[unsigned(w.now.month)].prep_coverage
    oral = injectable = 0.0
    while offers:
        k = unsigned(lowest_bit(offers))
        offers &= offers - 1
        if _qualifies(w, who, age, w.offers[k]):
            if w.offers[k].product == s.ORAL:
                oral = max(oral, coverage[k])
            else:
                injectable = max(injectable, coverage[k])
    rank = trait(w, who, sampling.PREP)
    able = (person.virus == 0) & (person.search != s.BEFORE_DEBUT) & (not is_dead(w, who))
    return (int(rank < injectable + oral) + int(rank < injectable)) * able  # none, oral, injectable


@kernel
def offer_prep(w: World) -> None:
    """For the next six months."""
    month, offered = w.now.month, 0.0
    for k in range(len(w.offers)):
        offered += w.policy[month].prep_coverage[k] + w.policy[month - 6].prep_coverage[k]
    if offered == 0:
        return
    years = w.now.spare
    years[:] = 0.0
    for later in range(month, month + 6):
        for product in (s.ORAL, s.INJECTABLE):
            years[product] += w.policy[later].prep_supplied[product] / s.MONTHS
    for age in range(s.ADULT_AGE, MAX_AGE):
        for sex in range(2):
            counts, (first, end) = w.counts[w.now.year, sex, age_group(age)], rows(w, age, sex)
            offers, oral, injectable = _open_offers(w, age, sex), 0, 0
            cohort = w.cohorts[aged(w, age), sex]
            for who in range(first, end if offers or cohort.has_prep else first):
                product = w.people[who].prep = _product_for(w, who, age, offers)
                oral += product == s.ORAL
                injectable += product == s.INJECTABLE
            cohort.has_prep = oral + injectable > 0
            counts[s.PREP_YEARS] += oral * years[s.ORAL]
            counts[s.PREP_YEARS + 1] += injectable * years[s.INJECTABLE]
