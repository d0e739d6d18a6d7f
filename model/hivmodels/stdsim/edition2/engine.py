"""The order of things in a simulated year."""

import numpy as np
from numpy.typing import NDArray

from hivmodels.chance import mix
from hivmodels.compiled import entry_point, kernel
from hivmodels.stdsim.edition2 import demography, patients, sampling
from hivmodels.stdsim.edition2.census import count_cascade, count_mid_year
from hivmodels.stdsim.edition2.hiv import introduce_hiv
from hivmodels.stdsim.edition2.partnerships import find_partners, review_couples
from hivmodels.stdsim.edition2.prevention import circumcise, offer_prep
from hivmodels.stdsim.edition2.sex_work import match_demand, queue_visits
from hivmodels.stdsim.edition2.state import MONTHS, VISITS_AT_ONCE, World
from hivmodels.stdsim.edition2.stis import import_stis, progress_stis
from hivmodels.stdsim.edition2.transmission import sample_infections, start_infections


@kernel
def _begin_year(w: World) -> None:
    founding = w.now.year == w.rules.network_year
    if founding:
        demography.start_network(w)
    else:
        demography.grow_older(w)
    patients.begin_year(w)
    circumcise(w, founding)
    match_demand(w)


@kernel
def _have_sex(w: World) -> None:
    """Couples, first contacts, then visits, in batches that fit the queue."""
    batch, kind, visits = 0, -1, 0
    while batch < 2 or visits > 0 or kind < 1:
        if batch == 0:
            review_couples(w)
        elif batch == 1:
            find_partners(w)
        else:
            if visits == 0:
                kind += 1
                expected = w.now.clients[kind] * w.rules.visits[kind]
                visits = sampling.whole(w, sampling.VISITS, expected)
            taken = min(visits, VISITS_AT_ONCE)
            queue_visits(w, kind, taken)
            visits -= taken
        sample_infections(w, batch == 0)
        batch += 1


@kernel
def _run_month(w: World) -> None:
    month = w.now.month
    if month % 6 == 0:
        offer_prep(w)
    patients.follow_cuts(w)
    _have_sex(w)
    progress_stis(w)
    if w.now.patients:
        patients.progress_patients(w)
    start_infections(w)
    import_stis(w)
    if w.policy[month].arriving > 0:
        introduce_hiv(w, w.policy[month].arriving)


@entry_point
def run_year(w: World) -> None:
    """Simulate one year. If `w.now.overflow` is set afterwards, the state is not to be used."""
    now = w.now
    with_network = now.year >= w.rules.network_year
    now.month = now.year * MONTHS
    demography.give_birth(w)
    if with_network:
        _begin_year(w)
    for month in range(MONTHS):
        now.month = now.year * MONTHS + month
        if with_network:
            _run_month(w)
        if month % 3 == 2:
            demography.die_of_other_causes(w, (month + 1) / MONTHS)
            patients.drop_the_dead(w)
        if month + 1 == MONTHS // 2:
            count_mid_year(w, with_network)
    count_cascade(w)
    now.year += 1


@entry_point
def populate(w: World, pyramid: NDArray[np.float64]) -> None:
    sampling.start_sums(w)
    demography.add_founders(w, pyramid)


@entry_point
def forked_salt(salt: np.uint64, year: int, branch: int) -> np.uint64:
    return mix(mix(salt, sampling.FORK, year), sampling.FORK, branch)
