"""Book-keeping, demography, repeatability and bad input."""

import numpy as np
import pytest

from hivmodels.simulator import Key, ModelInputError, Scenario, Seed
from hivmodels.stdsim import Stdsim
from hivmodels.stdsim.edition2 import state as s
from hivmodels.stdsim.edition2.scenarios import SERVICES
from second_edition import EPIDEMIC, kenya, patients, under, until, value

BUSY = {
    "know_status": 0.95,
    "prep": {"all": {"coverage": 0.2, "partners": 1}},
    "cuts": [{"share": 0.5, "weeks": 70}],
}


@pytest.fixture(scope="module")
def in_2016():
    return until(kenya().start(EPIDEMIC, 1), 2016)


def outputs(run, last_year=2025):
    names, years = kenya().indicators, range(1990, last_year + 1, 5)
    keys = [Key(name, year, "both", "all") for name in names for year in years]
    return until(run, last_year + 1).observe(keys).tolist()


def assert_consistent(run):
    w, now = run.world, run.world.now
    alive = w.status[: now["people"]] & s.DEAD_BIT == 0
    people, counts = w.people[: now["people"]], w.counts.sum(axis=(0, 1, 2))
    assert alive.sum() == w.cohorts["living"].sum() == now["people"] - counts[s.DEATHS]
    assert now["people"] == w.cohorts[100, 0]["first"] + counts[s.BIRTHS]
    assert sorted(patients(run)["who"]) == np.flatnonzero(alive & (people["virus"] > 0)).tolist()
    assert (people["virus"] > 0).sum() == counts[s.INFECTIONS]
    couples = w.couples[: now["couples"]]
    assert not people["sex"][couples["man"]].any() and people["sex"][couples["woman"]].all()
    partners = np.bincount(np.append(couples["man"], couples["woman"]), minlength=len(people))
    assert (partners == people["partners"].sum(axis=1)).all()
    pooled = [w.pools[k, :size] for k, size in enumerate(now["pool_size"].flat)]
    available = np.flatnonzero(people["search"] == s.AVAILABLE)
    assert sorted(np.concatenate(pooled)) == available.tolist() and alive[available].all()


def test_nobody_is_lost_or_made():
    run = kenya().start(EPIDEMIC, 1, Scenario("busy", "default", 2016, BUSY))
    for year in (1951, 1970, 1995, 2017, 2018, 2060, 2101):
        assert_consistent(until(run, year))


@pytest.mark.parametrize(("location", "hiv"), [("ETH", False), ("NGA", False), ("KEN", True)])
def test_the_population_follows_the_uns(location, hiv):
    """The scale would hide a wrong total, so this counts agents. Two have little HIV."""
    model = Stdsim(location, {"edition": 2, "simulation.agents": 30_000})
    run = model.start(EPIDEMIC if hiv else {"hiv.initial_prevalence": 0}, 1)
    assert value(run, "agents", 2014, age="all") == pytest.approx(30_000, rel=0.12)
    adults = run.setting.rates.adults_2014
    for age, number in adults.items():
        share = value(run, "population", 2014, age=age) / value(run, "population", 2014)
        assert share == pytest.approx(number / sum(adults.values()), rel=0.05)
    assert len(adults) == 3


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"services": dict.fromkeys(SERVICES, 1), "ramp_years": 3},
        {"cuts": [{"share": 0, "weeks": 10}], "prep": {"nobody": {"coverage": 0}}},
        {"know_status": 0.01, "eligible_on_art": 0.01, "suppressed_on_art": 0.1},
    ],
)
def test_a_scenario_that_changes_nothing_changes_no_output(in_2016, settings):
    assert outputs(under(in_2016, **settings)) == outputs(in_2016.copy())


def test_a_scenario_leaves_the_past_alone_and_can_be_given_at_either_time(in_2016):
    scenario = Scenario("busy", "default", 2016, BUSY)
    early = until(kenya().start(EPIDEMIC, 1, scenario), 2016)
    assert outputs(early, 2015) == outputs(in_2016, 2015)
    assert outputs(early) == outputs(in_2016.copy(scenario=scenario)) != outputs(in_2016.copy())


def test_copied_and_restored_runs_go_on_as_the_original(in_2016):
    run = until(under(in_2016, **BUSY), 2017)
    twin, restored, forked = run.copy(), kenya().restore(run.save()), run.copy()
    forked.reseed(1)
    assert outputs(forked) != outputs(run) == outputs(twin) == outputs(restored)


def test_parameters_called_unused_have_had_no_effect():
    later = {
        "risk.change_to_2018": 0.5,
        "risk.change_to_2024": 0.5,
        "testing.ratio_in_2020": 3,
        "art.slope_ratio_2014": 3,
        "art.interruption_ratio_2022": 3,
        "art.unsuppressed_ratio_2022": 0.5,
        "art.treat_all_year": 2014,
        "pmtct.gap_closed_2020": 1,
    }
    model = kenya()
    assert model.unused_parameters(EPIDEMIC | later, 2014) == set(later)
    keys = [Key(name, 2013, "both", "all") for name in model.indicators]
    assert (model.run(EPIDEMIC | later, Seed(1), keys) == model.run(EPIDEMIC, Seed(1), keys)).all()


