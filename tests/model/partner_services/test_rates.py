"""Transmission, the course of HIV and the cascade, against closed forms."""

import numpy as np
import pytest

from hivmodels.partner_services import PartnerServices
from hivmodels.partner_services import state as s
from hivmodels.partner_services.rules import build_rules
from hivmodels.simulator import Scenario
from nyanza import (
    CLOSED,
    NO_CARE,
    NO_DECLINE,
    NO_NEW_PARTNERS,
    NO_TRANSMISSION,
    Run,
    assert_binomial,
    hiv_in,
)

COHORT = CLOSED | NO_NEW_PARTNERS | NO_TRANSMISSION | NO_CARE | hiv_in(1)
COFACTORS = [i.name for i in PartnerServices("KEN").describe_inputs() if i.status == "fitted"]
PLAIN_COUPLES = {
    **CLOSED | NO_NEW_PARTNERS | NO_CARE | NO_DECLINE | hiv_in(0.5),
    **dict.fromkeys(COFACTORS, 1),
    "transmission.per_act": 0.004,
    "transmission.circumcised": (0, 0),
    "hiv.untreated_cd4": (1, 0, 0, 0),
    "partnerships.mean_months": (1200, 3),
    "migration.migrants": (0, 0),
    "sex.long_term_acts": np.full((2, 6, 4, 2), 10).tolist(),
    "sex.condom_users": [[0, 0], [0, 0]],
    "stis.prevalence": [[0] * 7] * 2,
    "stis.incidence": [[0] * 7] * 2,
}
ALL_TREATED = {"care.on_art": 1, "care.diagnosed": 1, "care.dropout": (0, 0)}


@pytest.mark.parametrize(
    ("changes", "to_men", "to_women", "months"),
    [
        ({}, 1, 1, 12),
        ({"sex.condom_users": [[1, 1], [1, 1]]}, 0.22, 0.22, 12),
        ({"transmission.circumcised": (1, 1)}, 0.35, 1, 12),
        ({"stis.prevalence": [[1] * 7] * 2}, 2 * 2.8, 2 * 3.4, 12),
        ({"hiv.untreated_cd4": (0, 0, 0, 1)}, 4.99, 4.99, 12),
        (ALL_TREATED | {"hiv.untreated_cd4": (0, 0, 0, 1)}, 4.99 * 0.04, 4.99 * 0.04, 12),
        ({"migration.migrants": (1, 0)}, 1, 1, 9),
        ({name: 2 for name in COFACTORS if ".women." in name}, 1, 2, 12),
    ],
)
def test_transmission_in_couples(changes, to_men, to_women, months):
    before, after = (Run(years, PLAIN_COUPLES | changes, agents=30_000) for years in (0, 1))
    people = before.people
    spouse = people["partner"][:, s.LONG]
    at_risk = (spouse >= 0) & (people["cd4"] == 0) & (people["cd4"][spouse] > 0)
    for sex, (name, ratio) in enumerate([("male", to_men), ("female", to_women)]):
        chance = 1 - (1 - 0.004 * ratio) ** (10 * months)
        couples = (at_risk & (people["sex"] == sex)).sum()
        assert_binomial(after.yearly("new_infections", name)[0], couples, chance * 0.997)


def test_transmission_from_outside_partners():
    """With no age acceptable, every man has one outside partner, anew each month."""
    everyone_seeks = {
        "partnerships.without_partner": [[0] * 15, [1] * 15],
        "partnerships.with_two": [[0] * 15] * 2,
        "partnerships.mean_months": (1e-9, 1e-9),
        "partnerships.lag_months": 0,
        "households.cohabiting_heads": (0, 0),
    }
    before, after = (Run(years, PLAIN_COUPLES | everyone_seeks) for years in (0, 1))
    people = before.people
    men = ((people["sex"] == s.MAN) & (people["cd4"] == 0)).sum()
    infections = after.yearly("new_infections")[0]
    assert infections == after.yearly("outside_infections", "male")[0]
    assert_binomial(infections, men, 1 - (1 - 0.5 * (1 - 0.996**3)) ** 12)


@pytest.mark.parametrize("stand_ins", [True, False])
def test_a_stand_in_has_hiv_as_often_as_any_outsider(stand_ins):
    """All with HIV die in the first month."""
    fatal = {"hiv.untreated_cd4": (0, 0, 0, 1), "hiv.years": [1e-9] * 4}
    changes = PLAIN_COUPLES | fatal | {"partnerships.stand_ins": stand_ins}
    people, after = Run(0, changes).people, Run(1, changes)
    spouse = people["partner"][:, s.LONG]
    widowed = ((spouse >= 0) & (people["cd4"] == 0) & (people["cd4"][spouse] > 0)).sum()
    infections = after.yearly("new_infections")[0]
    assert infections == after.yearly("outside_infections")[0]
    if stand_ins:
        assert_binomial(infections, widowed, 0.5 * (1 - (1 - 0.004 * 4.99) ** 120))
    else:
        assert infections == 0


