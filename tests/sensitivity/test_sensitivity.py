"""Distributions of prices and Sobol indices, against known answers."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from economics import synthetic
from hivcal.economics.settings import EconomicsSettings
from hivcal.report.analysis import analyse
from hivcal.sensitivity.prices import PriceRanges, multiple
from hivcal.sensitivity.sobol import sobol_design, sobol_indices

QUANTILES = (np.arange(1000) + 0.5) / 1000


@pytest.mark.parametrize(
    ("name", "low", "high", "expected"),
    [
        ("uniform", 0.5, 2.5, stats.uniform(0.5, 2)),
        ("triangular", 0.5, 2.5, stats.triang(0.25, 0.5, 2)),
        ("triangular", 0.7, 1, stats.triang(1, 0.7, 0.3)),
        ("beta", 0.5, 2.5, stats.beta(2, 4, 0.5, 2)),
        ("gamma", 0.5, 0.5 + 1.959964, stats.gamma(4, scale=0.25)),  # mean 1, deviation 0.5
    ],
)
def test_distributions_are_scipys(name, low, high, expected):
    assert multiple(QUANTILES, name, low, high) == pytest.approx(expected.ppf(QUANTILES), rel=1e-5)


def test_a_row_has_its_own_range_or_the_studys():
    costs = pd.DataFrame({"location": "KEN", "unit_cost": [10, 10, 10, 0]}).assign(
        low=[np.nan, 10, 10, 0], high=[np.nan, 30, 10, 0], distribution=["", "uniform", "gamma", ""]
    )
    settings = EconomicsSettings(cost_distribution="triangular", cost_range=(0, 2))
    (found,) = PriceRanges.of(costs, settings).multipliers(np.full((1, 4), 0.125))
    assert found[0, :3] == pytest.approx([0.5, 1.25, 1]) and np.isfinite(found).all()


def test_sobol_indices_of_the_ishigami_function():
    x, y, z = (2 * sobol_design(3, seed=0, samples=8192).T - 1) * np.pi
    found = sobol_indices(np.sin(x) * (1 + 0.1 * z**4) + 7 * np.sin(y) ** 2, list("xyz"), seed=0)
    parts = np.array([(1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.08 * np.pi**8 / 225])
    of_x, of_y, of_xz = parts / parts.sum()
    assert list(found["first_order"]) == pytest.approx([of_x, of_y, 0], abs=0.01)
    assert list(found["total_order"]) == pytest.approx([of_x + of_xz, of_y, of_xz], abs=0.01)


def test_sobol_indices_of_net_benefit_over_prices_and_sets(tmp_path):
    # Tests cost 0 or 12, by set, times a multiple of variance 1/12; condoms always cost 6 times
    # theirs. Variances: tests alone 3, condoms 3, the sets 36, and tests with the sets 3.
    path = tmp_path / "costs.csv"
    path.write_text("location,item,indicator,unit_cost\n,Tests,hiv_tests,1\n,Condoms,condoms,1\n")
    nothing = {"hiv_tests": [[0], [0]], "condoms": [[0], [0]], "life_years": [[0], [0]]}
    more = {"hiv_tests": [[12], [0]], "condoms": [[6], [6]], "life_years": [[1], [1]]}
    values = synthetic.long_table(
        {("now", "a"): nothing, ("more", "a"): more, ("same", "a"): nothing}
    )
    analysis = analyse(values, [synthetic.archive(sets=2)], EconomicsSettings(costs=path), 1)
    table = analysis.tables()["sobol"].set_index("scenario")
    found = table.loc["more"]
    assert list(found["factor"]) == ["Tests", "Condoms", "parameter sets"]
    assert list(found["first_order"]) == pytest.approx([3 / 45, 3 / 45, 36 / 45], abs=0.01)
    assert list(found["total_order"]) == pytest.approx([6 / 45, 3 / 45, 39 / 45], abs=0.01)
    assert table.loc["same", "total_order"].isna().all()
