"""Prevention, cuts, campaigns and the trend in risk."""

import numpy as np
import pytest

from hivmodels.simulator import Scenario
from hivmodels.stdsim import Stdsim
from hivmodels.stdsim.edition2 import state as s
from hivmodels.stdsim.edition2.policy import monthly_policy
from second_edition import EPIDEMIC, NO_PROGRESSION, kenya, patients, under, until, value


@pytest.fixture(scope="module")
def in_2016():
    return until(kenya(60_000).start(EPIDEMIC, 1), 2016)


@pytest.fixture(scope="module")
def one_generation():
    """Only the people who brought HIV in 2015 pass it on: an early phase of 20 years is inert."""
    inputs = {
        "natural_history.source": "paper",
        "natural_history.stage_years": (20, 1e9, 1, 1),
        "hiv.per_act": (0, 0.002, 0, 0, 0, 0),
        "hiv.cofactor_strength": 0,
        "hiv.introduction_year": 2015.9,
        "hiv.initial_prevalence": 0.05,
        "hiv.initial_ratios": (1, 1),
        "simulation.network_year": 2000,
        "art.start_year": 2200,
    }
    return until(kenya(200_000, inputs).start({}, 1), 2016)


def infections(start, sex="both", **settings):
    runs = [under(start, **settings) for _ in range(4)]
    for branch, run in enumerate(runs):
        run.reseed(branch)
    return sum(value(run, "new_infections", 2016, sex) for run in runs)


@pytest.mark.parametrize(("product", "efficacy"), [("oral", 0.75), ("injectable", 0.95)])
def test_prep_averts_coverage_times_efficacy(one_generation, product, efficacy):
    offer = {"product": product, "coverage": 0.6, "ages": (15, 100)}
    ratio = infections(one_generation, prep={"all": offer}) / infections(one_generation)
    assert ratio == pytest.approx(1 - 0.6 * efficacy, abs=0.04)


def test_prep_for_women_leaves_mens_risk_alone(one_generation):
    prep = {"women": {"sex": "female", "coverage": 1, "ages": (15, 100)}}
    for sex, expected in (("female", 0.25), ("male", 1)):
        ratio = infections(one_generation, sex, prep=prep) / infections(one_generation, sex)
        assert ratio == pytest.approx(expected, abs=0.06)


@pytest.mark.parametrize(("circumcised", "mens_risk"), [(0, 0.001), (1, 0.0005)])
def test_the_risk_per_act_is_a_womans_and_circumcision_halves_a_mans(circumcised, mens_risk):
    inputs = {"hiv.per_act": [0.002] * 6, "hiv.cofactor_strength": 0}
    inputs |= {"hiv.female_susceptibility": 2, "circumcision.prevalence": circumcised}
    run = kenya(20_000, inputs | {"hiv.initial_prevalence": 0.05}).start({}, 1)
    assert value(run, "risk_per_act", 1987, "female") == pytest.approx(0.002)
    assert value(run, "risk_per_act", 1987, "male") == pytest.approx(mens_risk)


def test_prep_reaches_its_share_of_the_group_named(in_2016):
    def years(sex="both", age="15+", **offer):
        return value(under(in_2016, prep={"offer": offer}), "oral_prep_years", 2016, sex, age)

    def uninfected(sex, age):
        return value(run, "population", 2016, sex, age) - value(run, "plhiv", 2016, sex, age)

    run, women = in_2016.copy(), {"sex": "female", "ages": (25, 34), "coverage": 0.4}
    offered = under(in_2016, prep={"offer": women})
    reached = value(offered, "oral_prep_years", 2016)
    assert reached == pytest.approx(0.4 * uninfected("female", "25-34"), rel=0.02)
    assert reached == pytest.approx(value(offered, "oral_prep_years", 2016, "female", "25-34"))
    workers = value(run, "sex_workers", 2016) * (1 - value(run, "sex_worker_prevalence", 2016))
    assert years(group="sex_workers", coverage=1) == pytest.approx(workers, rel=0.06)
    assert years("female", group="clients", coverage=1) == 0 < years(group="clients", coverage=1)
    by_partners = [years(partners=least, coverage=1) for least in range(4)]
    assert (np.diff(by_partners) < 0).all()
    concurrent = value(run, "concurrency", 2016, age="15-49") * uninfected("both", "15-49")
    assert by_partners[2] > concurrent


