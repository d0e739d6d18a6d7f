"""What a dask worker does with a batch: hand it to its runner, and watch the clock."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing import Pipe
from typing import Any

import psutil
from distributed import Status, get_worker
from distributed.utils import sync

ATTEMPTS = 3  # a runner may also be killed from outside, which is no fault of the simulation
START_SECONDS = 900  # to import the model, from a shared disk that a thousand others read too
UNWANTED_SECONDS = 10  # an unwanted simulation may finish within this: a new runner costs time too
_ENVIRONMENT = {
    **{f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")},
    # Otherwise malloc hands every copy of a run back to the system, at great cost.
    "MALLOC_TRIM_THRESHOLD_": str(2**28),
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
}
_own = threading.local()


class Batch:
    """Not a dataclass, which dask would search for tasks."""

    def __init__(self, token: str, function: bytes, items: list[bytes], seconds: float) -> None:
        self.token = token  # of the shared value, in the scheduler's metadata
        self.function, self.items, self.item_seconds = function, items, seconds


@dataclass
class Reply:
    """Each outcome is a pickled `result` or `error`, or why the item is `lost` or `unusable`."""

    outcomes: list[tuple[str, Any]] = field(default_factory=list)
    seconds: float = 0.0  # of the items alone
    cpu_seconds: float = 0.0  # of worker and runner, since the worker's last reply


class _Unwanted(Exception):
    pass


def _passing(handle: int) -> dict[str, Any]:
    """The arguments of `Popen` that let the child have this end of a pipe."""
    if sys.platform == "win32":
        os.set_handle_inheritable(handle, True)
        return {"startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": [handle]})}
    return {"pass_fds": [handle]}


class _Runner:
    def __init__(self) -> None:
        self.connection, theirs = Pipe()
        self.cpu_seconds = 0.0
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "hivcal.cluster.runner", str(theirs.fileno())],
                env=os.environ | _ENVIRONMENT | {"PYTHONPATH": os.pathsep.join(sys.path)},
                stdin=subprocess.DEVNULL,
                stdout=2,  # standard output is for tables
                **_passing(theirs.fileno()),
            )

    def receive(self, seconds: float, reply: Reply, wanted: Callable[[float], bool]) -> tuple:
        began = time.monotonic()
        while not self.connection.poll(min(seconds, 0.5)):
            if (waited := time.monotonic() - began) >= seconds:
                raise TimeoutError
            if not wanted(waited):
                raise _Unwanted
            if self._process.poll() is not None:  # a child of it may hold the pipe open
                raise EOFError
        kind, content, used = self.connection.recv()
        reply.cpu_seconds += max(used - self.cpu_seconds, 0.0)
        self.cpu_seconds = max(used, self.cpu_seconds)
        return kind, content

    def end(self, patience: float = 0.0) -> str:
        """Kill it and what it started, and say how it ended."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(patience)
        if self._process.returncode is None:
            with suppress(psutil.Error):
                for child in psutil.Process(self._process.pid).children(recursive=True):
                    child.kill()
            self._process.kill()
        self.connection.close()
        status = self._process.wait()
        return f"exit status {status}" if status >= 0 else str(signal.strsignal(-status))


def dask_setup(_: Any) -> None:
    """Ctrl-C reaches every process of a terminal, but it is for the driver to end the workers."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def run_batch(batch: Batch) -> Reply:
    reply, crashes = Reply(), dict.fromkeys(range(len(batch.items)), 0)
    while len(reply.outcomes) < len(batch.items):
        runner = _own.runner = getattr(_own, "runner", None) or _Runner()
        try:
            _work(runner, batch, reply)
        except TimeoutError:
            _own.runner = None
            runner.end()
            reply.outcomes.append(("lost", f"took longer than {batch.item_seconds:g} s"))
        except (EOFError, ConnectionError):
            _own.runner, cause = None, runner.end(patience=2)
            crashes[len(reply.outcomes)] += 1
            if crashes[len(reply.outcomes)] == ATTEMPTS:
                reply.outcomes.append(("lost", f"crashed, or ran out of memory ({cause})"))
        except _Unwanted:
            _own.runner = None
            runner.end()
            raise
    reply.cpu_seconds += _worker_lap()
    return reply


def _work(runner: _Runner, batch: Batch, reply: Reply) -> None:
    worker, items = get_worker(), batch.items[len(reply.outcomes) :]
    task = worker.state.tasks.get(worker.get_current_task())

    def wanted(waited: float) -> bool:
        cancelled = task is not None and task.state == "cancelled" and waited > UNWANTED_SECONDS
        return not cancelled and worker.status not in (Status.closing, Status.closed)

    runner.connection.send((batch.token, batch.function, items))
    kind, content = runner.receive(START_SECONDS, reply, wanted)
    if kind == "need":
        value = sync(worker.loop, worker.scheduler.get_metadata, keys=[batch.token], default=b"")
        runner.connection.send_bytes(value)
        kind, content = runner.receive(START_SECONDS, reply, wanted)
    if kind == "unusable":
        reply.outcomes += [(kind, content)] * len(items)
        return
    for _ in items:
        began = time.monotonic()
        reply.outcomes.append(runner.receive(batch.item_seconds, reply, wanted))
        reply.seconds += time.monotonic() - began


_counted = [0.0]


def _worker_lap() -> float:
    before, _counted[0] = _counted[0], time.process_time()
    return _counted[0] - before
