"""The simulator beside STIsim, and at ten times the population, in one run on one core.

Usage: pip install stisim && python benchmarks/speed.py
Each measurement has a process of its own, for its peak memory, and leaves out compilation.
"""

import contextlib
import io
import multiprocessing
import os
import resource
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

ROUNDS = 3
AGENTS = 200_000  # in 2014
STISIM_AGENTS = 10_000  # at its start
EVERYTHING = {
    "eligibility_cd4": "any",
    "know_status": 0.95,
    "eligible_on_art": 0.95,
    "circumcision_coverage": 0.8,
    "prep": {
        "young_women": {"sex": "female", "ages": (15, 24), "coverage": 0.2},
        "sex_workers": {"product": "injectable", "group": "sex_workers", "coverage": 0.5},
    },
    "cuts": [{"share": 0.3, "weeks": 13, "after_weeks": 470}],
}


class Timing(NamedTuple):
    agent_years: float
    seconds: float  # of CPU time
    megabytes: float  # at the peak
    adult_years: float = float("nan")


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def time_stisim() -> Timing:
    """STIsim's own example: Zimbabwe in monthly steps, from 1990 to 2030."""
    with contextlib.redirect_stdout(io.StringIO()):
        from hivsim_examples.zimbabwe.sim import make_sim

        make_sim(sim_pars={"n_agents": 500, "stop": 1992, "verbose": 0}).run()
        sim = make_sim(sim_pars={"n_agents": STISIM_AGENTS, "stop": 2030, "verbose": 0})
        sim.init()
        began = time.process_time()
        sim.run()
    seconds = time.process_time() - began
    agents = sim.results.n_alive.values / sim.pars.pop_scale
    years = 2030 - 1990
    assert abs(agents[0] / STISIM_AGENTS - 1) < 0.05 and len(agents) == 12 * years + 1
    return Timing(agents.mean() * years, seconds, peak_megabytes())


def time_ours(location: str, agents: int) -> Timing:
    """A run from 1950 to 2030 with everything on, and all the Python around it.

    Every second counts, but only the people of the years in which the network runs.
    """
    from epidemics import EPIDEMICS, model_of

    from hivmodels.simulator import Key, Scenario

    model = model_of(location, agents)
    years = range(model.inputs.simulation.network_year, 2031)
    keys = [Key("agents", year, "both", age) for age in ("all", "15+") for year in years]
    began = time.process_time()
    run = model.start(EPIDEMICS[location], 1, Scenario("all", "default", 2016, EVERYTHING))
    run.advance(years.stop)
    everyone, adults = run.observe(keys).reshape(2, -1).sum(axis=1)
    seconds = time.process_time() - began
    assert run.observe([Key("oral_prep_years", 2030), Key("injectable_prep_years", 2030)]).all()
    return Timing(everyone, seconds, peak_megabytes(), adults)


def alone(function: Callable[..., Timing], *arguments: object) -> Timing:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def main() -> None:
    threads = [f"{name}_NUM_THREADS" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA")]
    os.environ.update(dict.fromkeys(threads, "1"), STARSIM_INSTALL_FONTS="0", MPLBACKEND="agg")
    alone(time_ours, "KEN", 5_000)  # fills the cache, so that compiling counts in no peak
    jobs = {
        "STIsim": (time_stisim,),
        **{location: (time_ours, location, AGENTS) for location in ("KEN", "ZAF", "NGA")},
        "KEN x 10": (time_ours, "KEN", 10 * AGENTS),
    }
    # In turn, so that a busy spell slows all alike.
    rounds = [{name: alone(*job) for name, job in jobs.items()} for _ in range(ROUNDS)]
    medians = {
        name: Timing(*map(statistics.median, zip(*(r[name] for r in rounds), strict=True)))
        for name in jobs
    }
    theirs = medians["STIsim"].agent_years / medians["STIsim"].seconds
    print("model,agent_years_per_cpu_second,times_stisim,with_our_adults_alone,cpu_seconds,peak_mb")
    for name, (agent_years, seconds, megabytes, adult_years) in medians.items():
        speed, adults = agent_years / seconds, adult_years / seconds / theirs
        print(f"{name},{speed:.0f},{speed / theirs:.0f},{adults:.0f},{seconds:.2f},{megabytes:.0f}")
    ratio = medians["KEN x 10"].seconds / medians["KEN"].seconds
    print(f"\nTen times the people take {ratio:.1f} times the time")


if __name__ == "__main__":
    main()
