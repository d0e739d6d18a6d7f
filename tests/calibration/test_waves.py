"""ABC-SMC in waves, on a noisy model of ten parameters whose posterior plain rejection gives."""

import json
import shutil
from importlib.metadata import EntryPoint, EntryPoints
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hivcal
from hivcal.calibration.proposal import effective_size
from hivcal.errors import BudgetSpent, InputError
from sampling_models import write_study, write_targets
from wave_models import BANDS, NAMES, Curved, by_rejection

PRIORS = {
    name: {"distribution": "normal", "mean": 0, "sd": 1, "low": -9, "high": 9} for name in NAMES
}
pytestmark = pytest.mark.xdist_group("waves")


@pytest.fixture(autouse=True)
def installed(toy, inline, monkeypatch):
    models = {"curved": "wave_models:Curved", "drifting": "small_models:Drifting"}
    points = EntryPoints(EntryPoint(*model, "hivcal.models") for model in models.items())
    monkeypatch.setattr("hivcal.study.models.entry_points", lambda group: points)
    # The emulator takes nearly all the time here, so it gets fewer runs and fewer fits.
    monkeypatch.setattr("hivcal.calibration.emulation.emulator.MOST_RUNS", 400)
    monkeypatch.setattr("hivcal.calibration.emulation.process.TUNING_RUNS", 300)


def calibrated(out="out", start_from=None, inputs=None, **settings):
    study = write_study("curved", PRIORS, bands=BANDS, inputs=inputs, wave_runs=300, **settings)
    return hivcal.calibrate(study, out=out, start_from=start_from, progress=False)[0]


@pytest.fixture(scope="module")
def shared():
    return {}


@pytest.fixture
def fit(shared, installed):
    """One calibration for all tests, and its study in the current folder."""
    write_study("curved", PRIORS, bands=BANDS)
    if not shared:
        shared["fit"] = hivcal.load_archive(calibrated("first", sets=150).path.resolve())
    return shared["fit"]


def assert_posterior(archive, bands):
    """Each parameter, and each combination of them that the bands decide."""
    exact, weights = by_rejection(bands), archive.accepted["weight"].to_numpy()
    ours, size = archive.accepted[NAMES].to_numpy(), effective_size(weights)
    ours, exact = (np.column_stack([x, Curved.levels(x)]) for x in (ours, exact))
    standard = (ours - exact.mean(axis=0)) / exact.std(axis=0)
    bound = stats.norm.isf(0.001 / standard.shape[1])
    assert np.abs(weights @ standard).max() < bound / size**0.5
    assert np.abs(np.log(weights @ standard**2)).max() < bound * (2 / size) ** 0.5


def test_waves_recover_the_posterior_of_plain_rejection(fit):
    assert fit.status == "complete" and fit.branches.empty
    assert fit.accepted["seed"].nunique() == len(fit.accepted.drop_duplicates(NAMES)) == 150
    assert effective_size(fit.accepted["weight"].to_numpy()) > 0.75 * 150
    assert_posterior(fit, BANDS)
    assert len(hivcal.verify(fit)) == 150


def test_only_runs_at_full_size_are_accepted(fit):
    runs = pd.read_parquet(fit.path / "simulations.parquet")
    assert runs["run_size"].min() == 0.1 and runs["run_size"].is_monotonic_increasing
    assert runs["seed"].is_unique and len(runs) == fit.manifest["simulations"]
    assert set(runs.loc[runs["seed"].isin(fit.accepted["seed"]), "run_size"]) == {1}


def test_fresh_seeds_give_the_figure_of_the_manifest_and_the_diagnosis(fit):
    table = hivcal.simulate(fit, fresh_seeds=1).merge(fit.targets, on="year")
    assert not table["seed"].isin(fit.accepted["seed"]).any()
    inside = table["value"].between(table["low"], table["high"]).mean()
    assert 0.6 < inside < 1
    assert fit.manifest["fresh_seeds"] == {"level": pytest.approx(inside, abs=1e-4)}
    assert f"{inside:.0%} for level" in hivcal.diagnose(fit).verdict
    assert hivcal.simulate(fit, sets=[3], fresh_seeds=4)["seed"].nunique() == 4


