"""Each mistake gets one line that names it, and exit status 2, before anything runs."""

import sys
from pathlib import Path

import pytest

import hivcal
from hivcal.cli import main

RUN = ["run", "study/study.yaml", "--out", "out"]


@pytest.fixture
def refusal(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    hivcal.init("study", country="KEN")

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["hivcal", *arguments])
        with pytest.raises(SystemExit) as exit:
            main()
        out, err = capsys.readouterr()
        assert (exit.value.code, out, err.count("\n")) == (2, "", 1), err
        assert not Path("out/archive").exists()
        return err

    return run


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run --contry KEN --out out", "--contry"),
        ("run --country KEN", "--out"),
        ("run --out out", "name a country"),
        ("run --country Kenia --out out", "Kenia"),
        ("run --country France --out out", "no targets ship for FRA"),
        ("run --country KEN --out out --workers 0", "--workers"),
        ("run --country KEN --out out --seed x", "--seed"),
        ("run --country KEN --out out --seed -1", "--seed"),
        (
            "run --country KEN --out out --model epp",
            "unknown model 'epp'; installed: cascade, hope",
        ),
        ("run --country KEN --out study/study.yaml", "cannot write"),
        ("run nowhere.yaml --out out", "nowhere.yaml"),
        ("run --country KEN --out out --cluster study/study.yaml", "model: unknown key"),
        ("project nowhere --out out", "no such folder"),
        ("verify study", "not an archive"),
        ("simulate --archive KEN --set 41", "has sets 1 to 40, not 41"),
        ("init study", "already there"),
        ("frobnicate", "frobnicate"),
    ],
)
def test_wrong_options(refusal, arguments, message):
    assert message in refusal(*arguments.split())


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("study.yaml", "calibration:", "calibraton:", "did you mean 'calibration'"),
        ("study.yaml", "sets: 40", "sets: many", "calibration.sets"),
        ("study.yaml", "\ninputs:", "\ninputs: {art.slowdown: 2}", "art.slowdown: unknown key"),
        ("study.yaml", "\ninputs:", "\ninputs: {art.start_year: 2004}", "also has a prior"),
        ("study.yaml", "surveys:", "survey:", "no targets are in group 'survey'"),
        ("study.yaml", "3/4", "75%", "rules.surveys.at_least"),
        ("study.yaml", "last_year: 2050", "last_year: 2300", "covers 1950-2100"),
        ("study.yaml", "draws: 1000", "reference: nothing", "nothing"),
        (
            "study.yaml",
            "last_year: 2050",
            "scenarios: [{name: a, start_year: 2010}]",
            "fitted year",
        ),
        ("priors/KEN.yaml", "condoms.slope", "condom.slope", "did you mean 'condoms.slope'"),
        ("priors/KEN.yaml", "low: 1988", "low: 2988", "condoms.start_year: low (2988) must be"),
        ("priors/KEN.yaml", "high: 0.85\n", "high: 85\n", "condoms.end_value"),
        ("priors/KEN.yaml", "loguniform", "cauchy", "'uniform', 'loguniform'"),
        ("priors/KEN.yaml", "in_sex_work", "fsw", "limits: the model has no indicator 'fsw'"),
        (
            "targets/KEN.csv",
            "1990,both,15+",
            "1990,both,18-49",
            "row 2: the model counts five-year",
        ),
    ],
)
def test_wrong_files(refusal, file, old, new, message):
    path = Path("study", file)
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))
    line = refusal(*RUN)
    assert message in line
    assert file in line or "reference" in new
