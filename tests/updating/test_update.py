"""Updates of a toy model, whose posterior for any bands is known."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hivcal
from closed_forms import assert_distributed, likelihood
from hivcal.files import checksum

GRID = np.linspace(-6, 6, 4001)
OLD = {2000: (2.5, 3.5), 2001: (2.5, 3.5)}


@pytest.fixture
def parent(toy, inline):
    with Path("study.yaml").open("a") as study:
        study.write("calibration: {sets: 400}\n")
    return hivcal.calibrate("study.yaml", out="old", progress=False)[0]


def updated(archive, bands, out="new"):
    rows = [f"level,{year},both,15+,{low},{high},level\n" for year, (low, high) in bands.items()]
    Path("new.csv").write_text("indicator,year,sex,age,low,high,group\n" + "".join(rows))
    changes = hivcal.update(archive, targets="new.csv", out=out, study="study.yaml", progress=False)
    return hivcal.load_archive(out), changes


def assert_posterior(archive, bands):
    values, weights = (archive.accepted[name].to_numpy() for name in ("mean", "weight"))
    assert_distributed(values, weights, GRID, likelihood(GRID, bands.values()))
    assert archive.accepted["seed"].is_unique and len(hivcal.verify(archive)) == 400


@pytest.mark.parametrize(
    ("bands", "strategy"),
    [
        ({2002: (0.5, 3.5)}, "top-up"),
        ({2000: (2.7, 3.5)}, "top-up"),
        ({2000: (1.0, 3.0)}, "warm"),  # reaches runs that the parent rejected
        ({2000: (0, 1), 2001: (0, 1)}, "wide"),
    ],
)
def test_an_update_gives_the_posterior_of_a_fresh_fit(parent, bands, strategy):
    files = {path: checksum(path) for path in parent.path.iterdir()}
    child, changes = updated(parent.path, bands)
    assert_posterior(child, OLD | bands)
    assert child.manifest["parent"]["strategy"] == strategy
    assert child.manifest["parent"]["id"] == parent.id
    assert files == {path: checksum(path) for path in parent.path.iterdir()}
    assert (changes["section"] == "targets").sum() == len(bands)
    moved = changes.set_index("quantity").loc["mean"]
    assert moved["before"] == pytest.approx(parent.accepted["mean"].mean())
    assert moved["after"] == pytest.approx(child.accepted["mean"].mean())
    assert set(pd.read_csv("new/changes.csv")["section"]) == {
        *("targets", "parameters", "projections", "cost_effectiveness")
    }
    assert strategy in Path("new/changes.html").read_text()


def test_the_same_data_again_change_nothing(parent):
    child, _ = updated(parent, OLD)
    assert child.manifest["simulations"] == 400
    pd.testing.assert_frame_equal(child.accepted, parent.accepted, rtol=1e-5)


def test_updates_can_follow_each_other(parent):
    first, second = {2002: (1, 4)}, {2003: (2, 6)}
    child, _ = updated(updated(parent, first)[0], second, out="newer")
    assert_posterior(child, OLD | first | second)
    exact = likelihood(GRID, (OLD | first | second).values()).mean()
    assert child.manifest["generations"][-1]["prior_acceptance"] == pytest.approx(exact, rel=0.2)


def test_an_update_cannot_overwrite_its_parent(parent):
    with pytest.raises(hivcal.InputError, match="must stay"):
        hivcal.update(parent, targets="targets.csv", out="old", overwrite=True)


def test_staging_old_sets_through_new_years_keeps_the_posterior(toy, inline):
    Path("priors.yaml").write_text(
        "parameters: {mean: {low: -6, high: 6}, later: {low: 0, high: 9}}"
    )
    study = Path("study.yaml").read_text().replace("normal", "drifting")
    Path("study.yaml").write_text(study + "calibration: {sets: 400}\n")
    parent = hivcal.calibrate("study.yaml", out="old", progress=False)[0]
    early, late = {2003: (1, 2.5)}, {2005: (4, 6)}
    child, _ = updated(parent, early | late)
    assert child.manifest["parent"]["strategy"] == "top-up"
    kept = child.accepted["seed"].isin(parent.accepted["seed"]).sum()
    assert kept > 200 > 4 * child.manifest["parent"]["still_accepted"]
    assert_posterior(child, OLD | early)
    grid, weights = np.linspace(0, 9, 4001), child.accepted["weight"].to_numpy()
    later = child.accepted["later"].to_numpy()
    assert_distributed(later, weights, grid, likelihood(grid, late.values()))
