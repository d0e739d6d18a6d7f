"""The habits of real sites, played by stand-ins for the batch systems' commands."""

import json
import os
import re
import time
from pathlib import Path

import dask
import pytest

import hivcal
from hivcal.cluster import batch_system, heartbeat
from hivcal.cluster.launch import lazy_pool
from hivcal.cluster.scripts import header
from hivcal.cluster.settings import ClusterSettings
from hivcal.cluster.watch import Watch
from hivcal.commands import submitted as job
from hivcal.commands.submit import Request
from real_slurm import wait_until
from studies import in_two_countries

SUBMIT = """#!/bin/bash
cd "$(dirname "$0")"; cat > script; env > environment
accepted=$(grep -c ^accepted calls)
if (( accepted >= $(cat cap) )); then echo refused >> calls; cat refusal >&2; exit 1; fi
echo accepted >> calls; sed "s/NUMBER/$((701 + accepted))/" receipt
"""
OTHER = """#!/bin/bash
cd "$(dirname "$0")"; echo "$(basename "$0") $*" >> calls; cat answer; exit "$(cat status)"
"""
BANNER = "Welcome to login4. Down on 2027-01-05\n2027\n"
RECEIPTS = [
    ("slurm", "NUMBER", "scancel 701"),
    ("slurm", "NUMBER;other", "scancel -M other 701"),
    ("slurm", "Submitted batch job NUMBER on cluster other\n5", "scancel -M other 701"),
    ("pbs", "NUMBER.pbs01.example", "qdel 701.pbs01.example"),
    ("sge", "NUMBER", "qdel 701"),
    ("sge", 'Your job NUMBER ("hivcal") has been submitted', "qdel 701"),
    ("lsf", "Job <NUMBER> is submitted to queue <q8>.", "bkill 701"),
]
RECEIPT = {kind: receipt for kind, receipt, _ in reversed(RECEIPTS)}
CAPS = {
    "slurm": "sbatch: error: QOSMaxSubmitJobPerUserLimit",
    "pbs": "qsub: would exceed complex's per-user limit",
    "sge": "job rejected: only 2 jobs are allowed per user",
    "lsf": "Pending job threshold reached. Job not submitted.",
}


class Site:
    def __init__(self, folder):
        self.folder = folder
        self.set(calls="", cap=99, refusal="", answer="", status=0)
        others = dict.fromkeys(["scancel", "qdel", "bkill", "squeue", "qstat", "bjobs"], OTHER)
        for name, text in (dict.fromkeys(["sbatch", "qsub", "bsub"], SUBMIT) | others).items():
            self.set(**{name: text})
            (folder / name).chmod(0o755)

    def set(self, **files):
        for name, text in files.items():
            (self.folder / "draft").write_text(f"{text}\n")
            (self.folder / "draft").replace(self.folder / name)

    def calls(self, start=""):
        lines = (self.folder / "calls").read_text().splitlines()
        return [line for line in lines if line and line.startswith(start)]


