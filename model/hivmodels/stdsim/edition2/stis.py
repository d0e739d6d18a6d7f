"""The course of gonorrhoea, chlamydia, chancroid, syphilis and HSV-2."""

from hivmodels.compiled import kernel
from hivmodels.hardware import lowest_bit, signed, unsigned
from hivmodels.stdsim.edition2 import sampling
from hivmodels.stdsim.edition2 import state as s
from hivmodels.stdsim.edition2.people import can_catch, list_due, listed, refresh, rows
from hivmodels.stdsim.edition2.sampling import draw, whole
from hivmodels.stdsim.edition2.state import World

_LAST_IMPORT_AGE = 49


@kernel
def enter_stage(w: World, k: int, who: int, stage: int) -> None:
    """A stage holds from next month on. One that is rounded to no month at all is skipped."""
    person, rules, length = w.people[who], w.rules, 0
    while stage:
        lengths = rules.sti_months[k, stage, person.sex]
        place = draw(w, sampling.STI_COURSE) * len(lengths)
        length = int(lengths[unsigned(place)] + place - int(place))
        if length:
            break
        stage = rules.sti_next[k, stage, person.sex]
    person.sti[k], person.sti_ends[k] = stage, (w.now.month + 1 + length) * (stage > 0)
    if stage == 0:
        person.episodes[k] = min(person.episodes[k], 254) + 1
    if stage != 1 and stage != s.CURED:
        person.resting &= 0xFF ^ 1 << k
    soonest = 0xFFFF
    for other in range(s.STIS):
        soonest = min(soonest, (signed(person.sti_ends[other]) - 1) & 0xFFFF)
    w.sti_due[who] = soonest % 0xFFFF  # the last month of the first stage to end, or NEVER
    refresh(w, who)


@kernel
def catch_sti(w: World, k: int, who: int) -> None:
    person = w.people[who]
    cured = draw(w, sampling.STI_COURSE) < w.rules.sti_cured[k, person.sex]
    if k == s.CHANCROID and draw(w, sampling.STI_COURSE) < w.rules.chancroid_rest[person.sex]:
        person.resting |= 1 << k
    enter_stage(w, k, who, s.CURED if cured else 1)


@kernel
def progress_stis(w: World) -> None:
    """At the end of the month."""
    found = list_due(w, w.sti_due)
    for place in range(found):
        who = listed(w, place, found)
        person, ending = w.people[who], 0
        for k in range(s.STIS):
            ending |= int(person.sti_ends[k] == w.now.month + 1) << k
        while ending:
            k = unsigned(lowest_bit(ending))
            ending &= ending - 1
            enter_stage(w, k, who, w.rules.sti_next[k, person.sti[k], person.sex])


@kernel
def import_stis(w: World) -> None:
    """Infections that active people aged 15-49 catch from outside the population."""
    first, end = rows(w, _LAST_IMPORT_AGE, s.MAN)[0], rows(w, s.ADULT_AGE, s.WOMAN)[1]
    for k in range(s.STIS):
        for sex in range(2):
            for _ in range(whole(w, sampling.IMPORTS, w.rules.imports[k, sex] * (end - first))):
                who = unsigned(first + draw(w, sampling.IMPORTS) * (end - first))
                person = w.people[who]
                if can_catch(w, k, who) and person.sex == sex and person.search != s.BEFORE_DEBUT:
                    catch_sti(w, k, who)
