"""`optimise` against optima that are known, and what it does with impossible questions."""

import html
import os
import re
import signal
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hivcal
from allocation import toys
from hivcal.allocation.budget import parse_budget
from hivcal.allocation.emulator import Factors
from report.browser import look_at, needs_browser
from studies import add

MARKUP = "=<script>alert(1)</script>"


@pytest.fixture
def optimise(tmp_path, monkeypatch, inline):
    """With no figures, which take longer than the search."""
    toys.install(monkeypatch)
    monkeypatch.setattr("hivcal.report.results.budget_charts", lambda report: [])

    def run(archive, study, budget="70%", out="out", **options):
        return hivcal.optimise(
            archive, budget=budget, study=study, out=tmp_path / out, progress=False, **options
        )

    return run


def totals(results):
    return results.tables["allocation_totals"].set_index("mix")


def test_a_known_optimum(optimise, tmp_path):
    results = optimise(toys.archive("separate"), toys.study(tmp_path, 4, curve=[0.5, 1]))
    budget = 0.7 * 0.6 * toys.PRICES[:4].sum()
    spending, averted = toys.truth("separate", list(results.levels.values()))
    assert spending <= budget and averted >= 0.99 * toys.best_by_lagrange(4, budget)
    assert totals(results)["spending"].tolist() == pytest.approx([budget / 0.7, budget, spending])
    by_mix = results.allocation.groupby("mix", sort=False)
    assert by_mix["spending"].sum().tolist() == pytest.approx(totals(results)["spending"].tolist())
    assert by_mix.get_group("even")["level"].tolist() == pytest.approx([0.42] * 4)
    # By DALYs per dollar at the start: 3, 1.8, 1.33 and 0.875.
    assert results.tables["allocation_order"]["programme"].tolist() == ["p1", "p0", "p2", "p3"]

    change = np.log1p(3 * toys.padded(list(results.levels.values())))
    change -= np.log1p(3 * toys.padded([0.42] * 4))
    by_set = [change @ toys.worth(gain) * (1 + 1 / 1.03) for gain in np.linspace(0.5, 1.5, 12)]
    row = results.tables["allocation_differences"].iloc[0]
    assert (row["mix"], row["comparator"], row["indicator"]) == ("chosen", "even", "dalys")
    assert row["difference"] == pytest.approx(np.mean(by_set))
    assert (row["sets_above"], row["noise_error"]) == (np.sum(np.array(by_set) > 0), 0)
    assert f"does better in {row['sets_above']} of 12 parameter sets" in results.answer[1]


def test_interacting_programmes_and_new_questions_to_the_same_design(optimise, tmp_path):
    archive, dearer = toys.archive("interacting", 4), toys.PRICES * ([1, 1, 1, 6] + [1] * 8)
    runs = []
    for budget, prices, floors in [("70%", toys.PRICES, {}), (480, dearer, {"p0": 0.8})]:
        study = toys.study(tmp_path, 5, toys.LEVELS, prices, floors=floors, curve=[0.6])
        results = optimise(archive, study, budget)
        limit, floor = totals(results).at["chosen", "budget"], floors.get("p0", 0)
        spending, averted = toys.truth("interacting", list(results.levels.values()), prices)
        assert spending <= limit and results.levels["p0"] >= floor
        assert averted >= 0.99 * toys.best_by_trying_all(limit, floor, prices)
        runs.append(toys.Separate.runs - sum(runs))
    assert runs[1] < runs[0] / 3


def test_noise_never_takes_the_choice_over_budget_and_is_measured(optimise, tmp_path):
    study = toys.study(tmp_path, 2, curve=[])
    results = optimise(toys.archive("separate", 8, noise=20), study)
    chosen = totals(results).loc["chosen"]
    assert 0.97 * chosen["budget"] < chosen["spending"] <= chosen["budget"]
    row = results.tables["allocation_differences"].iloc[0]
    expected = 20 * np.sqrt(2) * (1 + 1 / 1.03) / np.sqrt(8)
    assert expected / 2 < row["noise_error"] < 2 * expected


