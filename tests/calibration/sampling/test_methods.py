"""Archives made by MCMC, and by drawing from the priors."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import signal, stats

import hivcal
from hivcal.archive.replay import problem_of
from hivcal.calibration.proposal import Proposal
from hivcal.calibration.sampling.chain import Chain
from hivcal.calibration.sampling.convergence import Convergence
from hivcal.calibration.sampling.runs import UNLIMITED, Runs
from hivcal.calibration.settings import McmcSettings
from hivcal.cluster.pool import InlinePool
from hivcal.errors import BudgetSpent, HivcalError, InputError
from hivcal.progress import Progress
from sampling_models import BANDS, PRIOR, Line, line_posterior, write_study, write_targets


def calibrate(out="out", quick=False, **study):
    return hivcal.calibrate(write_study(**study), out=out, quick=quick, progress=False)[0]


def test_mcmc_recovers_a_known_posterior():
    archive = calibrate(method="mcmc", mcmc={"effective_size": 1000})
    mean, covariance = line_posterior()
    draws = archive.posterior[["start", "slope"]].to_numpy()
    for values, centre, variance in zip(draws.T, mean, np.diag(covariance), strict=True):
        assert stats.kstest(values, stats.norm(centre, variance**0.5).cdf).statistic < 0.08
    assert np.cov(draws.T) == pytest.approx(covariance, rel=0.2)
    manifest = archive.manifest
    assert (archive.method, archive.status, len(archive.accepted)) == ("mcmc", "complete", 40)
    assert manifest["steps"] >= 50 * manifest["autocorrelation_time"]
    assert manifest["effective_sample_size"] >= 1000 and "emcee" in manifest["versions"]
    assert not Path("out/work/KEN/calibration").exists()
    assert hivcal.simulate(archive)["value"].tolist() == pytest.approx(archive.fit["value"])


def test_a_chain_that_was_cut_short_says_so_and_continues_to_the_same_result(monkeypatch):
    whole = calibrate("whole", method="mcmc")
    for budget in (30, 1234):
        with pytest.raises(BudgetSpent, match="has not converged"):
            calibrate(method="mcmc", max_simulations=budget)
        short = hivcal.load_archive("out")
        assert (short.status, short.manifest["simulations"]) == ("budget_spent", budget)
        assert short.posterior.empty and short.manifest["effective_sample_size"] is None
    with Path("out/work/KEN/calibration/runs.jsonl").open("ab") as file:
        file.write(b"half a row")
    calls, run = [], Line.run
    monkeypatch.setattr(Line, "run", lambda *given: calls.append(1) or run(*given))
    assert calibrate(method="mcmc").id == whole.id
    assert len(calls) == whole.manifest["simulations"] - 1234 + 2  # two are checked again


def test_the_binary_runs_of_the_first_release_are_continued(monkeypatch):
    def spend(budget):
        with pytest.raises(BudgetSpent):
            calibrate(method="mcmc", max_simulations=budget)

    spend(100)
    logbook = Path("out/work/KEN/calibration/runs.jsonl")
    lines = logbook.read_text().splitlines()
    rows = np.array(list(map(json.loads, lines)), "<f8")
    logbook.with_suffix(".bin").write_bytes(rows.tobytes() + b"half a row")
    logbook.unlink()
    calls, run = [], Line.run
    monkeypatch.setattr(Line, "run", lambda *given: calls.append(1) or run(*given))
    spend(130)
    assert len(calls) == 30 + 2 and logbook.read_text().splitlines()[:100] == lines


def test_runs_that_are_no_longer_asked_for_make_way(tmp_path):
    problem = problem_of(archive := calibrate(method="mcmc", quick=True), Line("KEN"))

    def outputs(*starts):
        runs = Runs(problem, UNLIMITED, InlinePool, Progress(False), tmp_path / "runs.jsonl")
        runs.outputs(np.outer(starts, np.ones(len(archive.parameters))))
        return runs.all()[0][:, 0].tolist(), runs.used_workers

    assert outputs(0, 1, 2) == ([0, 1, 2], True)
    assert outputs(0, -1) == ([0, -1], True)
    assert outputs(0, -1) == ([0, -1], False)


def test_a_quick_chain_is_marked():
    assert calibrate(method="mcmc", quick=True).status == "quick"


def test_failed_runs_and_limits_cut_the_posterior():
    limit = {"indicator": "level", "years": [2010], "low": 0, "high": 9}
    archive = calibrate(method="mcmc", inputs={"fails_above": 1.5}, limits=[limit])
    draws = archive.posterior
    assert archive.manifest["failed_simulations"] > 0
    assert 1.4 < draws["start"].max() <= 1.5
    assert 8.8 < (draws["start"] + 10 * draws["slope"]).max() <= 9


def test_a_model_that_mostly_fails_stops_with_its_error():
    with pytest.raises(HivcalError, match="ArithmeticError: diverged"):
        calibrate(method="mcmc", inputs={"fails_above": -5})


def test_mcmc_refuses_a_stochastic_model():
    with pytest.raises(InputError, match="needs a deterministic model"):
        calibrate(model="noisy-line", method="mcmc")


def test_draws_from_the_priors_are_a_latin_hypercube():
    archive = calibrate(method="priors", sets=500)
    strata = stats.norm(0, PRIOR["sd"]).cdf(archive.accepted[["start", "slope"]]) * 500
    assert (np.arange(500) == np.sort(strata.astype(int), axis=0).T).all()
    assert (archive.method, archive.status) == ("priors", "complete")
    assert archive.targets.empty and len(hivcal.verify(archive)) == 500
    write_targets("new.csv", [(2004, (3, 5))])
    with pytest.raises(InputError, match="no fit to update"):
        hivcal.update(archive, targets="new.csv", out="new")


def test_draws_from_the_priors_keep_to_the_limits():
    limit = {"indicator": "level", "years": [2000], "low": 0, "high": 50}
    archive = calibrate(model="noisy-line", method="priors", sets=100, limits=[limit])
    assert len(archive.fit) == 100 and archive.fit["value"].min() >= 0
    assert len(hivcal.verify(archive)) == 100


def test_an_mcmc_archive_is_updated_by_mcmc():
    parent = calibrate(method="mcmc")
    write_targets("new.csv", [(2010, (5.0, 6.0))])
    hivcal.update(parent, targets="new.csv", out="new", study="study.yaml", progress=False)
    child = hivcal.load_archive("new")
    assert child.manifest["parent"]["id"] == parent.id
    mean, _ = line_posterior(BANDS | {2010: (5.0, 6.0)})
    assert child.posterior[["start", "slope"]].mean().tolist() == pytest.approx(mean, rel=0.04)
    assert hivcal.verify(child)["distance"].max() > 0  # a 95% interval may be missed


def test_a_chain_finds_a_narrow_curved_posterior_far_out_in_the_prior():
    def log_likelihood(scores):
        x, y = scores.T
        return -(((x - 2) / 0.1) ** 2 + ((y - 4 * (x - 2) ** 2) / 0.02) ** 2) / 2

    chain = Chain(log_likelihood, McmcSettings(), np.random.default_rng(0))
    chain.run(Proposal.prior(2), Progress(False), "")
    x, y = chain.draws(1000).T
    assert not chain.problem
    assert stats.kstest(x, stats.norm(2 / 1.01, 0.1 / 1.01**0.5).cdf).statistic < 0.08
    assert stats.kstest(y - 4 * (x - 2) ** 2, stats.norm(0, 0.02).cdf).statistic < 0.08


def test_autocorrelation_time_has_its_closed_form_and_stuck_walkers_are_noticed():
    chain = signal.lfilter([1], [1, -0.8], np.random.default_rng(0).normal(size=(2000, 20, 1)), 0)
    assert Convergence.of(chain).autocorrelation_time == pytest.approx(1.8 / 0.2, rel=0.1)
    assert not Convergence.of(chain).problem(McmcSettings())
    assert "needs at least" in Convergence.of(chain[:200]).problem(McmcSettings())
    chain[:, 0] += 10
    assert "walkers disagree" in Convergence.of(chain).problem(McmcSettings())


def test_runs_of_a_model_that_was_edited_are_not_continued(monkeypatch):
    calibrate(method="mcmc", quick=True)
    monkeypatch.setattr(Line, "noise", lambda *_: 1.0)
    with pytest.raises(HivcalError, match="no longer repeats"):
        calibrate(method="mcmc")
