"""The jobs as users run them, on a toy model found through an entry point."""

import json
from pathlib import Path

import pandas as pd
import pytest

import hivcal
from hivcal.cluster.claims import claimed
from hivcal.files import checksum
from studies import add, same_files


def test_run_writes_every_file_and_prices_the_toy(toy, cli):
    out, err = cli("run", "study.yaml", "--out", "out", "--workers", 2)
    assert out == "" and "generation 0, threshold" in err and "accepting" in err
    archive = hivcal.load_archive("out/archive/KEN")
    assert list(archive.accepted) == ["set", "seed", "distance", "weight", "mean"]
    assert list(archive.accepted["set"]) == list(range(1, 41))
    assert archive.status == "complete" and archive.accepted["seed"].nunique() == 40
    assert archive.accepted["weight"].sum() == pytest.approx(1)
    assert archive.fit["value"].between(2.5, 3.5).all()
    tried = pd.read_parquet("out/archive/KEN/simulations.parquet")
    assert len(tried) == archive.manifest["simulations"]
    assert set(archive.accepted["seed"]) <= set(tried["seed"])
    # Ten doses at 5 each buy one life-year, every year.
    assert pd.read_csv("out/results/cost_effectiveness.csv")["icer"].tolist() == [50]
    for name in ("projections.parquet", "summary.csv", "cost_sensitivity.csv", "../report.html"):
        assert Path("out/results", name).stat().st_size > 0
    assert len(hivcal.verify("out")) == 40


def test_the_same_seed_gives_the_same_bytes_with_one_or_two_workers(toy, cli):
    """On the real model, with staging, at a small size and with the bands of two years."""
    Path("targets.csv").write_text(
        "indicator,year,sex,age,low,high\n"
        "prevalence,1990,both,15+,0.01,0.04\nprevalence,1993,both,15+,0.04,0.08\n"
    )
    Path("priors.yaml").write_text(
        "parameters:\n  hiv.introduction_year: {low: 1984, high: 1989}\n"
        "  hiv.transmission_multiplier: {low: 1, high: 4}\n"
    )
    Path("study.yaml").write_text(
        "targets: targets.csv\npriors: priors.yaml\ninputs: {simulation.agents: 5000}\n"
        "calibration: {sets: 8, population: 8, pilot_rounds: 1, pilot_runs: 20}\n"
    )
    for workers in (1, 2):
        cli("calibrate", "study.yaml", "--country", "Kenya", "--out", workers, "--workers", workers)
    assert same_files("1", "2")
    assert len(hivcal.load_archive("1").branches) and len(hivcal.verify("1")) == 8


def test_a_spent_budget_keeps_the_closest_sets_and_a_larger_one_continues(toy, cli, inline):
    add("calibration: {max_simulations: 330}")
    _, err = cli("run", "study.yaml", "--out", "out", "--workers", 1, status=3)
    assert "target level 200" in err.splitlines()[-1]
    archive = hivcal.load_archive("out")
    assert archive.status == "budget_spent" and archive.manifest["simulations"] == 330
    assert archive.accepted["distance"].is_monotonic_increasing
    assert set(pd.read_csv("out/results/summary.csv")["status"]) == {"budget_spent"}
    assert len(hivcal.verify("out")) == 40

    Path("study.yaml").write_text(Path("study.yaml").read_text().replace("330", "9999"))
    hivcal.calibrate("study.yaml", out="out")
    hivcal.calibrate("study.yaml", out="fresh")
    assert same_files("out", "fresh")


def test_a_quick_look_is_marked_everywhere(toy, inline):
    results = hivcal.run("study.yaml", out="out", quick=True)
    assert hivcal.load_archive("out").status == "quick"
    assert all(set(table["status"]) == {"quick"} for table in results.tables.values() if len(table))
    assert set(pd.read_parquet("out/results/projections.parquet")["status"]) == {"quick"}
    assert "quick" in results.report.read_text().lower()


def test_finished_work_is_reused_and_never_overwritten_unasked(toy, inline, monkeypatch):
    hivcal.run("study.yaml", out="out")
    with pytest.raises(hivcal.InputError, match=r"finished archive with other seed.*--overwrite"):
        hivcal.run("study.yaml", out="out", seed=2)
    with monkeypatch.context() as patch:
        patch.delattr("small_models.Normal.run")
        Path("costs.csv").write_text(Path("costs.csv").read_text().replace("5", "7"))
        assert hivcal.run("study.yaml", out="out").cost_effectiveness["icer"][0] == pytest.approx(
            70
        )
    archive = hivcal.calibrate("study.yaml", out="out", seed=2, overwrite=True)[0]
    assert archive.manifest["seed"] == 2


def test_two_jobs_cannot_write_one_folder(toy, cli):
    with claimed(Path("out")):
        assert "another hivcal" in cli("calibrate", "study.yaml", "--out", "out", status=1)[1]


def test_failed_runs_are_recorded_and_too_many_stop_the_job(toy, inline):
    add("inputs: {failing_percent: 10}")
    hivcal.calibrate("study.yaml", out="out")
    tried = pd.read_parquet("out/archive/KEN/simulations.parquet")
    assert ((tried["error"] == "ArithmeticError: diverged") == (tried["seed"] % 100 < 10)).all()
    Path("study.yaml").write_text(Path("study.yaml").read_text().replace(": 10", ": 90"))
    with pytest.raises(hivcal.HivcalError, match=r"simulations failed.*diverged"):
        hivcal.calibrate("study.yaml", out="other")


def test_an_impossible_limit_is_named(toy, inline):
    limit = "limits: [{indicator: level, years: [2005], age: 15+, low: 50, high: 60}]"
    Path("priors.yaml").write_text(Path("priors.yaml").read_text() + limit)
    add("calibration: {max_simulations: 400}")
    with pytest.raises(hivcal.BudgetSpent, match="limit level 2005"):
        hivcal.calibrate("study.yaml", out="out")


@pytest.mark.parametrize(
    ("name", "column", "message"),
    [
        ("fit.csv", "value", "but fit.csv has"),
        ("accepted.csv", "seed", "but fit.csv has"),
        ("accepted.csv", "distance", "accepted.csv has distance 1"),
        ("targets.csv", "low", "outside target level 2000"),
    ],
)
def test_verify_finds_changes_even_with_their_checksums_mended(toy, inline, name, column, message):
    folder = hivcal.calibrate("study.yaml", out="out")[0].path
    table = pd.read_csv(folder / name)
    table.loc[0, column] += 0.9 if column == "low" else 1
    table.to_csv(folder / name, index=False)
    with pytest.raises(hivcal.InputError, match=f"{name}: changed"):
        hivcal.verify(folder)
    manifest = json.loads((folder / "manifest.json").read_text())
    manifest["checksums"][name] = checksum(folder / name)
    (folder / "manifest.json").write_text(json.dumps(manifest))
    with pytest.raises(hivcal.HivcalError, match=message):
        hivcal.verify(folder)


def test_other_formats_and_model_versions_are_explained(toy, inline, monkeypatch):
    folder = hivcal.calibrate("study.yaml", out="out")[0].path
    monkeypatch.setattr("small_models.Normal.version", "2")
    assert len(hivcal.load_archive(folder).accepted) == 40
    with pytest.raises(hivcal.HivcalError, match=r"cannot replay\. To refit"):
        hivcal.verify(folder)
    (folder / "manifest.json").write_text('{"format_version": 99}')
    with pytest.raises(hivcal.InputError, match="upgrade hivcal"):
        hivcal.load_archive(folder)
