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

Timing = tuple[float, float, float]  # work done, CPU seconds, peak megabytes
ROUNDS = 3
STISIM_AGENTS = 10_000  # at its start; it ends near our size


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
    return agents.mean() * years, seconds, peak_megabytes()


def time_ours(location: str, sets: int, size: int = 1, last_year: int = 2030) -> Timing:
    """Accepted sets from 1910, with the five STIs and all the Python around a run."""
    import hivcal
    from hivmodels.stdsim import Stdsim

    agents = size * Stdsim(location).inputs.simulation.agents
    model = Stdsim(location, {"simulation.agents": agents})
    chosen, keys = hivcal.load_archive(location).sets()[:sets], model.size_keys(last_year)
    model.prepare()
    began = time.process_time()
    agent_years = sum(model.run(c.parameters, c.seed, keys).sum() for c in chosen)
    return agent_years, time.process_time() - began, peak_megabytes()


def time_projections(location: str) -> Timing:
    import hivcal
    from hivcal.projection.scenarios import project_set
    from hivcal.study.plans import plan_projection

    archive = hivcal.load_archive(location)
    study = hivcal.Study()
    plan = plan_projection(study, study.simulator_of(archive), archive.targets["year"].max())
    plan.simulator.prepare()
    began = time.process_time()
    projections = sum(len(project_set(plan, chosen)) for chosen in archive.sets())
    return projections, time.process_time() - began, peak_megabytes()


def alone(function: Callable[..., Timing], *arguments: object) -> Timing:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def main() -> None:
    from hivcal.shipped import shipped

    threads = [f"{name}_NUM_THREADS" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA")]
    os.environ.update(dict.fromkeys(threads, "1"), STARSIM_INSTALL_FONTS="0", MPLBACKEND="agg")
    countries = sorted(path.parent.name for path in shipped("archives").glob("*/manifest.json"))
    alone(time_ours, "KEN", 1)  # fills the cache, so that compiling counts in no peak
    runs = {name: [] for name in ["STIsim", *countries]}
    for _ in range(ROUNDS):  # in turn, so that a busy spell slows both alike
        runs["STIsim"].append(alone(time_stisim))
        for country in countries:
            runs[country].append(alone(time_ours, country, 10))
    speeds = {name: statistics.median(a / s for a, s, _ in rows) for name, rows in runs.items()}
    print("model,agent_years_per_cpu_second,times_stisim,peak_mb")
    for name, speed in speeds.items():
        print(f"{name},{speed:.0f},{speed / speeds['STIsim']:.0f},{runs[name][0][2]:.0f}")

    (_, small, small_mb), (_, large, large_mb) = (alone(time_ours, "KEN", 10, n) for n in (1, 10))
    print(f"\nKEN at ten times the people: {large / small:.1f} times the time", end="")
    print(f", {large_mb:.0f} MB against {small_mb:.0f} MB")
    for country in ("KEN", min(countries, key=speeds.get)):
        count, seconds, megabytes = alone(time_projections, country)
        print(f"{country}: {count} projections in {seconds:.0f} CPU seconds, {megabytes:.0f} MB")


if __name__ == "__main__":
    main()
