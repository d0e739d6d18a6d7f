"""What an archive is made from: one location's problem, settings and seed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from hivcal.archive.contents import Archive
from hivcal.calibration.distance import Rule
from hivcal.calibration.settings import CalibrationSettings
from hivcal.calibration.staging import Problem
from hivcal.digest import digest
from hivcal.errors import InputError
from hivmodels.simulator import ModelInputError, Simulator


@dataclass(frozen=True)
class Case:
    model: str
    inputs: dict[str, Any]
    targets: pd.DataFrame  # the bands, rounding allowance included
    rules: dict[str, Rule]
    settings: CalibrationSettings
    seed: int
    problem: Problem
    parent: Archive | None = None  # the archive that this case updates
    source: Archive | None = None  # the archive whose emulator it starts from
    round: int | None = None  # of UNAIDS, whose prices and thresholds go with the archive

    @property
    def location(self) -> str:
        return self.problem.simulator.location

    @property
    def in_waves(self) -> bool:
        sampler = self.settings.sampler
        has_size = self.problem.simulator.smaller(1.0) is not None
        return sampler == "waves" or (sampler == "auto" and has_size)

    def has_model_of(self, archive: Archive) -> bool:
        """Whether the same parameters give the same outputs here as there."""
        theirs = archive.manifest["hashes"]
        same = all(theirs.get(part) == self.hashes()[part] for part in ("model", "inputs"))
        return same and archive.location == self.location

    def entropy(self) -> list[int]:
        """The seed, and an earlier archive too, whose runs must not be drawn again."""
        earlier = self.parent or self.source
        return [self.seed, int(earlier.id[:8], 16)] if earlier else [self.seed]

    def hashes(self) -> dict[str, str]:
        """Of everything that decides the result, other than the budget."""
        simulator, priors = self.problem.simulator, self.problem.priors
        without_reasons = {"__all__": {"reason", "from_year"}}
        parts = {
            "model": [self.model, simulator.version],
            "inputs": self.inputs,
            "targets": self.problem.criteria.bands[: len(self.targets)],
            "rules": {name: rule.model_dump() for name, rule in self.rules.items()},
            "priors": [
                priors.names,
                priors.model_dump(
                    exclude={
                        "inputs": True,
                        "parameters": without_reasons,
                        "limits": without_reasons,
                    }
                ),
            ],
            "settings": self.settings.deciding(),
            "seed": self.seed,
        } | ({"parent": self.parent.id} if self.parent else {})
        parts |= {"source": self.source.id} if self.source else {}
        return {name: digest(part) for name, part in parts.items()}


def build_simulator(
    model: type[Simulator], location: str, inputs: Mapping[str, Any], where: str
) -> Simulator:
    """`where` tells the user where the inputs came from."""
    try:
        return model(location, inputs)
    except ModelInputError as error:
        raise InputError(f"{where}{error}") from None
