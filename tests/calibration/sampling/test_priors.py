import numpy as np
import pytest
from scipy import stats

import hivcal
from hivcal.archive.replay import priors_in
from hivcal.calibration.priors import Prior
from hivmodels.inputs import validated
from hivmodels.simulator import ModelInputError

SIGMA = np.sqrt(np.log(1.25))


@pytest.mark.parametrize(
    ("keys", "whole"),
    [
        ({"distribution": "normal", "mean": 0.4, "sd": 0.2}, stats.norm(0.4, 0.2)),
        ({"distribution": "gamma", "mean": 0.4, "sd": 0.2}, stats.gamma(4, scale=0.1)),
        ({"distribution": "beta", "mean": 0.4, "sd": 0.2}, stats.beta(2, 3)),
        ({"distribution": "beta", "alpha": 2, "beta": 3}, stats.beta(2, 3)),
        (
            {"distribution": "Log-normal", "mean": 0.4, "sd": 0.2},
            stats.lognorm(SIGMA, scale=0.4 / 1.25**0.5),
        ),
        ({"distribution": "triangular", "mode": 0.3}, stats.triang(0.25, 0.1, 0.8)),
        ({"distribution": "triangular", "mode": 0.1}, stats.triang(0, 0.1, 0.8)),
        ({"distribution": "triangular", "mode": 0.9}, stats.triang(1, 0.1, 0.8)),
    ],
)
def test_a_prior_is_its_distribution_cut_off_at_low_and_high(keys, whole):
    prior, scores = Prior(low=0.1, high=0.9, **keys), np.linspace(-3, 3, 13)
    below, above = whole.cdf([0.1, 0.9])
    values = [prior.value(score) for score in scores]
    assert values == pytest.approx(whole.ppf(below + stats.norm.cdf(scores) * (above - below)))
    assert [prior.score(value) for value in values] == pytest.approx(scores, abs=1e-4)
    assert (prior.value(-40), prior.value(40)) == pytest.approx((0.1, 0.9))
    assert Prior(**prior.model_dump()) == prior


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"mean": 0.5}, "uniform prior takes no mean"),
        ({"distribution": "normal", "mean": 0.5}, "needs mean and sd"),
        ({"distribution": "normal", "mean": 50, "sd": 1}, "lies outside low and high"),
        ({"distribution": "gamma", "mean": -1, "sd": 1}, "mean above 0"),
        ({"distribution": "gamma", "mean": 1, "sd": 1, "low": -1}, "low of 0 or more"),
        ({"distribution": "beta", "mean": 0.5, "sd": 0.6}, "sd below"),
        ({"distribution": "beta", "alpha": 1, "beta": 1, "high": 100}, "high of 1 or less"),
        ({"distribution": "triangular", "mode": 2}, "mode from low to high"),
    ],
)
def test_an_impossible_prior_is_refused(keys, message):
    with pytest.raises(ModelInputError, match=message):
        validated(Prior, {"low": 0, "high": 1} | keys)


def test_flat_priors_are_stored_and_hashed_without_the_keys_of_other_shapes():
    for prior in priors_in(hivcal.load_archive("edition-1/NGA")).parameters.values():
        assert list(prior.model_dump()) == ["low", "high", "reason", "distribution", "from_year"]
