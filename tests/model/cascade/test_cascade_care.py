"""Each step of care, and each intervention on it, against a closed form."""

from math import exp

import numpy as np
import pytest

from cascade_cohorts import NO_DISEASE, NO_TESTING, START, Cohort, assert_shares
from hivmodels.cascade import state as s
from hivmodels.cascade.scenarios import SCENARIOS

NO_PROVIDER = {
    "testing.years_to_provider": (1e9,) * 3,
    "testing.years_to_provider_if_ill": (1e9,) * 3,
}
QUIET = NO_DISEASE | NO_PROVIDER | {"testing.years_to_voluntary": 1e9, "art.fast_track_share": 0}
AT_A_VISIT = {"status": s.OUT_OF_CARE, "due": [START, np.inf, np.inf, np.inf]}
STARTING_ART = {"status": s.IN_CARE, "due": [np.inf, START, np.inf, np.inf]}


@pytest.mark.parametrize(
    ("kind", "scenario", "stage", "voluntary", "provider"),
    [
        ("standard", "baseline", 0, 1 / 7.8, 1 / 40),
        ("standard", "baseline", 2, 1 / 7.8, 1 / 1.525),
        ("standard", "enhanced_testing", 1, 1.25 / 7.8, 1 / 40),
        ("uniform", "baseline", 3, 1 / 5.5, 1 / 8),
        ("disease_led", "baseline", 0, 1 / 8, 1 / 25),
        ("disease_led", "baseline", 3, 1 / 8, 1),
    ],
)
def test_the_two_clinic_routes_compete(kind, scenario, stage, voluntary, provider):
    cohort = Cohort(NO_DISEASE | {"care_seeking": kind}, SCENARIOS[scenario], stage=stage)
    rates = np.array([voluntary, provider])
    expected = rates / rates.sum() * (1 - exp(-3 * rates.sum()))
    assert_shares(cohort.follow(3)[s.DIAGNOSED : s.DIAGNOSED + 2], expected)


@pytest.mark.parametrize(
    ("settings", "voluntary", "provider"),
    [
        ({}, 0.95, 0.7),
        (SCENARIOS["facilitated_linkage"], 0.975, 0.85),
        (SCENARIOS["vct_poc_cd4"], 1, 0.7),
        (SCENARIOS["immediate_art"], 0.95, 0.7),
        ({"immediate_art": "at_diagnosis"}, 1, 1),
    ],
)
def test_linkage_thins_the_tests_of_each_route(settings, voluntary, provider):
    routes = {"testing.years_to_voluntary": 1}, {"testing.years_to_provider": (1, 1, 1)}
    for route, linkage in zip(routes, (voluntary, provider), strict=True):
        cohort = Cohort(QUIET | route, settings)
        cohort.follow(1)
        assert_shares(cohort.share(ever_in_care=True), 1 - exp(-linkage))


@pytest.mark.parametrize(("knows_cd4", "years"), [(False, 30), (True, 10)])
def test_experience_of_care_brings_people_back_sooner(knows_cd4, years):
    inputs = QUIET | {"testing.years_to_provider": (40, 30, 10), "care.provider_linkage": 0}
    counts = Cohort(inputs, status=s.OUT_OF_CARE, knows_cd4=knows_cd4).follow(1)
    assert_shares(counts[[s.CLINIC_TESTS, s.CLINIC_VISITS]], 1 / years)


@pytest.mark.parametrize(
    ("settings", "status", "reached", "linkage"),
    [
        (SCENARIOS["hbct"], s.UNDIAGNOSED, 0.9, 0.3),
        (SCENARIOS["hbct"], s.OUT_OF_CARE, 0.9, 0.4),
        (SCENARIOS["hbct_poc_cd4"], s.UNDIAGNOSED, 0.9, 0.65),
        (SCENARIOS["hbct_poc_cd4"], s.OUT_OF_CARE, 0.9, 0.7),
        (SCENARIOS["hbct_active_referral"], s.UNDIAGNOSED, 0.9, 0.9),
    ],
)
def test_a_round_of_home_testing_every_four_years(settings, status, reached, linkage):
    cohort = Cohort(QUIET, settings, status=status)
    assert_shares(cohort.follow(1)[s.HOME_TESTS], reached)
    assert cohort.follow(3)[s.HOME_TESTS] == 0
    assert_shares(cohort.share(ever_in_care=True), reached * linkage)
    assert_shares(cohort.follow(1)[s.HOME_TESTS], reached)


def test_perpetual_home_testing_reaches_all_and_links_few_at_first():
    cohort = Cohort(
        QUIET | {"home_testing.days_to_clinic": (1,) * 4}, {"home_testing": "perpetual"}
    )
    for unlinked in (0.946, 0.946 * 0.6):
        assert cohort.follow(1)[s.HOME_TESTS] == 1
        assert_shares(cohort.share(ever_in_care=False), unlinked)


@pytest.mark.parametrize(("all_start", "share"), [(False, 0.9 * 0.65), (True, 0.9)])
def test_a_cd4_test_at_home_sends_the_eligible_straight_to_art(all_start, share):
    inputs = QUIET | {"authors_program.eligible_at_home_all_start": all_start}
    cohort = Cohort(inputs, SCENARIOS["hbct_poc_cd4"], cd4=2)
    counts = cohort.follow(1)
    assert counts[s.CLINIC_VISITS] == 0 and counts[s.POC_CD4_TESTS] == counts[s.HOME_TESTS]
    cohort.follow(3)
    assert_shares(cohort.share(art_starts=1), share)


