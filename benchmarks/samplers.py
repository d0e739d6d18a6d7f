"""Kenya's calibration beside plain rejection and stock pyabc: python benchmarks/samplers.py

Stock pyabc gets the same model, priors and distance, and as many runs as fit in the CPU time that
the shipped archive took. Rejection is too slow to run, so its cost is estimated: the time of a run
from the prior, stopped at its first miss, over the chance of acceptance that ABC-SMC measured.
"""

import logging
import math
import tempfile
import time
from typing import Any

import numpy as np
import pyabc

import hivcal
from hivcal.calibration.proposal import Proposal
from hivcal.calibration.staging import Plan, Problem, run_trial
from hivcal.study.case import earlier_priors, load_case
from hivmodels.simulator import Seed

PRIOR_RUNS = 300
POPULATION = 100  # pyabc's default
FAR = 1e6  # stands for outside a limit: pyabc's quantiles need finite distances


class OutOfTime(Exception):
    pass


def rejection(problem: Problem, manifest: dict[str, Any]) -> None:
    plan = Plan(0, 0.0, Proposal.prior(len(problem.priors.names)))
    began = time.process_time()
    accepted = sum(run_trial(plan, problem, root).accepted for root in range(PRIOR_RUNS))
    seconds = (time.process_time() - began) / PRIOR_RUNS
    runs = 40 / manifest["generations"][-1]["prior_acceptance"]
    print(
        f"rejection: {accepted} of {PRIOR_RUNS} accepted, {seconds * 1000:.0f} ms a run; an "
        f"estimated {runs:.0e} runs, or {runs * seconds / manifest['cpu_seconds']:.0e} times ours"
    )


def stock_pyabc(problem: Problem, seconds: float) -> None:
    priors, criteria, distances = problem.priors, problem.criteria, []
    deadline = time.process_time() + seconds

    def model(scores: dict[str, float]) -> dict[str, float]:
        if time.process_time() > deadline:
            raise OutOfTime
        parameters = priors.values(np.array([scores[name] for name in priors.names]))
        values = problem.simulator.run(parameters, Seed(len(distances)), criteria.keys)
        distances.append(min(criteria.distance(values), FAR))
        return {"distance": distances[-1]}

    np.random.seed(1)
    logging.getLogger("ABC").setLevel(logging.ERROR)
    prior = pyabc.Distribution({name: pyabc.RV("norm", 0, 1) for name in priors.names})
    sampler = pyabc.sampler.SingleCoreSampler()
    smc = pyabc.ABCSMC(model, prior, lambda x, _: x["distance"], POPULATION, sampler=sampler)
    with tempfile.TemporaryDirectory() as folder:
        smc.new(f"sqlite:///{folder}/pyabc.db")
        try:
            smc.run(minimum_epsilon=0)
        except OutOfTime:
            threshold = min(smc.history.get_all_populations()["epsilon"], default=math.inf)
        else:
            threshold = 0
    print(
        f"stock pyabc: {len(distances)} runs reached threshold {threshold:.2f}; "
        f"{distances.count(0)} at distance 0, the closest at {min(distances):.2f}"
    )


def main() -> None:
    manifest, problem = (
        hivcal.load_archive("edition-1/KEN").manifest,
        load_case(hivcal.Study(priors=earlier_priors("KEN")), "KEN").problem,
    )
    problem.simulator.prepare()
    print(f"hivcal: 40 sets in {manifest['simulations']} runs, {manifest['cpu_seconds']:.0f} CPU s")
    rejection(problem, manifest)
    stock_pyabc(problem, manifest["cpu_seconds"])


if __name__ == "__main__":
    main()
