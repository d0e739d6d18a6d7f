"""People, households and partnerships."""

import numpy as np
import pytest

from hivmodels.partner_services import outputs
from hivmodels.partner_services import state as s
from nyanza import CLOSED, NO_NEW_PARTNERS, SERVICES, Run, assert_binomial, hiv_in


@pytest.fixture(scope="module")
def run():
    return Run(8, {"transmission.per_act": 0.01}, SERVICES, agents=20_000)


@pytest.mark.parametrize("sex", ["female", "male"])
def test_people_are_conserved(run, sex):
    founders = (Run(0, agents=20_000).people["sex"] == (sex == "female")).sum()
    change = run.yearly("entrants", sex) - run.yearly("deaths", sex)
    assert np.array_equal(run.yearly("population", sex), founders + change.cumsum())
    assert run.yearly("aids_deaths", sex).min() > 0


def test_people_with_hiv_and_on_art_are_conserved():
    run = Run(6, CLOSED | {"care.art_mortality_multiplier": 0}, SERVICES)
    net = run.yearly("new_infections") - run.yearly("aids_deaths")
    assert np.array_equal(np.diff(run.yearly("plhiv")), net[1:])
    starts = run.yearly("art_starts_direct") + run.yearly("art_starts_from_care")
    assert np.array_equal(np.diff(run.yearly("on_art")), (starts - run.yearly("art_dropouts"))[1:])


@pytest.mark.parametrize("kind", ["long_partnerships", "short_partnerships"])
def test_partnerships_balance_between_the_sexes(run, kind):
    assert np.array_equal(run.yearly(kind, "male"), run.yearly(kind, "female"))
    assert run.yearly(kind, "male").min() > 500


@pytest.mark.parametrize("stand_ins", [True, False])
def test_partners_are_mutual_and_at_most_two(stand_ins):
    people = Run(5, {"partnerships.stand_ins": stand_ins}).people
    who, slot = np.nonzero(people["partner"] >= 0)
    other = people["partner"][who, slot]
    pairs = list(zip(who, other, slot == s.LONG, people["ends"][who, slot], strict=True))
    assert {(b, a, *rest) for a, b, *rest in pairs} == set(pairs)
    assert len({pair[:2] for pair in pairs}) == len(pairs)
    assert (people["sex"][who] != people["sex"][other]).all()
    assert set(people["life"][other]) == {s.ALIVE, s.DEAD_OF_HIV if stand_ins else s.ALIVE}
    assert (people["partner"] != s.NOBODY).sum(axis=1).max() == 2
    assert (people["partner"][:, s.LONG] != s.OUTSIDER).all()


@pytest.mark.parametrize("sex", [0, 1])
def test_partner_numbers_follow_the_survey(run, sex):
    given, name = run.inputs.partnerships, ["male", "female"][sex]
    for group, age in enumerate(outputs.AGES[:10]):
        partnered = run.yearly("partnered", name, age)[3:].mean()
        assert partnered == pytest.approx(1 - given.without_partner[sex][group], abs=0.04)
        two = run.yearly("concurrency", name, age)[3:].mean()
        assert two == pytest.approx(given.with_two[sex][group], abs=0.015)


def test_double_concurrency_doubles_it():
    usual = Run(2).yearly("concurrency")[-1]
    doubled = Run(2, {"partnerships.concurrency_multiplier": 2}).yearly("concurrency")[-1]
    assert doubled / usual == pytest.approx(2, rel=0.1)


def test_partnerships_end_at_their_rates(run):
    couples = (Run(0).people["partner"][:, s.LONG] >= 0).sum() / 2
    left = Run(6, CLOSED | NO_NEW_PARTNERS | hiv_in(0)).yearly("long_partnerships", "male")[-1]
    assert_binomial(left, couples, np.exp(-71 / 144))
    men = run.people[run.people["sex"] == s.MAN]
    ends = men["ends"][:, s.SHORT :][men["partner"][:, s.SHORT :] != s.NOBODY]
    assert_binomial((ends == 96).sum(), len(ends), 1 - np.exp(-1 / 3))


def test_nobody_starts_a_partnership_within_the_lag():
    people = Run(4, {"partnerships.lag_months": 600}).people
    waiting = people[people["free_from"][:, s.LONG] > 0]
    assert len(waiting) > 1000 and (waiting["partner"][:, s.LONG] == s.NOBODY).all()


def test_households_give_the_surveys_ages():
    people = Run(0, agents=20_000).people
    households = len(set(people["household"]))
    assert len(people) / households == pytest.approx(1 + 0.585 + 0.6, abs=0.04)
    spouse = people["partner"][:, s.LONG]
    assert_binomial((spouse >= 0).sum() / 2, households, 0.585)
    assert (people["household"][spouse] == people["household"])[spouse >= 0].all()
    men = [0.09, 0.15, 0.14, 0.13, 0.10, 0.08, 0.08, 0.10, 0.06, 0.05]  # Table S1, never an input
    women = [0.06, 0.21, 0.18, 0.11, 0.11, 0.08, 0.08, 0.07, 0.05, 0.05]
    for sex, shares in enumerate([men, women]):
        groups = people["group"][people["sex"] == sex]
        assert np.bincount(groups)[:10] / len(groups) == pytest.approx(shares, abs=0.05)


def test_deaths_follow_gompertz_and_entrants_their_rate():
    run = Run(10, hiv_in(0))
    founders = run.people[run.people["born"] <= -12 * 18]
    level, slope = np.array([[0.0006, 0.0005], [0.0643, 0.066]])[:, founders["sex"]]
    hazard = level / slope * np.exp(slope * founders["born"] / -12) * np.expm1(slope * 10)
    assert_binomial((founders["life"] == s.DEAD).sum(), 1, 1 - np.exp(-hazard))
    assert_binomial(run.yearly("entrants").sum(), 12 * run.yearly("life_years").sum(), 0.003125)


def test_migration_circumcision_and_stis(run):
    men, women = (run.yearly("population", sex)[-1] for sex in ("male", "female"))
    assert_binomial(run.yearly("away", "male")[-1] * men, men, 0.29 / 4)
    assert_binomial(run.yearly("away", "female")[-1] * women, women, 0.14 / 4)
    assert_binomial(run.yearly("circumcised", "male")[-1] * men, men, 0.75)
    assert run.yearly("circumcised", "male")[0] == pytest.approx(0.66 + 0.09 * 11 / 48, abs=0.02)
    rates = {"stis.prevalence": [[0] * 7] * 2, "stis.incidence": [[0.1] * 7] * 2}
    infected = Run(3, CLOSED | hiv_in(0) | rates).people["sti"].sum()
    assert_binomial(infected, 10_000, 1 - np.exp(-0.3))


def test_those_apart_seek_more_short_partners():
    people = Run(2, agents=20_000).people
    wives = people[(people["sex"] == s.WOMAN) & (people["partner"][:, s.LONG] >= 0)]
    last_quarter = 0b111 << 9
    apart, together = (wives[wives["apart"] == months] for months in (last_quarter, 0))
    assert (apart["partners"] == 2).mean() > 1.5 * (together["partners"] == 2).mean()
