"""A real Grid Engine on three hosts: the driver on one, and a worker on each of the others."""

import json
import os
import re
import sys
import tempfile
from pathlib import Path

import pytest

import hivcal
import hosts as made
import real_grid_engine
from real_slurm import wait_until
from studies import add, in_two_countries, same_files

pytestmark = pytest.mark.xdist_group("hosts")
NODES = ("node1", "node2")


@pytest.fixture(scope="module")
def hosts():
    if reason := real_grid_engine.obstacle():
        assert not os.environ.get("HIVCAL_REQUIRE_GRID_ENGINE"), reason
    if reason := reason or made.obstacle():  # no installation helps where namespaces are barred
        pytest.skip(reason)
    with tempfile.TemporaryDirectory() as name, made.running(Path(name), ["head", *NODES]) as up:
        real_grid_engine.start(Path(name), up)
        yield up


@pytest.fixture
def head(hosts, toy, plugin):
    """Its `hivcal` runs the command line there."""
    host = hosts["head"]
    host.environment["PYTHONPATH"] = os.pathsep.join([str(plugin), str(Path(__file__).parents[1])])
    host.hivcal = lambda *words, **k: host.run(sys.executable, "-m", "hivcal", *words, **k)
    yield host
    host.run("qdel", "-u", "root", status=None)
    wait_until(lambda: not host.run("qstat"))


def write_cluster(**keys):
    Path("sge.yaml").write_text(json.dumps({"kind": "sge", "directives": ["-V"]} | keys))


def logs(pattern="*"):
    return "".join(path.read_text() for path in sorted(Path("out/logs").glob(f"{pattern}.log")))


def wait_for(condition, head):
    """Fails at once, and with the logs, if the jobs have ended first."""
    wait_until(lambda: condition() or not head.run("qstat"))
    assert condition(), logs()


@pytest.mark.slow
def test_a_cut_link_changes_no_byte(hosts, head, inline):
    add("inputs: {tally: tally}")
    hivcal.run("study.yaml", out="local")
    Path("tally").unlink()
    Path("tally.hold").write_text("1")  # so the workers stop after some fifty runs
    write_cluster(
        workers=2,
        queue="node.q",
        driver={"queue": "head.q"},
        interface="ib0",
        setup=["export DASK_DISTRIBUTED__COMM__TIMEOUTS__TCP=11s"],  # to notice the cut sooner
    )
    head.hivcal("submit", "study.yaml", "--cluster", "sge.yaml", "--out", "out")

    def joined():
        return len(re.findall(r"Registered to: +tls://10\.16\.1\.1:", logs("worker*")))

    wait_for(lambda: joined() == 2 and Path("tally").exists(), head)
    wait_for(lambda: Path("tally").stat().st_size > 50, head)
    assert {*re.findall(r"Start worker at: +tls://([\d.]+)", logs())} == {"10.16.1.2", "10.16.1.3"}
    for node in NODES:
        # Only the worker and its nanny, beside Grid Engine, can be reached from other hosts.
        listening = re.findall(r"LISTEN +\d+ +\d+ +(\S+):(\d+)", hosts[node].run("ss", "-ltn"))
        assert len([at for at, port in listening if at != "127.0.0.1" and port != "6445"]) == 2
        hosts["switch"].run("ip", "link", "set", f"{node}-ib0", "down")
    Path("tally.hold").unlink()
    wait_for(lambda: len({*re.findall(r"Stopping worker at tls://([\d.]+)", logs())}) == 2, head)
    assert not Path("out/archive").exists()
    for node in NODES:
        hosts["switch"].run("ip", "link", "set", f"{node}-ib0", "up")

    wait_until(lambda: not head.run("qstat"))
    assert set(hivcal.status("out")["state"]) == {"done"} and joined() > 2, logs()
    assert "Traceback" not in logs("driver*") and same_files("local", "out")
    for name in ("projections.parquet", "summary.csv"):
        assert Path("out/results", name).read_bytes() == Path("local/results", name).read_bytes()


@pytest.mark.slow
def test_an_array_runs_on_the_nodes_and_status_knows_a_cancelled_task(head, inline):
    in_two_countries()
    hivcal.calibrate("study.yaml", out="local", country="UGA")
    write_cluster(queue="node.q", directives=["-V", "-h"])
    command = ("submit", "study.yaml", "--cluster", "sge.yaml", "--out", "out", "--array")
    job = head.hivcal(*command, "--calibrate-only").split()[0]
    head.run("qdel", f"{job}.1")
    assert re.search(rf"KEN,stopped,.*\nUGA,queued,.*{job}\.2: hqw", head.hivcal("status", "out"))
    head.run("qrls", job)
    wait_until(lambda: not head.run("qstat"))
    assert "started on node" in logs() and same_files("local", "out", "UGA")
