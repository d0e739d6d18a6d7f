"""The simulated natural history against the matrix exponential of Table S8 of Olney et al. 2016."""

from itertools import product

import numpy as np
import pytest
from scipy.linalg import expm

from cascade_cohorts import NO_TESTING, SIZE, Cohort, assert_shares
from hivmodels.cascade import Cascade
from hivmodels.cascade import state as s
from hivmodels.simulator import Key, Seed

STATES = [*product(range(4), range(4))]  # (CD4, WHO stage); then death
MORTALITY = [
    [0.0012, 0.0061, 0.0371, 0.0582],
    [0.0214, 0.0285, 0.0420, 0.1215],
    [0.0436, 0.0629, 0.1386, 0.2621],
    [0.1028, 0.1312, 0.4430, 0.5610],
]


def generator(on_art):
    """Typed from the paper, so that it checks the inputs as well as the engine."""
    q = np.zeros((17, 17))
    for i, (cd4, stage) in enumerate(STATES):
        if on_art and cd4 >= 2:
            q[i, i - 4] = [2.2319, 4.9467][cd4 - 2] * [1, 1, 0.5872, 0.2459][stage]
        if not on_art and cd4 < 3:
            q[i, i + 4] = [0.1518, 0.2398, 0.1947][cd4] * [1, 1, 1.3552, 9.9797][stage]
        if stage < 3:
            ratio = (8.6929 if cd4 == 3 else 1) * (0.893 if on_art else 1)
            q[i, i + 1] = [0.3075, 0.2193, 0.4132][stage] * ratio
        if stage > 0:
            recovery = [1.5273, 3.0552, 20.2202] if on_art else [3.0525, 0.0695, 0.2973]
            q[i, i - 1] = recovery[stage - 1]
        q[i, 16] = MORTALITY[stage][cd4] * (0.95 if on_art else 1)
    return q - np.diag(q.sum(axis=1))


def occupancy(cohort):
    people = cohort.people
    state = np.where(people["status"] == s.DEAD, 16, 4 * people["cd4"] + people["stage"])
    return np.bincount(state, minlength=17) / SIZE


def time_in_states(q, years):
    """The integral of the matrix exponential, from an augmented matrix."""
    return expm(np.block([[q, np.eye(17)], [np.zeros((17, 34))]]) * years)[:17, 17:]


@pytest.mark.parametrize(("cd4", "stage"), [(0, 0), (1, 3), (2, 2), (3, 0), (3, 3)])
@pytest.mark.parametrize("treatment", ["none", "adherent", "not adherent"])
def test_every_state_is_as_full_as_the_matrix_exponential_says(treatment, cd4, stage):
    inputs = NO_TESTING | {"art.adherence": float(treatment == "adherent")}
    status = s.UNDIAGNOSED if treatment == "none" else s.ON_ART
    cohort, elapsed = Cohort(inputs, cd4=cd4, stage=stage, status=status), 0
    for years in (1, 4, 10):
        cohort.follow(years)
        elapsed += years
        expected = expm(generator(treatment == "adherent") * elapsed)[4 * cd4 + stage]
        common = (expected > 5e-4) | (expected < 1e-12)  # where the normal bound holds
        assert_shares(occupancy(cohort)[common], expected[common])


def test_the_comparison_notices_rates_that_lag_behind_the_state():
    cohort = Cohort(NO_TESTING | {"authors_program.rates_lag": True})
    cohort.follow(15)
    with pytest.raises(AssertionError):
        assert_shares(occupancy(cohort), expm(generator(False) * 15)[0])
    assert cohort.share(status=s.DEAD) < expm(generator(False) * 15)[0, 16]


def test_a_whole_run_has_the_dalys_of_the_matrix_exponential():
    """One year's infections, with no care and next to no other deaths, in their ninth year."""
    inputs = NO_TESTING | {
        "simulation.people_per_agent": 1,
        "transmission.early_infections": (SIZE, *[1e-9] * 10),
        "demography.survival": [(1 - 1e-6 * np.arange(1, 11)).tolist()] * 2,
    }
    keys = [Key(name, 1989) for name in ("dalys", "authors_dalys", "plhiv")]
    found = Cascade("KEN", inputs).run({}, Seed(3), keys) / SIZE
    q, first = generator(False), np.zeros(17)
    first[:16:4] = 0.58, 0.23, 0.16, 0.03
    years = first @ time_in_states(q, 1) @ expm(q * 8) @ time_in_states(q, 1)
    weights = [*np.repeat([0.053, 0.053, 0.221, 0.547], 4), 1]
    assert_shares(found, np.array([years @ weights, years[16], 1 - years[16]]))
