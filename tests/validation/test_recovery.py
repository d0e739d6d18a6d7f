"""Recovering known parameters from synthetic bands."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hivcal
from hivcal.calibration.quantiles import weighted_quantiles
from hivcal.cluster.pool import InlinePool
from hivcal.commands.steps.session import Session
from hivcal.commands.steps.validating import draw_truths
from hivcal.errors import BudgetSpent, InputError
from hivcal.progress import Progress
from hivcal.study.case import load_case
from hivcal.validation.recovery import coverage, sentences, synthetic_bands
from sampling_models import Line, NoisyLine, by_rejection, line_posterior, write_study

WIDE = {2000: (0, 3), 2003: (0, 4)}
SMALL = {"model": "noisy-line", "bands": WIDE, "pilot_rounds": 1, "pilot_runs": 40}


def truths(count, **study):
    case = load_case(hivcal.Study.read(write_study(**study)), "KEN")
    return list(draw_truths(case, count, Session(Path("out"), InlinePool, Progress(False))))


def bands_of(targets):
    return {row.year: (row.low, row.high) for row in targets.itertuples()}


def test_intervals_hold_about_nine_tenths_of_the_exact_posterior():
    """That share is the coverage to expect, and needs far fewer truths than counting does."""
    found, shares = hivcal.validate(write_study(**SMALL), out="out", truths=8, progress=False), []
    for truth, rows in found.tables["recovery"].groupby("truth"):
        targets = hivcal.load_archive(f"out/validation/fits/KEN/truth-{truth}").targets
        exact = by_rejection(bands_of(targets), NoisyLine.STEP, 200_000)
        low, high = rows[["weighted_low", "weighted_high"]].to_numpy().T
        shares.append(np.mean((exact >= low) & (exact <= high)))
    assert 0.82 <= np.mean(shares) <= 0.98
    overall = found.summary.query("subject == 'all parameters'").set_index("measure")["value"]
    assert overall["coverage_weighted"] > 0.6 > overall["width_weighted"]


def test_exact_posteriors_of_the_synthetic_bands_are_calibrated():
    ranks = []
    for truth in truths(150, method="mcmc"):
        mean, covariance = line_posterior(bands_of(truth.case.targets))
        ranks.append(stats.norm.cdf(truth.parameters["slope"], mean[1], covariance[1, 1] ** 0.5))
    assert stats.kstest(ranks, "uniform").pvalue > 0.001


def test_a_band_is_anywhere_around_its_truth_and_its_width_tells_nothing():
    case = load_case(hivcal.Study.read(write_study(bands={2000: (100, 150)})), "KEN")
    rng, values = np.random.default_rng(0), np.geomspace(1e4, 1e6, 150)
    table = pd.concat(synthetic_bands(case, np.array([value]), rng) for value in values)
    ratios = table["high"] / table["low"]
    assert ratios.std() < 1e-4 and ratios.mean() == pytest.approx(1.5, rel=0.1)
    assert stats.kstest(np.log(values / table["low"]) / np.log(ratios), "uniform").pvalue > 0.001


@pytest.mark.parametrize("size", [19, 40, 300])
def test_intervals_of_exact_draws_hold_nine_tenths_however_few_the_draws(size):
    draws = np.random.default_rng(0).random((size, 2000))
    low, high = weighted_quantiles(draws, [0.05, 0.95], np.ones(size))
    assert (high - low).mean() == pytest.approx(0.9, abs=0.006)


def test_truths_keep_to_the_limits():
    limit = {"indicator": "level", "years": [2000], "low": 1, "high": 2}
    assert all(1 <= truth.parameters["start"] <= 2 for truth in truths(10, limits=[limit]))
    with pytest.raises(InputError, match="met the limits"):
        truths(1, limits=[limit | {"low": 50, "high": 60}])


def test_intervals_that_are_too_narrow_are_called_so():
    values = np.random.default_rng(0).normal(size=60)
    table = pd.DataFrame({"truth": range(60), "parameter": "x", "value": values})
    table = table.assign(weighted_low=-1.645, weighted_high=1.645, sets_low=-0.7, sets_high=0.7)
    table = table.assign(weighted_width=1, sets_width=1, effective_sample_size=9, status="complete")
    weighted, sets, _ = sentences(table, summary := coverage(table))
    assert "in keeping" in weighted and "too narrow" in sets
    exact = stats.binomtest(int((abs(values) < 0.7).sum()), 60).proportion_ci()
    found = summary.query("measure == 'coverage_sets'")[["low", "high"]].iloc[0]
    assert found.tolist() == pytest.approx(exact)


def test_it_continues_after_a_spent_budget_and_reuses_finished_fits(monkeypatch):
    options = {"out": "out", "truths": 2, "progress": False}
    with pytest.raises(BudgetSpent):
        hivcal.validate(write_study(**SMALL, max_simulations=50), **options)
    assert "2 of 2 fits" in Path("out/validation/summary.txt").read_text()
    first = hivcal.validate(write_study(**SMALL), **options)
    assert set(first.summary["status"]) == {"complete"}
    monkeypatch.setattr(Line, "run", None)
    assert hivcal.validate("study.yaml", **options).summary.equals(first.summary)
