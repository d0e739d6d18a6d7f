"""Making, copying and enlarging the arrays of a `World`. No result depends on their size."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hivmodels.stdsim.edition2 import state as s
from hivmodels.stdsim.edition2.rules import CELLS
from hivmodels.stdsim.edition2.state import World
from hivmodels.stdsim.storage import fill

COUPLES_PER_ROW = 4
BY_PERSON = ("people", "status", "search_due", "sti_due")


def _aligned(rows: int, kind: np.dtype) -> NDArray:
    """Zeros that start on a cache line, so that no person lies across two."""
    memory = np.zeros(rows * kind.itemsize + 64, np.uint8)
    start = -memory.ctypes.data % 64
    return memory[start : start + rows * kind.itemsize].view(kind)


def empty_world(rows: int, **constants: Any) -> World:
    """Room for so many people ever born. Memory that is never written costs nothing."""
    rows += -rows % s.BLOCK + s.BLOCK
    couples = COUPLES_PER_ROW * rows + s.VISITS_AT_ONCE
    return World(
        now=np.zeros(1, s.NOW)[0],
        cohorts=np.zeros((s.COHORTS, 2), s.COHORT),
        people=_aligned(rows, s.PERSON),
        status=np.zeros(rows, np.uint16),
        search_due=np.zeros(rows, np.uint16),
        sti_due=np.zeros(rows, np.uint16),
        patients=np.empty(rows, s.PATIENT),
        couples=np.empty(couples, s.COUPLE),
        pools=np.empty((2 * s.AGE_CLASSES, rows), np.uint32),
        sex_workers=np.empty(rows, np.uint32),
        clients=np.empty((2, rows), np.uint32),
        counts=np.zeros((s.YEARS, 2, s.AGE_GROUPS, s.COLUMNS)),
        shortlist=np.empty(couples, np.uint32),
        pairs=np.empty(couples, s.PAIR),
        caught=np.empty(rows, np.uint32),
        chances=np.empty(CELLS, np.int64),
        **constants,
    )


def used_parts(w: World) -> dict[str, NDArray]:
    """The part of each array that holds state between years."""
    now = w.now
    return {
        "now": np.frombuffer(now.tobytes(), s.NOW),
        "cohorts": w.cohorts,
        **{name: getattr(w, name)[: now["people"]] for name in BY_PERSON},
        **{name: getattr(w, name)[: now[name]] for name in ("patients", "couples", "sex_workers")},
        "pools": w.pools[:, : now["pool_size"].max()],
        "counts": w.counts[: now["year"]],
    }


def filled(like: World, parts: Mapping[str, NDArray], rows: int) -> World:
    """A world with the constants of another, and the state in `parts`."""
    w = empty_world(
        rows, rules=like.rules, policy=like.policy, offers=like.offers, survival=like.survival
    )
    for name in used_parts(w).keys() - {"now"}:
        fill(getattr(w, name), parts[name])
    return w._replace(now=np.frombuffer(bytearray(parts["now"].tobytes()), s.NOW)[0])


def copy_world(w: World, rows: int) -> World:
    return filled(w, used_parts(w), rows)


def with_room(w: World) -> World:
    """For a year's births."""
    now = w.now
    needed = int(now["people"] * (1 + w.rules["fertility"][now["year"]].max())) + s.BLOCK + 2
    return w if needed < len(w.people) else copy_world(w, 2 * needed)