def test_a_cut_takes_its_share_off_art_for_its_weeks_and_then_restores_it(in_2016):
    cut = {"services": ["art"], "share": 0.4, "weeks": 13, "after_weeks": 52 / 6}
    paused, usual = under(in_2016, cuts=[cut]), in_2016.copy()
    before = value(usual, "art_person_years", 2016, age="all")
    lost = 1 - value(paused, "art_person_years", 2016, age="all") / before
    assert lost == pytest.approx(0.4 * 13 / 52.18, abs=0.02)
    assert value(paused, "on_art", 2016) == pytest.approx(value(usual, "on_art", 2016), rel=0.04)
    assert not (patients(paused)["care"] == s.SUSPENDED).any()
    for_good = under(in_2016, cuts=[{"services": ["art"], "share": 0.4}])
    assert value(for_good, "on_art", 2016) / value(usual, "on_art", 2016) == pytest.approx(
        0.6, 0.06
    )
    deaths = [sum(value(r, "aids_deaths", y) for y in range(2016, 2022)) for r in (for_good, usual)]
    assert deaths[0] > 1.3 * deaths[1]


@pytest.mark.parametrize(
    ("service", "output"),
    [
        ("art", "art_person_years"),
        ("art_initiation", "art_starts"),
        ("pmtct", "anc_tests"),
        ("circumcision", "circumcisions"),
        ("sex_work", "sex_workers_reached"),
        ("oral_prep", "oral_prep_years"),
    ],
)
def test_a_service_that_is_cut_whole_is_not_delivered_until_the_cut_ends(in_2016, service, output):
    cut = {"services": [service], "share": 1, "weeks": 365.25 / 7}
    run = under(in_2016, cuts=[cut], prep={"all": {"coverage": 0.1}})
    assert value(run, output, 2016) == 0 < value(run, output, 2017)


def test_90_90_90_is_reached_and_its_campaign_tests_are_counted(in_2016):
    scenario = next(
        one for one in kenya().scenarios(2013) if (one.name, one.variant) == ("90-90-90", "any_cd4")
    )
    run, usual = in_2016.copy(scenario=scenario), in_2016.copy()
    for year in (2020, 2030):
        assert value(run, "know_status", year) > 0.89
        assert value(run, "eligible_on_art", year) > 0.89
    assert value(usual, "art_coverage", 2020) < 0.75
    assert value(run, "hiv_tests", 2017) > value(usual, "hiv_tests", 2017)


def test_every_test_is_counted_with_or_without_hiv():
    inputs = {"testing.rate": 0.2, "testing.ratio_in_2020": 1, "hiv.initial_prevalence": 0}
    run = kenya(inputs=inputs).start({}, 1)
    for sex, rate in (("male", 0.2), ("female", 0.26)):
        adults = value(run, "population", 2015, sex)
        assert value(run, "hiv_tests", 2015, sex) == pytest.approx(rate * adults)
    assert value(run, "anc_tests", 2015) == pytest.approx(
        0.63 * value(run, "births", 2015, age="all"), rel=0.02
    )
    run = kenya(inputs=NO_PROGRESSION).start(EPIDEMIC, 1)
    negative = 0.036 * (value(run, "population", 2015, "male") - value(run, "plhiv", 2015, "male"))
    assert value(run, "hiv_tests", 2015, "male") == pytest.approx(
        negative + value(run, "diagnoses", 2015, "male")
    )


@pytest.mark.parametrize("location", ["KEN", "UGA", "ZMB"])
def test_circumcision_follows_the_surveys(location):
    model = Stdsim(location, {"edition": 2, "simulation.agents": 20_000})
    run = model.start({}, 1)
    for year, *shares in model.inputs.circumcision.surveys:
        for age, share in zip(("15-24", "25-49"), shares, strict=True):
            found = value(run, "circumcised", int(year), "male", age)
            assert found == pytest.approx(share, abs=0.035)


def test_the_trend_in_risk_settles_unless_a_scenario_holds_or_continues_it():
    inputs = kenya(inputs={"risk.change_to_1998": -0.5, "risk.change_to_2013": 0.4}).inputs

    def log_risk(year, **settings):
        policy, _ = monthly_policy(inputs, Scenario("test", "default", 2016, settings))
        return np.log(policy["risk"][(year - 1950) * 12])

    assert log_risk(1983) == 0
    assert log_risk(2005) == pytest.approx(-0.5)
    assert log_risk(2014) == pytest.approx(-0.1, abs=0.005)
    assert log_risk(2019) == log_risk(2050) == pytest.approx(-0.5 + 0.4 / 4)
    assert log_risk(2050, behaviour="held") == pytest.approx(-0.1)
    assert log_risk(2024, behaviour="continued") == pytest.approx(-0.1 + 0.8, abs=0.005)
