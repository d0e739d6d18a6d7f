"""`hivcal submit`: writing a job's script, and handing it to the batch system."""

import json
import sys
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import NamedTuple

from hivcal.archive.case import Case
from hivcal.cluster import batch_system
from hivcal.cluster.claims import claimed
from hivcal.cluster.directives import sure_seconds
from hivcal.cluster.heartbeat import WHOLE, beat_file, write_beat
from hivcal.cluster.job_queue import require_command
from hivcal.cluster.scripts import SYSTEMS, header, script
from hivcal.cluster.settings import BATCH_SYSTEMS, ClusterSettings
from hivcal.cluster.tickets import drop_ticket, keep_ticket
from hivcal.commands.steps.calibrating import finished_archive
from hivcal.commands.steps.session import cluster_settings
from hivcal.errors import HivcalError, InputError
from hivcal.files import write_atomically
from hivcal.files.text import FilePath
from hivcal.study.case import load_cases, locations_of
from hivcal.study.opening import open_study
from hivcal.study.plans import checked_projection
from hivcal.study.settings import Study


@dataclass(frozen=True)
class Request:
    """What a batch job is to do. It travels as JSON in the job's command line."""

    study: str | None
    out: str
    cluster: str
    system: str
    folder: str  # where it was submitted
    countries: list[str]
    model: str | None = None
    seed: int | None = None
    workers: int | None = None
    quick: bool = False
    overwrite: bool = False
    calibrate_only: bool = False
    array: bool = False
    part: str | None = None  # the country of an array's job that queued itself again
    requeued: int = 0
    walltime: int = 0  # seconds, as asked of the batch system
    start_from: str | None = None
    round: int | None = None

    def open(self) -> tuple[Study, ClusterSettings]:
        study = open_study(self.study, model=self.model, round=self.round, seed=self.seed)
        return study, cluster_settings(study, self.workers, self.cluster)

    def cases(self, study: Study, countries: Sequence[str]) -> list[Case]:
        cases = load_cases(study, countries, self.start_from)
        for case in [] if self.calibrate_only else cases:
            checked_projection(study, case.model, case.problem.simulator, case.targets)
        return cases


class Submission(NamedTuple):
    script: str
    job: str | None  # the batch system's number for it; None in a dry run


def submit(
    study: FilePath | None = None,
    *,
    out: FilePath,
    cluster: FilePath | None = None,
    country: str | Sequence[str] = (),
    model: str | None = None,
    round: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    quick: bool = False,
    overwrite: bool = False,
    calibrate_only: bool = False,
    array: bool = False,
    dry_run: bool = False,
    start_from: FilePath | None = None,
) -> Submission:
    """Send `hivcal run` to the batch system, after checking all its inputs here."""
    if isinstance(study, Study):
        raise InputError("a batch job reads its study from a file: name one")
    opened = open_study(study, model=model, round=round, seed=seed)
    file = cluster or opened.cluster
    settings = cluster_settings(opened, workers, file)
    if file is None or settings.kind not in BATCH_SYSTEMS:
        raise InputError(
            f"{file or '--cluster'}: submit needs a cluster file whose kind is one of "
            f"{', '.join(BATCH_SYSTEMS)}"
        )
    if array and workers is not None:
        raise InputError(f"--workers: each job of an array has `cores` workers; set it in {file}")
    countries = locations_of(opened, country)
    request = Request(
        study=_whole(study) if study else None,
        out=_whole(out),
        cluster=_whole(file),
        system=settings.kind,
        folder=_whole("."),
        countries=countries,
        model=model,
        round=round,
        seed=seed,
        workers=workers,
        quick=quick,
        overwrite=overwrite,
        calibrate_only=calibrate_only,
        array=array,
        start_from=None if start_from is None else str(start_from),
    )
    cases = request.cases(opened, countries)
    text = job_script(request, settings)
    if dry_run:
        return Submission(text, None)
    require_command(SYSTEMS[settings.kind].cluster.job_cls.submit_command, settings)
    _clear_the_way(request, cases)
    return Submission(text, enqueue(request, settings))


def _whole(path: FilePath) -> str:
    return str(Path(path).absolute())


def _clear_the_way(request: Request, cases: Sequence[Case]) -> None:
    """Say now what the job would otherwise say after hours in the queue."""
    out = Path(request.out)
    with claimed(out):
        for case in cases:
            if finished_archive(case, out, request.overwrite) is None:
                case.problem.simulator.prepare()  # or every worker would compile at once
        for earlier in beat_file(out, WHOLE).parent.glob("*.json"):
            earlier.unlink()


def job_script(request: Request, settings: ClusterSettings) -> str:
    system = SYSTEMS[settings.kind]
    if request.array and len(request.countries) == 1:  # PBS refuses an array of one
        request = replace(request, part=request.countries[0])
    is_array = request.array and request.part is None
    more = [system.rerun, *[system.array.format(len(request.countries))] * is_array]
    job = settings if request.array else settings.driver_job()
    try:
        directives = header(settings, job, "hivcal", more)
        if not request.array:
            header(settings, settings, "hivcal-worker")  # to fail now, not after the queue
    except InputError as error:
        raise InputError(f"{request.cluster}: {error}") from None
    request = replace(request, walltime=sure_seconds(settings.kind, job.directives, job.walltime))
    command = [sys.executable, "-P", "-m", "hivcal.cli.job", json.dumps(asdict(request))]
    log = Path(request.out, "logs", request.part or ("country" if is_array else "driver"))
    return script(settings, directives, log, command, is_array)


def enqueue(request: Request, settings: ClusterSettings) -> str:
    out, text = Path(request.out), job_script(request, settings)
    write_atomically(out / "logs" / f"{request.part or 'job'}.sh", text)
    parts = [request.part] if request.part else request.countries if request.array else [WHOLE]
    # Before the job can start, or this could replace what the job itself says.
    for part in parts:
        drop_ticket(out, part)
        write_beat(out, part, "queued", countries=request.countries if part == WHOLE else [part])
    try:
        ticket = batch_system.submit(settings.kind, text)
    except HivcalError as error:
        for part in parts:
            write_beat(out, part, "failed", message=str(error))
        raise
    for index, part in enumerate(parts, 1):
        keep_ticket(out, part, ticket.model_copy(update={"index": index} if parts[1:] else {}))
    return ticket.number
