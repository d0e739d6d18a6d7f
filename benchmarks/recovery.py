"""How often 90% intervals hold known parameters: python benchmarks/recovery.py CASE TRUTHS

CASE is `abc` or `mcmc`, on a small epidemic with three parameters, or `stdsim`, on a small Malawi.
Further arguments, like population=200 or seed=2, change the settings.
The fits are those of `hivcal validate`.
"""

import json
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import hivcal
from hivcal.archive.case import Case
from hivcal.archive.replay import priors_in
from hivcal.calibration.priors import Limit, Priors
from hivcal.cluster.pool import InlinePool
from hivcal.commands.steps.session import Session
from hivcal.commands.steps.validating import Fitter, recover
from hivcal.progress import Progress
from hivcal.study.case import build_case
from hivcal.study.settings import Study
from hivcal.targets import bands
from hivcal.targets.schema import targets_table
from hivcal.validation import recovery
from hivmodels.simulator import Indicator, Key, Parameters, Scenario, Seed, Simulator, Values

PEOPLE = 5000
EXIT = 0.1  # of the infected, each year
PRIORS = {
    "start": {"distribution": "loguniform", "low": 0.005, "high": 0.05},
    "transmission": {"low": 0.15, "high": 0.5},
    "reduction": {"low": 0, "high": 0.9},
}
STDSIM_SETTINGS = {"max_simulations": "3000", "wave_runs": "50"}
STDSIM_FITTED = [
    "hiv.introduction_year",
    "hiv.transmission_multiplier",
    "risk.change_to_1998",
    "art.access_slope",
]


class Epidemic(Simulator):
    """Susceptible and infected, a year at a time from 1990. Transmission falls in 2000."""

    version = "1"
    indicators = {"prevalence": Indicator("Prevalence", "share", "share")}  # noqa: RUF012

    def check_parameters(self, parameters: Parameters) -> None:
        pass

    def run(
        self,
        parameters: Parameters,
        seed: Seed,
        keys: Sequence[Key],
        scenario: Scenario | None = None,
    ) -> Values:
        draw = np.multiply if self.deterministic else np.random.default_rng(seed.root).binomial
        infected = [draw(PEOPLE, parameters["start"])]
        for year in range(1990, max(key.year for key in keys)):
            now = infected[-1]
            rate = parameters["transmission"] * (1 - parameters["reduction"] * (year >= 2000))
            infected.append(now + draw(PEOPLE - now, rate * now / PEOPLE) - draw(now, EXIT))
        return np.array([infected[key.year - 1990] / PEOPLE for key in keys])


class MeanEpidemic(Epidemic):
    deterministic = True


def epidemic(study: hivcal.Study) -> Case:
    band = {"location": "KEN", "indicator": "prevalence", "sex": "both", "age": "15+"}
    rows = [
        band | {"year": year, "low": 0.8 * level, "high": 1.2 * level, "group": "prevalence"}
        for year, level in {1992: 0.025, 1996: 0.06, 2000: 0.12, 2005: 0.14, 2010: 0.16}.items()
    ]
    targets = bands(targets_table(row | {"rounding": ""} for row in rows))
    simulator = (MeanEpidemic if study.calibration.method == "mcmc" else Epidemic)("KEN")
    return build_case(study, simulator, {}, targets, Priors(parameters=PRIORS), Path())


def small_malawi(study: hivcal.Study) -> Case:
    """The other parameters are the medians of the shipped sets. Only the bands' widths count."""
    archive = hivcal.load_archive("MWI")
    medians = archive.accepted[archive.parameters].median().drop(STDSIM_FITTED)
    inputs = archive.manifest["inputs"] | medians.to_dict() | {"simulation.agents": 40_000}
    epidemic = Limit(indicator="prevalence", years=(2000,), age="15+", low=0.03, high=0.3)
    parameters = {name: priors_in(archive).parameters[name] for name in STDSIM_FITTED}
    priors = Priors(parameters=parameters, limits=(epidemic,))
    targets = archive.targets[archive.targets["year"].isin([1990, 1995, 2000, 2006])]
    targets = targets.assign(low=0.8 * targets["estimate"], high=1.2 * targets["estimate"])
    simulator = Study().make_simulator("MWI", inputs)
    return build_case(study, simulator, inputs, targets, priors, Path())


def main(name: str, truths: str, *changes: str) -> None:
    settings = {"method": "mcmc" if name == "mcmc" else "abc"}
    settings |= STDSIM_SETTINGS if name == "stdsim" else {}
    settings |= dict(change.split("=") for change in changes)
    study = hivcal.Study(seed=settings.pop("seed", 1), calibration=settings)
    case = small_malawi(study) if name == "stdsim" else epidemic(study)
    case.problem.simulator.prepare()
    began, pool = time.process_time(), InlinePool()
    with tempfile.TemporaryDirectory() as out:
        session = Session(Path(out), lambda: pool, Progress(name == "stdsim"))
        table = recover(case, int(truths), Fitter(session, quick=False, overwrite=False))
        manifests = Path(out).glob("validation/fits/*/*/archive/*/manifest.json")
        runs = [json.loads(path.read_text())["simulations"] for path in manifests]
    print(f"median runs for a fit: {np.median(runs):.0f}")
    summary = recovery.coverage(table)
    print(summary.round(3).to_string(index=False), *recovery.sentences(table, summary), sep="\n")
    print(f"{(time.process_time() - began) / 60:.1f} CPU minutes")


if __name__ == "__main__":
    main(*sys.argv[1:])
