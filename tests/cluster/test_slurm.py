"""`hivcal submit` on a real Slurm."""

import os
import re
import stat
import tempfile
from pathlib import Path

import pandas as pd
import psutil
import pytest

import hivcal
from real_slurm import ask, obstacle, running, wait_until
from studies import add, in_two_countries, same_files

pytestmark = pytest.mark.xdist_group("slurm")
AWKWARD = 'it\'s a $(touch hacked) `touch hacked`; 100%j "o\\ut"'


@pytest.fixture(scope="module")
def slurm():
    if reason := obstacle():
        assert not os.environ.get("HIVCAL_REQUIRE_SLURM"), reason
        pytest.skip(reason)
    with tempfile.TemporaryDirectory() as folder, running(Path(folder)):
        yield


def ended(out):
    wait_until(lambda: not ask("squeue", "-h"))
    logs = "".join(path.read_text() for path in sorted(Path(out).glob("logs/*.log")))
    assert set(hivcal.status(out)["state"]) == {"done"}, logs
    assert not re.search("[\x1b\r]", logs), logs
    # A worker's log is dask's own, and may say at length that its job was cancelled.
    ours = [path for path in Path(out).glob("logs/*.log") if not path.name.startswith("worker")]
    assert not any("Traceback" in path.read_text() for path in ours), logs
    return logs


def listeners(folder):
    """The addresses on which the jobs that run in `folder` listen."""
    ours = [p for p in psutil.process_iter(["cwd"]) if p.info["cwd"] == str(folder)]
    ours = {p.pid: p for p in ours if p.pid != os.getpid()}
    sockets = [c for c in psutil.net_connections() if c.status == "LISTEN" and c.pid in ours]
    return {socket.laddr.ip: (ours[socket.pid].cmdline(), socket.laddr) for socket in sockets}


def test_a_driver_with_workers_gives_the_local_result(slurm, toy, cli, inline):
    add("inputs: {wait_while: hold}")
    hivcal.calibrate("study.yaml", out="local")
    Path("hold").touch()
    Path("slurm.yaml").write_text("kind: slurm\nworkers: 2\nhost: 127.0.0.1\nwalltime: 10m\n")
    out, _ = cli("submit", "study.yaml", "--cluster", "slurm.yaml", "--out", AWKWARD)
    assert out.strip().isdigit()

    def workers():
        return ask("squeue", "-h", "-n", "hivcal-worker", "-t", "running", "-o", "%i").split()

    wait_until(lambda: Path("hold.seen").exists() and len(workers()) == 2)
    assert set(found := listeners(toy)) == {"127.0.0.1"}, found
    keys = Path(AWKWARD, "work/keys")
    assert {stat.S_IMODE(path.stat().st_mode) for path in keys.iterdir()} == {0o600}
    assert list(hivcal.status(AWKWARD)["state"]) == ["running"]
    with pytest.raises(hivcal.HivcalError, match="another hivcal"):
        hivcal.submit("study.yaml", cluster="slurm.yaml", out=AWKWARD)
    ask("scancel", *workers())  # as at their time limit: new ones must take over
    Path("hold").unlink()

    assert "tls://127.0.0.1" in ended(AWKWARD)
    assert same_files("local", AWKWARD)
    assert Path(AWKWARD, "report.html").exists()
    assert not keys.exists() and not list(toy.rglob("hacked"))


@pytest.mark.slow
def test_an_array_queues_itself_again_and_reports_on_all(slurm, toy, cli, inline):
    in_two_countries()
    add("inputs: {wait_while: hold}")
    hivcal.calibrate("study.yaml", out="local")
    Path("hold").touch()
    Path("slurm.yaml").write_text("kind: slurm\nwalltime: 20s\n")
    cli("submit", "study.yaml", "--cluster", "slurm.yaml", "--out", "out", "--array")
    Path("slurm.yaml").write_text("kind: slurm\nwalltime: 10m\n")  # for the second jobs
    wait_until(lambda: Path("out/logs/KEN.sh").exists() and Path("out/logs/UGA.sh").exists())
    Path("hold").unlink()

    assert "queued again as job" in ended("out")
    assert same_files("local", "out") and same_files("local", "out", "UGA")
    assert set(pd.read_csv("out/results/summary.csv")["location"]) == {"KEN", "UGA", "ALL"}


def test_a_job_cancelled_in_the_queue_does_not_stay_queued(slurm, toy):
    in_two_countries()
    Path("slurm.yaml").write_text("kind: slurm\ndirectives: [--hold, --mem-per-cpu=2G, --time=30]")
    job = hivcal.submit("study.yaml", cluster="slurm.yaml", out="out", array=True).job
    assert ask("squeue", "-h", "-j", job, "-o", "%m %l") == "2G 30:00"
    ask("scancel", f"{job}_1")
    assert list(hivcal.status("out")["state"]) == ["stopped", "queued"]
    ask("scancel", job)
    assert list(hivcal.status("out")["state"]) == ["stopped", "stopped"]


def test_a_refused_job_gives_the_reason(slurm, toy):
    Path("slurm.yaml").write_text("kind: slurm\nqueue: nowhere\nhost: 127.0.0.1\n")
    with pytest.raises(hivcal.HivcalError, match=r"sbatch refused the job.*partition"):
        hivcal.submit("study.yaml", cluster="slurm.yaml", out="out")
    assert list(hivcal.status("out")["state"]) == ["failed"]
    with pytest.raises(hivcal.HivcalError, match=r"refused the workers' job.*partition"):
        hivcal.calibrate("study.yaml", cluster="slurm.yaml", out="out")
