"""What each generation asks for: its threshold, its proposal, and whether trials are staged."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from hivcal.calibration.abc_smc import steering
from hivcal.calibration.proposal import Proposal
from hivcal.calibration.search import Generation, Search
from hivcal.calibration.staging import Plan, Trial
from hivmodels.simulator import ResumableSimulator

QUANTILE = 0.3  # of the last generation's distances
FIRST_STAGED_QUANTILE = 0.02  # of the last pilot round: staged trials can aim at its very best
NARROWING = 0.55  # of the bands widened by the threshold, at least, in each staged generation
HARD = 0.04  # below this acceptance rate, steps get smaller and each stage gets twice the effort
HARD_NARROWING = 0.72
NEGLIGIBLE = 0.1  # band widths
EARLY_ONSETS = 0.15  # share of trials whose epidemic starts before the first fork
LONGEST_TAKE_OFF = 5  # years
PILOT_INFLATION = 1.3  # on the emulator's variance
RUNS_PER_PARAMETER = 3  # the fewest that a regression is trusted with


@dataclass(frozen=True)
class Start:
    """What the first generation begins with."""

    proposal: Proposal
    threshold: float
    kept: Sequence[Trial] = ()  # already accepted
    inherited: int = 0  # the runs that it took to find those


def run_pilot(search: Search) -> Start:
    """Start from the emulator's posterior or, without a pilot, from the prior."""
    problem, settings = search.problem, search.settings
    proposal = Proposal.prior(len(problem.priors.names))
    for number in range(-settings.pilot_rounds, 0):
        pilot = search.run(Plan(number, math.inf, proposal), settings.pilot_runs)
        if not pilot.complete or len(pilot.accepted) < RUNS_PER_PARAMETER * len(proposal.mean):
            break
        proposal = steering.refined(problem.criteria, pilot.scores(), pilot.values(), proposal)
    threshold = next_threshold(search) if settings.pilot_rounds else math.inf
    return Start(proposal.widened(PILOT_INFLATION), threshold)


def is_staged(search: Search) -> bool:
    resumable = isinstance(search.problem.simulator, ResumableSimulator)
    return resumable and search.settings.survivors > 1


def _is_hard(search: Search) -> bool:
    """Where few runs get far, it pays to try harder with those that do."""
    staged = [g for g in search.generations if g.plan.survivors > 1]
    return any(len(g.accepted) < HARD * len(g.trials) for g in staged)


def next_threshold(search: Search) -> float:
    last = search.generations[-1]
    if not is_staged(search):
        return _plain_threshold(last)
    if last.plan.is_pilot:
        threshold = _quantile(last.accepted, FIRST_STAGED_QUANTILE)
    else:
        # Survivors of many stages crowd at the threshold, so their quantile falls too slowly.
        narrowing = HARD_NARROWING if _is_hard(search) else NARROWING
        narrowed = (last.plan.threshold + 0.5) * narrowing - 0.5
        threshold = min(_quantile(last.accepted, QUANTILE), narrowed)
    return round(threshold, 6) if threshold > NEGLIGIBLE else 0.0


def _plain_threshold(last: Generation) -> float:
    threshold = _quantile(last.accepted, QUANTILE)
    if threshold >= last.plan.threshold:  # ties, where outputs are counts
        below = [t.distance for t in last.accepted if t.distance < last.plan.threshold]
        return max(below, default=0.0 if math.isfinite(threshold) else threshold)
    return threshold


def _quantile(trials: list[Trial], level: float) -> float:
    distances = sorted(trial.distance for trial in trials if math.isfinite(trial.distance))
    return distances[int(level * (len(distances) - 1))] if distances else math.inf


def plan_for(search: Search, generation: int, threshold: float, proposal: Proposal) -> Plan:
    if not (is_staged(search) and math.isfinite(threshold)):
        return Plan(generation, threshold, proposal)
    settings, fork = search.settings, _first_fork(search, generation, proposal)
    effort = 2 if _is_hard(search) else 1
    staging = (effort * settings.survivors, effort * settings.tries, settings.stage_years, fork)
    return Plan(generation, threshold, proposal, *staging)


def spread_if_final(plan: Plan, search: Search) -> Plan:
    """A proposal that is good for finding the posterior is too narrow to fill its tails.

    Staged trials are too dear to waste so, and their weights are uneven in any case.
    """
    if plan.threshold > 0 or plan.survivors > 1:
        return plan
    return replace(plan, proposal=plan.proposal.spread(search.settings.final_spread))


def _first_fork(search: Search, generation: int, proposal: Proposal) -> int:
    """Just before most epidemics start, as take-off is the largest noise.

    If that is long before the first target, new trials are cheaper than new tries.
    """
    simulator, priors = search.problem.simulator, search.problem.priors
    assert isinstance(simulator, ResumableSimulator)
    rng, latest = search.generator(generation, 1), search.problem.criteria.target_years[0] - 1
    onsets = [simulator.onset(priors.values(proposal.draw(rng))) or latest for _ in range(100)]
    early = sorted(onsets)[int(EARLY_ONSETS * len(onsets))]
    return early if latest - LONGEST_TAKE_OFF <= early < latest else latest
