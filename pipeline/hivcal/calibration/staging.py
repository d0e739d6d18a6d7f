"""Trying one proposal: what a worker does.

A plain trial is one run, stopped as soon as it is too far from the bands. A staged trial is a
small particle filter on one early history. It crosses the fitted years a stage at a time, and
tries each stage again, with new chance and new values for the parameters that have not acted
yet, until enough tries have stayed within the threshold.

`chance` estimates, without bias, the probability that a plain run from that history would have
passed. It is the product of the stages' shares of successes, where a stage that stopped at its
last wanted success does not count that try (the alive particle filter; Jasra et al. 2013).
"""

import math
import time
from dataclasses import dataclass, field, replace

import numpy as np

from hivcal.calibration.distance import Criteria
from hivcal.calibration.priors import Priors
from hivcal.calibration.proposal import Proposal
from hivcal.digest import digest
from hivcal.errors import ChangedModel, is_full_disk
from hivmodels.simulator import ResumableSimulator, Run, Seed, Simulator, Values

# A stage is given up if this many first tries all miss even a band of twice the allowed width.
PATIENCE = 12


@dataclass(frozen=True)
class Problem:
    simulator: Simulator
    priors: Priors
    criteria: Criteria


@dataclass(frozen=True)
class Plan:
    """What one generation asks of each trial."""

    generation: int
    threshold: float
    proposal: Proposal
    survivors: int = 1  # of each stage; 1 is a plain trial
    tries: int = 1  # at most, for each stage
    stage_years: int = 2
    first_fork: int = 0  # the year up to which all tries share their history

    @property
    def is_pilot(self) -> bool:
        """Comes before ABC-SMC."""
        return self.generation < 0

    @property
    def keeps_all(self) -> bool:
        """Plain pilot runs are for learning from: they run to the end, and none is rejected."""
        return self.is_pilot and self.survivors == 1

    @property
    def id(self) -> str:
        """Keeps a journal's trials from being taken for those of another plan."""
        proposal = [self.proposal.mean.tolist(), self.proposal.covariance.tolist()]
        return digest(vars(self) | {"proposal": proposal})


WHOLE_RUN = Plan(-1, math.inf, Proposal.prior(1))  # for repeating a trial to the end


@dataclass
class Trial:
    """The outcome. If rejected, it describes the try that got furthest."""

    scores: list[float]
    root: int
    branches: list[tuple[int, int]] = field(default_factory=list)
    values: list[float] = field(default_factory=list)
    distance: float = math.inf  # a lower bound if the run was stopped early
    reached: int = 0  # the last year simulated
    chance: float = 0.0  # 0 if rejected
    continuations: int = 0
    cpu_seconds: float = 0.0
    error: str = ""
    size: float = 1.0  # share of the model's people
    stops_early: bool = False  # at the first rule that it breaks, whatever the plan

    @property
    def accepted(self) -> bool:
        return self.chance > 0

    @property
    def seed(self) -> Seed:
        return Seed(self.root, tuple((year, branch) for year, branch in self.branches))


@dataclass
class _Particle:
    run: Run
    scores: Values
    seed: Seed
    values: Values
    distance: float = 0.0


def run_trial(plan: Plan, problem: Problem, root: int) -> Trial:
    """Everything random follows from `root`. A simulator's failure is a rejection."""
    return _attempt(problem, plan, *_proposed(plan, root))


def _proposed(plan: Plan, root: int) -> tuple[Trial, np.random.Generator]:
    rng = np.random.default_rng([root, plan.generation % 2**32])
    return Trial(plan.proposal.draw(rng).tolist(), root), rng


def lost_trial(plan: Plan, item: int | Trial, cause: str) -> Trial:
    """The record of a root, or an earlier trial, that hung or crashed."""
    trial = item if isinstance(item, Trial) else _proposed(plan, item)[0]
    return Trial(
        trial.scores, trial.root, trial.branches, error=f"the run {cause}", size=trial.size
    )


def repeat_trial(plan: Plan, problem: Problem, earlier: Trial) -> Trial:
    """The same run under this problem's criteria. A staged plan forks it only after its past."""
    trial = Trial(earlier.scores, earlier.root, earlier.branches, size=earlier.size)
    if earlier.stops_early:
        trial.stops_early, plan = True, replace(plan, generation=0, threshold=0.0)
    if trial.size < 1:
        problem = replace(
            problem, simulator=problem.simulator.smaller(trial.size) or problem.simulator
        )
    return _attempt(problem, plan, trial, np.random.default_rng(earlier.root))


def _attempt(problem: Problem, plan: Plan, trial: Trial, rng: np.random.Generator) -> Trial:
    began = time.thread_time()
    try:
        if isinstance(problem.simulator, ResumableSimulator) and not plan.keeps_all:
            _Filter(problem, problem.simulator, plan, trial, rng).run()
        else:
            _run_whole(problem, plan, trial)
    except Exception as error:
        if is_full_disk(error) or isinstance(error, ChangedModel):  # no fault of these parameters
            raise
        trial.chance, trial.distance = 0.0, math.inf
        trial.error = f"{type(error).__name__}: {error}"
    trial.cpu_seconds = time.thread_time() - began
    return trial


