"""File systems without locks, systems without Unix's modules, and nodes of several kinds."""

import errno
import subprocess
import sys
import tomllib
from pathlib import Path

import numba
import pytest
from packaging.requirements import Requirement

import hivcal
from hivcal.cluster import claims
from hivmodels import compiled
from own_models import write_study

NO_LOCKS = """
import fcntl
def refuse(*_):
    raise OSError(524, "Unknown error 524")
fcntl.flock = refuse
"""
NO_UNIX = """
import sys
sys.modules.update(dict.fromkeys(["fcntl", "termios", "grp"]))
import hivcal.commands.run, hivcal.commands.status, hivcal.cli
hivcal.cli.main()
"""


@pytest.mark.parametrize("number", [524, errno.ENOLCK, errno.EINVAL, errno.EACCES, errno.EAGAIN])
def test_without_locks_the_status_file_keeps_a_rival_out(tmp_path, monkeypatch, number):
    def refuse(*_):
        raise OSError(number, "no locks here")

    def beat(_=None):
        hivcal.cluster.heartbeat.write_beat(tmp_path, "all", "running")

    monkeypatch.setattr("fcntl.flock", refuse)
    monkeypatch.setattr(claims, "time", type("Clock", (), {"sleep": beat}))
    with claims.claimed(tmp_path):
        beat()
        with pytest.raises(claims.Busy), claims.claimed(tmp_path):
            pass


def test_neither_driver_nor_workers_need_locks(toy, cli, monkeypatch):
    Path("site").mkdir()
    Path("site/sitecustomize.py").write_text(NO_LOCKS)
    monkeypatch.syspath_prepend(toy / "site")
    cli("calibrate", "study.yaml", "--out", "out", "--workers", 1)
    assert hivcal.load_archive("out").status == "complete"


def test_nothing_of_unix_is_needed_until_dask_is(tmp_path):
    command = [sys.executable, "-c", NO_UNIX, "calibrate", write_study(tmp_path)]
    done = subprocess.run([*command, "--out", tmp_path / "out"], capture_output=True, text=True)
    assert done.returncode == 1 and done.stderr.startswith("error: dask cannot run here")
    assert done.stderr.count("\n") == 1


def test_what_cannot_work_on_windows_is_refused(toy, monkeypatch):
    Path("cluster.yaml").write_text("kind: slurm")
    program = write_study("program", simulator={"command": "true"})
    windows = type("System", (), {"platform": "win32"})
    monkeypatch.setattr("hivcal.commands.steps.session.sys", windows)
    monkeypatch.setattr("hivcal.study.external.source.sys", windows)
    with pytest.raises(hivcal.InputError, match="kind: slurm needs Linux"):
        hivcal.calibrate("study.yaml", out="out", cluster="cluster.yaml")
    with pytest.raises(hivcal.InputError, match="command: a program as a model needs Linux"):
        hivcal.calibrate(program, out="out")


def test_each_type_of_cpu_compiles_into_its_own_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))

    def folder():
        return compiled._cache_folder.__wrapped__(tmp_path)

    folders = [folder(), folder()]
    monkeypatch.setattr("llvmlite.binding.get_host_cpu_name", lambda: "another")
    folders.append(folder())
    monkeypatch.setattr(compiled, "get_host_cpu_features", lambda: "+other")
    folders.append(folder())
    monkeypatch.setattr(numba.config, "CPU_NAME", "chosen")
    assert folders[0] == folders[1] and len({*folders, folder()}) == 4


@pytest.mark.parametrize(("name", "broken"), [("typer", "0.27.1"), ("salib", "1.5.1")])
def test_versions_that_are_known_to_break_are_not_allowed(name, broken):
    """That typer has no `TyperException`, and that SALib fails with pandas 3."""
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    (needed,) = [r for r in map(Requirement, project["dependencies"]) if r.name == name]
    assert broken not in needed.specifier
