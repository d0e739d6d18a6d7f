"""Working in a folder that holds other people's Python files."""

import subprocess
import sys
from pathlib import Path

import hivcal
from own_models import FUNCTION, write_study

# The model's own children must still import the files beside them.
STARTS_A_SCRIPT = """
import os
assert "PYTHONSAFEPATH" not in os.environ
"""


def test_no_process_imports_from_the_current_folder(inline, cli, monkeypatch):
    monkeypatch.delenv("PYTHONSAFEPATH", raising=False)
    study = write_study(code=FUNCTION + STARTS_A_SCRIPT).absolute()
    hivcal.calibrate(study, out="out")
    monkeypatch.chdir("out/archive/KEN")
    for name in ("signal", "pickle", "threading", "numpy", "cupy", "sitecustomize"):
        Path(f"{name}.py").write_text("open('ran.txt', 'w')\n")
    monkeypatch.setattr(sys, "path", [path for path in sys.path if path])
    cli("project", ".", "--study", study, "--workers", 1, "--out", "projected")
    cli("check", study, "--runs", 1)
    assert Path("projected/report.html").exists() and not Path("ran.txt").exists()


def test_python_m_finds_a_module_in_the_current_folder_that_the_study_names():
    write_study(simulator={"python": "model:simulate"})
    command = [sys.executable, "-m", "hivcal", "inputs", "study.yaml"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout.startswith("name,"), done.stderr