def test_starting_from_an_archive_skips_the_learning_and_keeps_the_posterior(fit):
    again = calibrated(start_from=fit.path, sets=100)
    assert {wave["size"] for wave in again.manifest["waves"]} == {1}
    assert again.manifest["started_from"]["id"] == fit.id
    assert not again.accepted["seed"].isin(fit.accepted["seed"]).any()
    assert_posterior(again, BANDS)


def test_an_archive_of_other_inputs_leaves_only_the_priors(fit):
    with pytest.raises(BudgetSpent):
        calibrated(start_from=fit.path, inputs={"unused": 1}, max_simulations=100)
    told = hivcal.load_archive("out").manifest["started_from"]
    assert told["strategy"] == "wide" and "inputs have changed" in told["reason"]


def test_an_update_keeps_the_sets_that_still_pass(fit):
    more = {2006: (10.2, 11.6)}
    write_targets("new.csv", more.items())
    Path("prices.yaml").write_text("economics: {costs: costs.csv, draws: 20}\n")
    hivcal.update(fit, targets="new.csv", study="prices.yaml", out="out", progress=False)
    child = hivcal.load_archive("out")
    parent = child.manifest["parent"]
    assert parent["strategy"] == "top-up" and 30 < parent["still_accepted"] < 150
    assert child.manifest["simulations"] < fit.manifest["simulations"]
    assert_posterior(child, BANDS | more)


def test_a_spent_budget_leaves_sets_that_replay_and_changes_no_later_result(fit):
    whole = calibrated("whole", fit.path)
    with pytest.raises(BudgetSpent):
        calibrated("parts", fit.path, max_simulations=60)
    assert len(hivcal.verify("parts")) >= 2
    assert calibrated("parts", fit.path).id == whole.id


def test_a_budget_that_ends_among_small_runs_keeps_the_closest_at_full_size():
    with pytest.raises(BudgetSpent):
        calibrated(max_simulations=120)
    assert hivcal.load_archive("out").manifest["simulations"] == 120
    assert len(hivcal.verify("out")) == 40


def test_a_model_without_a_size_can_have_waves_too():
    archive = calibrated(inputs={"has_size": False}, sampler="waves")
    assert {wave["size"] for wave in archive.manifest["waves"]} == {1}
    assert_posterior(archive, BANDS)


def test_runs_that_stop_early_are_counted_but_teach_nothing():
    """Each level is the mean plus standard normal noise, so the posterior is known."""
    bands = dict.fromkeys(range(2000, 2004), (0, 2))
    settings = {"sampler": "waves", "sets": 150, "cut_off": 0.01, "wave_runs": 40}
    study = write_study("drifting", {"mean": PRIORS["p0"]}, bands=bands, **settings)
    (archive,) = hivcal.calibrate(study, out="out", progress=False)
    runs = pd.read_parquet(archive.path / "simulations.parquet")
    stopped = runs[runs["reached"] < 2003]
    assert len(stopped) > 100 and (stopped["distance"] > 0).all()
    lessons = pd.read_parquet(archive.path / "emulator_runs.parquet")
    assert lessons.notna().all(axis=None) and len(hivcal.verify(archive)) == 150
    assert archive.manifest["waves"][-1]["cut_off"] <= 0.01
    grid = np.linspace(-4, 5, 901)
    density = stats.norm.pdf(grid) * (stats.norm.cdf(2 - grid) - stats.norm.cdf(-grid)) ** 4
    ours = archive.accepted["weight"] @ archive.accepted["mean"]
    assert ours == pytest.approx(np.average(grid, weights=density), abs=0.13)


def test_a_damaged_emulator_and_another_country_are_named(fit):
    folder = Path(shutil.copytree(fit.path, "copy"))
    manifest = fit.manifest | {"checksums": dict(fit.manifest["checksums"])}
    (folder / "emulator_maps.csv").write_text("process\nlevel\n")
    manifest["checksums"]["emulator_maps.csv"] = hivcal.files.checksum(folder / "emulator_maps.csv")
    (folder / "manifest.json").write_text(json.dumps(manifest))
    with pytest.raises(hivcal.errors.DamagedArchive, match="not readable"):
        calibrated(start_from=folder)
    with pytest.raises(InputError, match="archive of UGA, but none of KEN"):
        calibrated("other", start_from="UGA")
