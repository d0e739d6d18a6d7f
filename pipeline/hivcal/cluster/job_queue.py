"""Workers as jobs of Slurm, PBS, SGE or LSF."""

import asyncio
import logging
import os
import shutil
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from distributed import Security
from distributed.deploy.spec import ProcessInterface

from hivcal.cluster import batch_system
from hivcal.cluster.batch_system import NoAnswer, Refused, Ticket
from hivcal.cluster.launch import NO_DASHBOARD
from hivcal.cluster.scripts import SYSTEMS, header, job_options, script, without_dask_settings
from hivcal.cluster.settings import ClusterSettings
from hivcal.cluster.sizing import keep_size
from hivcal.cluster.watch import Watch
from hivcal.errors import HivcalError, InputError

FIRST_PAUSE_SECONDS = 10  # after a refusal; it doubles with each that follows
LONGEST_PAUSE_SECONDS = 300


@contextmanager
def job_queue_cluster(settings: ClusterSettings, watch: Watch, folder: Path) -> Iterator[Any]:
    folder, kind = folder.absolute(), SYSTEMS[settings.kind].cluster
    require_command(kind.job_cls.submit_command, settings)
    logs = folder / "logs"
    logs.mkdir(parents=True, exist_ok=True)
    watch.advice = (
        f"Its jobs may still be in the queue; if they started, see {logs}, and check `setup` and "
        "that they can reach `host` or `interface`."
    )
    where = {"interface": settings.interface} if settings.interface else {"host": _host(settings)}
    desk = _Desk(settings.kind, watch)
    with (
        _keys(folder / "work" / "keys", bool(settings.tls)) as security,
        without_dask_settings(settings.kind),
    ):
        try:
            cluster = kind(
                job_cls=_worker_job(settings, desk, logs, security),
                security=security,
                scheduler_options=NO_DASHBOARD | where,
                silence_logs=logging.CRITICAL,
                **job_options(settings, settings, "hivcal-worker"),
            )
        except RuntimeError as error:
            raise HivcalError(f"the driver cannot listen on its {where}: {error}") from None
        with cluster:
            keep_size(cluster, settings, watch)
            try:
                yield cluster
            finally:
                desk.closed = True


def require_command(command: str, settings: ClusterSettings) -> None:
    if shutil.which(command) is None:
        raise InputError(f"kind: {settings.kind} needs the command {command}, which is not here")


def _host(settings: ClusterSettings) -> str:
    return settings.host or socket.gethostname()


class _Desk:
    """Submits one job at a time, so that a refusal spares the batch system all the others."""

    def __init__(self, kind: str, watch: Watch) -> None:
        self._kind, self._watch, self._turn = kind, watch, asyncio.Lock()
        self._accepted, self._pause, self._reopens = 0, 0.0, 0.0
        self._told: set[str] = set()
        self.closed = False

    async def submit(self, text: str) -> Ticket | None:
        async with self._turn:
            if self.closed or time.monotonic() < self._reopens:
                return None
            try:
                ticket = await asyncio.to_thread(batch_system.submit, self._kind, text)
            except HivcalError as error:
                self._note(error)
                return None
            self._accepted, self._pause, self._watch.delay = self._accepted + 1, 0.0, ""
            return ticket

    def _note(self, error: HivcalError) -> None:
        """A script that was accepted once is sound, so whatever refuses it now may pass."""
        words = error.words if isinstance(error, Refused) else str(error)
        may_pass = error.may_pass if isinstance(error, Refused) else isinstance(error, NoAnswer)
        if not self._accepted and not may_pass:
            self._watch.refusal, self.closed = words, True
            return
        self._pause = min(2 * self._pause or FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS)
        self._reopens, self._watch.delay = time.monotonic() + self._pause, words
        if words not in self._told:
            self._told.add(words)
            logging.getLogger("hivcal").warning(
                "a job of workers was refused (%s); going on with the %d accepted, and trying "
                "again later",
                words,
                self._accepted,
            )


def _worker_job(settings: ClusterSettings, desk: _Desk, logs: Path, security: Any) -> type:
    directives = header(settings, settings, "hivcal-worker")

    class WorkerJob(SYSTEMS[settings.kind].cluster.job_cls):  # type: ignore[misc]
        """dask-jobqueue's own takes any digits for the job's number, and drops LSF's errors."""

        ticket: Ticket | None = None
        refused = False

        @property
        def has_begun(self) -> bool:
            """Its first act is to open its log. PBS adds its server's name to the number."""
            return bool(self.ticket and any(logs.glob(f"worker-{self.ticket.number}.*")))

        def job_script(self) -> str:
            """dask-jobqueue's own leaves paths unquoted."""
            command = _worker_command(settings, self.scheduler, str(self.name), security)
            return script(settings, directives, logs / "worker", command)

        async def start(self) -> None:
            self.ticket = await desk.submit(self.job_script())
            self.refused = self.ticket is None  # and so is soon replaced
            await ProcessInterface.start(self)

        async def close(self) -> None:
            if ticket := self.ticket:
                self.ticket = None
                await asyncio.to_thread(batch_system.cancel, ticket)
            await ProcessInterface.close(self)

    return WorkerJob


def _worker_command(settings: ClusterSettings, address: str, name: str, security: Any) -> list[str]:
    command = [sys.executable, "-P", "-m", "hivcal.cluster.worker", address]
    command += ["--name", name, "--nworkers", str(settings.cores)]
    if settings.interface:
        command += ["--interface", settings.interface]
    if security:
        command += ["--tls-ca-file", security.tls_ca_file, "--tls-cert", security.tls_worker_cert]
        command += ["--tls-key", security.tls_worker_key]
    return command


@contextmanager
def _keys(folder: Path, wanted: bool) -> Iterator[Security | None]:
    """New keys that only their owner can read. Those that a killed driver left go first."""
    shutil.rmtree(folder, ignore_errors=True)
    if not wanted:
        yield None
        return
    made, cert, key = Security.temporary(), str(folder / "cert.pem"), str(folder / "key.pem")
    folder.mkdir(0o700, parents=True)
    try:
        for path, text in [(cert, made.tls_worker_cert), (key, made.tls_worker_key)]:
            with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
                file.write(text)
        roles = ("client", "scheduler", "worker")
        files = {f"tls_{r}_{n}": p for r in roles for n, p in [("cert", cert), ("key", key)]}
        yield Security(require_encryption=True, tls_ca_file=cert, **files)
    finally:
        shutil.rmtree(folder, ignore_errors=True)
