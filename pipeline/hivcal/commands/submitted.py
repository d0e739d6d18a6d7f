"""What a submitted job does, until its time is nearly up."""

import json
import os
import signal
import socket
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import psutil

from hivcal.archive.reading import load_archives
from hivcal.cluster.batch_system import Refused
from hivcal.cluster.claims import Busy
from hivcal.cluster.heartbeat import WHOLE, read_beats, write_beat
from hivcal.cluster.scripts import SYSTEMS
from hivcal.cluster.settings import ClusterSettings
from hivcal.commands.steps.calibrating import calibrate_all, raise_if_spent
from hivcal.commands.steps.projecting import project_all
from hivcal.commands.steps.reporting import project_and_report
from hivcal.commands.steps.session import Session, session_on
from hivcal.commands.submit import Request, enqueue
from hivcal.errors import HivcalError
from hivcal.study.settings import Study

MARGIN = 0.25  # of the time limit, to stop the workers and queue again
LONGEST_MARGIN_SECONDS = 300
FEWEST_WAIT_MINUTES = 10
RETRY_SECONDS = 10


def work(request: Request) -> None:
    os.chdir(request.folder)
    study, settings = request.open()
    _say(f"started on {socket.gethostname()}")
    time_is_up = threading.Event()
    alarm = _alarm(request.walltime, time_is_up)
    try:
        if request.part:
            _country(request, request.part, study, settings)
        else:
            _everything(request, study, settings)
    except KeyboardInterrupt:
        if not time_is_up.is_set():  # cancelled, or pre-empted and for the system to requeue
            raise
        _queue_again(request, settings)
    else:
        _say("done")
    finally:
        alarm.cancel()


def _alarm(walltime: float, time_is_up: threading.Event) -> threading.Timer:
    """Interrupts the job as Ctrl-C would. Whatever is finished is on disk already."""

    def ring() -> None:
        time_is_up.set()
        os.kill(os.getpid(), signal.SIGTERM)

    margin = min(MARGIN * walltime, LONGEST_MARGIN_SECONDS)
    alarm = threading.Timer(_seconds_left(walltime) - margin, ring)
    alarm.start()
    return alarm


def _seconds_left(walltime: float) -> float:
    """This process began as the script, so `setup` is counted."""
    return walltime - (time.time() - psutil.Process().create_time())


def _queue_again(request: Request, settings: ClusterSettings) -> None:
    if request.requeued >= settings.requeues:
        raise HivcalError(
            f"the time is up, and the job has queued itself again {request.requeued} times, as "
            "often as `requeues` allows; `hivcal submit` continues from here"
        )
    while True:
        try:
            job = enqueue(replace(request, requeued=request.requeued + 1), settings)
            break
        except Refused as refusal:  # its own workers' jobs may still count towards a cap
            if not refusal.may_pass or _seconds_left(request.walltime) < 2 * RETRY_SECONDS:
                raise
            _say(f"{refusal}; trying again")
            time.sleep(RETRY_SECONDS)
    _say(f"near the time limit: saved, and queued again as job {job}")


def _everything(request: Request, study: Study, settings: ClusterSettings) -> None:
    cases = request.cases(study, request.countries)
    if settings.wait_minutes is None:  # or it would queue itself again before it ever gave up
        minutes = max(request.walltime // 120, FEWEST_WAIT_MINUTES)
        settings = settings.model_copy(update={"wait_minutes": minutes})
    with session_on(settings, study, Path(request.out), True) as session:
        archives = calibrate_all(cases, session, request.quick, request.overwrite)
        if not request.calibrate_only:
            _report(request, study, session)
    raise_if_spent(archives)


def _country(request: Request, part: str, study: Study, settings: ClusterSettings) -> None:
    """One job of an array. The last to finish writes the report of all."""
    out, local = Path(request.out), ClusterSettings(workers=settings.cores)
    with session_on(local, study, out, True, part) as session:
        archives = calibrate_all(
            request.cases(study, [part]), session, request.quick, request.overwrite
        )
        if not request.calibrate_only:
            project_all(study, archives, session)
    beats = read_beats(out)
    if all(beats.get(code, {}).get("state") == "done" for code in request.countries):
        time.sleep(1)  # for a job that finished just now to let go of the folder
        with suppress(Busy), session_on(local, study, out, True) as session:
            if not request.calibrate_only:
                _report(request, study, session)
    raise_if_spent(archives)


def _report(request: Request, study: Study, session: Session) -> None:
    archives = load_archives(session.out / "archive" / code for code in request.countries)
    results = project_and_report(study, archives, session)
    session.progress.say("\n".join([*results.answer, f"Report: {results.report}"]))


def _say(text: str) -> None:
    print(f"{datetime.now():%Y-%m-%d %H:%M:%S} {text}", file=sys.stderr, flush=True)


def main() -> None:
    request = Request(**json.loads(sys.argv[1]))
    if request.array and request.part is None:
        number = os.environ[SYSTEMS[request.system].array_index]
        request = replace(request, part=request.countries[int(number) - 1])
    try:
        work(request)
    except (HivcalError, OSError) as error:
        # A job that failed before its first beat would seem to be in the queue for ever.
        out, part = Path(request.out), request.part or WHOLE
        if not isinstance(error, Busy) and read_beats(out).get(part, {}).get("state") == "queued":
            write_beat(out, part, "failed", message=str(error))
        raise
