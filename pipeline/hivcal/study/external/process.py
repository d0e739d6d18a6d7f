"""Running a program so that it can neither hang a job, fill its memory nor outlive it."""

import os
import selectors
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from typing import IO, NamedTuple

from hivcal.files.text import MAX_BYTES

KEPT_ERROR_BYTES = 2000  # the last ones
_POLL_SECONDS = 0.05
# A killed worker cannot clean up, but its end of a pipe closes. This waits for that. It is a
# fixed text that never sees the user's command; sh starts far faster than another Python.
_GUARD = 'read group && { read never; kill -s KILL -- "-$group"; }; rm -rf -- "$1"'


class Ended(NamedTuple):
    output: bytes
    errors: str  # on one line
    problem: str  # empty if the program ended well


def run_program(command: Sequence[str], scratch: Path, request: Path, seconds: float) -> Ended:
    """Run it in `scratch`, reading `request`. Whatever it has started ends with it."""
    with (
        _guard(scratch) as guard,
        request.open("rb") as stdin,
        Popen(
            command,
            stdin=stdin,
            stdout=PIPE,
            stderr=PIPE,
            cwd=scratch,
            env=os.environ | {"TMPDIR": str(scratch), "PWD": str(scratch)},
            start_new_session=True,
        ) as process,
    ):
        try:
            guard.write(b"%d\n" % process.pid)
            return _watch(process, seconds)
        finally:
            if sys.platform != "win32":  # where programs are refused as the study is read
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)


@contextmanager
def _guard(scratch: Path) -> Iterator[IO[bytes]]:
    command = ["/bin/sh", "-c", _GUARD, "hivcal-guard", str(scratch)]
    with Popen(
        command, bufsize=0, stdin=PIPE, stdout=DEVNULL, stderr=DEVNULL, start_new_session=True
    ) as guard:
        assert guard.stdin is not None
        try:
            yield guard.stdin
        finally:
            guard.kill()


def _watch(process: "Popen[bytes]", seconds: float) -> Ended:
    assert process.stdout is not None and process.stderr is not None
    output, errors, problem = bytearray(), bytearray(), None
    deadline = time.monotonic() + seconds
    with selectors.DefaultSelector() as pipes:
        pipes.register(process.stdout, selectors.EVENT_READ, output)
        pipes.register(process.stderr, selectors.EVENT_READ, errors)
        while problem is None:
            # The pipes' end is no sign of the program's: a process that it started may hold them.
            status = process.poll()
            busy = _read(pipes, process, _POLL_SECONDS if status is None else 0)
            del errors[:-KEPT_ERROR_BYTES]
            if len(output) > MAX_BYTES:
                problem = f"the program printed more than {MAX_BYTES / 1e6:g} MB"
            elif status is not None and not busy:
                problem = _ending(status)
            elif status is None and time.monotonic() > deadline:
                problem = f"the program was stopped after {seconds:g} s (simulator.max_seconds)"
            elif status is not None and time.monotonic() > deadline + 1:
                problem = "the program left a process that keeps printing"
    words = "".join(c if c.isprintable() else " " for c in errors.decode(errors="replace")).split()
    return Ended(bytes(output), " ".join(words), problem)


def _read(pipes: selectors.BaseSelector, process: "Popen[bytes]", wait: float) -> bool:
    """Add what has arrived to each pipe's data, and say whether anything had."""
    if not pipes.get_map():
        with suppress(subprocess.TimeoutExpired):
            process.wait(wait)
        return False
    ready = pipes.select(wait)
    for pipe, _ in ready:
        if chunk := os.read(pipe.fd, 2**16):
            pipe.data.extend(chunk)
        else:
            pipes.unregister(pipe.fileobj)
    return bool(ready)


def _ending(status: int) -> str:
    if status < 0:
        return f"the program was ended by signal {-status} ({signal.strsignal(-status)})"
    return f"the program ended with status {status}" if status else ""
