"""A small file in which a job says that it lives, and how far it is."""

import json
import os
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from hivcal.errors import BudgetSpent
from hivcal.files import write_atomically
from hivcal.progress import Progress

SECONDS_BETWEEN_BEATS = 3
SILENT_SECONDS = 60  # after which a job on another host counts as dead
WHOLE = "all"  # the name of a job that has the whole folder; a job of an array has its country's


def beat_file(out: Path, part: str) -> Path:
    return out / "work" / "status" / f"{part}.json"


def read_beats(out: Path) -> dict[str, dict[str, Any]]:
    """By part. A job that says it is running, but is not, is `stopped`."""
    beats = {}
    for path in sorted(beat_file(out, WHOLE).parent.glob("*.json")):
        with suppress(OSError, ValueError, KeyError, TypeError):
            beat = json.loads(path.read_bytes())
            if beat["state"] == "running" and not _may_live(beat):
                beat |= {"state": "stopped", "message": "killed, or out of disk; run it again"}
            beats[path.stem] = beat
    return beats


def _may_live(beat: dict[str, Any]) -> bool:
    if time.time() - beat["time"] > SILENT_SECONDS:
        return False
    return beat["host"] != socket.gethostname() or psutil.pid_exists(beat["pid"])


def write_beat(out: Path, part: str, state: str, **facts: Any) -> None:
    beat = {"state": state, "time": time.time(), "host": socket.gethostname(), "pid": os.getpid()}
    with suppress(OSError):  # a full disk is for the job's own files to report
        write_atomically(beat_file(out, part), json.dumps(beat | facts, default=int))


@contextmanager
def beating(out: Path, part: str, progress: Progress) -> Iterator[None]:
    ended = threading.Event()

    def beat(state: str, message: str = "") -> None:
        steps = {
            place: {"step": s.title, "done": s.done, "total": s.total, "note": s.note}
            for place, s in dict(progress.latest).items()
        }
        write_beat(out, part, state, message=message, steps=steps)

    def keep_beating() -> None:
        while not ended.wait(SECONDS_BETWEEN_BEATS):
            beat("running")

    beat("running")
    thread = threading.Thread(target=keep_beating, daemon=True)
    thread.start()
    ending = ("done", "")
    try:
        yield
    except BaseException as error:
        failed = isinstance(error, Exception) and not isinstance(error, BudgetSpent)
        ending = ("failed" if failed else "stopped", str(error) or "interrupted")
        raise
    finally:
        ended.set()
        thread.join()
        beat(*ending)
