"""Progress on standard error: live bars on a terminal, plain lines in a log."""

import sys
import threading
import time
from dataclasses import dataclass, field
from datetime import timedelta

from rich import progress as bars
from rich.console import Console

SECONDS_BETWEEN_LINES = 30
RECALL_SECONDS = 0.5  # work done so soon was read from a journal, and says nothing of the pace


@dataclass
class Step:
    title: str = ""
    total: int = 1
    done: int = 0
    head_start: int = 0
    note: str = ""
    began: float = field(default_factory=time.monotonic)
    printed: float = field(default_factory=time.monotonic)
    bar: bars.TaskID | None = None

    def line(self, finished: bool = False) -> str:
        elapsed = time.monotonic() - self.began
        parts = [f"{self.done}/{self.total}", self.note]
        if finished:
            parts.append(f"took {timedelta(seconds=round(elapsed))}")
        elif self.done > self.head_start:
            left = elapsed * (self.total - self.done) / (self.done - self.head_start)
            parts.append(f"{timedelta(seconds=round(max(left, 0)))} left")
        return f"{self.title}: {', '.join(part for part in parts if part)}"


class Progress:
    """Shows one step at a time for each thread. A title begins with its location."""

    def __init__(self, shown: bool = True) -> None:
        self._shown = shown
        self._bars: bars.Progress | None = None
        self._steps: dict[int, Step] = {}
        self._lock = threading.RLock()
        self.latest: dict[str, Step] = {}  # by location

    def start(self, title: str, total: int, done: int = 0) -> None:
        step = Step(title, total, done, head_start=done)
        with self._lock:
            self._drop_step()
            self._steps[threading.get_ident()] = self.latest[title.partition(" ")[0]] = step
            if self._shown and sys.stderr.isatty():
                self._bars = self._bars or _started_bars()
                step.bar = self._bars.add_task(title, total=total)

    def update(self, done: int, note: str = "") -> None:
        step = self._steps.setdefault(threading.get_ident(), Step())
        step.done, step.note = done, note
        if time.monotonic() - step.began < RECALL_SECONDS:
            step.head_start = done
        if (shown := self._bars) is not None and step.bar is not None:
            shown.update(step.bar, completed=done, description=step.line())
        elif time.monotonic() - step.printed > SECONDS_BETWEEN_LINES:
            step.printed = time.monotonic()
            self.say(step.line())

    def finish(self) -> None:
        with self._lock:
            self.say(self._drop_step().line(finished=True))

    def close(self) -> None:
        """Give the terminal back, also after an error."""
        with self._lock:
            self._steps.clear()
            if self._bars is not None:
                self._bars.stop()
                self._bars = None

    def say(self, text: str) -> None:
        if self._shown:
            with self._lock:
                print(text, file=sys.stderr, flush=True)

    def _drop_step(self) -> Step:
        step = self._steps.pop(threading.get_ident(), Step())
        if self._bars is not None and step.bar is not None:
            self._bars.remove_task(step.bar)
        if not self._steps:
            self.close()
        return step


def _started_bars() -> bars.Progress:
    columns = bars.BarColumn(12), bars.TextColumn("{task.description}", markup=False)
    console = Console(stderr=True)
    shown = bars.Progress(*columns, console=console, transient=True, refresh_per_second=2)
    shown.start()
    return shown
