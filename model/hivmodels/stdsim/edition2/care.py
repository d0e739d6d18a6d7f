"""The monthly chances of moving along the cascade.

unaware -> (unlinked <->) linked -> unsuppressed <-> suppressed, and from ART to interrupted and
back. People come forward by routine tests, antenatal tests and symptoms. Access is the chance
that a visit for symptoms gets a test, and scales the rate at which the eligible start ART.
"""

from typing import Any

from hivmodels.compiled import kernel
from hivmodels.stdsim.edition2 import state as s
from hivmodels.stdsim.edition2.hiv import cell_of, packed
from hivmodels.stdsim.edition2.people import age_group, aged
from hivmodels.stdsim.edition2.state import World
from hivmodels.stdsim.vital_rates import MAX_AGE


@kernel
def _share_to_reach(reached: float, total: float, target: float, months_left: float) -> float:
    return max(target * total - reached, 0.0) / max(total - reached, 1.0) / max(months_left, 1.0)


@kernel
def _campaigns(w: World, policy: Any) -> tuple[float, float]:
    """The shares to test and to call back this month, to close the gaps evenly by the deadline."""
    now, left = w.now, policy.cascade_deadline - w.now.month
    with_hiv = now.aware + now.in_care[s.UNAWARE]
    on_art = now.in_care[s.UNSUPPRESSED] + now.in_care[s.SUPPRESSED]
    eligible = on_art
    for care in range(s.UNLINKED, s.UNSUPPRESSED):
        eligible += now.in_care[care]
    tested = _share_to_reach(now.aware, with_hiv, policy.know_status, left)
    return tested * policy.campaigns, _share_to_reach(
        on_art, eligible, policy.eligible_on_art, left
    )


@kernel
def _count_campaign_tests(w: World, tested: float) -> None:
    for age in range(s.ADULT_AGE, MAX_AGE):
        for sex in range(2):
            tests = tested * w.cohorts[aged(w, age), sex].living
            w.counts[w.now.year, sex, age_group(age), s.CAMPAIGN_TESTS] += tests


@kernel
def _set_cell(w: World, sex: int, band: int, cd4: int, tested: float, called: float) -> None:
    policy, rules, adult = w.policy[w.now.month], w.rules, band >= s.CHILD_BANDS
    symptoms = rules.care_seeking[band, cd4]
    antenatal = rules.band_fertility[w.now.year, band] * sex * policy.pmtct
    visits = symptoms * policy.access + antenatal + policy.testing[sex] * adult
    eligible = policy.eligible[cd4] if adult else 1.0
    starting = eligible * policy.initiation
    for care in range(s.CARE_STATES):
        forward = back = 0.0  # to the states of `patients.ONWARD` and `patients.LOST`
        if care == s.UNAWARE:
            forward = visits + tested * adult
        elif care == s.UNLINKED:
            forward = visits + called * eligible
        elif care == s.LINKED:
            forward, back = starting, rules.pre_art_loss
        elif care == s.INTERRUPTED:
            forward = policy.returning + symptoms + called
        elif care == s.UNSUPPRESSED:
            forward, back = rules.suppressing, policy.interruption
        elif care == s.SUPPRESSED:
            forward, back = policy.failing, policy.interruption
        w.chances[cell_of(care, sex, band, cd4)] = packed(forward, back)


@kernel
def set_chances(w: World) -> None:
    tested, called = _campaigns(w, w.policy[w.now.month])
    if tested > 0:
        _count_campaign_tests(w, tested)
    for sex in range(2):
        for band in range(s.BANDS):
            for cd4 in range(s.CD4S):
                _set_cell(w, sex, band, cd4, tested, called)
