import numpy as np
import pytest

from hivmodels.inputs import described
from hivmodels.notification import Notification, tree
from hivmodels.simulator import Key, ModelInputError, Scenario, Seed

METHODS = ("passive", "contract", "provider")


def outputs(method, year=2010, start_year=2010, **inputs):
    model = Notification("MWI", inputs)
    scenario = Scenario(method, "default", start_year, {"method": method})
    values = model.run({}, Seed(0), [Key(name, year) for name in model.indicators], scenario)
    return dict(zip(model.indicators, values, strict=True))


@pytest.mark.parametrize("method", METHODS)
def test_the_branches_sum_to_one_whatever_the_probabilities(method):
    rng = np.random.default_rng(1)
    shares = [item.name for item in described(Notification("MWI").inputs) if item.value <= 1]
    for _ in range(50):
        changes = {name: rng.choice([0, 1, *rng.random(4)]) for name in shares}
        changes["contract.returns_traced"] *= 1 - changes["contract.returns"]
        leaves = list(tree.leaves(Notification("MWI", changes).inputs, method))
        assert sum(leaf.probability for leaf in leaves) == pytest.approx(1, abs=1e-12)
        assert min(leaf.probability for leaf in leaves) >= -1e-15


def test_a_case_worked_out_on_paper():
    """Of 1,000 partners 200 come unaided and are tested, and 400 come when traced, of whom 200 are.

    The 400 tested are 200 positive and 200 negative. The 600 others are 150 and 450.
    """
    found = outputs(
        "contract",
        cohort={"partners": 1000, "index_patients": 600},
        contract={"returns": 0.2, "returns_traced": 0.4, "tests_traced": 0.5}
        | {"positive": 0.5, "positive_untested": 0.25, "traced_in_vain": 0.5},
        hiv={"eligible": 0.2, "newly_diagnosed": 0.9, "acute": 0.1},
        care={"retained_on_art": 0.75, "lost_before_art": 0.25},
        behaviour={"change_if_negative": 0.5},
        partnerships={"index_only": 0.5, "outside_positive": 0.2, "index_kept": 0.25},
        transmission={"acute": 0.3, "chronic": 0.1, "eligible": 0.5, "on_art": 0.01}
        | {"acquisition": 0.2},
        work={"counselling_minutes": 6, "tracing_minutes": 30, "driving_minutes": 45},
    )
    # 40% have a negative outside partner. 160 + 120 are chronic, 10 + 30 eligible and untreated,
    # 30 on ART, and 10 + 45 acute with no change of behaviour.
    passed_on = 0.4 * (280 * 0.1 + 40 * 0.5 + 30 * 0.01 + 55 * 0.3)
    # 90 + 405 are uninfected and unchanged; 50% + 10% + a quarter of 40% of them are exposed.
    acquired = 495 * 0.7 * 0.2
    assert found == pytest.approx(
        {
            "new_infections": passed_on + acquired,
            "cases_found": 180,
            "partners_tested": 400,
            "partners_traced": 600,
            "art_person_years": 30,
            "pre_art_person_years": 120,
            "provider_hours": 60 + 300 + 200,
            "driver_hours": 450,
            "tracing_km": 9000,
            "programme_years": 1,
        }
    )


def test_testing_that_changes_nothing_averts_nothing():
    idle = {"care.retained_on_art": 0, "behaviour.change_if_negative": 0, "hiv.acute": 0.1}
    infections = [outputs(method, **idle)["new_infections"] for method in METHODS]
    assert infections == pytest.approx([infections[0]] * 3)


def test_referral_is_passive_until_the_scenario_starts():
    assert outputs("provider", 2011, start_year=2012) == outputs("passive")
    assert outputs("provider", 2013, start_year=2012) == outputs("provider")


def test_impossible_inputs_and_keys_are_refused():
    with pytest.raises(ModelInputError, match="add up to more than 1"):
        Notification("MWI", {"contract.returns": 0.9})
    with pytest.raises(ModelInputError, match="one cohort"):
        Notification("MWI").check_key(Key("cases_found", 2010, "female"))
