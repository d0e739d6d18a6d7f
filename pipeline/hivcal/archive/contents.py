"""What an archive holds, once in memory."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from hivcal.targets.locations import country_name, find_iso3
from hivmodels.simulator import Key, Seed

FORMAT_VERSION = 1
SET_COLUMNS = ["set", "seed", "distance", "weight"]
# Those of simulations.parquet that are neither parameters nor outputs.
RUN_COLUMNS = [
    *("generation", "threshold", "seed", "branches", "distance", "reached", "chance"),
    *("continuations", "cpu_seconds", "error", "run_size"),
]
FIT_COLUMNS = ["set", "indicator", "year", "sex", "age", "value"]
DIGITS = 12  # of outputs and weights in the CSV files


def output_column(key: Key) -> str:
    """Its name in simulations.parquet."""
    return ":".join(map(str, key))


class ParameterSet(NamedTuple):
    """All that it takes to repeat an accepted run."""

    number: int
    parameters: dict[str, float]
    seed: Seed


@dataclass(frozen=True)
class Archive:
    """The accepted parameter sets of one location, and what they were fitted to."""

    path: Path
    manifest: dict[str, Any]
    accepted: pd.DataFrame  # set, seed, distance, weight, then the parameters
    branches: pd.DataFrame  # set, year, branch: where a set's random stream forks
    fit: pd.DataFrame  # set, indicator, year, sex, age, value
    targets: pd.DataFrame  # the bands as fitted, in the columns of a targets file
    posterior: pd.DataFrame  # seed, distance, weight, then the parameters

    @property
    def location(self) -> str:
        return str(self.manifest["location"])

    @property
    def place(self) -> str:
        """The name for readers. A model of a part of a country says so."""
        code, region = self.location, self.manifest["model"].get("region")
        return str(region or (country_name(code) if find_iso3(code) else code))

    @property
    def model(self) -> str:
        return str(self.manifest["model"].get("name"))

    @property
    def method(self) -> str:
        """`abc`, `mcmc` or `priors`."""
        return str(self.manifest.get("method", "abc"))

    @property
    def id(self) -> str:
        """The checksum of accepted.csv, by which an update names its parent."""
        return str(self.manifest["checksums"]["accepted.csv"])

    @property
    def status(self) -> str:
        """`complete`, `quick` or `budget_spent`."""
        return str(self.manifest["status"])

    @property
    def parameters(self) -> list[str]:
        return list(self.accepted.columns[len(SET_COLUMNS) :])

    def as_parent(self) -> dict[str, Any]:
        """How the manifest of an update names this archive."""
        return {"location": self.location, "created": self.manifest.get("created"), "id": self.id}

    def describe(self) -> str:
        inside, size = (self.accepted["distance"] == 0).sum(), len(self.accepted)
        sets = {"mcmc": f"{size} sets by MCMC", "priors": f"{size} sets drawn from the priors"}
        runs, minutes = self.manifest["simulations"], self.manifest["cpu_seconds"] / 60
        return (
            f"{self.path}: {self.status}, "
            f"{sets.get(self.method, f'{inside} of {size} sets at distance 0')}, "
            f"from {runs} simulations and {minutes:.1f} CPU minutes"
        )

    def sets(self) -> list[ParameterSet]:
        forks: dict[int, list[tuple[int, int]]] = {}
        for number, year, branch in self.branches.to_numpy().tolist():
            forks.setdefault(number, []).append((year, branch))
        priors = self.manifest.get("priors", {})
        integers = {name for name, prior in priors.items() if prior.get("integer")}
        return [
            ParameterSet(
                row["set"],
                {n: round(row[n]) if n in integers else float(row[n]) for n in self.parameters},
                Seed(row["seed"], tuple(forks.get(row["set"], ()))),
            )
            for row in self.accepted.to_dict("records")
        ]