@pytest.fixture
def site(toy, tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("bin")
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    return Site(folder)


def submit(kind, dry_run=False, array=False, **keys):
    Path("cluster.yaml").write_text(json.dumps({"kind": kind, "host": "127.0.0.1"} | keys))
    options = {"dry_run": dry_run, "array": array, "calibrate_only": True}
    return hivcal.submit("study.yaml", out="out", cluster="cluster.yaml", **options)


def lines_of(script):
    return [line.partition(" ")[2] for line in script.splitlines()[1:] if line.startswith("#")]


@pytest.mark.parametrize(("kind", "receipt", "cancelled"), RECEIPTS)
def test_the_job_that_is_cancelled_is_the_one_submitted(site, kind, receipt, cancelled):
    site.set(receipt=BANNER + receipt)
    batch_system.cancel(batch_system.submit(kind, ""))
    assert site.calls() == ["accepted", cancelled]
    assert submit(kind).job == "702"


def test_no_number_is_guessed(site):
    site.set(receipt="Welcome to login4")
    with pytest.raises(hivcal.HivcalError, match=r"gave no job's number.*login4"):
        submit("slurm")


def test_at_a_cap_the_accepted_workers_stay_and_the_others_follow(site, monkeypatch, caplog):
    monkeypatch.setattr("hivcal.cluster.job_queue.FIRST_PAUSE_SECONDS", 0.1)
    monkeypatch.setattr("hivcal.cluster.sizing.GONE_SECONDS", 0)
    site.set(receipt=f"{BANNER}NUMBER;other", cap=2, refusal=CAPS["slurm"])
    watch, settings = Watch(), ClusterSettings(kind="slurm", workers=4, host="127.0.0.1")
    with lazy_pool(settings, watch) as started:
        client = started().client
        wait_until(lambda: watch.delay)
        watch.check(client)
        assert not site.calls("scancel")
        site.set(cap=4)
        wait_until(lambda: len(site.calls("accepted")) == 4)
    assert sorted(site.calls("scancel")) == [f"scancel -M other {n}" for n in range(701, 705)]
    assert caplog.text.count("QOSMaxSubmitJobPerUserLimit); going on with the 2 accepted") == 1


@pytest.mark.parametrize("kind", CAPS)
def test_a_cap_may_pass_and_a_wrong_request_will_not(site, kind):
    too_long = "QOSMaxWallDurationPerJobLimit (job submit limit, user's size and/or time limits)"
    for words, may_pass in [(CAPS[kind], True), ("Unknown queue", False), (too_long, False)]:
        site.set(cap=0, refusal=words)
        with pytest.raises(batch_system.Refused, match=re.escape(words)) as refusal:
            batch_system.submit(kind, "")
        assert refusal.value.may_pass == may_pass
    assert "LSB_NTRIES=1\n" in (site.folder / "environment").read_text()


def test_a_wrong_queue_stops_at_once_with_the_words_of_lsf(site):
    site.set(cap=0, refusal="misspelt: No such queue. Job not submitted.")
    Path("cluster.yaml").write_text("kind: lsf\nhost: 127.0.0.1\nqueue: misspelt\nworkers: 50")
    with pytest.raises(hivcal.HivcalError, match="refused the workers' job: misspelt: No such"):
        hivcal.calibrate("study.yaml", out="out", cluster="cluster.yaml")
    assert site.calls() == ["refused"]


def test_a_driver_that_queues_itself_again_outwaits_a_cap(site, monkeypatch):
    site.set(receipt="NUMBER", cap=0, refusal=CAPS["slurm"])
    clock = type("Clock", (), {"time": time.time, "sleep": lambda _: site.set(cap=1)})
    monkeypatch.setattr(job, "time", clock)
    request = Request("study.yaml", "out", "c.yaml", "slurm", ".", ["KEN"], walltime=10**6)
    job._queue_again(request, ClusterSettings(kind="slurm"))
    assert site.calls() == ["refused", "accepted"]


@pytest.mark.parametrize(
    ("kind", "directive", "replaced"),
    [
        ("slurm", "--mem-per-cpu=2G", ["--mem="]),
        ("slurm", "--job-name mine -c8 --comment='a -t 5'", ["-J", "--cpus-per-task"]),
        ("slurm", "--output=%j.out", ["-o"]),
        ("pbs", "-l nodes=1:ppn=4,mem=8gb", ["-l select"]),
        ("pbs", "-N mine", ["-N"]),
        ("sge", "-l mem_free=1G,h_vmem=2G -N mine", ["-N", "-l mem_free"]),
        ("sge", "-l h_vmem=2G", []),
        ("lsf", "-M 2000 -J mine", ["-J", "-M"]),
    ],
)
def test_a_directive_takes_the_place_of_our_line(toy, kind, directive, replaced):
    def scripts(**keys):
        settings = ClusterSettings(kind=kind, **keys)
        workers = "\n" + header(settings, settings, "hivcal-worker")
        return map(lines_of, [submit(kind, True, **keys).script, workers])

    for plain, changed in zip(scripts(), scripts(directives=[directive]), strict=True):
        kept = [line for line in plain if not line.startswith(tuple(replaced))]
        assert changed == [*kept, directive] and len(kept) == len(plain) - len(replaced)


@pytest.mark.parametrize(
    ("kind", "directive", "seconds"),
    [
        ("slurm", "--time=00:30:00", 1800),
        ("slurm", "-t 30", 1800),
        ("slurm", "-t30:10", 1810),
        ("slurm", "--time 1-2", 93600),
        ("pbs", "-l walltime=30:10,place=pack", 1810),
        ("sge", "-l h_rt=1800", 1800),
        ("sge", "-l h_rt=1::", 3600),
        ("lsf", "-W 1:30", 5400),
        ("sge", "-l h_rt=4:00:00,s_rt=3:00:00", 10800),
    ],
)
def test_a_time_in_a_directive_is_the_one_that_the_job_keeps(toy, caplog, kind, directive, seconds):
    script = submit(kind, True, walltime="7h", directives=[directive]).script
    assert f'"walltime": {seconds},' in script and "7:00" not in script
    assert "cluster.yaml: walltime is ignored" in caplog.text


@pytest.mark.parametrize(
    ("kind", "keys", "message"),
    [
        ("slurm", {"directives": ["--time=UNLIMITED"]}, "directives: cannot read the time"),
        ("slurm", {"driver": {"directives": ["--wait"]}}, "driver.directives: with '--wait'"),
        ("slurm", {"directives": ["--array=1-5"]}, "ask for an array"),
        ("pbs", {"directives": ["-l mem=4gb"]}, "use `cores` and `memory`"),
        ("slurm", {"omit": ["--me"]}, "omit: no line starts with '--me'.*--mem=3G"),
    ],
)
def test_what_cannot_be_obeyed_is_refused(toy, kind, keys, message):
    with pytest.raises(hivcal.InputError, match=f"cluster.yaml: .*{message}"):
        submit(kind, True, **keys)


@pytest.mark.parametrize("kind", CAPS)
def test_any_line_can_be_left_out(toy, kind):
    ours = lines_of(submit(kind, True).script)
    for line in ours:
        start = line.partition("=")[0]
        assert lines_of(submit(kind, True, omit=[start]).script) == [x for x in ours if x != line]


def test_an_array_keeps_the_users_name_and_throttle(toy):
    in_two_countries()
    for kind, directives, option, expected in [
        ("lsf", [], "-J", '-J "hivcal[1-2]"'),
        ("lsf", ["-J mine"], "-J", '-J "mine[1-2]"'),
        ("slurm", ["--array=1-2%1"], "--array", "--array=1-2%1"),
    ]:
        lines = lines_of(submit(kind, True, True, directives=directives).script)
        assert [line for line in lines if line.startswith(option)] == [expected]


@pytest.mark.parametrize(
    ("kind", "key", "value"),
    [("pbs", "resource-spec", "select=1:mem=1GB"), ("slurm", "job-mem", "1G"), ("lsf", "ncpus", 9)],
)
def test_dasks_own_settings_change_no_job_in_secret(toy, caplog, kind, key, value):
    plain = submit(kind, True, cores=4, memory="8GB").script
    with dask.config.set({f"jobqueue.{kind}.{key}": value}):
        assert submit(kind, True, cores=4, memory="8GB").script == plain
    assert f"jobqueue.{kind}.{key} is ignored" in caplog.text


def test_nor_does_the_environment(site, caplog, monkeypatch):
    monkeypatch.setenv("SBATCH_TIMELIMIT", "5")
    site.set(receipt="NUMBER")
    submit("slurm")
    assert "SBATCH_TIMELIMIT" not in (site.folder / "environment").read_text()
    assert "SBATCH_TIMELIMIT is ignored" in caplog.text


@pytest.mark.parametrize(
    ("kind", "question", "queued", "gone"),
    [
        ("slurm", "-M other -j 701", "CLUSTER: other\nstate=PENDING (Priority)", "Invalid job id"),
        ("pbs", "-f 701.pbs01.example", "    job_state = Q", "qstat: Unknown Job Id 701"),
        ("sge", "-g d", "  701 0.5 hivcal me qw 01/05/2027 10:00:00  1", "  70 0.5 x me qw 1"),
        ("lsf", "stat 701", "PEND", "Job <701> is not found"),
    ],
)
def test_status_asks_the_batch_system(site, kind, question, queued, gone):
    def state(answer, status=0):
        site.set(answer=BANNER + answer, status=status)
        return tuple(hivcal.status("out").iloc[0][["state", "message"]])

    site.set(receipt=RECEIPT[kind] + ";other" * (kind == "slurm"))
    submit(kind)
    assert state(queued)[0] == "queued" and site.calls()[-1].endswith(question)
    assert state(gone, int(kind != "sge"))[0] == "stopped"
    found, message = state("the server is down", 1)
    assert found == "queued" and re.search("could not be asked.*the server is down", message)
    heartbeat.write_beat(Path("out"), "all", "stopped")  # pre-empted
    assert state(queued)[0] == "queued"