@pytest.mark.parametrize(
    "inputs",
    [
        {},
        {"sex_work.starting_ages": (99, 100), "sex_work.client_ages": (15, 100)},
        {"sex_work.visits_per_year": (365, 365), "sex_work.clients_per_week": 0.1},
        {"sex_work.client_multiplier": 20, "sex_work.retirement_age": 15},
        {"hiv.transmission_multiplier": 1e6, "hiv.initial_prevalence": 0.05},
        {"demography.mortality_multiplier": 20, "demography.fertility_multiplier": 0.01},
        {"partnerships.change_multiplier": 20, "sti_control.transmission_multiplier": 20},
        {"partnerships.debut_mean": (100, 100), "pmtct.breastfeeding_months": 36},
        {"simulation.network_year": 1951, "hiv.introduction_year": 1951},
        {"art.start_year": 1900, "testing.start_year": 2200, "condoms.end_value": 0},
    ],
)
def test_extreme_inputs_give_a_consistent_run(inputs):
    run = kenya(500, inputs).start({}, 1, Scenario("busy", "default", 2016, BUSY))
    assert np.isfinite(outputs(run)).all()
    assert_consistent(run)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"edition": 3}, "edition: should be 1 or 2"),
        ({"hiv.seeded_sex_workers": 2}, "hiv.seeded_sex_workers: unknown key"),
        ({"art.linkage": 80}, "art.linkage: .* less than or equal to 1"),
        ({"testing.rate": float("nan")}, "testing.rate: "),
        ({"simulation.agents": 10}, "simulation.agents: "),
        ({"hiv.introduction_year": 1960}, "must not be before simulation.network_year"),
        ({"sex_work.starting_ages": (30, 17)}, "the first age must be below the last"),
        ({"sex_work.visits_per_year": (1, 1e12)}, "sex_work.visits_per_year.1: .* 365"),
        ({"circumcision.surveys": [(2010, 0, 0), (2005, 0, 0)]}, "the years must rise"),
        ({"natural_history.treated_trend": []}, "needs at least one year"),
        ({"prep.offers": {"x": {"ages": (30, 20)}}}, "prep.offers.x: ages"),
    ],
)
def test_a_bad_input_is_named(inputs, message):
    with pytest.raises(ModelInputError, match=message):
        kenya(inputs=inputs)


@pytest.mark.parametrize(
    ("year", "settings", "message"),
    [
        (2016, {"cuts": [{"share": 2}]}, "cuts.0.share: "),
        (2016, {"cuts": [{"share": 1, "services": ["arts"]}]}, "cuts.0.services.0: "),
        (2016, {"services": {"art": -1}}, "services.art: "),
        (2016, {"prep": {"x": {"group": "youth"}}}, "prep.x.group: "),
        (2010, {}, "start_year must be after"),
    ],
)
def test_a_bad_scenario_is_named(year, settings, message):
    with pytest.raises(ModelInputError, match=message):
        kenya().check_scenario(Scenario("bad", "default", year, settings))


def test_every_input_has_a_unit_a_status_and_a_source():
    def leaves(values, prefix=""):
        for name, inner in values.items():
            nested = isinstance(inner, dict) and inner
            yield from leaves(inner, f"{prefix}{name}.") if nested else [prefix + name]

    model = kenya()
    listed = model.describe_inputs()
    assert {item.name for item in listed} == {*leaves(model.inputs.model_dump()), "vital_rates"}
    for item in listed:
        assert item.unit and item.source, item.name
        assert item.status in ("published", "inferred", "fitted", "assumed")


def test_thinning_to_everyone_changes_nothing(in_2016):
    assert outputs(in_2016.thinned(1.0, 1)) == outputs(in_2016.copy())


def test_a_thinned_run_keeps_its_past_its_relationships_and_its_course():
    whole = until(kenya(120_000).start(EPIDEMIC, 1), 2016)
    past = [Key(name, 2015, age="all") for name in ("plhiv", "on_art", "population")]
    names = ("population", "plhiv", "on_art", "married", "years_lost", "new_infections")
    future = [Key(name, year, age="all") for name in names for year in range(2016, 2026)]
    parts = [whole.thinned(0.25, sample) for sample in range(6)]
    assert parts[0].observe(past) == pytest.approx(whole.observe(past))
    w = parts[0].world
    couples = w.couples[: w.now["couples"]]
    partners = np.bincount(np.append(couples["man"], couples["woman"]), minlength=len(w.people))
    assert (partners == w.people["partners"].sum(axis=1)).all()
    assert w.cohorts["living"].sum() == pytest.approx(whole.world.cohorts["living"].sum() / 4, 0.02)
    ours = np.mean([until(part, 2026).observe(future) for part in parts], axis=0)
    ratios = ours.reshape(-1, 10).sum(1) / until(whole, 2026).observe(future).reshape(-1, 10).sum(1)
    assert ratios[:-1] == pytest.approx(1, abs=0.03) and ratios[-1] == pytest.approx(1, abs=0.1)
