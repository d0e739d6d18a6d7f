"""Counting people by sex and age."""

import numpy as np

from hivmodels.compiled import kernel
from hivmodels.stdsim.edition2 import state as s
from hivmodels.stdsim.edition2.people import age_group, aged, is_dead, rows, tally
from hivmodels.stdsim.edition2.state import World
from hivmodels.stdsim.vital_rates import MAX_AGE

# Each of eight bits spread to a byte of its own, so that one addition counts all eight.
_SPREAD = np.array([sum((n >> k & 1) << 8 * k for k in range(8)) for n in range(256)], np.int64)
_BIT_COLUMNS = np.array(
    [*range(s.WITH_STI, s.WITH_STI + s.STIS), s.CIRCUMCISED, s.MARRIED, s.CONCURRENT]
)
_RUN = 127  # people, whose count fits in a byte


@kernel
def _count_adults(w: World, age: int, sex: int) -> None:
    counts, (first, end) = w.counts[w.now.year, sex, age_group(age)], rows(w, age, sex)
    for start in range(first, end, _RUN):
        sums = steady = casual = 0
        for who in range(np.uint32(start), np.uint32(min(start + _RUN, end))):
            person, alive = w.people[who], not is_dead(w, who)
            wives, others = person.partners[s.STEADY], person.partners[s.CASUAL]
            bits = person.counted & 31 | person.circumcised << 5
            bits |= int(wives > 0) << 6 | int(wives + others > 1) << 7
            sums += _SPREAD[np.uint8(bits * alive)]
            steady += wives * alive
            casual += others * alive
        for k in range(8):
            counts[_BIT_COLUMNS[k]] += sums >> 8 * k & 0xFF
        counts[s.STEADY_PARTNERS] += steady
        counts[s.CASUAL_PARTNERS] += casual


@kernel
def count_mid_year(w: World, with_network: bool) -> None:
    """Whoever has died of HIV but would otherwise be alive loses this year of life."""
    for age in range(MAX_AGE):
        for sex in range(2):
            cohort, counts = w.cohorts[aged(w, age), sex], w.counts[w.now.year, sex, age_group(age)]
            counts[s.POPULATION] += cohort.living
            counts[s.YEARS_LOST] += cohort.end - cohort.first - cohort.living
            if with_network and age >= s.ADULT_AGE:
                _count_adults(w, age, sex)
    for slot in range(w.now.sex_workers):
        who = w.sex_workers[slot]
        tally(w, s.SEX_WORKERS, who, not is_dead(w, who))
        tally(w, s.SEX_WORKERS_WITH_HIV, who, w.people[who].virus > 0 and not is_dead(w, who))
    for row in range(w.now.patients):
        patient = w.patients[row]
        counts, on_art = (
            w.counts[w.now.year, patient.sex, patient.age_group],
            patient.care >= s.UNSUPPRESSED,
        )
        counts[s.WITH_HIV] += 1
        counts[s.DISABILITY] += w.rules.disability[int(on_art), patient.cd4]


@kernel
def count_cascade(w: World) -> None:
    """At the end of the year, the date of UNAIDS's treatment figures."""
    eligible = w.policy[w.now.month].eligible
    for row in range(w.now.patients):
        patient = w.patients[row]
        counts, care = w.counts[w.now.year, patient.sex, patient.age_group], patient.care
        always = (care > s.LINKED) | (patient.band < s.CHILD_BANDS)
        counts[s.END_WITH_HIV] += 1
        counts[s.END_DIAGNOSED] += care != s.UNAWARE
        counts[s.END_ELIGIBLE] += (care != s.UNAWARE) * (1.0 if always else eligible[patient.cd4])
        counts[s.END_ON_ART] += care >= s.UNSUPPRESSED
        counts[s.END_SUPPRESSED] += care == s.SUPPRESSED
