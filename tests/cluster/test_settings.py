"""Cluster files, and the scripts for batch systems that the tests cannot run."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

import hivcal
from hivcal.cluster import claims, heartbeat, scratch
from hivcal.cluster.settings import ClusterSettings
from hivcal.files.settings import read_settings
from studies import in_two_countries

JOB = "cores: 4\nmemory: 8GB\nwalltime: 1-02:30:00\nqueue: long\naccount: hiv\n"
EXPECTED = {
    "slurm": ["--cpus-per-task=4", "--mem=8G", "-t 26:30:00", "-p long", "-A hiv", "--array=1-2"],
    "pbs": ["-l select=1:ncpus=4:mem=7630MB", "-l walltime=26:30:00", "-q long", "-J 1-2"],
    "sge": ["-pe smp 4", "-l h_rt=26:30:00", "-l mem_free=1908M", "-P hiv", "-t 1-2"],
    "lsf": ["-n 4", "-W 26:30", "-q long", '-P "hiv"', '-J "hivcal[1-2]"'],
}
PREFIXES = {"slurm": "#SBATCH", "pbs": "#PBS", "sge": "#$", "lsf": "#BSUB"}


@pytest.mark.parametrize("kind", EXPECTED)
def test_scripts_ask_for_the_job_and_keep_paths_as_text(toy, kind, monkeypatch):
    in_two_countries()
    Path("cluster.yaml").write_text(f"kind: {kind}\n{JOB}setup: [echo set up]")
    echo = toy / "a python"
    echo.write_text('#!/bin/sh\nprintf %s "$4"')
    echo.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(echo))
    out = toy / 'a\'b "$(touch hacked)" `touch hacked` é %j'
    script, job = hivcal.submit(
        "study.yaml", out=out, cluster="cluster.yaml", array=True, dry_run=True
    )
    assert job is None and not out.exists()
    assert {f"{PREFIXES[kind]} {option}" for option in EXPECTED[kind]} <= {*script.splitlines()}
    (out / "logs").mkdir(parents=True)
    subprocess.run(["bash"], input=script, text=True, check=True)
    (log,) = (out / "logs").iterdir()
    first, request = log.read_text().splitlines()
    assert first == "set up" and json.loads(request)["out"] == str(out)
    assert not Path("hacked").exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("kind: slurm\nwalltime: 90", "walltime: expected a time like"),
        ("kind: slurm\nwalltime: 10:00", "walltime: expected a time like"),
        ("kind: slurm\nmemory: 16", "memory: expected a size"),
        ("kind: slurm\nqueue: a; rm x", "queue: expected a name"),
        ('kind: pbs\ndirectives: ["-q a\\nrm x"]', "directives.0: expected one line"),
        ("kind: slurm\nworkers: 2\nadapt: {maximum: 4}", "either `workers` or `adapt`"),
        ("kind: slurm\nadapt: {minimum: 5, maximum: 4}", "minimum is above maximum"),
        ("queue: short", "queue: has no meaning for kind: local"),
        ("kind: scheduler", "needs either `address` or `scheduler_file`"),
        ("kind: slurm\nwall_time: 1h", "did you mean 'walltime'"),
        ("kind: local", "submit needs a cluster file whose kind is"),
    ],
)
def test_mistakes_name_the_file_and_the_key(toy, text, message):
    Path("cluster.yaml").write_text(text)
    with pytest.raises(hivcal.InputError, match=f"^cluster.yaml: .*{message}"):
        hivcal.submit("study.yaml", out="out", cluster="cluster.yaml", dry_run=True)


def test_a_line_break_cannot_smuggle_in_a_directive(toy):
    Path("cluster.yaml").write_text("kind: sge")
    with pytest.raises(hivcal.InputError, match="line break"):
        hivcal.submit("study.yaml", out="a\n#$ -q b", cluster="cluster.yaml", dry_run=True)


def test_the_examples_in_the_shipped_file_are_valid(tmp_path):
    text = (Path(__file__).parents[2] / "dask_cluster.yaml").read_text()
    assert text == (hivcal.init(tmp_path, country="KEN").parent / "dask_cluster.yaml").read_text()
    kinds = []
    for example in text.split("\n\n")[1:]:
        (tmp_path / "c.yaml").write_text("\n".join(x[2:] for x in example.splitlines()[1:]))
        kinds.append(read_settings(ClusterSettings, tmp_path / "c.yaml").kind)
    assert kinds == ["slurm", "scheduler"]


def test_the_database_avoids_a_networked_tmpdir(tmp_path, monkeypatch):
    mounts = [("/", "ext4"), (str(tmp_path), "lustre")]
    mounts = [SimpleNamespace(mountpoint=at, fstype=kind) for at, kind in mounts]
    monkeypatch.setattr("psutil.disk_partitions", lambda all: mounts)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with scratch.local_folder() as folder:
        assert not Path(folder).is_relative_to(tmp_path)


def test_countries_of_an_array_share_a_folder_that_no_driver_has(tmp_path):
    with claims.claimed(tmp_path, "KEN"), claims.claimed(tmp_path, "UGA"):
        for part in ("KEN", "all"):
            with pytest.raises(claims.Busy), claims.claimed(tmp_path, part):
                pass


def test_a_driver_on_another_host_blocks_only_while_it_lives(tmp_path, monkeypatch):
    def beat(_=None):
        heartbeat.write_beat(tmp_path, "all", "running", host="elsewhere")

    beat()
    monkeypatch.setattr(claims, "time", SimpleNamespace(sleep=beat))
    with pytest.raises(claims.Busy), claims.claimed(tmp_path):
        pass
    monkeypatch.setattr(claims, "time", SimpleNamespace(sleep=lambda _: None))
    with claims.claimed(tmp_path):
        pass


def test_status_tells_a_dead_job_from_a_live_one(toy, inline):
    hivcal.calibrate("study.yaml", out="out")
    row = hivcal.status("out").iloc[0]
    assert list(row[["location", "state", "archive", "done"]]) == ["KEN", "done", "complete", 40]
    for facts, state in [
        ({"pid": os.getpid()}, "running"),
        ({"pid": 2**22 + 1}, "stopped"),
        ({"host": "elsewhere", "time": time.time() - 100}, "stopped"),
    ]:
        heartbeat.write_beat(Path("out"), "all", "running", **facts)
        assert list(hivcal.status("out")["state"]) == [state]
    with pytest.raises(hivcal.InputError, match="no job has written there"):
        hivcal.status("nowhere")


def test_any_thread_can_load_the_batch_systems_and_ctrl_c_stays_ours():
    code = (
        "import concurrent.futures as f, signal\n"
        "before = signal.getsignal(signal.SIGINT)\n"
        "f.ThreadPoolExecutor().submit(__import__, 'hivcal.cluster.job_queue').result()\n"
        "assert signal.getsignal(signal.SIGINT) is before"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
