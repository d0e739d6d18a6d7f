"""One writer at a time for an output folder or, in a job array, for each country in it."""

import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from hivcal.cluster.heartbeat import SECONDS_BETWEEN_BEATS, WHOLE, read_beats
from hivcal.cluster.locks import lock
from hivcal.errors import HivcalError, InputError


class Busy(HivcalError):
    """Another job is writing to the folder."""

    def __init__(self, out: Path) -> None:
        super().__init__(f"{out}: another hivcal is writing to this folder")


@contextmanager
def claimed(out: Path, part: str = WHOLE) -> Iterator[None]:
    """The system drops the locks of a killed job, which so blocks nobody."""
    with ExitStack() as stack:
        try:
            (out / "work").mkdir(parents=True, exist_ok=True)
            held = [stack.enter_context(lock(out / "work" / "lock", shared=part != WHOLE))]
            if part != WHOLE:
                held.append(stack.enter_context(lock(out / "work" / f"{part}.lock")))
        except BlockingIOError:
            raise Busy(out) from None
        except OSError as error:
            raise InputError(f"{out}: cannot write there ({error.strerror})") from None
        _refuse_beating(out, part, trusted_host=socket.gethostname() if all(held) else "")
        yield


def _refuse_beating(out: Path, part: str, trusted_host: str) -> None:
    """Some shared file systems lock only within a host, or not at all. So listen for a rival."""

    def rivals() -> dict[str, float]:
        return {
            name: beat["time"]
            for name, beat in read_beats(out).items()
            if beat["state"] == "running"
            and beat["host"] != trusted_host
            and (WHOLE in (name, part) or name == part)
        }

    if before := rivals():
        time.sleep(3 * SECONDS_BETWEEN_BEATS)
        if any(before.get(name) != last for name, last in rivals().items()):
            raise Busy(out)
