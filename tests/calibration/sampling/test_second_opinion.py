"""`hivcal mcmc`, on models whose posteriors are known."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hivcal
from closed_forms import assert_distributed, likelihood
from hivcal.calibration.sampling.boxes import Box
from hivcal.calibration.sampling.chain import Chain
from hivcal.diagnostics.comparison import compare
from hivcal.errors import BudgetSpent, InputError
from sampling_models import BANDS, NoisyLine, by_rejection, write_study


def calibrated(**study):
    return hivcal.calibrate(write_study(**study), out="out", progress=False)[0]


def opinion(archive, **options):
    return hivcal.mcmc(archive, out="out", progress=False, **options)


@pytest.mark.parametrize(("model", "noise"), [("noisy-line", NoisyLine.STEP), ("line", 0)])
def test_both_samplers_recover_the_posterior_of_plain_rejection(model, noise):
    archive = calibrated(model=model, population=600 if noise else 300)
    found, exact = opinion(archive, runs=1200), by_rejection(BANDS, noise)
    assert (found.emulator is None) == (noise == 0)
    assert found.status == "complete", found.emulator.to_string()
    for name, values in zip(["start", "slope"], exact.T, strict=True):
        assert stats.ks_2samp(found.chain[name], values).statistic < 0.1
        grid = np.sort(values)
        weights = archive.posterior["weight"].to_numpy()
        assert_distributed(archive.posterior[name].to_numpy(), weights, grid, np.ones(len(grid)))
    assert set(found.comparison["weighted_finding"]) == {"agrees"}
    assert found.comparison["effective_sample_size"].min() >= 400
    assert found.figure.stat().st_size and found.figure.with_suffix(".svg").exists()


def test_archived_pilot_runs_alone_give_the_closed_form():
    bands, priors = {2000: (0.5, 1.5), 2001: (0, 2)}, {"mean": {"low": -6, "high": 6}}
    archive = calibrated(model="normal", priors=priors, bands=bands, pilot_runs=300)
    assert len(pd.read_parquet(archive.path / "simulations.parquet")) > 900
    found = opinion(archive, runs=0)
    assert "900 archived runs and 0 new" in found.summary[0]
    grid = np.linspace(-6, 6, 4001)
    draws = found.chain["mean"].sample(300, random_state=0).to_numpy()
    assert_distributed(draws, np.ones(300), grid, likelihood(grid, bands.values()))


def test_an_emulator_that_fails_on_unseen_runs_says_so(monkeypatch):
    archive, draws = calibrated(model="noisy-line"), Chain.draws

    def before_the_test(chain, count):
        monkeypatch.setattr(NoisyLine, "STEP", 1.5)
        return draws(chain, count)

    monkeypatch.setattr(Chain, "draws", before_the_test)
    found = opinion(archive, runs=0)
    assert set(found.comparison["status"]) == {"emulator_failed"}
    assert "FAILED" in Path("out/mcmc/KEN/summary.txt").read_text()
    assert "do not quote" in found.figure.with_suffix(".svg").read_text()


def test_an_unconverged_chain_is_not_summarised(capsys):
    with pytest.raises(BudgetSpent, match="has not converged"):
        opinion(calibrated(method="mcmc"), max_steps=100)
    assert not Path("out/mcmc/KEN").exists() and capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("study", "message"),
    [({"method": "priors"}, "fit nothing"), ({"pilot_rounds": 0}, "needs 60 complete runs")],
)
def test_what_cannot_be_sampled_is_refused(study, message):
    with pytest.raises(InputError, match=message):
        opinion(calibrated(model="noisy-line", **study), runs=0)


def test_differences_from_the_chain_are_named():
    archive = calibrated(method="priors", sets=300)
    chain = np.random.default_rng(0).normal([-1, 0], [1, 0.3], (200, 20, 2))
    table = compare(archive, hivcal.archive.replay.priors_in(archive), chain)
    assert table["sets_finding"].tolist() == ["higher", "wider"]


def test_the_chance_of_a_box_with_a_rule_matches_simulation():
    rng, years = np.random.default_rng(0), np.arange(10)
    covariance = 0.9 ** np.abs(years[:, None] - years)
    low, high, mean = np.full(10, -0.5), np.full(10, 0.7), 0.1 * years
    outside = np.abs(rng.multivariate_normal(mean, covariance, 1_000_000) - 0.1) > 0.6
    for misses in (0, 2):
        share = ((outside[:, :5].sum(axis=1) == 0) & (outside.sum(axis=1) <= misses)).mean()
        box = Box(low, high, [(years >= 5, misses)], covariance, points=4096)
        chance = np.exp(box.log_chance(mean[None], covariance[None]))
        assert chance == pytest.approx(share, rel=0.04)
