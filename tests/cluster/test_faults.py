"""Whatever breaks, the same command ends with the result of an unbroken run."""

import os
import random
import resource
import signal
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd
import psutil
import pytest

import hivcal
from real_slurm import wait_until
from studies import add, change, in_two_countries, same_files

KILLS = ["driver", "everything"] + ["worker", "runner"] * 2


def family(process, part=""):
    found = []
    for child in psutil.Process(process.pid).children(recursive=True):
        with suppress(psutil.Error):
            found += [child] * (part in " ".join(child.cmdline()))
    return found


def alive(processes):
    def lives(process):
        with suppress(psutil.Error):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    return [process for process in processes if lives(process)]


def runs():
    return Path("tally").stat().st_size if Path("tally").exists() else 0


def kill(process, whom, rng):
    """Returns the processes that must now end by themselves."""
    if whom in ("worker", "runner"):
        victim = rng.choice(wait_until(lambda: alive(family(process, "cluster.runner"))))
        (victim.parent() if whom == "worker" else victim).kill()
        return [victim]
    children = family(process)
    ours = {process.pid, *(child.pid for child in children)}
    sockets = [c for c in psutil.net_connections() if c.pid in ours and c.status == "LISTEN"]
    assert {socket.laddr.ip for socket in sockets} == {"127.0.0.1"}
    if whom == "everything":
        os.killpg(process.pid, signal.SIGKILL)
    elif whom == "interrupt":
        os.killpg(process.pid, signal.SIGINT)  # as Ctrl-C does
    else:
        process.send_signal(signal.SIGKILL if whom == "driver" else signal.SIGTERM)
    _, err = process.communicate(timeout=120)
    if whom in ("terminate", "interrupt"):
        assert process.returncode == 1 and "the same command continues" in err, err
        assert "Traceback" not in err, err
    return children


@pytest.mark.parametrize("seed", [1, *(pytest.param(n, marks=pytest.mark.slow) for n in (2, 3))])
def test_seven_kills_at_random_moments_change_nothing(toy, start, cli, inline, seed):
    """The model counts its runs, and holds at each kill's count, so no kill can come too late."""
    rng, kills = random.Random(seed), [*KILLS, "interrupt" if seed == 2 else "terminate"]
    add(f"seed: {seed}\ninputs: {{tally: tally, pause: 0.002}}\ncalibration: {{sets: 100}}")
    if seed == 3:
        in_two_countries()
    hivcal.run("study.yaml", out="unbroken")
    needed = runs()
    Path("tally").unlink()
    # The last kill falls among the projections, which are the last runs.
    moments = [*sorted(rng.sample(range(1, needed - 600), len(kills) - 1)), None]
    command = ("run", "study.yaml", "--out", "broken", "--workers", 2)
    process, doomed = None, []
    for whom, moment in zip(rng.sample(kills, len(kills)), moments, strict=True):
        Path("tally.hold").write_text(str(moment or "projections"))
        if process is None or process.poll() is not None:
            process = start(*command)
        wait_until(lambda p=process, m=moment: p.poll() is not None or at(m))
        time.sleep(rng.random() / 20)
        assert process.poll() is None, process.communicate()[1]
        doomed += kill(process, whom, rng)
    Path("tally.hold").unlink()
    if process.poll() is None:
        assert "Traceback" not in process.communicate(timeout=240)[1] and process.returncode == 0
    else:
        cli(*command)
    assert all(same_files("unbroken", "broken", p.name) for p in Path("unbroken/archive").iterdir())
    for name in ("projections.parquet", "summary.csv"):
        one, other = (Path(out, "results", name).read_bytes() for out in ("unbroken", "broken"))
        assert one == other
    wait_until(lambda: not alive(doomed), 60)


def at(moment):
    return runs() >= moment if moment else Path("tally.projecting").exists()


