"""A month in the life of everyone with HIV: CD4 count, care, children and death."""

from typing import Any

import numpy as np

from hivmodels.compiled import kernel
from hivmodels.hardware import prefetch, unsigned
from hivmodels.stdsim.edition2 import sampling
from hivmodels.stdsim.edition2 import state as s
from hivmodels.stdsim.edition2.care import set_chances
from hivmodels.stdsim.edition2.demography import die_of_hiv
from hivmodels.stdsim.edition2.hiv import (
    infect_infant,
    update_age,
    update_chances,
    update_virus,
)
from hivmodels.stdsim.edition2.people import is_dead
from hivmodels.stdsim.edition2.sampling import draw, trait
from hivmodels.stdsim.edition2.state import World

_QUARTER = 3
_FRACTIONS = (s.CERTAIN - 1) * (1 | 1 << 32)
DIES, CD4_CHANGES, MOVES_ON, IS_LOST = 1, 4, 2, 8

# The two ways out of each state of care. A new diagnosis may also fail to be linked.
ONWARD = np.array(
    [s.LINKED, s.LINKED, s.UNSUPPRESSED, s.UNSUPPRESSED, s.SUSPENDED, s.SUPPRESSED, s.UNSUPPRESSED]
)
LOST = np.array(
    [s.UNAWARE, s.UNLINKED, s.UNLINKED, s.INTERRUPTED, s.SUSPENDED, s.INTERRUPTED, s.INTERRUPTED]
)


@kernel
def _tally(w: World, column: int, patient: Any, amount: float) -> None:
    w.counts[unsigned(w.now.year), patient.sex, patient.age_group, column] += amount


@kernel
def _book_art(w: World, patient: Any, sign: int, from_month: int) -> None:
    """Time on ART is booked to the end of the year, and taken back if it ends sooner."""
    months = (w.now.year + 1) * s.MONTHS - from_month
    _tally(w, s.ART_MONTHS, patient, sign * months * (patient.care >= s.UNSUPPRESSED))


@kernel
def _move(w: World, patient: Any, care: int, from_month: int) -> None:
    """Enter a state of care, and count what that takes."""
    before = patient.care
    if before == s.UNAWARE:
        _tally(w, s.DIAGNOSES, patient, 1)
        care = care if draw(w, sampling.HIV_COURSE) < w.rules.linkage else s.UNLINKED
    if care >= s.UNSUPPRESSED > before:
        if trait(w, patient.who, sampling.SERVICE) < w.policy[w.now.month].art_cut:
            return
        _tally(w, s.ART_STARTS, patient, before == s.LINKED)
        _tally(w, s.RETURNS, patient, before == s.INTERRUPTED)
        if before == s.LINKED or patient.cd4 >= s.CD4_UNDER_200:
            patient.since = from_month - 1
    _tally(w, s.INTERRUPTIONS, patient, before >= s.UNSUPPRESSED > care)
    _book_art(w, patient, -1, from_month)
    patient.care = care
    _book_art(w, patient, 1, from_month)


@kernel
def _drop(w: World, row: int) -> None:
    _book_art(w, w.patients[row], -1, w.now.month + 1)
    w.now.patients -= 1
    w.patients[row] = w.patients[unsigned(w.now.patients)]


@kernel
def _change(w: World, row: int) -> None:
    patient = w.patients[row]
    if patient.events & DIES:
        die_of_hiv(w, patient.who, patient.cohort)
        _drop(w, row)
        return
    if patient.events & CD4_CHANGES:
        patient.cd4 += -1 if patient.care == s.SUPPRESSED and w.rules.recovers else 1
        patient.lowest_cd4 = max(patient.lowest_cd4, patient.cd4)
    if patient.events & (MOVES_ON | IS_LOST):
        on_art = patient.care >= s.UNSUPPRESSED
        lost = patient.events & IS_LOST and (on_art or not patient.events & MOVES_ON)
        _move(w, patient, LOST[patient.care] if lost else ONWARD[patient.care], w.now.month + 1)
    update_virus(w, patient)


