import numpy as np
import pytest

import hope_reference as reference
from hivmodels.hope import Hope
from hivmodels.hope.outputs import AGE_GROUPS
from hivmodels.simulator import Key, ModelInputError, Scenario, Seed

EPIDEMIC = {
    "hiv.seed": 0.04,
    "partners.high_risk": 3.0,
    "partners.moderate_risk": 0.5,
    "partners.under_25": 1.5,
    "mixing.older_man": 0.3,
    "art.rate_under_200": 0.8,
}
VISITS = Scenario("visits", "default", 2015, {"coverage": 0.6, "linkage_ratio": 2})
YEARS = range(1979, 2025)
DECADE = range(2015, 2025)


def series(indicator, years=YEARS, sex="both", age="all", scenario=VISITS, **inputs):
    keys = [Key(indicator, year, sex, age) for year in years]
    return Hope("KEN", EPIDEMIC | inputs).run({}, Seed(0), keys, scenario)


def test_agrees_with_the_slow_reference():
    inputs = EPIDEMIC | {"hiv.women_viral_load_years": 1.3, "simulation.steps_per_year": 8}
    model, expected = Hope("KEN", inputs), {}
    counts, people = reference.solve(model.inputs, 2015, 0.6, 2, 2017)
    for year in (1985, 2000, 2010, 2017):
        expected |= {Key(name, year, age="all"): value for name, value in counts[year].items()}
    for sex, kinds in (("male", people[:1]), ("female", people[1:])):
        for age, group in zip(AGE_GROUPS, kinds.sum(axis=(0, 2)), strict=True):
            expected[Key("population", 2017, sex, age)] = group.sum() - group[reference.DEAD]
            expected[Key("on_art", 2017, sex, age)] = group[reference.TREATED].sum()
    ours = model.run({}, Seed(0), list(expected), VISITS)
    assert ours == pytest.approx(list(expected.values()), rel=2e-4)


@pytest.mark.parametrize("sex", ["male", "female"])
def test_people_are_conserved(sex):
    people, births, deaths, leaving = (
        series(name, sex=sex) for name in ("population", "births", "deaths", "turning_60")
    )
    first = {"male": 1_314_863, "female": 1_329_092}[sex]  # the sums of Table S1's columns
    assert people == pytest.approx(first + np.cumsum(births - deaths - leaving), rel=1e-12)


def test_partnerships_balance_between_the_sexes():
    def partnerships(sex):
        return series("new_partners", sex=sex) * series("population", sex=sex)

    assert partnerships("male").min() > 1e6
    assert partnerships("male") == pytest.approx(partnerships("female"), rel=1e-12)


def test_partnerships_balance_between_matched_age_groups():
    mixing = {"mixing.by_age": [0, 0, 0], "mixing.older_man": 1.0}  # leaves some groups no partner

    def partnerships(*group):
        rate, people = (
            series(name, [2016], *group, **mixing) for name in ("new_partners", "population")
        )
        return rate * people

    assert partnerships("male", "25-29") == pytest.approx(partnerships("female", "20-24"))
    assert partnerships("male", "25-29") != pytest.approx(partnerships("female", "25-29"), 0.01)


def test_halving_the_time_step_changes_little():
    def results(steps):
        step = {"simulation.steps_per_year": steps}
        averted = [
            (series(name, DECADE, scenario=None, **step) - series(name, DECADE, **step)).sum()
            for name in ("new_infections", "dalys")
        ]
        return np.array([*series("prevalence", range(1985, 2025), age="15-49", **step), *averted])

    coarse, fine, finer = map(results, (4, 8, 16))
    assert coarse == pytest.approx(fine, rel=1e-3)
    assert np.abs(finer / fine - 1).max() < np.abs(fine / coarse - 1).max() / 4


def test_fast_rates_get_a_shorter_step_or_are_refused():
    fast = {"hiv.acute_years": 0.05}
    exact = series("prevalence", [2012], **fast, **{"simulation.steps_per_year": 32})
    assert series("prevalence", [2012], **fast) == pytest.approx(exact, rel=1e-3)
    with pytest.raises(ModelInputError, match="too fast for even 64 steps"):
        series("prevalence", [1985], **{"hiv.acute_years": 0.001})


def test_births_follow_the_published_fertility():
    women = [151279, 120244, 95951, 72704, 57338, 47338, 38974]
    expected = np.dot(women, [0.108, 0.289, 0.262, 0.209, 0.141, 0.061, 0.013])
    assert series("births", [1979]) == pytest.approx(expected, rel=0.02)


def test_without_transmission_only_infants_are_infected():
    infections, infants = (
        series(name, **{"hiv.transmission": 0}) for name in ("new_infections", "infant_infections")
    )
    assert infants[1] > 0 and infections.tolist() == infants.tolist()


def test_visits_that_do_not_raise_linkage_change_no_health():
    idle = Scenario("visits", "default", 2015, {"coverage": 0.6})
    assert series("dalys", scenario=idle).tolist() == series("dalys", scenario=None).tolist()


def test_visits_start_on_time_and_reach_their_share_of_pregnancies():
    couples, on_art = series("couples_tested"), series("on_art") - series("on_art", scenario=None)
    assert not couples[:-10].any() and not on_art[:-10].any() and on_art[-10:].min() > 0
    # Conceptions run ahead of births in a growing population, and some mothers die.
    assert couples[-10:] == pytest.approx(0.6 * 0.968 * series("births", DECADE), rel=0.05)


def test_bad_keys_and_settings_are_refused():
    model = Hope("KEN")
    with pytest.raises(ModelInputError, match="to 59, not '50-64'"):
        model.check_key(Key("prevalence", 2012, age="50-64"))
    with pytest.raises(ModelInputError, match="coverage"):
        model.check_scenario(Scenario("a", "b", 2015, {"coverage": 60}))
    with pytest.raises(ModelInputError, match="years must rise"):
        Hope("KEN", {"mixing.years": [2003, 1998, 2010]})