@contextmanager
def room_for(size):
    """A disk on which no file grows beyond `size`."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_a_full_disk_loses_no_run(toy, inline):
    add("inputs: {tally: tally}")
    hivcal.calibrate("study.yaml", out="unbroken")
    needed = runs()
    Path("tally").unlink()
    with room_for(30_000), pytest.raises(OSError, match=r"journal\.jsonl"):
        hivcal.calibrate("study.yaml", out="out", progress=False)
    with room_for(20_000), pytest.raises(OSError):
        hivcal.calibrate("study.yaml", out="out", progress=False)
    hivcal.calibrate("study.yaml", out="out")
    assert same_files("unbroken", "out")
    assert runs() <= needed + 2 + 2 * 3  # the two that did not fit, and three checks at each start


def test_interrupted_projections_are_not_run_again(toy, inline, monkeypatch):
    from small_models import Normal

    add("inputs: {tally: tally}\nprojection: {noise_sets: 0}")
    hivcal.calibrate("study.yaml", out="out")
    Path("tally").unlink()
    run = Normal.run

    def run_until_interrupted(*arguments):
        if runs() == 30:
            raise KeyboardInterrupt
        return run(*arguments)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Normal, "run", run_until_interrupted)
        hivcal.run("study.yaml", out="out")
    assert list(hivcal.status("out")["state"]) == ["stopped"]
    hivcal.run("study.yaml", out="out")
    assert runs() == 40 * 2


def test_a_country_that_fails_does_not_stop_the_others(toy, inline, monkeypatch):
    from small_models import Normal

    in_two_countries()
    run = Normal.run
    monkeypatch.setattr(Normal, "run", lambda s, *a: run(s, *a) if s.location == "UGA" else 1 / 0)
    with pytest.raises(hivcal.HivcalError, match="simulations failed"):
        hivcal.calibrate("study.yaml", out="out")
    assert list(hivcal.status("out")["archive"]) == ["", "complete"]


def test_runs_that_stopped_the_job_are_tried_again_once_it_is_mended(toy, inline, monkeypatch):
    hivcal.calibrate("study.yaml", out="unbroken")
    with monkeypatch.context() as patch, pytest.raises(hivcal.HivcalError, match="20 of 20"):
        patch.setattr("small_models.Normal.run", lambda *_: open("no such data"))  # noqa: SIM115
        hivcal.calibrate("study.yaml", out="out")
    hivcal.calibrate("study.yaml", out="out")
    assert same_files("unbroken", "out")


def test_an_edited_model_is_noticed(toy, inline, monkeypatch):
    from small_models import Normal

    hivcal.calibrate("study.yaml", out="out", quick=True)
    run = Normal.run
    monkeypatch.setattr(Normal, "run", lambda *arguments: run(*arguments) + 0.01)
    with pytest.raises(hivcal.InputError, match=r"no longer repeats.*--overwrite"):
        hivcal.calibrate("study.yaml", out="out")
    hivcal.calibrate("study.yaml", out="out", overwrite=True)
    assert len(hivcal.verify("out")) == 40


def test_an_interrupted_overwrite_keeps_the_countries_it_has_done(toy, inline, monkeypatch):
    in_two_countries()
    add("inputs: {tally: tally}")
    with monkeypatch.context() as patch:
        patch.setattr("hivcal.commands.run.project_and_report", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            hivcal.run("study.yaml", out="out", overwrite=True)
    needed = runs()
    hivcal.calibrate("study.yaml", out="out", overwrite=True)
    assert runs() == needed
    hivcal.calibrate("study.yaml", out="out", overwrite=True)
    assert runs() == 2 * needed


def test_runs_that_hang_or_crash_are_recorded_and_rejected(toy, cli, inline):
    add("calibration: {max_run_seconds: 2}")
    hivcal.calibrate("study.yaml", out="plain")
    tried = pd.read_parquet("plain/archive/KEN/simulations.parquet")
    hangs, crashes = tried.query("chance == 0")["seed"].iloc[[3, 40]]
    add(f"inputs: {{hangs: {hangs}, crashes: {crashes}}}")
    cli("calibrate", "study.yaml", "--out", "out", "--workers", 2)
    assert same_files("plain", "out")
    failed = pd.read_parquet("out/archive/KEN/simulations.parquet").query("error != ''")
    assert dict(zip(failed["seed"], failed["error"], strict=True)) == {
        hangs: "the run took longer than 2 s",
        crashes: "the run crashed, or ran out of memory (Segmentation fault)",
    }
    assert list(failed["mean"]) == list(tried.loc[failed.index, "mean"])

    change("study.yaml", "max_run_seconds: 2", "max_minutes: 0.15")
    _, err = cli("calibrate", "study.yaml", "--out", "late", "--workers", 1, status=3)
    assert "the budget ended" in err
