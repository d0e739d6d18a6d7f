"""ABC-SMC against posteriors known in closed form."""

import numpy as np
import pytest

from closed_forms import assert_distributed, likelihood
from hivcal.calibration.abc_smc.schedule import run_pilot
from hivcal.calibration.abc_smc.smc import run_smc
from hivcal.calibration.distance import Band, Criteria
from hivcal.calibration.journal import Journal
from hivcal.calibration.priors import Priors
from hivcal.calibration.proposal import Proposal
from hivcal.calibration.search import Search
from hivcal.calibration.selection import priority_sample, select
from hivcal.calibration.settings import CalibrationSettings
from hivcal.calibration.staging import PATIENCE, Plan, Problem, run_trial, stage_chance
from hivcal.cluster.pool import InlinePool
from hivcal.progress import Progress
from hivmodels.simulator import Key
from small_models import Drifting, Normal

WIDE = {"low": -6, "high": 6}


def problem(simulator, bands, **priors):
    rows = [Band(Key("level", year), low, high, "level") for year, (low, high) in bands.items()]
    return Problem(simulator, Priors(parameters=priors), Criteria(rows, {}))


def calibrated(problem, folder, **settings):
    with Journal(folder / "journal") as journal:
        settings = CalibrationSettings(**settings)
        search = Search(problem, settings, [1], InlinePool(), journal, Progress(False))
        run_smc(search, run_pilot(search), folder / "pyabc.db")
    selection = select(search)
    assert selection.complete
    last = selection.posterior
    values = [problem.priors.values(scores) for scores in last.scores()]
    return {name: np.array([v[name] for v in values]) for name in values[0]}, last


@pytest.mark.parametrize("pilot_rounds", [0, 3])
def test_one_band_gives_a_uniform_convolved_with_a_normal(tmp_path, pilot_rounds):
    one = problem(Normal(), {2000: (0.5, 1.5)}, mean=WIDE)
    values, last = calibrated(one, tmp_path, population=600, pilot_rounds=pilot_rounds)
    weights, grid = last.weights(), np.linspace(-6, 6, 4001)
    assert_distributed(values["mean"], weights, grid, likelihood(grid, [(0.5, 1.5)]))
    assert np.average(values["mean"], weights=weights) == pytest.approx(1, abs=0.15)
    assert np.cov(values["mean"], aweights=weights) == pytest.approx(1 + 1 / 12, rel=0.2)
    assert last.prior_acceptance() == pytest.approx(1 / 12, rel=0.15)


def test_a_loguniform_prior_weighs_in(tmp_path):
    prior = {"distribution": "loguniform", "low": 0.05, "high": 20}
    one = problem(Normal(), {2000: (1.5, 2.5)}, mean=prior)
    values, last = calibrated(one, tmp_path, population=600)
    grid = np.linspace(0.05, 20, 40_001)
    assert_distributed(values["mean"], last.weights(), grid, likelihood(grid, [(1.5, 2.5)]) / grid)


def test_staged_trials_give_the_posterior_of_plain_rejection(tmp_path):
    """Plain rejection would accept one run in 70,000 here."""
    early, late = [(0, 1.5), (0.5, 2), (0, 1.5), (1, 2.5)], [(-3, -1.5), (-2, -0.5)] * 2
    bands = dict(enumerate(early + late, 2000))
    two = problem(Drifting("KEN"), bands, mean=WIDE, later=WIDE)
    values, last = calibrated(two, tmp_path, population=500, stage_years=1)
    assert all(trial.branches for trial in last.accepted)
    grid, weights = np.linspace(-6, 6, 4001), last.weights()
    assert_distributed(values["mean"], weights, grid, likelihood(grid, early))
    assert_distributed(values["later"], weights, grid, likelihood(grid, late))
    exact = likelihood(grid, early).mean() * likelihood(grid, late).mean()
    assert last.prior_acceptance() == pytest.approx(exact, rel=0.3)


def test_a_staged_trial_replays_from_its_seed_and_parameters():
    two = problem(Drifting("KEN"), dict.fromkeys(range(2000, 2008), (-1, 1)), mean=WIDE, later=WIDE)
    plan = Plan(0, 0.0, Proposal.prior(2), survivors=3, tries=60)
    accepted = [t for root in range(40) if (t := run_trial(plan, two, root)).accepted]
    assert accepted
    for trial in accepted:
        parameters = two.priors.values(np.array(trial.scores))
        assert two.simulator.run(parameters, trial.seed, two.criteria.keys).tolist() == trial.values


@pytest.mark.parametrize(("passing", "near"), [(0.02, 0.03), (0.1, 0.0), (0.5, 0.3)])
def test_a_stages_chance_is_unbiased_despite_stopping_and_giving_up(passing, near):
    """Sums over every way a stage can go."""
    wanted, most, mean, open_paths = 3, 30, 0.0, {(0, 0): 1.0}
    for tries in range(1, most + 1):
        earlier, open_paths = open_paths, {}
        for (passed, far), chance in earlier.items():
            for step, odds in (((1, 0), passing), ((0, 0), near), ((0, 1), 1 - passing - near)):
                now = passed + step[0], far + step[1]
                if now[0] == wanted:
                    mean += chance * odds * stage_chance(passed, far, tries - 1)
                elif tries == most:
                    mean += chance * odds * stage_chance(*now, tries)
                elif not now[1] == tries == PATIENCE:
                    open_paths[now] = open_paths.get(now, 0) + chance * odds
    assert mean == pytest.approx(passing, rel=1e-9)


def test_priority_sampling_keeps_every_weight_unbiased():
    rng, weights, total = np.random.default_rng(0), np.array([5, 1, 1, 0.5, 2, 0.2]), np.zeros(6)
    for _ in range(20_000):
        chosen, adjusted = priority_sample(weights, 3, rng)
        total[chosen] += adjusted
    assert total / 20_000 == pytest.approx(weights, rel=0.1)


@pytest.mark.parametrize(("informed", "factor"), [(1, 6), (2, 4), (4, 2), (17, 1)])
def test_the_last_proposal_costs_at_most_its_spread_in_any_dimension(informed, factor):
    narrow = Proposal(np.zeros(17), np.diag([0.01] * informed + [1.0] * (17 - informed)))
    variances = np.diag(narrow.spread(4.01).covariance)
    assert variances[:informed] == pytest.approx(0.01 * factor, rel=1e-3)
    assert variances[informed:] == pytest.approx(1, rel=1e-3)
