"""A file that grows by lines of JSON, and that a kill or a full disk cannot spoil."""

import json
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from hivcal.files import write_atomically

T = TypeVar("T")

SECONDS_BETWEEN_SYNCS = 10  # all that a power cut can cost


class Logbook:
    def __init__(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        self._path, self._file = path, path.open("ab", buffering=0)
        self._synced = time.monotonic()

    def read(self, decode: Callable[[Any], T]) -> list[T]:
        """The entries up to the first damaged line, which is cut off with all after it."""
        entries, length = [], 0
        with self._path.open("rb") as file:
            for line in file:
                if not line.endswith(b"\n"):
                    break
                try:
                    entries.append(decode(json.loads(line)))
                except (ValueError, TypeError):
                    break
                length += len(line)
        self._file.truncate(length)
        return entries

    def add(self, entry: Any) -> None:
        line = json.dumps(entry).encode() + b"\n"
        try:
            while line:
                line = line[self._file.write(line) :]
            if time.monotonic() - self._synced > SECONDS_BETWEEN_SYNCS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self._path)) from None

    def keep_only(self, wanted: Callable[[Any], bool]) -> None:
        kept = filter(wanted, self.read(lambda entry: entry))
        self._file.close()  # Windows cannot replace an open file
        try:
            write_atomically(self._path, "".join(f"{json.dumps(entry)}\n" for entry in kept))
        finally:
            self._file = self._path.open("ab", buffering=0)

    def close(self) -> None:
        self._file.close()
