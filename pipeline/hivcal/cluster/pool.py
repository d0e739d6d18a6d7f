"""Mapping a function over workers, with the results in order."""

import math
import threading
import time
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Pace:
    """How long a `map` may take, and how far it may run ahead of its reader."""

    item_seconds: float | None = None  # default: the pool's own limit
    deadline: float = math.inf  # by `time.monotonic`; the results then end early
    ahead: Callable[[], float] = lambda: math.inf  # items begun but not yet read


class Pool(Protocol):
    def share(self, value: Any) -> Any:
        """Send `value` to the workers once. Pass what is returned to `map`."""

    def map(
        self,
        function: Callable[[Any, Item], Result],
        shared: Any,
        items: Iterable[Item],
        *,
        lost: Callable[[Item, str], Result] | None = None,
        arrived: Callable[[Item, Result], None] | None = None,
        pace: Pace | None = None,
    ) -> Generator[Result, None, None]:
        """`function(value, item)` for each item, in order. Items are read only as needed.

        `lost(item, cause)` stands in for an item that hangs or crashes its process; without it,
        that is a `HivcalError`. `arrived` sees each result at once, also out of order.
        """

    def lap_cpu_seconds(self) -> float:
        """This thread's share of what driver and workers used since it last asked."""


class InlinePool:
    """No workers, and so no time limit: for short jobs, and for stepping through a simulator."""

    def __init__(self) -> None:
        self._counted = time.process_time()
        self._turn = threading.RLock()  # simulators need not be safe for threads

    def share(self, value: Any) -> Any:
        return value

    def map(
        self,
        function: Callable[[Any, Item], Result],
        shared: Any,
        items: Iterable[Item],
        *,
        lost: Callable[[Item, str], Result] | None = None,
        arrived: Callable[[Item, Result], None] | None = None,
        pace: Pace | None = None,
    ) -> Generator[Result, None, None]:
        for item in items:
            if pace and time.monotonic() > pace.deadline:
                return
            with self._turn:
                result = function(shared, item)
            if arrived:
                arrived(item, result)
            yield result

    def lap_cpu_seconds(self) -> float:
        before, self._counted = self._counted, time.process_time()
        return self._counted - before