@kernel
def _sample(w: World) -> int:
    """List the patients to whom anything happens."""
    course, care = w.now.owed_patients[0], w.now.owed_patients[1]
    found, month = 0, w.now.month
    for row in range(unsigned(w.now.patients)):
        patient = w.patients[row]
        course = (course & _FRACTIONS) + patient.chances
        care = (care & _FRACTIONS) + w.chances[patient.cell]
        carried = (course & ~_FRACTIONS) >> 30 | (care & ~_FRACTIONS) >> 29
        patient.events = carried & 3 | carried >> 30
        w.shortlist[unsigned(found)] = row
        found += (carried != 0) | (patient.review == month)
    w.now.owed_patients[0], w.now.owed_patients[1] = course, care
    return found


@kernel
def drop_the_dead(w: World) -> None:
    """After deaths from other causes."""
    for row in range(w.now.patients - 1, -1, -1):
        if is_dead(w, w.patients[unsigned(row)].who):
            _drop(w, row)


@kernel
def begin_year(w: World) -> None:
    for row in range(unsigned(w.now.patients)):
        patient = w.patients[row]
        update_age(w, patient)
        review = patient.review  # one that is due this month must still take place
        update_chances(w, patient)
        patient.review = review
        _book_art(w, patient, 1, w.now.month)


@kernel
def _apply_cut(w: World) -> None:
    """Those whose rank a cut reaches lose ART at once, and get it back as the cut recedes."""
    cut = w.policy[w.now.month].art_cut
    for row in range(w.now.patients):
        patient = w.patients[row]
        affected = trait(w, patient.who, sampling.SERVICE) < cut
        wrong = patient.care >= s.UNSUPPRESSED if affected else patient.care == s.SUSPENDED
        if wrong:
            _move(w, patient, s.SUSPENDED if affected else s.UNSUPPRESSED, w.now.month)
            update_virus(w, patient)


@kernel
def _take_stock(w: World) -> None:
    """What campaigns need to know."""
    now, eligible = w.now, w.policy[w.now.month].eligible
    now.in_care[:], now.aware = 0.0, 0.0
    for row in range(unsigned(now.patients)):
        patient = w.patients[row]
        adult = patient.band >= s.CHILD_BANDS
        waiting = patient.care == s.UNLINKED or patient.care == s.LINKED
        now.in_care[patient.care] += adult * (eligible[patient.cd4] if waiting else 1.0)
        now.aware += adult and patient.care != s.UNAWARE


@kernel
def _bear_children(w: World) -> None:
    """A quarter's births to women with HIV, and infections at birth and through breastfeeding."""
    rules, owed, covered = w.rules, w.now.owed_infants, 0.0
    for month in range(w.now.month - 1, w.now.month + 2):
        covered += w.policy[month].pmtct / _QUARTER
    found = 0
    for row in range(unsigned(w.now.patients)):
        w.shortlist[unsigned(found)] = row
        found += w.patients[row].sex & (unsigned(w.patients[row].age_group - 3) < 7)  # 15-49
    for place in range(unsigned(found)):
        mother = w.patients[w.shortlist[place]]
        births = rules.fertility[unsigned(w.now.year), mother.age_group]
        births *= rules.fertility_ratio[mother.cd4] * (_QUARTER / s.MONTHS)
        on_art = mother.care >= s.UNSUPPRESSED
        _tally(w, s.BIRTHS_WITH_HIV, mother, births)
        _tally(w, s.PMTCT_BIRTHS, mother, births * covered * (not on_art))
        for route in range(2):
            risks = rules.vertical[route]  # untreated by CD4, with drugs, on ART
            off_art = risks[mother.cd4] + covered * (risks[s.CD4S] - risks[mother.cd4])
            owed[route] += births * (risks[s.CD4S + 1] if on_art else off_art)
            if owed[route] >= 1:
                owed[route] -= 1
                infect_infant(w, route, mother)


@kernel
def progress_patients(w: World) -> None:
    month = w.now.month
    policy = w.policy[month]
    if policy.know_status > 0 or policy.eligible_on_art > 0:
        _take_stock(w)
    set_chances(w)
    for place in range(_sample(w) - 1, -1, -1):
        prefetch(w.people, w.patients[w.shortlist[unsigned(max(place - 6, 0))]].who)
        _change(w, w.shortlist[unsigned(place)])
    if month % _QUARTER == 1:
        _bear_children(w)


@kernel
def follow_cuts(w: World) -> None:
    """At the start of the month."""
    if w.policy[w.now.month].art_cut != w.policy[w.now.month - 1].art_cut:
        _apply_cut(w)
