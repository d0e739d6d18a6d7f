"""What one driver can feed: python benchmarks/cluster.py [WORKERS]

Calibrates ten countries with a stand-in that has as many parameters and targets as Kenya, and that
sleeps instead of computing. So a small machine holds many workers: by default, what fits in memory.
"""

import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from hivmodels.simulator import Indicator, Key, Parameters, Seed, Simulator, Values

PARAMETERS, YEARS = 17, range(1976, 2014)
RUN_SECONDS = 0.5
WORKER_BYTES = 250e6


class Sleeper(Simulator):
    version = "1"
    indicators: Mapping[str, Indicator] = {"level": Indicator("Level", "units", "stock")}

    def __init__(self, location: str, seconds: float) -> None:
        super().__init__(location)
        self.seconds = seconds

    def check_parameters(self, parameters: Parameters) -> None:
        pass

    def run(self, parameters: Parameters, seed: Seed, keys: Sequence[Key], _: Any = None) -> Values:
        time.sleep(self.seconds)
        noise = np.random.default_rng(seed.root).normal(0, 1)
        return parameters["p0"] + noise + np.linspace(0, 1e-3, len(keys))


def nap(seconds: float, _: int) -> None:
    time.sleep(seconds)


def cases(seconds: float, seed: int) -> list[Any]:
    from hivcal.calibration.priors import Priors
    from hivcal.study.case import build_case, locations_of
    from hivcal.study.settings import Study
    from hivcal.targets.schema import targets_table

    study, found = Study(model="sleeper", seed=seed), []
    priors = Priors(parameters={f"p{n}": {"low": -6, "high": 6} for n in range(PARAMETERS)})
    band = {"indicator": "level", "sex": "both", "age": "15+", "low": 2.8, "high": 3.2}
    for code in locations_of(study, "all"):
        rows = [band | {"location": code, "year": year, "group": "level"} for year in YEARS]
        simulator = Sleeper(code, seconds)
        found.append(build_case(study, simulator, {}, targets_table(rows), priors, Path()))
    return found


def calibrated(session: Any, seconds: float, seed: int) -> tuple[int, int, float, float]:
    """Runs that counted, generations of the longest calibration, wall and driver CPU seconds."""
    from hivcal.commands.steps.calibrating import calibrate_all

    problems, wall, cpu = cases(seconds, seed), time.perf_counter(), time.process_time()
    manifests = [a.manifest for a in calibrate_all(problems, session, False, overwrite=True)]
    runs = sum(manifest["simulations"] for manifest in manifests)
    generations = max(len(manifest["generations"]) for manifest in manifests)
    return runs, generations, time.perf_counter() - wall, time.process_time() - cpu


def main() -> None:
    import hivcal.calibration.abc_smc.smc  # noqa: F401 (so that importing pyabc is not timed)
    from hivcal.commands.steps.session import open_session
    from hivcal.study.settings import Study

    fitting = int(psutil.virtual_memory().available / WORKER_BYTES)
    workers = int(sys.argv[1]) if len(sys.argv) > 1 else fitting
    with (
        tempfile.TemporaryDirectory() as out,
        open_session(Study(), out, workers, None, False) as session,
    ):
        pool = session.pool()
        list(pool.map(nap, pool.share(2.0), range(4 * workers)))  # until every runner has started
        calibrated(session, 0.05, seed=1)  # and imported the pipeline
        runs, _, wall, cpu = calibrated(session, 0.0, seed=2)
        print(f"{workers} workers, runs that take no time: {runs / wall:.0f} runs a second; ")
        print(f"  ceiling, by the driver's CPU time alone: {runs / cpu:.0f}")

        wall, cpu, naps = time.perf_counter(), time.process_time(), 60 * workers
        list(pool.map(nap, pool.share(RUN_SECONDS), range(naps)))
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        print(f"one long list of {RUN_SECONDS} s runs: {naps * RUN_SECONDS / workers / wall:.0%}")
        print(f"  of the workers' time; the driver's CPU per task: {1000 * cpu / naps:.1f} ms")

        runs, generations, wall, cpu = calibrated(session, RUN_SECONDS, seed=3)
        print(f"ten calibrations: {runs} runs in up to {generations} generations, {wall:.0f} s;")
        print(f"  {runs * RUN_SECONDS / workers / wall:.0%} of the workers' time went into them,")
        print(f"  and the driver used {cpu / wall:.0%} of a core")


if __name__ == "__main__":
    main()