def test_the_objective_and_shared_or_unused_items(optimise, tmp_path, caplog):
    study = toys.study(tmp_path, 3, [0, 0.6, 1], changes={"p1": {"uses": "p0"}})
    results = optimise(toys.archive("separate", 1), study, 150, objective="infections")
    assert results.levels["p2"] == 1 and results.levels["p0"] == 0
    now = results.allocation.query("mix == 'current'").set_index("programme")["spending"]
    assert now.to_dict() == pytest.approx({"p0": 0, "p1": 0, "p2": 90, "shared: Item p0": 300})
    assert totals(results).at["current", "outside_budget"] == pytest.approx(12)
    assert "no programme uses Item p1" in caplog.text


def test_a_budget_below_the_floors_can_be_met_by_prevention(optimise, tmp_path):
    """Treatment at its floor costs 180 alone, and 117 + 40 with condoms."""
    study = toys.study(tmp_path, 4, [0, 0.6, 1], floors={"p0": 1}, curve=[])
    assert optimise(toys.archive("interacting", 1), study, 160).levels["p3"] > 0
    with pytest.raises(hivcal.InputError, match=r"keeping p0 at the floor costs US\$ 1[56]"):
        optimise(toys.archive("interacting", 1), study, 150)


def test_an_impossible_budget_is_refused_before_the_design(optimise, tmp_path):
    with pytest.raises(hivcal.InputError) as refusal:
        optimise(toys.archive("separate", 1), toys.study(tmp_path, 4), "50%", keep="P0")
    assert str(refusal.value) == (
        "--budget: US$ 213 a year is too little: keeping p0 at the floor costs US$ 300 "
        "(70.5% of current spending); raise it or lower a floor"
    )
    assert toys.Separate.runs <= 10


@pytest.mark.parametrize(
    ("study", "options", "message"),
    [
        (
            {"floors": {"p0": 1.2}},
            {},
            "allocation.floors: p0 has no level 1.2; its levels are 0 to 1",
        ),
        ({"floors": {"ART": 1}}, {}, "allocation.floors: no programme 'ART'; choose from p0, p1"),
        ({}, {"keep": ["ART"]}, "--keep: no programme 'ART'"),
        ({}, {"budget": "lots"}, "--budget: 'lots' is not a number; give a share such as 70%"),
        ({}, {"budget": "-5%"}, "--budget: must be a share or an amount above 0"),
        ({}, {"objective": "deaths"}, "does not project 'deaths'; choose from dalys, infections"),
        ({"changes": {"p1": {"uses": "p9"}}}, {}, "programmes.p1.uses: p9 has no unit cost"),
        ({"changes": {"p1": {"setting": "p0"}}}, {}, "has the same setting as p0"),
        ({"changes": {"p1": {"levels": [0, 0.6, 2]}}}, {}, "programmes.p1: at the level 2: p1: no"),
        ({"start_year": None, "last_year": 2010}, {}, "start"),
    ],
)
def test_bad_input_is_refused_before_any_run(optimise, tmp_path, study, options, message):
    with pytest.raises(hivcal.InputError, match=re.escape(message)):
        optimise(toys.archive("separate"), toys.study(tmp_path, 2, **study), **options)
    assert toys.Separate.runs == 0


@pytest.mark.parametrize(
    ("text", "amount"),
    [("70 %", 140), ("150m", 1.5e8), ("US$1.2 Billion", 1.2e9), ("1,500,000", 1.5e6), (2e5, 2e5)],
)
def test_budgets_as_people_write_them(text, amount):
    assert parse_budget(text, "US$").amount(200) == pytest.approx(amount)


