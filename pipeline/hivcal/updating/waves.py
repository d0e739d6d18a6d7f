"""Where waves start when there is an earlier archive.

Its emulator only proposes, so starting from it aims at the same posterior as starting from the
priors. An update also keeps the parent's sets that still pass, if the new targets only add to the
old: each is then a draw from the new posterior, with the weight that it had.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from hivcal.archive.contents import Archive
from hivcal.archive.knowledge import has_knowledge, read_knowledge
from hivcal.archive.replay import criteria_in, priors_in
from hivcal.calibration.proposal import Proposal
from hivcal.calibration.search import Search
from hivcal.calibration.waves.series import FROM_NEARBY, Opening
from hivcal.updating.inheritance import FEWEST_KEPT, can_keep, rescore


def obstacle(search: Search, archive: Archive, same_model: bool) -> str:
    """Why the archive's runs say nothing of this problem, if they do not."""
    ours = search.problem.priors.parameters
    if not same_model:
        return "the model, its version or its inputs have changed"
    if any(
        n not in ours or ours[n].range != p.range for n, p in priors_in(archive).parameters.items()
    ):
        return "the priors have changed"
    return "" if has_knowledge(archive) else "the archive has no emulator"


def open_from(search: Search, source: Archive, same_model: bool) -> tuple[Opening, dict[str, Any]]:
    """The opening, and what the manifest is to say of it."""
    problem, place = search.problem, search.problem.simulator.location
    if reason := obstacle(search, source, same_model):
        search.progress.say(f"{place}: starting from the priors, not {source.path}, as {reason}")
        return Opening(), {"strategy": "wide", "reason": reason}
    knowledge = read_knowledge(source, problem, search.generator(0, 7))
    runs, old = len(knowledge.lessons.sizes), criteria_in(source)
    search.progress.say(f"{place}: starting from what {source.path} learned in {runs} runs")
    same = (
        source.status == "complete"
        and problem.criteria.implies(old)
        and old.implies(problem.criteria)
    )
    facts = {"strategy": "warm", "reason": "its emulator proposes the first wave"}
    return Opening(() if same else FROM_NEARBY, knowledge), facts


def inherit(search: Search, parent: Archive, same_model: bool) -> tuple[Opening, dict[str, Any]]:
    opening, facts = open_from(search, parent, same_model)
    if opening.knowledge is None:
        return opening, facts | {"still_accepted": None}
    trials = rescore(search, parent, Proposal.prior(len(search.problem.priors.names)))
    weights = np.maximum(parent.accepted["weight"], 1e-300)
    kept = [
        replace(trial, chance=weight)
        for trial, weight in zip(trials, weights / weights.min(), strict=False)
        if trial.distance == 0
    ]
    facts |= {"still_accepted": len(kept)}
    if len(kept) < FEWEST_KEPT * len(weights) or not can_keep(search, parent, criteria_in(parent)):
        return opening, facts
    facts |= {"strategy": "top-up", "reason": "the new targets only add to the old"}
    return Opening((), opening.knowledge, kept), facts
