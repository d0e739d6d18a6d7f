"""Batch scripts. dask-jobqueue knows each system's directives; the commands are quoted here."""

import logging
import math
import os
import re
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import dask
from dask.utils import parse_bytes

from hivcal.cluster.batch_system import OVERRIDING
from hivcal.cluster.directives import topics
from hivcal.cluster.settings import ClusterSettings, Job
from hivcal.errors import InputError

# Its import makes Ctrl-C exit as if all were well, and fails outside the main thread.
with patch("signal.signal"):
    import dask_jobqueue


class System(NamedTuple):
    cluster: Any
    job_id: str  # the variable that holds it
    array_index: str  # likewise; it counts from 1
    array: str  # the directive for an array of {} jobs
    always: tuple[str, ...]  # scripts write their own logs, so no path goes into a directive
    rerun: str  # after pre-emption or a node's failure


SYSTEMS = {
    "slurm": System(
        dask_jobqueue.SLURMCluster, "SLURM_JOB_ID", "SLURM_ARRAY_TASK_ID", "--array=1-{}",
        ("-o /dev/null", "--parsable"), "--requeue",
    ),
    "pbs": System(
        dask_jobqueue.PBSCluster, "PBS_JOBID", "PBS_ARRAY_INDEX", "-J 1-{}",
        ("-o /dev/null", "-j oe"), "-r y",
    ),
    "sge": System(
        dask_jobqueue.SGECluster, "JOB_ID", "SGE_TASK_ID", "-t 1-{}",
        ("-o /dev/null", "-S /bin/bash", "-terse"), "-r y",
    ),
    "lsf": System(
        dask_jobqueue.LSFCluster, "LSB_JOBID", "LSB_JOBINDEX", '-J "hivcal[1-{}]"',
        ("-o /dev/null",), "-r",
    ),
}  # fmt: skip
# Keys of dask's own files that would change a job behind the cluster file's back. One value
# would serve for driver and workers, whose needs differ.
_OVERRULED = (
    *("job-cpu", "job-mem", "ncpus", "mem", "resource-spec", "log-directory"),
    *("job-extra", "env-extra", "extra"),
)
_NEVER_READ = ("cores", "memory", "job-extra-directives", "job-script-prologue", "interface")


def job_options(
    settings: ClusterSettings, job: Job, name: str, more: Sequence[str] = ()
) -> dict[str, Any]:
    """The arguments of dask-jobqueue's classes that describe one job."""
    kind, memory = settings.kind, job.memory or f"{2 + job.cores}GB"
    directives = [*SYSTEMS[kind].always, *more]
    hours, seconds = divmod(job.walltime, 3600)
    options: dict[str, Any] = {
        "job_name": name,
        "cores": job.cores,
        "processes": job.cores,
        "memory": memory,
        "queue": job.queue,
        "account" if kind in ("slurm", "pbs") else "project": job.account,
        "walltime": f"{hours:02}:{seconds // 60:02}:{seconds % 60:02}",
    }
    if kind == "lsf":
        options |= {"walltime": "{}:{:02}".format(*divmod(math.ceil(job.walltime / 60), 60))}
        options |= {"use_stdin": True}
    if kind == "sge":  # dask-jobqueue asks it for neither cores nor memory
        options["resource_spec"] = f"mem_free={math.ceil(parse_bytes(memory) / job.cores / 2**20)}M"
        directives += [f"-pe {settings.parallel_environment} {job.cores}"] * (job.cores > 1)
    return options | {"job_extra_directives": [*directives, *job.directives]}


def without_dask_settings(kind: str) -> dask.config.set:
    return dask.config.set({f"jobqueue.{kind}.{key}": None for key in _OVERRULED})


