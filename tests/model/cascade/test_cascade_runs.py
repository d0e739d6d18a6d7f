"""Whole runs: conservation, incidence, scenarios and the simulator interface."""

import numpy as np
import pytest

from hivmodels.cascade import Cascade, kenya
from hivmodels.cascade import state as s
from hivmodels.cascade.scenarios import SCENARIOS
from hivmodels.simulator import Key, ModelInputError, Scenario, Seed

SMALL = {"simulation.people_per_agent": 500}
MODEL = Cascade("KEN", SMALL)
KEYS = [Key(name, year, age="all") for name in MODEL.indicators for year in range(2005, 2030, 3)]


def finished(settings=None, model=MODEL, parameters=None, start_year=2010):
    scenario = None if settings is None else Scenario("test", "default", start_year, settings)
    run = model.start(parameters or {}, 5, scenario)
    run.advance(2030)
    return run


def series(run, name, years=range(1970, 2030), sex="both", age="all"):
    return run.observe([Key(name, year, sex, age) for year in years])


@pytest.mark.parametrize("scenario", ["baseline", "combination", "universal_test_and_treat"])
def test_everyone_infected_is_alive_or_died_once(scenario):
    run = finished(SCENARIOS[scenario])
    left = series(run, "aids_deaths") + series(run, "other_deaths")
    alive = np.cumsum(series(run, "new_infections") - left)
    assert np.array_equal(alive, 500 * series(run, "agents")) and alive[-1] > 1e5
    kinds = [name for name in MODEL.indicators if name.startswith("deaths_")]
    assert np.array_equal(sum(series(run, name) for name in kinds), series(run, "aids_deaths"))
    dead = (run.people["status"] == s.DEAD).sum()
    assert series(run, "aids_deaths").sum() == 500 * dead


def test_time_lived_and_time_lost_add_up_to_the_lives_without_hiv():
    run = finished(SCENARIOS["combination"])
    spans = np.minimum(run.people["natural_death"], 2030) - run.people["infection"]
    assert (series(run, "plhiv") + series(run, "authors_dalys")).sum() == pytest.approx(
        500 * spans.sum()
    )
    free = finished(model=Cascade("KEN", {"transmission.early_infections": (1e-9,)}))
    lived = series(run, "life_years") + series(run, "authors_dalys")
    assert lived == pytest.approx(series(free, "population"), rel=1e-9)


def test_the_population_is_that_of_table_s1_if_nobody_dies():
    inputs = {
        "demography.survival": [(1 - 1e-9 * np.arange(1, 11)).tolist()] * 2,
        "demography.pyramid": [[0.5] + [0] * 16] * 2,
        "transmission.early_infections": (1e-9,),
    }
    found = series(finished(model=Cascade("KEN", inputs)), "population", [1970, 2000, 2029])
    assert found == pytest.approx([11_252_466, 30_619_430, 62_397_409], rel=1e-5)


def test_natural_deaths_follow_the_survival_curve():
    people = finished(model=Cascade("KEN")).people
    for sex, survival in enumerate(kenya.SURVIVAL):
        young = people[(people["sex"] == sex) & (people["infection"] - people["birth"] < 35)]
        lifespans = young["natural_death"] - young["birth"]
        share = (lifespans > 65).sum() / (lifespans > 35).sum()
        assert share == pytest.approx(survival[7] / survival[4], abs=0.02)


def test_infections_follow_spectrum_and_then_infectiousness():
    run = MODEL.start({"transmission.multiplier": 1.2}, 5)

    def infectiousness(year):
        run.advance(year)
        p = run.people[(run.people["status"] != s.DEAD) & (run.people["natural_death"] > year)]
        suppressed = (p["status"] == s.ON_ART) & (p["reluctance"] < 0.86)
        return np.where(suppressed, 0.1, np.take([1.35, 1, 1.64, 5.17], p["cd4"])).sum()

    beta = 1.2 * 93_594 / infectiousness(2002)
    expected = beta * infectiousness(2015)
    run.advance(2016)
    found = series(run, "new_infections", [*range(1979, 2002), 2015])
    assert found == pytest.approx([0, *kenya.INFECTIONS, expected], abs=500)


def test_incidence_by_age_and_sex_follows_table_s4():
    run = Cascade("KEN", {"simulation.people_per_agent": 2}).start({}, 5)
    run.advance(1990)
    new = run.people[run.people["infection"] >= 1989]
    for sex, name in enumerate(["male", "female"]):
        groups = ((1989 - new["birth"][new["sex"] == sex]) // 5).astype(int)
        keys = [
            Key("population", y, name, f"{a}-{a + 4}")
            for y in (1988, 1989)
            for a in range(0, 50, 5)
        ]
        rates = np.bincount(groups)[:10] / run.observe(keys).reshape(2, -1).mean(axis=0)
        assert rates / rates[5] == pytest.approx(kenya.INCIDENCE_RATIOS[sex][:10], rel=0.15)


def test_a_runaway_epidemic_infects_no_more_people_than_there_are():
    run = finished(parameters={"transmission.multiplier": 20})
    assert 0.5 < series(run, "prevalence", age="15-49").max() <= 1


def test_the_uninfected_are_tested_too():
    for age, offered in [(0, "all"), (15, "15+")]:
        inputs = {"transmission.early_infections": (1e-9,), "testing.minimum_age": age}
        run = finished(SCENARIOS["hbct"], Cascade("KEN", inputs))
        years = [2003, 2009, 2010]
        rates = series(run, "hiv_tests", years) / series(run, "population", years, age=offered)
        assert rates == pytest.approx([0, 1 / 7.8 + 1 / 40, 1 / 7.8 + 1 / 40 + 0.9])


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"transmission_benefit": False},
        {"home_testing": "rounds", "round_coverage": 0},
        {"home_poc_cd4": True, "home_linkage": 1},
    ],
)
def test_a_scenario_that_changes_nothing_changes_no_output(settings):
    assert np.array_equal(finished(settings).observe(KEYS), finished().observe(KEYS))


