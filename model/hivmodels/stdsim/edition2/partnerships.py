"""Steady and casual relationships, formed by supply and demand.

After each change in their relationships people wait, then become available. They can then be
chosen until their own search ends, when they choose among the available of the other sex.
"""

from hivmodels.compiled import kernel
from hivmodels.hardware import prefetch, unsigned
from hivmodels.stdsim.edition2 import sampling
from hivmodels.stdsim.edition2 import state as s
from hivmodels.stdsim.edition2.people import exposures, is_dead, list_due, listed, tally
from hivmodels.stdsim.edition2.sampling import draw, months, trait, whole
from hivmodels.stdsim.edition2.state import World

_NOBODY = -1


@kernel
def join_pool(w: World, who: int) -> None:
    person, sizes = w.people[who], w.now.pool_size
    person.pool_slot, person.search = sizes[person.sex, person.age_class], s.AVAILABLE
    w.pools[person.sex * s.AGE_CLASSES + person.age_class, person.pool_slot] = who
    sizes[person.sex, person.age_class] += 1


@kernel
def leave_pool(w: World, who: int) -> None:
    person, sizes = w.people[who], w.now.pool_size
    if person.search == s.AVAILABLE:
        pool = w.pools[person.sex * s.AGE_CLASSES + person.age_class]
        sizes[person.sex, person.age_class] -= 1
        last = pool[person.pool_slot] = pool[sizes[person.sex, person.age_class]]
        w.people[last].pool_slot, person.search = person.pool_slot, s.WAITING


@kernel
def _wait(w: World, who: int, kind: int) -> int:
    """`kind` is 0, 1 or 2 for the single, casual and steady, and 3 for a search."""
    person = w.people[who]
    mean = w.rules.waits[kind, person.sex, person.age_class] * person.patience
    return months(w, sampling.SEARCH, mean * w.policy[unsigned(w.now.month)].slower_change)


@kernel
def wait_until_available(w: World, who: int, soonest: int) -> None:
    person = w.people[who]
    if person.search != s.SELLING_SEX and not is_dead(w, who):
        leave_pool(w, who)
        kind = max(2 * (person.partners[s.STEADY] > 0), int(person.partners[s.CASUAL] > 0))
        w.search_due[who] = w.now.month + max(_wait(w, who, unsigned(kind)), soonest)


@kernel
def plan_debut(w: World, who: int) -> None:
    person, rules = w.people[who], w.rules
    offset = (2 * trait(w, who, sampling.DEBUT) - 1) * rules.debut_spread[person.sex]
    years = max(rules.debut_mean[person.sex] + offset - person.age, 0.0)
    w.search_due[who] = w.now.month + whole(w, sampling.SEARCH, years * s.MONTHS)


@kernel
def _choose(w: World, who: int) -> int:
    """Pick an age class by preference among those with anyone in them, then someone in it."""
    person = w.people[who]
    other = unsigned(1 - person.sex)
    weights, sizes = w.rules.age_preference[person.sex, person.age_class], w.now.pool_size[other]
    total = 0
    for c in range(s.AGE_CLASSES):
        total += weights[c] if sizes[c] else 0
    if total == 0:
        return _NOBODY
    point, chosen = int(draw(w, sampling.CHOICE) * total), 0
    for c in range(s.AGE_CLASSES):
        point -= weights[c] if sizes[c] else 0
        chosen += point >= 0
    slot = unsigned(draw(w, sampling.CHOICE) * sizes[unsigned(chosen)])
    pool = w.pools[unsigned(other * s.AGE_CLASSES + chosen)]
    prefetch(w.people, pool[slot])
    prefetch(w.people, pool[sizes[unsigned(chosen)] - 1])
    return int(pool[slot])


@kernel
def note_pair(w: World, man: int, woman: int, kind: int) -> None:
    """Queue two people for `transmit`, if they have anything to pass on."""
    pair = w.pairs[unsigned(w.now.pairs)]
    pair.man, pair.woman, pair.kind = man, woman, kind
    pair.bits = exposures(w, man, woman)
    w.now.pairs += pair.bits & s.INFECTION_BITS != 0


@kernel
def _note_parting(w: World, who: int) -> None:
    parted = w.people[who].parted
    parted[2], parted[1], parted[0] = parted[1], parted[0], w.now.month


@kernel
def _form(w: World, man: int, woman: int) -> None:
    now, he = w.now, w.people[man]
    chance = w.rules.steady_chance[int(he.partners[s.STEADY] > 0), he.age_class]
    kind = unsigned(draw(w, sampling.DURATION) < chance)
    length = months(w, sampling.DURATION, w.rules.duration[kind])
    couple = w.couples[unsigned(now.couples)]
    couple.man, couple.woman, couple.kind, couple.ends = man, woman, kind, now.month + length
    now.couples += length > 0
    note_pair(w, man, woman, kind)
    for who in (man, woman):
        w.people[who].partners[kind] += length > 0
        if length == 0:
            _note_parting(w, who)
        tally(w, s.NEW_PARTNERS, who, 1)
        wait_until_available(w, who, 1)


@kernel
def _search(w: World, who: int) -> None:
    person, month = w.people[who], w.now.month
    if person.search == s.BEFORE_DEBUT:
        person.search = s.WAITING
        wait_until_available(w, who, 0)
    if person.search == s.WAITING and w.search_due[who] == month:
        join_pool(w, who)
        w.search_due[who] = month + _wait(w, who, 3)
    if w.search_due[who] == month:
        partner = _choose(w, who)
        if partner == _NOBODY:
            w.search_due[who] = month + max(_wait(w, who, 3), 1)
        else:
            one, other = unsigned(who), unsigned(partner)
            man, woman = (one, other) if person.sex == s.MAN else (other, one)
            _form(w, man, woman)


@kernel
def find_partners(w: World) -> None:
    """Each new couple has its first contact."""
    found = list_due(w, w.search_due)
    if w.now.couples + found >= len(w.couples):
        w.now.overflow = True
        return
    for place in range(found):
        _search(w, listed(w, place, found))


@kernel
def _part(w: World, row: int) -> None:
    couple = w.couples[row]
    for who in (couple.man, couple.woman):
        w.people[who].partners[couple.kind] -= 1
        _note_parting(w, who)
        wait_until_available(w, who, 0)
    w.now.couples -= 1
    w.couples[row] = w.couples[unsigned(w.now.couples)]


@kernel
def review_couples(w: World) -> None:
    """Queue this month's exposed couples, and part those whose time is up or who are bereaved."""
    month, exposed, ending = w.now.month, 0, 0
    for row in range(unsigned(w.now.couples)):
        couple, pair = w.couples[row], w.pairs[unsigned(exposed)]
        bits = exposures(w, couple.man, couple.woman)
        pair.man, pair.woman, pair.kind, pair.bits = couple.man, couple.woman, couple.kind, bits
        exposed += bits & s.INFECTION_BITS != 0
        w.shortlist[unsigned(ending)] = row
        ending += (couple.ends == month) | (bits & s.DEAD_BIT != 0)
    w.now.pairs = exposed
    for place in range(ending - 1, -1, -1):
        later = w.couples[w.shortlist[unsigned(max(place - 6, 0))]]
        prefetch(w.people, later.man)
        prefetch(w.people, later.woman)
        prefetch(w.search_due, later.man)
        prefetch(w.search_due, later.woman)
        prefetch(w.couples, w.shortlist[unsigned(max(place - 12, 0))])
        _part(w, w.shortlist[place])