def header(settings: ClusterSettings, job: Job, name: str, more: Sequence[str] = ()) -> str:
    """Our lines, less those that are omitted or that a directive replaces; then the directives."""
    kind, theirs = settings.kind, list(job.directives)
    prefix, ours = _our_lines(settings, job, name, more)
    size = topics(kind, more).get("array", "").rstrip("]")
    asked = topics(kind, theirs).get("array")
    if asked is not None and re.split(r"[%\]]", asked)[0] != (size or None):  # but a throttle
        raise InputError("directives: they ask for an array; use `hivcal submit --array` for one")
    if kind == "lsf" and size:  # whose arrays are part of the name
        ours = [line for line in ours if line != f"-J {name}"]
        if asked is None:
            named = r"""(?<!\S)-J\s+(?:"([^"]*)"|'([^']*)'|(\S+))"""
            theirs = [re.sub(named, rf'-J "\1\2\3[{size}]"', line) for line in theirs]
    taken = topics(kind, theirs).keys()
    kept = [
        line
        for line in ours
        if not taken & topics(kind, [line]).keys()
        and ("array" in topics(kind, [line]) or not any(_starts(line, s) for s in settings.omit))
    ]
    return "\n".join(f"{prefix} {line}" for line in [*kept, *theirs])


def _our_lines(
    settings: ClusterSettings, job: Job, name: str, more: Sequence[str]
) -> tuple[str, list[str]]:
    """The mark of a directive, like #SBATCH, and the directives without it."""
    options = job_options(settings, job.model_copy(update={"directives": ()}), name, more)
    with without_dask_settings(settings.kind):
        text = SYSTEMS[settings.kind].cluster.job_cls(name=name, **options).job_header
    return text.split()[0], [line.partition(" ")[2] for line in text.splitlines()]


def _starts(line: str, start: str) -> bool:
    return re.match(rf"{re.escape(start.rstrip('= '))}(?![\w-])", line) is not None


def check_site(settings: ClusterSettings, file: Path) -> None:
    """Refuse an `omit` that leaves nothing out, and warn of each setting that will not count."""
    kind, warn = settings.kind, logging.getLogger("hivcal").warning
    jobs = (settings, settings.driver_job())
    lines = [
        x for job in jobs for x in _our_lines(settings, job, "hivcal", [SYSTEMS[kind].rerun])[1]
    ]
    for start in settings.omit:
        if not any(_starts(line, start) for line in lines):
            known = ", ".join(dict.fromkeys(lines))
            raise InputError(f"{file}: omit: no line starts with '{start}'; they are: {known}")
    for place, own, job in [("", settings, settings), ("driver.", settings.driver, jobs[1])]:
        taken = {*topics(kind, job.directives)}
        taken |= {"memory"} if kind == "pbs" and "cores" in taken else set()
        # `cores` also counts the workers, so it belongs beside a directive for them.
        for key in sorted(taken & own.model_fields_set - {"cores"}):
            warn("%s: %s%s is ignored, as a directive sets it too", file, place, key)
    for key in (*_OVERRULED, *_NEVER_READ):
        if dask.config.get(f"jobqueue.{kind}.{key}", None):
            warn("dask's setting jobqueue.%s.%s is ignored: only %s counts", kind, key, file)
    for name in OVERRIDING if kind == "slurm" else ():
        if name in os.environ:
            warn("the variable %s is ignored: only %s counts", name, file)


def script(
    settings: ClusterSettings,
    directives: str,
    log: Path,
    command: Sequence[str],
    array: bool = False,
) -> str:
    """The job's number completes `log`. Only the lines of `setup` are for the shell to read."""
    for text in (str(log), *command):
        if "\n" in text or "\r" in text:  # some systems would read the rest as a directive
            raise InputError(f"{text!r}: a batch script cannot hold a path with a line break")
    system = SYSTEMS[settings.kind]
    # LSF and SGE give all jobs of an array one number.
    index = f".${system.array_index}" if array else ""
    file = f'{shlex.quote(f"{log}-")}"${system.job_id}{index}.log"'
    lines = [f"exec >>{file} 2>&1", *settings.setup, f"exec {shlex.join(command)}"]
    return "\n".join(["#!/bin/bash", directives, "", *lines, ""])