def test_the_kernels_gradient():
    kernel = Factors(np.array([0.5, 0.01, 0.2]), np.array([0.7, 2.0, 5.0]))
    x = np.random.default_rng(0).random((6, 3)).round(1)
    value, gradient = kernel(x, eval_gradient=True)
    for i, step in enumerate(1e-6 * np.eye(6)):
        slope = (kernel.clone_with_theta(kernel.theta + step)(x) - value) / 1e-6
        assert gradient[:, :, i] == pytest.approx(slope, abs=1e-6)


@needs_browser
def test_the_page_keeps_names_as_text_and_fits_a_phone(tmp_path, monkeypatch, inline):
    toys.install(monkeypatch)
    study = toys.study(tmp_path, 2, [0, 0.6, 1])
    renamed = dict(zip([MARKUP, "p1"], study.programmes.values(), strict=True))
    study, archive = study.model_copy(update={"programmes": renamed}), toys.archive("separate", 2)
    archive.manifest["status"] = "quick"
    results = hivcal.optimise(archive, budget="70%", study=study, out=tmp_path, progress=False)
    page = results.report.read_text("utf-8")
    assert "<script" not in page and html.escape(MARKUP) in page
    assert page.index("Do not quote") < page.index("the best mix found")
    assert not re.search(r"\b(nan|inf|None)\b", re.sub("<[^>]+>", " ", page))
    for name in results.tables:
        table = pd.read_csv(tmp_path / "results" / f"{name}.csv")
        assert MARKUP not in set(table.to_numpy().ravel()) and set(table["status"]) <= {"quick"}
    seen = look_at(page, tmp_path)
    assert seen == {"overflow": 0, "images": 4, "first_images": 1, "sentences": 3, "requests": 0}


MODEL = """import os, time
def simulate(parameters, keys, scenario):
    a, b = (scenario.settings[name] if scenario else 0 for name in "ab")
    if scenario:
        with open(os.environ["RUNS"], "a") as runs:
            runs.write(f"{parameters} {a} {b}\\n")
        time.sleep(float(os.environ.get("SECONDS_A_RUN", 0)))
    outputs = {"level": 3, "doses": a + 2 * b, "dalys": 9 - parameters["mean"] ** 2 * a**0.5 - b}
    return [outputs[key.indicator] for key in keys]
"""
STUDY = """model: mine
simulator: {python: model.py:simulate, indicators: {level: stock, doses: flow, dalys: flow}}
countries: KEN
priors: priors.yaml
calibration: {method: priors, sets: 3}
economics: {costs: costs.csv}
allocation: {start_year: 2025, last_year: 2025}
programmes:"""


def test_a_killed_job_on_workers_continues_to_the_same_result(toy, start, inline, monkeypatch):
    Path("model.py").write_text(MODEL)
    Path("study.yaml").write_text(STUDY + "\n")
    for name in "ab":
        add(f"  {name}: {{setting: {name}, levels: [0, 25%, 0.5, 1], current: 0.5, uses: doses}}")
    hivcal.calibrate("study.yaml", out="fit", progress=False)
    command = "optimise", "fit", "--study", "study.yaml", "--budget", "70%", "--workers", 2
    process = start(*command, "--out", "killed", RUNS="runs", SECONDS_A_RUN="0.3")
    try:
        deadline = time.monotonic() + 90
        while sum(f.read_text().count("\n") for f in toy.glob("killed/work/*/*/*.journal")) < 12:
            assert process.poll() is None and time.monotonic() < deadline
            time.sleep(0.1)
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.communicate()

    counts = {}
    monkeypatch.setattr("hivcal.report.results.budget_charts", lambda report: [])
    for out in ("killed", "whole"):
        monkeypatch.setenv("RUNS", str(runs := toy / f"runs-{out}"))
        hivcal.optimise("fit", study="study.yaml", budget="70%", out=out, progress=False)
        counts[out] = runs.read_text().count("\n")
    assert counts["killed"] <= counts["whole"] - 12
    for file in Path("whole/results").glob("*.csv"):
        assert file.read_bytes() == Path("killed/results", file.name).read_bytes()
