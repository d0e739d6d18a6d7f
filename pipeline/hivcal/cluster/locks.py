"""A lock that goes with its process, where the system and the file system have one."""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO


@contextmanager
def lock(path: Path, shared: bool = False) -> Iterator[bool]:
    """False if there are no locks here. Raises `BlockingIOError` if another holds it."""
    with path.open("a+b") as file:
        held = _try(file, shared)
        # File systems without locks give all kinds of error. Only a new file tells them apart.
        if not held and _locks_work(path.parent) and not (held := _try(file, shared)):
            raise BlockingIOError
        yield held


def _locks_work(folder: Path) -> bool:
    with tempfile.NamedTemporaryFile(dir=folder, prefix=".lock-") as file:
        return _try(file, shared=False)


def _try(file: IO[bytes], shared: bool) -> bool:
    try:
        if sys.platform == "win32":  # which has no job arrays, and so needs no shared lock
            import msvcrt

            file.seek(0)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except (OSError, ImportError):
        return False
    return True
