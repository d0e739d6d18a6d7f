"""Where a calibration starts when it has a parent archive.

The parent's sets are first run against the new targets. Then one of three things follows.

- *top-up*: the new criteria only add to the old, and many sets still pass, if need be after
  staging through the new years. Those are kept with their weights, and more are drawn from the
  proposal that they came from. Every run, old or new, is then an unbiased draw for the new
  posterior, so they can be pooled.
- *warm*: the sets are near the new bands. ABC-SMC starts from the parent's last proposal.
- *wide*: the new data contradict the old fit. ABC-SMC starts from the priors.

Weights are always the prior over the proposal, never the old posterior, so old data count once.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from hivcal.archive.contents import Archive, ParameterSet
from hivcal.archive.replay import criteria_in, priors_in
from hivcal.calibration.abc_smc.schedule import Start, is_staged, run_pilot
from hivcal.calibration.distance import Criteria
from hivcal.calibration.proposal import Proposal
from hivcal.calibration.search import Search
from hivcal.calibration.staging import Plan, Trial
from hivmodels.simulator import ResumableSimulator

FEWEST_KEPT = 0.2  # of the parent's sets, for its proposal to be worth drawing more from
NEAR = 1.0  # band widths, for the median set
WARM_INFLATION = 1.5  # on the variance of the parent's proposal


@dataclass(frozen=True)
class Inheritance:
    strategy: Literal["top-up", "warm", "wide"]
    still_accepted: int | None  # None if the sets could not be scored
    reason: str
    start: Start


def inherit(search: Search, parent: Archive, same_inputs: bool) -> Inheritance:
    priors, criteria = search.problem.priors, search.problem.criteria
    old, old_priors = criteria_in(parent), priors_in(parent)
    if any(priors.parameters.get(n, p).range != p.range for n, p in old_priors.parameters.items()):
        return _wide(search, None, "the priors have changed")
    if priors.names[: len(old_priors.names)] != old_priors.names:
        return _wide(search, None, "the parameters have changed")
    proposal = _last_proposal(parent, len(priors.names))
    rescored = rescore(search, parent, proposal)
    distances = np.sort([trial.distance for trial in rescored])
    passing = int((distances == 0).sum())
    if (clash := criteria.contradiction_with(old)) is not None:
        return _wide(
            search, passing, f"the old and new bands for {criteria.bands[clash].key} do not overlap"
        )
    if same_inputs and "waves" not in parent.manifest and can_keep(search, parent, old):
        start = _top_up(search, parent, rescored, proposal, fork=old.years[-1] + 1)
        if len(start.kept) >= FEWEST_KEPT * len(rescored):
            return Inheritance("top-up", passing, "the new targets only add to the old", start)
    if (median := distances[len(distances) // 2]) > NEAR:
        return _wide(search, passing, f"the median set is {median:.2g} band widths off")
    start = Start(proposal.widened(WARM_INFLATION), round(float(median), 6))
    return Inheritance("warm", passing, "the old sets are near the new bands", start)


def _wide(search: Search, passing: int | None, reason: str) -> Inheritance:
    search.progress.say(f"{search.problem.simulator.location}: searching widely, as {reason}")
    return Inheritance("wide", passing, reason, run_pilot(search))


def _last_proposal(parent: Archive, parameters: int) -> Proposal:
    """New parameters come last, and start from their priors."""
    stored, proposal = parent.manifest["generations"][-1]["proposal"], Proposal.prior(parameters)
    old = len(stored["mean"])
    proposal.mean[:old] = stored["mean"]
    proposal.covariance[:old, :old] = [row.split() for row in stored["covariance"]]
    return proposal


def rescore(search: Search, parent: Archive, proposal: Proposal) -> list[Trial]:
    priors, rng = search.problem.priors, search.generator(0, 3)

    def trial(chosen: ParameterSet) -> Trial:
        scores = [
            prior.score(chosen.parameters[name]) if name in chosen.parameters else rng.normal()
            for name, prior in priors.parameters.items()
        ]
        return Trial(scores, chosen.seed.root, list(chosen.seed.branches))

    before_pilots = -search.settings.pilot_rounds - 1
    return search.repeat(Plan(before_pilots, np.inf, proposal), list(map(trial, parent.sets())))


def can_keep(search: Search, parent: Archive, old: Criteria) -> bool:
    """Only if the parent's runs could have reached every run that the new criteria accept."""
    problem = search.problem
    if parent.status != "complete" or not problem.criteria.implies(old):
        return False
    if search.settings.particles < len(parent.accepted):
        return False
    added = set(problem.priors.names) - set(parent.parameters)
    if not added or not isinstance(problem.simulator, ResumableSimulator):
        return not added
    # Whatever their values, new parameters must leave the years that were fitted alone.
    earliest = {name: prior.low for name, prior in problem.priors.parameters.items()}
    return added <= problem.simulator.unused_parameters(earliest, old.years[-1] + 1)


def _top_up(
    search: Search, parent: Archive, rescored: list[Trial], proposal: Proposal, fork: int
) -> Start:
    """Keeps the sets that pass, with their weights put on the scale of new trials'."""
    last, settings = parent.manifest["generations"][-1], search.settings
    tried = last["simulations"] + last.get("inherited_simulations", 0)
    weights = parent.accepted["weight"] * last["prior_acceptance"] * tried
    chances = weights / [proposal.importance(np.array(trial.scores)) for trial in rescored]
    if is_staged(search) and search.problem.criteria.years[-1] >= fork:
        staging = (settings.survivors, settings.tries, settings.stage_years, fork)
        rescored = search.repeat(Plan(-1, 0.0, proposal, *staging), rescored)
    kept = [
        replace(trial, chance=chance * trial.chance)
        for trial, chance in zip(rescored, chances, strict=True)
        if trial.accepted and trial.distance == 0
    ]
    return Start(proposal, 0.0, kept, tried)
