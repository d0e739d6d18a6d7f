"""A verdict on each promise that a simulator makes."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from hivcal.archive.case import Case
from hivcal.errors import HivcalError, InputError
from hivcal.projection.scenarios import Projection
from hivcal.study.checks.fresh import run_in_fresh_process
from hivcal.study.checks.resuming import PROMISES, Comparisons, Paused
from hivcal.study.plans import plan_projection
from hivcal.study.settings import Study
from hivmodels.simulator import Key, ResumableSimulator, Scenario, Seed, Simulator, Values

Verdict = tuple[Literal["ok", "warning", "failed", "skipped"], str]


class _Run(NamedTuple):
    scores: Values
    seed: Seed
    values: Values
    seconds: float


@dataclass
class _Subject:
    """A model, and runs from its priors that gave every output."""

    case: Case
    keys: list[Key]
    runs: list[_Run]

    @property
    def simulator(self) -> Simulator:
        return self.case.problem.simulator

    def parameters(self, run: _Run) -> dict[str, float]:
        return self.case.problem.priors.values(run.scores)

    def simulate(self, run: _Run, keys: list[Key], scenario: Scenario | None = None) -> Values:
        values = self.simulator.run(self.parameters(run), run.seed, keys, scenario)
        if np.shape(values) != (len(keys),):
            raise HivcalError(f"run returned the shape {np.shape(values)} for {len(keys)} keys")
        return np.array(values, float)

    def differs(self, changed: _Run) -> bool:
        return bool(difference(self.keys, changed.values, self.simulate(changed, self.keys)))


def difference(keys: Sequence[Key], one: Values, other: Values) -> str:
    """The first output that is not the same in both; empty if there is none."""
    for key, a, b in zip(keys, one, other, strict=True):
        if a != b and not (np.isnan(a) and np.isnan(b)):
            return f"{key} is {float(a)} and then {float(b)}"
    return ""


def verdicts(study: Study, case: Case, runs: int) -> Iterator[tuple[str, Verdict]]:
    simulator, criteria = case.problem.simulator, case.problem.criteria
    plan, no_plan = None, ""
    try:
        plan = plan_projection(study, simulator, max(criteria.target_years, default=0))
    except InputError as error:
        if study.projection.scenarios or not criteria.keys:
            raise
        no_plan = str(error)
    subject = _Subject(case, plan.keys if plan and not criteria.keys else criteria.keys, [])
    yield "outputs", _guarded(_outputs, subject, runs)
    if not subject.runs:
        return
    for name, test in _CHECKS.items():
        yield name, _guarded(test, subject)
    yield "scenarios", _guarded(_scenarios, subject, plan) if plan else ("skipped", no_plan)
    if isinstance(simulator, ResumableSimulator):
        for name, promise in PROMISES.items():
            yield name, _guarded(_resuming, subject, simulator, plan, promise)


def _guarded(test: Callable[..., Verdict], *arguments: object) -> Verdict:
    try:
        return test(*arguments)
    except NotImplementedError:
        return "warning", "not implemented"
    except Exception as error:  # anything can go wrong in a model that is being written
        return "failed", _said(error)


def _said(error: Exception) -> str:
    return str(error) if isinstance(error, HivcalError) else f"{type(error).__name__}: {error}"


def _outputs(subject: _Subject, count: int) -> Verdict:
    """Also keeps the good runs for the other checks."""
    rng, size = np.random.default_rng(subject.case.seed), len(subject.case.problem.priors.names)
    subject.simulator.prepare()
    problems = []
    for number, root in enumerate(rng.integers(2**31 - 1, size=count).tolist()):
        run = _Run(rng.standard_normal(size) * (number > 0), Seed(root), np.empty(0), 0)
        began = time.perf_counter()
        try:
            values = subject.simulate(run, subject.keys)
            if not (finite := np.isfinite(values)).all():
                raise HivcalError(f"{subject.keys[finite.argmin()]} is {values[finite.argmin()]}")
        except Exception as error:
            problems.append(f"with {subject.parameters(run)}: {_said(error)}")
        else:
            subject.runs.append(run._replace(values=values, seconds=time.perf_counter() - began))
    if not problems:
        return "ok", f"{count} runs gave a finite value for each of the {len(subject.keys)} keys"
    detail = f"{len(problems)} of {count} runs would be rejected; the first, {problems[0]}"
    return "warning" if subject.runs else "failed", detail


def _time(subject: _Subject) -> Verdict:
    seconds = float(np.median([run.seconds for run in subject.runs]))
    budget = subject.case.settings.max_simulations
    return "ok", (
        f"a run takes {seconds:.2g} s of wall time; the whole budget of {budget} such runs would "
        f"take {seconds * budget / 3600:.2g} hours on one worker"
    )


def _repeated(subject: _Subject, backwards: list[Values], how: str, cause: str) -> Verdict:
    for run, values in zip(subject.runs[::-1], backwards, strict=True):
        if found := difference(subject.keys, run.values, values):
            return "failed", f"{found} with the same parameters and seed: {cause}"
    return "ok", f"the same outputs {how}"


def _another_order(subject: _Subject) -> Verdict:
    values = [subject.simulate(run, subject.keys) for run in subject.runs[::-1]]
    cause = "draw all chance from the seed, and keep nothing between runs"
    return _repeated(subject, values, "when the runs come in reverse", cause)


def _fresh_process(subject: _Subject) -> Verdict:
    jobs = [(subject.parameters(run), run.seed) for run in subject.runs[::-1]]
    values = run_in_fresh_process(subject.simulator, jobs, subject.keys)
    cause = "look for global state, a cache, or the order of a set of strings"
    return _repeated(subject, values, "in a new process, as on a worker", cause)


def _other_keys(subject: _Subject) -> Verdict:
    """Replays and projections ask for other keys, and more years, than the calibration did."""
    run, middle = subject.runs[0], np.median([key.year for key in subject.keys])
    chosen = [n for n, key in enumerate(subject.keys) if key.year <= middle][::-1]
    keys = [subject.keys[n] for n in chosen]
    if found := difference(keys, run.values[chosen], subject.simulate(run, keys)):
        return "failed", f"{found} when asked for fewer years, in another order"
    return "ok", "the same outputs when asked for fewer years, in another order"


def _seed(subject: _Subject) -> Verdict:
    matters = any(subject.differs(r._replace(seed=Seed(r.seed.root + 1))) for r in subject.runs)
    if subject.simulator.deterministic:
        if matters:
            return "failed", "declared deterministic, but another seed gives other outputs"
        return "ok", "deterministic, as declared"
    if matters:
        return "ok", "another seed gives other outputs"
    return "warning", "the seed changes nothing: use it, or declare the model deterministic"


def _parameters(subject: _Subject) -> Verdict:
    priors = subject.case.problem.priors.parameters
    names = list(priors)
    idle = [
        name
        for name, step in zip(names, np.eye(len(names)), strict=True)
        if not any(
            subject.differs(run._replace(scores=run.scores + size * step))
            for size in (1, -3, 3)[: 3 if priors[name].integer else 1]  # to reach another number
            for run in subject.runs[:2]
        )
    ]
    if not idle:
        return "ok", "each parameter changes the outputs"
    detail = f"no output changes with {', '.join(idle)}: misspelt, or acting only later?"
    return "failed" if idle == names and len(subject.case.targets) else "warning", detail


def _scenarios(subject: _Subject, plan: Projection) -> Verdict:
    run, futures = subject.runs[0], []
    for scenario in plan.scenarios:
        past = [n for n, key in enumerate(subject.keys) if key.year < scenario.start_year]
        keys = [subject.keys[n] for n in past]
        values = subject.simulate(run, keys + plan.keys, scenario)
        if found := difference(keys, run.values[past], values[: len(keys)]):
            return "failed", f"'{scenario.name}' changes the history before its start: {found}"
        futures.append(values[len(keys) :])
    if not (finite := np.isfinite(futures).all(axis=0)).all():
        return "warning", f"{plan.keys[finite.argmin()]} is not finite, so it cannot be priced"
    if len(futures) > 1 and (np.array(futures) == futures[0]).all():
        return "warning", "all scenarios give the same outputs"
    return "ok", f"{len(futures)} share the fitted history, and give every projected output"


def _resuming(
    subject: _Subject,
    simulator: ResumableSimulator,
    plan: Projection | None,
    promise: Callable[[Paused], Comparisons],
) -> Verdict:
    run, other = subject.runs[0], subject.runs[-1]
    paused = Paused(
        simulator, subject.parameters(run), subject.parameters(other), run.seed, subject.keys, plan
    )
    tried = 0
    for what, keys, expected, values in promise(paused):
        if found := difference(keys, expected, values):
            return "failed", f"{what} differs from a straight run: {found}"
        tried += 1
    return ("ok", "agrees with a straight run") if tried else ("skipped", "nothing to compare")


_CHECKS = {
    "time": _time,
    "repeatable": _another_order,
    "fresh process": _fresh_process,
    "other keys": _other_keys,
    "seed": _seed,
    "parameters": _parameters,
}
