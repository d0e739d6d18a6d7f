"""Chance, with as little noise as it can have.

Events are drawn by systematic sampling: their chances are added up from a random start, and one
happens wherever the sum passes a whole number. Each keeps its own chance, but the total is within
1 of its expectation. Traits are spread as evenly, by a Kronecker sequence over the rows.
"""

import numpy as np

from hivmodels.chance import mix, uniform, wait
from hivmodels.compiled import kernel
from hivmodels.stdsim.edition2.state import World

# A stream of random numbers for each process.
BIRTHS, SEARCH, CHOICE, DURATION, SEX_WORK, VISITS, ACTS, STI_COURSE = range(8)
IMPORTS, ARRIVAL, HIV_COURSE, INFANTS, FORK, TRAITS = range(8, 14)
FIRST_CD4, EARLY_LENGTH, RECENT = range(14, 17)  # the last for three groups

# Traits, fixed for life.
PROMISCUITY, INCLINATION, DEBUT, FORESKIN, ABSTINENCE, SERVICE, PREP = range(7)
_STRIDES = (np.sqrt([2, 3, 5, 7, 11, 13, 17]) % 1 * 2**32).astype(np.int64)
_LONGEST = 4000.0  # months: longer than any run, and short enough for a clock


@kernel
def _count(w: World, stream: int) -> int:
    w.now.draws[stream] += 1
    return w.now.draws[stream]


@kernel
def draw(w: World, stream: int) -> float:
    return uniform(w.now.salt, stream, _count(w, stream))


@kernel
def evenly(w: World, stream: int) -> float:
    """Uniform too, but successive numbers spread out."""
    start = np.int64(mix(w.now.salt, stream, 0) >> np.uint64(32))
    return ((start + _count(w, stream) * _STRIDES[stream % len(_STRIDES)]) & 0xFFFFFFFF) * 2.0**-32


@kernel
def start_sums(w: World) -> None:
    now = w.now
    for k in range(len(now.owed)):
        for kind in range(4):
            now.owed[k, kind, 0], now.owed[k, kind, 1] = draw(w, ACTS), draw(w, ACTS)
    for k in range(2):
        now.owed_patients[k] = mix(now.salt, ACTS, _count(w, ACTS)) >> np.uint64(1)
        now.owed_infants[k] = draw(w, ACTS)


@kernel
def whole(w: World, stream: int, expected: float) -> int:
    """Rounded up or down, so as to keep the mean."""
    return int(expected + draw(w, stream))


@kernel
def months(w: World, stream: int, mean: float) -> int:
    """An exponential wait, rounded like `whole`."""
    count = _count(w, stream)
    rounding = np.int64(mix(w.now.salt, stream, count) & np.uint64(0xFFFF)) * 2.0**-16
    return int(min(mean * wait(w.now.salt, stream, count) + rounding, _LONGEST))


@kernel
def trait(w: World, who: int, which: int) -> float:
    start = np.int64(mix(w.now.root, TRAITS, which) >> np.uint64(32))
    row = np.int64(who) + np.int64(w.people[who].moved_by)
    return ((start + row * _STRIDES[which]) & 0xFFFFFFFF) * 2.0**-32
