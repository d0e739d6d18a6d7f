"""Programs that misbehave, and the table that they print."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import hivcal
from hivcal.study.case import load_case
from hivcal.study.external.outputs import RunFailed, read_outputs
from hivcal.study.opening import open_study
from hivmodels.simulator import Key, Scenario, Seed
from own_models import write_study

KEYS = [Key("level", 2004, "female", "15-49"), Key("level", 2000)]
TABLE = "indicator,year,sex,age,value\nlevel,2000,both,15+,2.5\nlevel,2004,female,15-49,1e-3\n"
ANSWER = f"printf '{TABLE}'"
# One seed in four goes wrong, in one of eight ways.
FLAKY = r"""
BEGIN { FS = "[\":, ]+" }
{ got[$2] = $3 }
END {
    fault = got["seed"] % 32
    if (fault == 0) system("kill -s SEGV $PPID; sleep 9")
    if (fault == 1) system("sleep 600")
    if (fault == 2) { printf "%c%c\n", 1, 2; exit }
    print "indicator,year,value"
    print "level,2000," (fault == 3 ? "nan" : fault == 4 ? "oops" : got["mean"])
    if (fault == 5) exit
    print "level,2004," got["mean"]
    if (fault == 6) print "level,2004,-1"
    if (fault == 7) { print "out of memory in", ENVIRON["PWD"] "/x" > "/dev/stderr"; exit 3 }
}
"""
CAUSES = [
    "signal 11",
    "stopped after",
    "not a text file",
    "finite",
    "'oops' is not a number",
    "no value for level 2004",
    "two values",
    "status 3; error output: out of memory",
]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    (tmp_path / "tmp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))
    return tmp_path / "tmp"


def program(script, *arguments, folder="study", **settings):
    study = write_study(folder, simulator={"command": ["./model", *arguments], **settings})
    Path(folder, "model").write_text(f"#!/bin/sh\n{script}\n")
    Path(folder, "model").chmod(0o755)
    return load_case(open_study(study), "KEN").problem.simulator


def run(simulator, scenario=None):
    return simulator.run({"mean": 0.1 + 0.2}, Seed(7), KEYS, scenario).tolist()


def soon(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def has_ended(pid):
    try:
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_calibration_survives_a_program_that_fails_now_and_then(inline, scratch):
    settings = {"sets": 12, "population": 12, "pilot_rounds": 1, "pilot_runs": 40}
    command = {"command": ["awk", "-f", "model.awk", "request.json"], "max_seconds": 2}
    study = write_study(simulator=command, calibration=settings)
    Path("model.awk").write_text(FLAKY)
    (archive,) = hivcal.calibrate(study, out="out")
    tried = pd.read_parquet(archive.path / "simulations.parquet")
    fault = tried["seed"] % 32
    assert ((fault < 8) == (tried["error"] != "")).all()
    assert (tried["chance"][fault < 8] == 0).all()
    for number, cause in enumerate(CAUSES):
        errors = tried["error"][fault == number]
        assert len(errors) and all(cause in error for error in errors), errors
    assert not any("/" in error for error in tried["error"])
    assert archive.status == "complete" and archive.accepted["mean"].between(2, 4).all()
    assert len(hivcal.verify("out", study=study)) == 12
    assert not list(scratch.iterdir())


def test_the_request_and_the_arguments_arrive_as_they_are(tmp_path):
    odd = "a b; $(touch x) *"
    script = f'cat > "$1/in.json"; cp request.json "$1"; printf %s "$2" > "$1/word"; {ANSWER}'
    scenario = Scenario('say "x"', "v", 2016, {"a": [1]})
    assert run(program(script, str(tmp_path), odd), scenario) == [0.001, 2.5]
    assert Path("word").read_text() == odd
    assert Path("in.json").read_text() == Path("request.json").read_text()
    assert json.loads(Path("in.json").read_text()) == {
        "location": "KEN",
        "seed": 7,
        "last_year": 2004,
        "parameters": {"mean": 0.1 + 0.2},
        "inputs": {},
        "scenario": {"name": 'say "x"', "variant": "v", "start_year": 2016, "settings": {"a": [1]}},
        "keys": [key._asdict() for key in KEYS],
    }


def test_listed_files_are_in_the_scratch_folder_and_survive_it(scratch):
    Path("study/data").mkdir(parents=True)
    Path("study/data/table.csv").write_text(TABLE)
    script = "echo chatter; test ! -e outputs.csv && cp data/table.csv outputs.csv"
    simulator = program(script, files=["data/table.csv", "data"])
    assert run(simulator) == run(simulator) == [0.001, 2.5]
    assert Path("study/data/table.csv").exists() and not list(scratch.iterdir())


def test_the_version_follows_the_program_and_its_arguments_but_not_the_folder():
    versions = [program(ANSWER), program(f"{ANSWER} # edited"), program(ANSWER, "--fast")]
    assert len({simulator.version for simulator in versions}) == 3
    assert program(ANSWER, folder="elsewhere").version == versions[0].version


@pytest.mark.parametrize("ending", ["wait", ANSWER])
def test_what_a_program_started_ends_with_it(ending, tmp_path):
    script = f'trap "" TERM; sleep 600 & echo $! > "$1/pid"; {ending}'
    simulator = program(script, str(tmp_path), max_seconds=60 if ending == ANSWER else 2)
    if ending == ANSWER:
        assert run(simulator) == [0.001, 2.5]
    else:
        with pytest.raises(RunFailed, match="stopped after 2 s"):
            run(simulator)
    assert soon(lambda: has_ended(Path("pid").read_text()))


def test_a_killed_worker_leaves_no_process_and_no_folder(tmp_path, scratch):
    code = (
        "import pathlib, sys; from hivcal.study.external.process import run_program\n"
        "run_program(sys.argv[2:], pathlib.Path(sys.argv[1]), pathlib.Path('/dev/null'), 600)"
    )
    script = "sleep 600 & sleep 0.3; echo $$ $! > draft; mv draft ../pids; wait"
    worker = subprocess.Popen(
        [sys.executable, "-c", code, scratch, "sh", "-c", script], start_new_session=True
    )
    assert soon(Path("pids").exists)
    pids = Path("pids").read_text().split()
    assert not any(map(has_ended, pids))
    os.killpg(worker.pid, signal.SIGKILL)
    worker.wait()
    assert soon(lambda: all(map(has_ended, pids)) and not scratch.exists())


def test_floods_are_bounded():
    with pytest.raises(RunFailed, match="printed more than 50 MB"):
        run(program("yes"))
    with pytest.raises(
        RunFailed, match=r"status 1; error output: .* last words in model$"
    ) as failure:
        run(program('yes | head -c 3000000 >&2; echo last words in "$0" >&2; exit 1'))
    assert len(str(failure.value)) < 2200


@pytest.mark.parametrize(
    "text",
    [
        TABLE + "level,2000,both,15+,2.50\nother,1800.5,male,all,NA\n",
        "Starting...\n" + TABLE.replace("\n", "\r\n").upper(),
        TABLE.replace(",", ";").replace("2.5", "2,5"),
        '"","value","age","sex","year","indicator"\n"1",0.001,"15-49","F",2004.0,"level"\n'
        '"2",2.5,"15+","both",2000,"level"',
    ],
)
def test_tables_as_other_languages_write_them(text):
    Path("out.csv").write_bytes(text.encode())
    assert read_outputs("out.csv", KEYS).tolist() == [0.001, 2.5]


def test_undefined_values_and_unreadable_ones():
    Path("out.csv").write_text(TABLE.replace("2.5", "NA").replace("1e-3", "-nan"))
    assert np.isnan(read_outputs("out.csv", KEYS)).all()
    Path("out.csv").write_text(TABLE.replace("2.5", "*****"))
    with pytest.raises(hivcal.InputError, match=r"out\.csv, row 2: value: '\*+' is not a number"):
        read_outputs("out.csv", KEYS)
