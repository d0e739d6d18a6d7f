"""Sex workers and their clients. Both are reviewed once a year, and supply follows demand."""

from hivmodels.compiled import kernel
from hivmodels.hardware import unsigned
from hivmodels.stdsim.edition2 import sampling
from hivmodels.stdsim.edition2 import state as s
from hivmodels.stdsim.edition2.demography import age_of
from hivmodels.stdsim.edition2.partnerships import leave_pool, note_pair, wait_until_available
from hivmodels.stdsim.edition2.people import age_group, is_dead, rows
from hivmodels.stdsim.edition2.sampling import draw, trait, whole
from hivmodels.stdsim.edition2.state import World

_TRIES = 50  # for each recruit: a tiny population may have nobody to take


@kernel
def client_class(w: World, who: int) -> int:
    """0 for a man who buys no sex, 1 for an occasional and 2 for a regular client."""
    person, rank = w.people[who], trait(w, who, sampling.INCLINATION)
    shares = w.rules.client_shares[int(person.partners[s.STEADY] > 0)]
    able = (person.search != s.BEFORE_DEBUT) & (not is_dead(w, who))
    return (int(rank < shares[0] + shares[1]) + int(rank < shares[1])) * able


@kernel
def _list_clients(w: World) -> None:
    occasional = regular = 0
    for age in range(w.rules.client_ages[0], w.rules.client_ages[1]):
        first, end = rows(w, age, s.MAN)
        counts = w.counts[w.now.year, s.MAN, age_group(age)]
        before = (occasional, regular)
        for who in range(first, end):
            kind = client_class(w, who)
            w.clients[0, unsigned(occasional)] = w.clients[1, unsigned(regular)] = who
            occasional += kind == 1
            regular += kind == 2
        counts[s.CLIENTS] += occasional - before[0]
        counts[s.CLIENTS + 1] += regular - before[1]
    w.now.clients[0], w.now.clients[1] = occasional, regular


@kernel
def _dismiss(w: World, slot: int) -> None:
    who = w.sex_workers[slot]
    w.now.sex_workers -= 1
    w.sex_workers[slot] = w.sex_workers[w.now.sex_workers]
    w.people[who].search = s.WAITING
    wait_until_available(w, who, 0)


@kernel
def _recruit(w: World, wanted: int) -> None:
    now, ages = w.now, w.rules.starting_ages
    first, end = rows(w, ages[1] - 1, s.MAN)[0], rows(w, ages[0], s.WOMAN)[1]
    for _ in range(_TRIES * (wanted - now.sex_workers) * (end > first)):
        who = unsigned(first + draw(w, sampling.SEX_WORK) * (end - first))
        person = w.people[who]
        free = person.search == s.WAITING or person.search == s.AVAILABLE
        if free and person.sex == s.WOMAN and not (person.resting or is_dead(w, who)):
            leave_pool(w, who)
            person.search, w.search_due[who] = s.SELLING_SEX, s.NEVER
            w.sex_workers[now.sex_workers] = who
            now.sex_workers += 1
            if now.sex_workers == wanted:
                return


@kernel
def match_demand(w: World) -> None:
    now, rules = w.now, w.rules
    _list_clients(w)
    owed = draw(w, sampling.SEX_WORK)
    for slot in range(now.sex_workers - 1, -1, -1):
        who = w.sex_workers[slot]
        owed += rules.exit_probability
        unable = is_dead(w, who) or w.people[who].resting >> s.HIV
        if owed >= 1 or unable or age_of(w, who) >= rules.retirement_age:
            _dismiss(w, slot)
        owed -= int(owed)
    visits = now.clients[0] * rules.visits[0] + now.clients[1] * rules.visits[1]
    wanted = max(whole(w, sampling.SEX_WORK, visits / rules.visits_per_worker), int(visits > 0))
    while now.sex_workers > wanted:
        _dismiss(w, int(draw(w, sampling.SEX_WORK) * now.sex_workers))
    _recruit(w, wanted)


@kernel
def queue_visits(w: World, kind: int, visits: int) -> None:
    """Clients take turns from a random start, and each picks a sex worker at random."""
    clients, workers = w.now.clients[kind], w.now.sex_workers
    place = int(draw(w, sampling.VISITS) * clients)
    for _ in range(visits * (workers > 0)):
        woman = w.sex_workers[unsigned(draw(w, sampling.VISITS) * workers)]
        note_pair(w, w.clients[kind, unsigned(place)], woman, s.OCCASIONAL + kind)
        place = place + 1 if place + 1 < clients else 0
