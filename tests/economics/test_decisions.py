"""Intervals, labels, the frontier and ranks, against known answers."""

import numpy as np
import pytest
from scipy import stats

from hivcal.compat.signatures import draw_multipliers
from hivcal.economics.appraisal import Appraisal
from hivcal.economics.comparisons import compare, find_reference, list_pairs
from hivcal.economics.frontier import classify, frontier
from hivcal.economics.intervals import difference, interval
from hivcal.economics.net_benefit import decide
from hivcal.economics.outcomes import Outcomes, Strategy
from hivcal.economics.settings import EconomicsSettings
from hivcal.errors import InputError
from hivcal.sensitivity.unit_costs import cost_sensitivity


def one_year(cost, effect):
    """From cost [strategy, set, item] and effect [strategy, set]."""
    cost, effect = np.atleast_3d(cost).astype(float), np.array(effect, float)
    strategies = [Strategy(name, "only") for name in "ABCDEFGH"[: len(cost)]]
    outcomes = Outcomes("KEN", strategies, np.array([2016]), {})
    items = list("xyz"[: cost.shape[2]])
    return Appraisal(outcomes, items, cost[:, :, None, :], effect[:, :, None], np.ones(1))


@pytest.mark.parametrize(
    ("sets", "bounds"), [(2, (1, 2)), (39, (1, 39)), (40, (2, 39)), (200, (6, 195))]
)
def test_interval_drops_one_in_forty_at_each_end(sets, bounds):
    assert interval(np.random.default_rng(0).permutation(sets) + 1.0) == bounds


def test_rounding_is_no_difference_but_one_life_year_in_a_billion_is():
    assert difference(0.1 + 0.2, 0.3) == 0
    assert difference(1e9 + 1, 1e9) == 1


@pytest.mark.parametrize(
    ("cost", "effect", "outcome"),
    [
        (0, 0, "no difference"),
        (5, 0, "same health, higher cost"),
        (-5, 0, "same health, lower cost"),
        (5, -1, "less health, no saving"),
        (-5, -1, "less health, lower cost"),
        (-5, 1, "more health, no extra cost"),
    ],
)
def test_only_more_health_for_more_money_has_a_ratio(cost, effect, outcome):
    row = compare(np.full(2, cost), np.full(2, effect), {"limit": 100})
    assert row["outcome"] == outcome
    assert np.isnan([row["icer"], row["icer_low"], row["icer_high"]]).all()
    assert row["lowest_threshold_met"] == ("limit" if effect > 0 else "")


@pytest.mark.parametrize(("losing", "high"), [(1, 10), (2, np.nan)])
def test_sets_that_lose_health_rank_worst(losing, high):
    row = compare(np.full(40, 10.0), np.where(np.arange(40) < losing, -1.0, 1.0), {"limit": 1})
    assert [row["icer_low"], row["icer_high"]] == pytest.approx([10, high], nan_ok=True)
    assert (row["sets_without_gain"], row["lowest_threshold_met"]) == (losing, "none")


def test_frontier_with_both_kinds_of_dominance():
    # A to B costs 100 a unit and B to C 150, but C to E only 25. That removes C, and then B too,
    # since B to E costs 50. D costs more than C for less. F repeats E. A to E is 350 / 6.
    cost = [[0], [100], [250], [300], [350], [350], [950]]
    effect = [[0], [1], [2], [1.5], [6], [6], [8]]
    table = frontier(one_year(cost, effect), 0, {"limit": 1}).set_index("scenario")
    assert table["position"].tolist() == [
        *("on frontier", "extendedly dominated", "extendedly dominated", "dominated"),
        *("on frontier", "same as an earlier strategy", "on frontier"),
    ]
    assert table["icer"].dropna().to_dict() == pytest.approx({"E": 350 / 6, "G": 300})
    assert table["comparator_scenario"].dropna().tolist() == ["A", "E"]


@pytest.mark.parametrize("seed", range(20))
def test_frontier_holds_the_strategies_that_some_threshold_chooses(seed):
    cost, effect = np.sort(np.random.default_rng(seed).random((2, 8)))
    effect[:4] = effect[3::-1].copy()
    chosen = (np.geomspace(1e-5, 1e5, 50_000)[:, None] * effect - cost).argmax(axis=1)
    assert set(np.flatnonzero(np.array(classify(cost, effect)) == "on frontier")) == set(chosen)


def test_acceptability_and_information_match_the_normal_closed_form():
    # At 10 a unit, net benefit is normal with mean 10 * 3 - 20 = 10 and deviation 20.
    gain = stats.norm(3, 2).ppf((np.arange(20_000) + 0.5) / 20_000)
    nothing = np.zeros_like(gain)
    decision = decide(one_year([nothing, nothing + 20], [nothing, gain]), 0, np.array([10.0]))
    assert decision.probability_best[0] == pytest.approx(stats.norm.cdf([-0.5, 0.5]), abs=1e-4)
    loss = 20 * (stats.norm.pdf(0.5) - 0.5 * stats.norm.sf(0.5))
    assert decision.value_of_information[0] == pytest.approx(loss, rel=1e-3)


def test_a_copy_of_a_strategy_does_not_share_its_acceptability():
    decision = decide(one_year([[0], [0], [9]], [[0], [0], [1]]), 0, np.array([1.0]))
    assert decision.probability_best.tolist() == [[1, 0, 0]]


def test_draws_are_a_latin_hypercube_fixed_by_the_seed():
    draws = draw_multipliers(["x", "y"], EconomicsSettings(), seed=0)
    assert (np.arange(1000) == np.sort(np.floor((draws - 0.5) * 1000), axis=0).T).all()
    assert (draws == draw_multipliers(["x", "y"], EconomicsSettings(), seed=0)).all()
    assert (draws != draw_multipliers(["x", "y"], EconomicsSettings(), seed=1)).any()


def test_ranks_over_draws():
    # B and C buy a unit with different items at the same price, so each wins half the draws.
    # D costs at least 4 * 0.5, more than their 1.5. E gains nothing.
    cost = [[[0, 0]], [[1, 0]], [[0, 1]], [[2, 2]], [[1, 1]]]
    appraisal = one_year(cost, [[0], [1], [1], [1], [0]])
    draws = draw_multipliers(appraisal.items, EconomicsSettings(), seed=1)
    table = cost_sensitivity(appraisal, list_pairs(appraisal.strategies, 0), draws, threshold=1)
    expected = [[1.5, 1, 1, 2, 2], [1.5, 1, 1, 2, 2], [3] * 5, [np.nan] * 5]
    np.testing.assert_allclose(table.filter(like="rank_"), expected, atol=0.04)
    np.testing.assert_allclose(table["share_within_threshold"], [0.5, 0.5, 0, np.nan])


def test_reference_and_pairs():
    strategies = [Strategy(scenario, variant) for scenario in "AB" for variant in "xy"]
    assert find_reference(EconomicsSettings(reference="B"), strategies) == 2
    assert list_pairs(strategies, 2) == [
        *(("reference", 0, 2), ("reference", 1, 2), ("reference", 3, 2)),
        *(("variant", 1, 0), ("variant", 3, 2)),
    ]
    with pytest.raises(InputError, match="no scenario 'C'; choose from A, B"):
        find_reference(EconomicsSettings(reference="C"), strategies)
    with pytest.raises(InputError, match="no variant 'z'; choose from x, y"):
        find_reference(EconomicsSettings(reference={"scenario": "A", "variant": "z"}), strategies)
