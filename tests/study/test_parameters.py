"""The names and kinds of parameter that users' models have."""

import json
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hivcal
from hivcal.archive.contents import RUN_COLUMNS, SET_COLUMNS
from hivcal.calibration.priors import Prior
from hivcal.diagnostics.comparison import AGREES, _finding
from hivmodels.inputs import validated
from hivmodels.simulator import ModelInputError
from own_models import FUNCTION, command, write_study

GRID = (np.arange(6000) + 0.5) / 6000


def write_priors(**priors):
    Path("priors.yaml").write_text(json.dumps({"parameters": priors}))


def with_names(*names):
    write_priors(mean={"low": 0, "high": 6}, **{name: {"low": 0, "high": 1} for name in names})


@pytest.mark.parametrize("name", ["threshold", "weight", "level:2000:both:15+", "", "a\rb"])
@pytest.mark.parametrize("job", [["check"], ["calibrate", "--out", "out"]])
def test_a_name_that_an_archive_cannot_hold_is_refused_before_any_run(name, job, capsys):
    write_study(code="def simulate(parameters): open('ran.txt', 'w')")
    with_names(name)
    assert command(job[0], "study.yaml", *job[1:]) == 2
    assert f"priors.yaml: parameters: {name!r}" in capsys.readouterr().err
    assert not Path("ran.txt").exists()


def test_every_other_name_works(inline):
    names = ["age", "sex", "group", "source", "location", "indicator", "year", "value", "id", "w"]
    names += ["name", "keys", "=1", "a,b", 'a"b', " a ", "a\nb", "NA", "1", "é"]
    write_study()
    with_names(*names)
    hivcal.calibrate("study.yaml", out="out")
    archive = hivcal.load_archive("out")
    assert archive.parameters == ["mean", *names]
    assert len(hivcal.verify(archive, study="study.yaml")) == len(archive.accepted)
    columns = {*pd.read_parquet(archive.path / "simulations.parquet"), *archive.accepted}
    own = {name for name in columns - {*archive.parameters} if not name.startswith("level:")}
    assert own | {"run_size"} == {*RUN_COLUMNS, *SET_COLUMNS}, "reserve each new column's name"


def test_a_method_without_a_table_of_runs_leaves_its_names_free(inline):
    write_study(calibration={"method": "priors", "sets": 3})
    with_names("threshold")
    hivcal.calibrate("study.yaml", out="out")
    assert "threshold" in hivcal.load_archive("out").parameters


@pytest.mark.parametrize(
    ("keys", "whole"),
    [
        ({"low": -1}, stats.uniform(-1.5, 6)),
        ({"low": 1, "distribution": "loguniform"}, stats.loguniform(0.5, 4.5)),
        ({"low": 0, "distribution": "normal", "mean": 1, "sd": 2}, stats.norm(1, 2)),
        ({"low": 0, "distribution": "gamma", "mean": 2, "sd": 1}, stats.gamma(4, scale=0.5)),
        ({"low": 0, "distribution": "triangular", "mode": 2}, stats.triang(0.5, -0.5, 5)),
    ],
)
def test_an_integer_prior_is_its_distribution_rounded(keys, whole):
    prior, numbers = Prior(high=4, integer=True, **keys), range(keys["low"], 5)
    counts = Counter(map(prior.quantile, GRID))
    masses = np.diff(whole.cdf(np.arange(keys["low"] - 0.5, 5)))
    assert [counts[n] / len(GRID) for n in numbers] == pytest.approx(masses / sum(masses), abs=5e-4)
    assert {type(n) for n in counts} == {int}
    assert [prior.value(prior.score(n)) for n in numbers] == list(numbers)
    assert (prior.value(-40), prior.value(40)) == (keys["low"], 4)
    assert Prior(**prior.model_dump()) == prior
    assert prior.range != Prior(high=4, **keys).range


@pytest.mark.parametrize(
    "keys", [{"low": 0.5}, {"high": 1e18}, {"distribution": "beta", "alpha": 1, "beta": 1}]
)
def test_an_impossible_integer_prior_is_refused(keys):
    with pytest.raises(ModelInputError, match="integer"):
        validated(Prior, {"low": 0, "high": 1, "integer": True} | keys)


def test_a_model_gets_whole_numbers_from_calibration_to_replay(inline):
    counted = 'len(range(parameters["mean"])) + [0.0, 0.01][parameters["switch"]]'
    settings = {"sets": 40, "population": 40, "pilot_rounds": 1, "pilot_runs": 30}
    write_study(code=FUNCTION.replace('parameters["mean"]', counted), calibration=settings)
    write_priors(
        mean={"low": 0, "high": 9, "integer": True}, switch={"low": 0, "high": 1, "integer": True}
    )
    assert set(hivcal.check("study.yaml", runs=1)["result"]) == {"ok"}
    hivcal.calibrate("study.yaml", out="out")
    archive = hivcal.load_archive("out")
    # 3 is always inside both bands, and 2 and 4 each a quarter of the time.
    assert {*archive.accepted["mean"]} <= {2, 3, 4} and archive.accepted["mean"].mode()[0] == 3
    assert len(hivcal.verify(archive, study="study.yaml")) == len(archive.accepted)
    findings = hivcal.diagnose(archive).parameters["finding"]
    assert list(findings) == ["narrowed", "little informed by the data"]


def test_two_samples_of_the_same_whole_numbers_agree():
    ours, weights = np.repeat([0.0, 1.0], 500), np.ones(200)
    assert _finding(np.repeat([0.0, 1.0], 100), weights, ours, 1000, 0.05) == AGREES
    assert _finding(np.repeat([0.0, 1.0], [20, 180]), weights, ours, 1000, 0.05) == "higher"