@pytest.mark.parametrize(
    ("scenario", "result", "returning"),
    [("baseline", 0.9489**2, 0.75), ("improved_care", 0.97445**2, 0.875), ("poc_cd4", 1, 0.75)],
)
def test_pre_art_care_loses_people_at_each_step(scenario, result, returning):
    ineligible = Cohort(QUIET | {"care.days_to_next_test": 1}, SCENARIOS[scenario], **AT_A_VISIT)
    tests = sum(ineligible.follow(1)[[s.LAB_CD4_TESTS, s.POC_CD4_TESTS]].sum() for _ in range(9))
    assert tests == pytest.approx(1 / (1 - result * returning), rel=0.02)
    assert ineligible.share(status=s.OUT_OF_CARE) == 1
    eligible = Cohort(QUIET, SCENARIOS[scenario], cd4=2, **AT_A_VISIT)
    eligible.follow(9)
    assert_shares(eligible.share(art_starts=1), result)


@pytest.mark.parametrize(
    ("inputs", "scenario", "traits", "share"),
    [
        ({}, "poc_cd4", {"cd4": 1}, 0),
        ({}, "poc_cd4", {"cd4": 2}, 1 - exp(-365.25 / 145.12)),
        ({"art.guideline_year": 2020}, "poc_cd4", {"cd4": 2}, 0),
        ({}, "baseline", {"stage": 2}, 1),
        ({"art.fast_track_share": 0.05, "care.retention": 0}, "baseline", {}, 0.05),
        ({}, "immediate_art", {}, 1),
        ({"art.scale_up_years": 20}, "immediate_art", {}, 9 / 20),
    ],
)
def test_who_starts_art_within_a_year_of_a_visit(inputs, scenario, traits, share):
    cohort = Cohort(QUIET | inputs, SCENARIOS[scenario], **AT_A_VISIT, **traits)
    assert_shares(cohort.follow(1)[s.ART_STARTS], share)


@pytest.mark.parametrize(("scenario", "adherent"), [("baseline", 0.86), ("adherence", 0.93)])
def test_drop_out_slows_after_a_year_and_nobody_returns(scenario, adherent):
    cohort = Cohort(NO_DISEASE, SCENARIOS[scenario], **STARTING_ART)
    assert_shares(cohort.follow(1)[s.DROP_OUTS], 1 - exp(-1 / 21.72))
    staying = exp(-1 / 21.72 - 9 / 52.13)
    assert_shares(cohort.follow(9)[s.SUPPRESSED], staying * adherent)
    assert_shares(cohort.share(status=s.OFF_ART), 1 - staying)


def test_outreach_restarts_art_once_only():
    inputs = QUIET | {"art.years_to_drop_out": (0.01, 0.01)}
    cohort = Cohort(inputs, SCENARIOS["on_art_outreach"], status=s.OFF_ART, art_starts=1)
    assert_shares(cohort.follow(3)[[s.OUTREACH_CONTACTS, s.ART_STARTS]], np.array([0.36, 0.144]))
    assert cohort.people["art_starts"].max() == 2


def test_pre_art_outreach_seeks_only_the_diagnosed_out_of_care():
    settings = SCENARIOS["pre_art_outreach"]
    lost = Cohort(QUIET, settings, status=s.OUT_OF_CARE)
    assert lost.follow(1)[s.OUTREACH_CONTACTS] == 1
    assert_shares(lost.share(ever_in_care=True), 0.2)
    for status in (s.UNDIAGNOSED, s.IN_CARE, s.OFF_ART):
        assert Cohort(QUIET, settings, status=status).follow(1)[s.OUTREACH_CONTACTS] == 0


@pytest.mark.parametrize(
    ("traits", "column"),
    [
        ({}, s.DIED_UNDIAGNOSED),
        ({"status": s.OUT_OF_CARE}, s.DIED_UNLINKED),
        ({"status": s.OUT_OF_CARE, "ever_in_care": True}, s.DIED_BEFORE_ART),
        (STARTING_ART | {"cd4": 3}, s.DIED_AFTER_LATE_START),
        (STARTING_ART | {"cd4": 2}, s.DIED_AFTER_EARLY_START),
        ({"status": s.OFF_ART}, s.DIED_OFF_ART),
    ],
)
def test_deaths_are_counted_by_experience_of_care(traits, column):
    dying = {"progression.mortality": ((1,) * 4,) * 4, "art.mortality_ratio": 1}
    counts = Cohort(QUIET | dying | {"art.years_to_drop_out": (1e9, 1e9)}, **traits).follow(1)
    assert counts[column] == counts[s.DIED_UNDIAGNOSED : s.DIED_OFF_ART + 1].sum()
    assert_shares(counts[[column, s.YEARS_LOST]], np.array([1 - exp(-1), exp(-1)]))


def test_years_are_lost_only_until_the_natural_date_of_death():
    cohort = Cohort(NO_TESTING, status=s.DEAD, natural_death=START + 1.25)
    assert [cohort.follow(1)[s.YEARS_LOST] for _ in range(3)] == [1, 0.25, 0]
