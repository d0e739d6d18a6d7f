"""Finding people by age and by their clocks, counting their events, and what they can pass on."""

import numpy as np
from numpy.typing import NDArray

from hivmodels.compiled import kernel
from hivmodels.hardware import lowest_bit, prefetch, unsigned
from hivmodels.stdsim.edition2 import state as s
from hivmodels.stdsim.edition2.state import World
from hivmodels.stdsim.vital_rates import MAX_AGE


@kernel
def aged(w: World, age: int) -> int:
    """The cohort of this age. All have their birthday on 1 January."""
    return w.now.year + MAX_AGE - age


@kernel
def rows(w: World, age: int, sex: int) -> tuple[int, int]:
    """The range of those who would be alive but for HIV."""
    cohort = w.cohorts[aged(w, age), sex]
    return unsigned(cohort.first), unsigned(cohort.end)


@kernel
def age_group(age: int) -> int:
    return unsigned(min(age // 5, s.AGE_GROUPS - 1))


@kernel
def is_dead(w: World, who: int) -> bool:
    return w.status[who] & s.DEAD_BIT != 0


@kernel
def tally(w: World, column: int, who: int, amount: float) -> None:
    person = w.people[who]
    w.counts[unsigned(w.now.year), person.sex, age_group(person.age), column] += amount


@kernel
def list_due(w: World, clock: NDArray[np.uint16]) -> int:
    """Put the adults whose clock shows this month on `w.shortlist`, and return their number."""
    month, found = np.uint16(w.now.month), 0
    oldest, youngest = rows(w, MAX_AGE - 1, s.MAN)[0], rows(w, s.ADULT_AGE, s.WOMAN)[1]
    for first in range(oldest - oldest % s.BLOCK, youngest, s.BLOCK):
        due = 0
        for k in range(s.BLOCK):  # compiles to a few vector instructions
            due |= int(clock[unsigned(first + k)] == month) << k
        while due:
            w.shortlist[unsigned(found)] = first + lowest_bit(due)
            due &= due - 1
            found += 1
    return found


@kernel
def listed(w: World, place: int, found: int) -> int:
    """Someone on the shortlist. Meanwhile the CPU fetches a later one."""
    later = w.shortlist[unsigned(min(place + 8, found - 1))]
    prefetch(w.people, later)
    prefetch(w.status, later)
    return w.shortlist[unsigned(place)]


@kernel
def refresh(w: World, who: int) -> None:
    """Recompute what follows from an adult's infections."""
    person, rules = w.people[who], w.rules
    bits, cofactor = 0, np.float32(1)
    for k in range(s.STIS):
        bits |= rules.sti_bits[k, person.sti[k]]
        cofactor = max(cofactor, rules.sti_cofactor[k, person.sti[k]])
    bits |= (1 << s.HIV | 1 << 16 + s.HIV) if person.virus else 1 << 8 + s.HIV
    ulcers = rules.ulcer_share[person.sti[s.HSV2], person.sex, person.virus]
    person.cofactor = cofactor + ulcers * max(rules.ulcer_cofactor - cofactor, np.float32(0))
    person.counted = bits >> 16
    # Everyone can "catch" death, so the scan for exposed couples also finds bereaved ones.
    w.status[who] = (0 if person.resting else bits & 0xFFFF) | s.DEAD_BIT << 8


@kernel
def can_catch(w: World, k: int, who: int) -> bool:
    return (w.status[who] >> 8 + k) & 1 != 0


@kernel
def exposures(w: World, man: int, woman: int) -> int:
    """Bits of the infections that either of two people could give the other.

    The high byte has those that he could give her.
    """
    his, hers = np.int64(w.status[man]), np.int64(w.status[woman])
    to_her = his & (hers >> 8)
    return int(to_her | (hers & (his >> 8)) | to_her << 8)