def test_untreated_survival_and_dalys_follow_the_chain_of_cd4_categories():
    leave = np.array([0.0130, 0.0287, 0.0233, 0.0356, 0])  # Table S9's monthly chances
    step = np.diag(1 - leave) + np.diag(leave[:-1], 1)
    start = np.array([0.3647, 0.2258, 0.2963, 0.1132, 0])
    shares = np.array([start @ np.linalg.matrix_power(step, month) for month in range(1, 97)])
    run = Run(8, COHORT)
    assert_binomial(run.yearly("aids_deaths").sum(), 10_000, shares[-1, 4])
    shares[:, 4] -= shares[35, 4]  # deaths in the burn-in cost no DALYs
    expected = 10_000 / 12 * (shares[36:] @ (0.078, 0.078, 0.274, 0.582, 1)).sum()
    assert run.yearly("dalys")[3:].sum() == pytest.approx(expected, rel=0.03)
    assert np.array_equal(run.yearly("dalys"), run.yearly("hiv_dalys"))


def test_other_deaths_cost_dalys_but_not_dalys_from_hiv():
    run = Run(6, hiv_in(0) | {"demography.entry": 0})
    lost = run.yearly("population")[2] - run.yearly("life_years")[3:]
    assert run.yearly("dalys")[3:] == pytest.approx(lost) and lost.min() > 10
    assert not run.yearly("hiv_dalys").any()


def test_equation_1_gives_the_printed_chances_of_testing():
    printed = [  # Table S13: men, women; then both with CD4 up to 200
        [[17, 26, 25, 21, 19, 14, 16], [27, 31, 25, 22, 22, 17, 18]],
        [[19, 28, 27, 22, 20, 15, 17], [28, 32, 26, 23, 23, 17, 19]],
    ]
    ours = build_rules(PartnerServices("KEN").inputs)["testing"][:, :, :7]
    assert np.array_equal(np.round(1000 * ours), printed)


def test_diagnosis_at_the_chance_of_testing():
    flat = {name: np.full((2, 2, 7), 0.5).tolist() for name in ("ever_tested", "tested_last_year")}
    run = Run(2, COHORT | NO_DECLINE | {"care": flat, "care.testing_multiplier": 0.75})
    monthly = 0.75 * 0.25 * (1 - np.exp(-1 / 12))
    assert_binomial(run.yearly("diagnoses").sum(), 10_000, 1 - (1 - monthly) ** 24)
    assert np.array_equal(run.yearly("diagnoses"), run.yearly("facility_tests"))


@pytest.mark.parametrize(("threshold", "first_eligible"), [(350, 3), (500, 2), ("any", 1)])
def test_linkage_starts_art_only_in_the_eligible(threshold, first_eligible):
    diagnosed = COHORT | NO_DECLINE | {"care.diagnosed": 1, "care.dropout": (0, 0)}
    people = Run(1, diagnosed | {"care.burn_in_eligibility_cd4": threshold}).people
    for cd4, monthly in enumerate([0.0191, 0.0251, 0.0642, 0.0693], 1):
        care = people["care"][people["cd4"] == cd4]
        linked = s.ON_ART if cd4 >= first_eligible else s.PRE_ART
        assert set(care) == {s.DIAGNOSED, linked}
        assert_binomial((care == linked).sum(), len(care), 1 - (1 - monthly) ** 12)


def test_a_scenarios_threshold_holds_from_its_start():
    high_cd4 = COHORT | NO_DECLINE | {"care.diagnosed": 1, "hiv.untreated_cd4": (1, 0, 0, 0)}
    run = Run(6, high_cd4, Scenario("all", "default", 2017, {"eligibility_cd4": "any"}), 1000)
    assert list(run.yearly("on_art") > 0) == [False] * 5 + [True]


@pytest.mark.parametrize(
    ("changes", "first_year", "later"),
    [
        ({"care.art_mortality_multiplier": 0}, 0.9, 0.95),
        ({"care.dropout": (0, 0)}, np.exp(-0.0553), np.exp(-0.0058)),
    ],
)
def test_dropout_and_death_on_art(changes, first_year, later):
    """All start in the first month."""
    at_once = {"care.diagnosed": 1, "care.linkage": [1] * 4, "care.return_ratio": 0}
    late = {"hiv.untreated_cd4": (0, 0, 0, 1), "hiv.years": [1e9] * 4}
    on_art = Run(4, COHORT | at_once | late | changes).yearly("on_art")
    assert_binomial(on_art[0], 10_000, first_year ** (11 / 12))
    assert_binomial(on_art[3], on_art[1], later**2)


def test_art_takes_three_months_to_work():
    left = build_rules(PartnerServices("KEN").inputs)["left_by_art"]
    assert left[:5] == pytest.approx([1, 0.342, 0.117, 0.04, 0.04], abs=1e-3)
