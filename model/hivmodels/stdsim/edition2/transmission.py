"""Transmission of HIV and STIs, in single contacts and in a month of a relationship."""

from typing import Any

import numpy as np

from hivmodels.compiled import kernel
from hivmodels.hardware import lowest_bit, prefetch, signed, unsigned
from hivmodels.stdsim.edition2 import state as s
from hivmodels.stdsim.edition2.hiv import catch_hiv
from hivmodels.stdsim.edition2.people import age_group, is_dead
from hivmodels.stdsim.edition2.state import World
from hivmodels.stdsim.edition2.stis import catch_sti


@kernel
def _hiv_per_act(w: World, giver: Any, taker: Any) -> float:
    """Without PrEP. The larger cofactor of the two counts."""
    rules = w.rules
    risk = rules.hiv_per_act[giver.virus] * w.policy[unsigned(w.now.month)].risk
    risk *= rules.susceptibility[taker.sex, taker.age_class, taker.circumcised]
    return min(risk * max(giver.cofactor, taker.cofactor), 1.0)


@kernel
def _sti_per_act(w: World, k: int, giver: Any, taker: Any) -> float:
    rules = w.rules
    risk = rules.sti_per_act[k, giver.sti[k], giver.sex, giver.virus]
    risk *= rules.sti_susceptibility[k, taker.circumcised]
    return risk * max(1.0 - rules.sti_immunity[k] * taker.episodes[k], 0.0)


@kernel
def _at_least_once(hazard: float) -> float:
    """1 - exp(-hazard), to within 0.006. The system's exp differs between machines."""
    series = 1.0 + hazard * (1.0 + hazard * (0.5 + hazard * (1 / 6 + hazard * (1 / 18))))
    return 1.0 - 1.0 / series


@kernel
def _sample(w: World, k: int, found: int, monthly: bool) -> int:
    """Replace the pairs on the shortlist by the people whom they infect."""
    policy, owed, infected = w.policy[unsigned(w.now.month)], w.now.owed[k], 0
    for place in range(unsigned(found)):
        later = w.pairs[w.shortlist[unsigned(min(place + 12, found - 1))]]
        prefetch(w.people, later.man)
        prefetch(w.people, later.woman)
        pair = w.pairs[w.shortlist[place]]
        sex = unsigned((pair.bits >> 8 + k) & 1)  # of whoever is at risk
        who = pair.woman if sex else pair.man
        giver, taker = w.people[pair.man ^ pair.woman ^ who], w.people[who]
        acts = policy.unprotected[pair.kind]
        if monthly:
            acts *= w.rules.contacts[pair.kind, w.people[pair.man].age_class]
        if k == s.HIV:
            risk = _hiv_per_act(w, giver, taker)
            if monthly:
                counted = acts * ((pair.kind == s.STEADY) & (giver.virus <= s.PHASES))
                counts = w.counts[unsigned(w.now.year), sex, age_group(taker.age)]
                counts[s.RISKY_ACTS] += counted
                counts[s.RISK] += counted * risk
            risk *= policy.despite_prep[taker.prep]
        else:
            risk = _sti_per_act(w, k, giver, taker)
        total = owed[pair.kind, sex] + (_at_least_once(acts * risk) if monthly else acts * risk)
        happens = total >= 1.0
        owed[pair.kind, sex] = total - np.float64(happens)
        w.shortlist[unsigned(infected)] = who
        infected += happens
    return infected


@kernel
def sample_infections(w: World, monthly: bool) -> None:
    """Work off the queued pairs: a month together, or one contact each.

    Taking one infection at a time keeps the branches predictable.
    """
    for k in range(s.HIV + 1):
        found = 0
        for row in range(unsigned(w.now.pairs)):
            w.shortlist[unsigned(found)] = row
            found += (w.pairs[row].bits >> k) & 1
        for place in range(_sample(w, unsigned(k), found, monthly)):
            who = w.shortlist[place]
            w.caught[unsigned(w.now.caught)] = who
            w.now.caught += w.people[who].catching == 0
            w.people[who].catching |= 1 << k
    w.now.pairs = 0


@kernel
def start_infections(w: World) -> None:
    """At the end of the month, so that the order of its contacts does not matter."""
    for place in range(w.now.caught):
        prefetch(w.people, w.caught[min(place + 6, w.now.caught - 1)])
        who = w.caught[place]
        bits, w.people[who].catching = signed(w.people[who].catching), 0
        while bits and not is_dead(w, who):
            k = unsigned(lowest_bit(bits))
            bits &= bits - 1
            if k == s.HIV:
                catch_hiv(w, who)
            else:
                catch_sti(w, k, who)
    w.now.caught = 0
