"""Partner tracing, and what scenarios may and may not change."""

import numpy as np
import pytest

from hivmodels.partner_services import PartnerServices
from hivmodels.partner_services import state as s
from hivmodels.simulator import Key, ModelInputError, Scenario, Seed
from nyanza import (
    CLOSED,
    NO_CARE,
    NO_DECLINE,
    NO_NEW_PARTNERS,
    NO_TRANSMISSION,
    SERVICES,
    Run,
    assert_binomial,
    hiv_in,
)

MODEL = PartnerServices("KEN", {"simulation.agents": 3000, "transmission.per_act": 0.01})
KEYS = [Key(name, year, age="18+") for name in MODEL.indicators for year in range(2012, 2021)]


def outputs_of(scenario, keys=KEYS, seed=1, **parameters):
    return MODEL.run(parameters, Seed(seed), keys, scenario)


@pytest.mark.parametrize("settings", [{}, {"eligibility_cd4": 500, "partner_services": False}])
def test_a_scenario_that_changes_nothing_changes_no_output(settings):
    same = Scenario("same", "default", 2015, settings)
    assert np.array_equal(outputs_of(same), outputs_of(None))
    assert not np.array_equal(outputs_of(SERVICES), outputs_of(None))


def test_services_that_nobody_takes_up_change_no_output():
    refused = {"tracing.index_consent": 0}
    assert np.array_equal(outputs_of(SERVICES, **refused), outputs_of(None, **refused))


def test_marking_partners_in_the_status_quo_changes_nothing_else():
    keys = [key for key in KEYS if not key.indicator.startswith("traced_")]
    later = Scenario("later", "default", 2018)
    assert np.array_equal(outputs_of(later, keys), outputs_of(None, keys))


def test_the_past_depends_on_the_seed_but_not_on_the_scenario_or_horizon():
    past = np.array([key.year < 2015 for key in KEYS])
    early = [key for key in KEYS if key.year < 2015]
    assert np.array_equal(outputs_of(SERVICES)[past], outputs_of(None, early))
    assert not np.array_equal(outputs_of(None, early, seed=2), outputs_of(None, early))


def test_lives_saved_change_nobodys_partnerships():
    without, with_services = (Run(8, scenario=arm).people for arm in (None, SERVICES))
    assert (without["life"] != with_services["life"]).any()
    assert np.array_equal(without["partner"], with_services["partner"])


def test_shared_random_numbers_cut_the_noise_of_a_difference():
    keys = [Key("dalys", year, age="18+") for year in range(2015, 2021)]
    without, with_services = (
        np.array([outputs_of(scenario, keys, seed).sum() for seed in range(12)])
        for scenario in (None, SERVICES)
    )
    assert (without - with_services).mean() > 0
    assert (without - with_services).std() < (without - np.roll(with_services, 1)).std() / 3


STABLE_COUPLES = {
    **CLOSED | NO_NEW_PARTNERS | NO_TRANSMISSION | NO_DECLINE | NO_CARE | hiv_in(0.5),
    "care.testing_multiplier": 1,
    "care.linkage_multiplier": 0,
    "migration.migrants": (0, 0),
    "tracing.recall_months": 1200,
}


def _couples(changes):
    """People at the start of 2015 and of 2018, and the run with services."""
    before = Run(3, STABLE_COUPLES | changes, agents=30_000).people
    spouse = Run(0, STABLE_COUPLES | changes, agents=30_000).people["partner"][:, s.LONG]
    return before, spouse, Run(6, STABLE_COUPLES | changes, SERVICES, agents=30_000)


@pytest.mark.parametrize(
    ("changes", "ratio"),
    [({}, 1), ({"tracing.consent_multiplier": 0.75}, 0.75), ({"migration.migrants": (1, 1)}, 0.75)],
)
def test_partners_are_tested_at_the_rates_of_consent(changes, ratio):
    before, spouse, run = _couples(changes)
    indexes = (before["care"] == s.UNAWARE) & (run.people["care"] != s.UNAWARE)
    assert_binomial(run.yearly("index_cases").sum(), indexes.sum(), 0.71)
    named = (spouse >= 0) & indexes[spouse] & (before["cd4"] == 0)
    for sex, (name, consent) in enumerate([("male", 0.57), ("female", 0.68)]):
        tested = run.yearly("negative_partners", name).sum()
        assert_binomial(tested, (named & (before["sex"] == sex)).sum(), 0.71 * consent * ratio)
    assert not run.people["traced"][(spouse < 0) | ~indexes[spouse]].any()


def test_the_diagnosed_seldom_test_again_and_the_treated_never():
    before, spouse, run = _couples(
        hiv_in(1) | {"care.on_art": 0.1, "care.dropout": (0, 0), "care.diagnosed": 0.1}
    )
    indexes = (before["care"] == s.UNAWARE) & (run.people["care"] != s.UNAWARE)
    named, traced = (spouse >= 0) & indexes[spouse], run.people["traced"]
    aware = named & (before["care"] == s.DIAGNOSED)
    assert_binomial(traced[aware].sum(), aware.sum(), 0.71 * 0.06)
    assert not traced[before["care"] == s.ON_ART].any()
    assert (run.people["care"][traced == 1] == s.DIAGNOSED).all()


def test_repeat_tests_make_the_diagnosed_index_cases_again():
    diagnosed = STABLE_COUPLES | hiv_in(1) | {"care.diagnosed": 1}
    assert not Run(4, diagnosed, SERVICES, 1000).yearly("index_cases").any()
    run = Run(4, diagnosed | {"care.repeat_testing": 1}, SERVICES)
    assert_binomial(run.yearly("index_cases")[3], run.yearly("facility_tests")[3], 0.71)


def test_former_partners_are_named_only_within_the_recall():
    parted = STABLE_COUPLES | {"partnerships.mean_months": (1e-9, 3)}  # all after one month
    runs = [Run(5, parted | {"tracing.recall_months": months}, SERVICES) for months in (35, 47)]
    tested = [list(run.yearly("negative_partners")[3:] > 0) for run in runs]
    assert tested == [[False, False], [True, False]]


def test_both_arms_mark_the_same_partners():
    without, with_services = (Run(6, STABLE_COUPLES, arm) for arm in (None, SERVICES))
    assert np.array_equal(without.people["traced"], with_services.people["traced"])
    assert without.yearly("traced_population")[-1] == without.people["traced"].sum() > 100
    assert not without.yearly("positive_partners").any()
    assert (with_services.yearly("know_status") > without.yearly("know_status"))[3:].all()


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: PartnerServices("ZWE"), "for KEN only"),
        (lambda: PartnerServices("KEN", {"care.on_art": 0.9}), "exceeds diagnosed"),
        (lambda: PartnerServices("KEN", {"hiv.untreated_cd4": [0] * 4}), "a share above 0"),
        (lambda: PartnerServices("KEN", {"hiv.years": [1, 2]}), "hiv.years"),
        (lambda: MODEL.check_key(Key("prevalence", 2019, age="15-49")), "ages 18-19"),
        (lambda: MODEL.check_key(Key("prevalence", 2019, age="30-24")), "ages 18-19"),
        (lambda: MODEL.check_key(Key("prevalence", 2011, age="18+")), "2012-2050"),
        (lambda: MODEL.check_scenario(Scenario("a", "b", 2014)), "burn-in"),
        (lambda: MODEL.check_scenario(Scenario("a", "b", 2015, {"eligibility_cd4": 200})), "350"),
    ],
)
def test_bad_input_is_refused(attempt, message):
    with pytest.raises(ModelInputError, match=message):
        attempt()