@pytest.mark.parametrize("name", list(SCENARIOS)[1:])
def test_each_intervention_leaves_the_past_and_averts_dalys(name):
    model = Cascade("KEN")
    history = model.start({}, 5)
    history.advance(2010)
    baseline, changed = (
        history.copy(),
        history.copy(scenario=Scenario(name, "", 2010, SCENARIOS[name])),
    )
    for run in (baseline, changed):
        run.advance(2030)
    assert np.array_equal(baseline.counts[:40], changed.counts[:40])
    assert series(changed, "dalys").sum() < series(baseline, "dalys").sum()


def test_without_transmission_benefit_infections_are_the_baselines():
    settings = SCENARIOS["universal_test_and_treat"]
    runs = finished(), finished(settings | {"transmission_benefit": False}), finished(settings)
    baseline, direct, full = (series(run, "new_infections") for run in runs)
    assert np.array_equal(direct, baseline) and full.sum() < baseline.sum()
    deaths = [series(run, "aids_deaths").sum() for run in runs]
    assert deaths[0] > deaths[1] > deaths[2]


def test_programmes_are_charged_only_where_they_run():
    charged = {
        "home_visits": "hbct",
        "linkage_support_years": "facilitated_linkage",
        "improved_care_visits": "improved_care",
        "adherence_support_years": "adherence",
        "poc_cd4_tests": "vct_poc_cd4",
        "outreach_contacts": "on_art_outreach",
    }
    for scenario in charged.values():
        run = finished(SCENARIOS[scenario])
        assert [own for name, own in charged.items() if series(run, name).any()] == [scenario]


def test_a_scenario_replaces_the_calibration_form_of_home_testing():
    bunyala = Cascade("KEN", SMALL | {"home_testing.perpetual_from": 2010})
    perpetual = finished({"home_testing": "perpetual"}).observe(KEYS)
    assert np.array_equal(finished(model=bunyala).observe(KEYS), perpetual)
    assert np.array_equal(finished({}, bunyala).observe(KEYS), finished().observe(KEYS))


def test_pausing_copying_and_saving_change_nothing():
    scenario = Scenario(
        "test", "", 2010, SCENARIOS["combination"] | {"transmission_benefit": False}
    )
    seed = Seed(5, ((2000, 1), (2014, 2)))
    whole = MODEL.run({}, seed, KEYS, scenario)
    history = MODEL.start({}, 5)
    history.follow(seed, 2010)
    run = history.copy(scenario=scenario)
    run.follow(seed, 2017)
    for twin in (run.copy(), MODEL.restore(run.save()), run):
        twin.follow(seed, 2030)
        assert np.array_equal(twin.observe(KEYS), whole)
    assert not np.array_equal(MODEL.run({}, Seed(5, ((2000, 1),)), KEYS, scenario), whole)


def test_outputs_add_up_over_sex_and_age():
    keys = [key for key in MODEL.detailed_keys(range(2012, 2013)) if key.indicator == "plhiv"]
    *parts, whole = finished().observe(keys)
    assert sum(parts) == pytest.approx(whole) and whole > 1e6


def test_a_kind_of_care_seeking_only_sets_defaults():
    inputs = Cascade("KEN", {"Care_Seeking": "uniform", "care": {"Returning": 0.5}}).inputs
    assert (inputs.care.returning, inputs.care.retention) == (0.5, 0.9899)


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda: Cascade("UGA"), "KEN only"),
        (lambda: Cascade("KEN", {"care_seeking": "eager"}), "care_seeking: .*uniform"),
        (lambda: Cascade("KEN", {"progression.first_cd4": [1, 1, 0, 0]}), "add up to 1"),
        (lambda: Cascade("KEN", {"demography.survival": [[0.5] * 10] * 2}), "fall with age"),
        (lambda: MODEL.check_parameters({"art.adherence": 1.1}), "art.adherence"),
        (lambda: MODEL.check_key(Key("prevalence", 2012, age="15-47")), "five-year"),
        (lambda: MODEL.check_key(Key("prevalence", 2051)), "1970-2050"),
        (lambda: MODEL.check_scenario(Scenario("a", "", 2010, {"poc": True})), "poc_cd4"),
        (lambda: MODEL.check_scenario(Scenario("a", "", 1900)), "start_year"),
    ],
)
def test_bad_input_is_refused_with_its_cause(use, message):
    with pytest.raises(ModelInputError, match=message):
        use()