def stage_chance(passed: int, far: int, tries: int) -> float:
    """The chance that the first try was one that passed, given only these counts.

    That is the share that passed, among the orders of tries that would not have been given up.
    """
    if passed == 0:
        return 0.0
    given_up = math.comb(far, PATIENCE) / math.comb(tries, PATIENCE) if far >= PATIENCE else 0.0
    return passed / tries / (1 - given_up)


def _checked(values: Values, expected: int) -> Values:
    values = np.asarray(values, float)
    if values.shape != (expected,) or not np.isfinite(values).all():
        raise ValueError("the simulator must return one finite number for each key")
    return values


def _run_whole(problem: Problem, plan: Plan, trial: Trial) -> None:
    criteria = problem.criteria
    parameters = problem.priors.values(np.array(trial.scores))
    values = problem.simulator.run(parameters, trial.seed, criteria.keys)
    values = _checked(values, len(criteria.keys))
    trial.values, trial.distance = values.tolist(), criteria.distance(values)
    passed = _passes(trial.distance, plan)
    trial.reached, trial.chance = criteria.years[-1], float(plan.keeps_all or passed)


def _passes(distance: float, plan: Plan) -> bool:
    return distance <= plan.threshold and math.isfinite(distance)


@dataclass
class _Filter:
    problem: Problem
    simulator: ResumableSimulator
    plan: Plan
    trial: Trial
    rng: np.random.Generator

    def run(self) -> None:
        scores, criteria = np.array(self.trial.scores), self.problem.criteria
        parameters = self.problem.priors.values(scores)
        run = self.simulator.start(parameters, self.trial.root)
        first = _Particle(run, scores, self.trial.seed, criteria.unseen())
        end = criteria.years[-1] + 1
        fork = max(self.plan.first_fork, run.year) if self.plan.survivors > 1 else end
        particles, chance = ([first], 1.0) if self._advance(first, fork) else ([], 0.0)
        for stage_end in self._stage_ends(fork, end):
            if particles:
                particles, share = self._cross_stage(particles, stage_end)
                chance *= share
        if particles:
            self._record(particles[self.rng.integers(len(particles))])
            self.trial.chance = chance

    def _stage_ends(self, fork: int, end: int) -> list[int]:
        years = self.problem.criteria.target_years
        ends = {year + 1 for year in years[:: self.plan.stage_years]} | {end}
        return sorted(year for year in ends if year > fork)

    def _cross_stage(self, parents: list[_Particle], end: int) -> tuple[list[_Particle], float]:
        """The survivors of a stage, and an unbiased estimate of the chance of surviving it."""
        plan, survivors, far = self.plan, [], 0
        for branch in range(1, plan.tries + 1):
            child = self._fork(parents[self.rng.integers(len(parents))], branch)
            if self._advance(child, end):
                survivors.append(child)
                if len(survivors) == plan.survivors:
                    return survivors, stage_chance(len(survivors) - 1, far, branch - 1)
            elif child.run.year < end or child.distance > 2 * plan.threshold + 0.5:
                far += 1
                if far == branch == PATIENCE:
                    break
        return survivors, stage_chance(len(survivors), far, branch)

    def _fork(self, parent: _Particle, branch: int) -> _Particle:
        self.trial.continuations += 1
        year = parent.run.year
        scores = self._redrawn(parent.scores, year)
        changed = scores is not parent.scores
        run = parent.run.copy(self.problem.priors.values(scores) if changed else None)
        seed = Seed(parent.seed.root, (*parent.seed.branches, (year, branch)))
        return replace(parent, run=run, scores=scores, seed=seed, values=parent.values.copy())

    def _redrawn(self, scores: Values, year: int) -> Values:
        """A Metropolis move that leaves the proposal, and the past of the run, as they are."""
        priors, unused_in = self.problem.priors, self.simulator.unused_parameters
        unused = unused_in(priors.values(scores), year)
        if not unused:
            return scores
        free = np.array([name in unused for name in priors.names])
        moved = self.plan.proposal.redraw(scores, free, self.rng)
        return moved if unused_in(priors.values(moved), year) == unused else scores

    def _advance(self, particle: _Particle, end: int) -> bool:
        """Simulate up to `end`, or until the particle is beyond the threshold."""
        criteria, run = self.problem.criteria, particle.run
        start, passed = run.year, True
        for year in (year for year in criteria.years if start <= year < end):
            run.follow(particle.seed, year + 1)
            positions = criteria.positions(year)
            observed = run.observe([criteria.keys[i] for i in positions])
            particle.values[positions] = _checked(observed, len(positions))
            particle.distance = criteria.distance(particle.values)
            if not (passed := _passes(particle.distance, self.plan)):
                break
        if passed:
            run.follow(particle.seed, end)
        elif (run.year - 1, -particle.distance) > (self.trial.reached, -self.trial.distance):
            self._record(particle)
        return passed

    def _record(self, particle: _Particle) -> None:
        trial = self.trial
        trial.scores, trial.branches = particle.scores.tolist(), list(particle.seed.branches)
        trial.values, trial.distance = particle.values.tolist(), particle.distance
        trial.reached = particle.run.year - 1
