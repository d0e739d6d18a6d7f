"""What format version 1 requires. Further keys and files are allowed, and are left alone."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from hivcal.archive.contents import Archive
from hivcal.calibration.distance import Rule
from hivcal.calibration.priors import Prior
from hivcal.calibration.settings import CalibrationSettings
from hivcal.errors import DamagedArchive
from hivcal.files import read_yaml
from hivmodels.inputs import validated
from hivmodels.simulator import ModelInputError

# These become parts of paths.
Name = Annotated[str, Field(pattern=r"^\w[\w .+-]{0,99}$")]
Count = Annotated[int, Field(ge=0, lt=2**63)]

_KEY = {"indicator": "text", "year": "whole", "sex": "text", "age": "text"}
_PARTICLE = {"seed": "whole", "distance": "finite", "weight": "finite"}
_BAND = {"estimate": "number", "low": "finite", "high": "finite", "group": "text"}
COLUMNS = {
    "accepted": {"set": "whole", **_PARTICLE},
    "branches": {"set": "whole", "year": "whole", "branch": "whole"},
    "fit": {"set": "whole", **_KEY, "value": "finite"},
    "targets": {"location": "text", **_KEY, **_BAND, "source": "any"},
    "posterior": _PARTICLE,
}
_SIMULATIONS = {
    **dict.fromkeys(("generation", "seed", "reached", "continuations"), "whole"),
    **dict.fromkeys(("threshold", "distance", "chance", "cpu_seconds"), "number"),
    **dict.fromkeys(("branches", "error"), "text"),
}
_MEANING = {
    "text": "text",
    "whole": "whole numbers",
    "finite": "finite numbers",
    "number": "numbers",
}


class _Part(BaseModel):
    model_config = ConfigDict(strict=True, allow_inf_nan=False)


class _Model(_Part):
    name: str
    version: str | int | float
    hash: str
    region: str = ""


class _Bounds(_Part):
    low: float
    high: float
    reason: str


class _Prior(_Bounds):
    distribution: str


class _Limit(_Bounds):
    indicator: str
    year: int
    sex: str
    age: str


class _Indicator(_Part):
    label: str
    unit: str
    kind: Literal["flow", "stock", "share"]
    headline: bool


class _Proposal(_Part):
    mean: list[float]
    covariance: list[str]

    @model_validator(mode="after")
    def _square(self) -> Self:
        matrix = np.array([row.split() for row in self.covariance], float)
        if matrix.shape != (len(self.mean),) * 2 or not np.isfinite(matrix).all():
            raise ValueError("the covariance needs a row and a column for each parameter")
        return self


class _Generation(_Part):
    generation: int
    threshold: float | None
    simulations: Count
    inherited_simulations: Count = 0
    accepted: Count
    cpu_seconds: float
    prior_acceptance: float | None
    proposal: _Proposal


class _Wave(_Part):
    size: float
    simulations: Count
    accepted: Count
    error: float | None = None
    expected: float | None = None
    cut_off: float | None = None


class _Parent(_Part):
    id: str
    strategy: str
    reason: str
    still_accepted: Count | None


class _Manifest(_Part):
    location: Name
    method: str = "abc"
    status: Literal["complete", "quick", "budget_spent"]
    created: Annotated[str, Field(pattern=r"^\d{4}-\d\d-\d\d")]
    model: _Model
    inputs: dict[str, Any]
    seed: Count
    settings: dict[str, Any]
    rules: dict[str, dict[str, Any]]
    hashes: dict[str, str]
    versions: dict[str, str]
    simulations: Count
    continuations: Count | None = None
    cpu_seconds: float
    effective_sample_size: float | None = None
    blocking: list[str]
    generations: list[_Generation]
    fresh_seeds: dict[str, float] = {}
    waves: list[_Wave] = []
    parent: _Parent | None = None
    priors: dict[str, _Prior] = Field(min_length=1)
    limits: list[_Limit]
    indicators: dict[str, _Indicator]
    checksums: dict[Name, str]

    @field_validator("versions")
    @classmethod
    def _has_ours(cls, versions: dict[str, str]) -> dict[str, str]:
        if "hivcal" not in versions:
            raise ValueError("that of hivcal is missing")
        return versions

    @model_validator(mode="after")
    def _whole_search(self) -> Self:
        if self.method != "abc":
            return self
        for name in {"continuations", "effective_sample_size"} - self.model_fields_set:
            raise ValueError(f"{name}: field required")
        last = self.generations[-1] if self.generations else None
        if last is None or len(last.proposal.mean) != len(self.priors):
            raise ValueError("generations: the last one's proposal must cover the priors")
        if self.status == "complete" and last.prior_acceptance is None and not self.waves:
            raise ValueError("generations: the last one needs a prior_acceptance")
        return self


def check_manifest(manifest: dict[str, Any], path: Path) -> None:
    place = ""
    try:
        validated(_Manifest, manifest)
        parts: dict[str, tuple[type[BaseModel], dict[str, Any]]] = {
            "settings": (CalibrationSettings, manifest["settings"]),
            **{f"rules.{name}": (Rule, rule) for name, rule in manifest["rules"].items()},
            **{f"priors.{name}": (Prior, prior) for name, prior in manifest["priors"].items()},
        }
        for name, (kind, values) in parts.items():
            place = f"{name}: "
            validated(kind, {key: values[key] for key in values if key in kind.model_fields})
    except ModelInputError as error:
        raise DamagedArchive(f"{path}: damaged, or from a newer hivcal: {place}{error}") from None


def check_tables(archive: Archive) -> None:
    parameters = dict.fromkeys(archive.manifest["priors"], "finite")
    for name, columns in COLUMNS.items():
        table, path = getattr(archive, name), archive.path / f"{name}.csv"
        with_parameters = columns | parameters if "weight" in columns else columns
        _check_columns(table, with_parameters, path)
        if "weight" in columns and list(table) != list(with_parameters):
            raise DamagedArchive(f"{path}: the columns must be {', '.join(with_parameters)}")
    for name, (is_wrong, cause) in _contradictions(archive).items():
        if is_wrong:
            raise DamagedArchive(f"{archive.path / name}: {cause}")
    if "simulations.parquet" in archive.manifest["checksums"]:
        _check_simulations(archive)


def _contradictions(archive: Archive) -> dict[str, tuple[bool, str]]:
    accepted, branches, targets = archive.accepted, archive.branches, archive.targets
    sets, fitted = set(accepted["set"]), archive.method in ("abc", "mcmc")
    priors = read_yaml(archive.path / "priors.yaml").get("parameters")
    return {
        "priors.yaml": (
            not isinstance(priors, dict) or list(priors) != archive.parameters,
            "must have the parameters of accepted.csv",
        ),
        "accepted.csv": (
            not 0 < len(sets) == len(accepted) or (accepted[["seed", "weight"]] < 0).any(axis=None),
            "needs at least one set, each with its own number, and no negative seed or weight",
        ),
        "branches.csv": (
            not sets.issuperset(branches["set"]) or (branches < 0).any(axis=None),
            "has a negative number, or a set that accepted.csv lacks",
        ),
        "targets.csv": (
            (fitted and targets.empty) or not (targets["low"] < targets["high"]).all(),
            "needs bands, each with low below high",
        ),
        "fit.csv": (
            len(targets) > 0 and set(archive.fit["set"]) != sets,
            "must have the sets of accepted.csv",
        ),
    }


def _check_simulations(archive: Archive) -> None:
    """Its columns only: the file can be large, and most commands never read it."""
    import pyarrow
    from pyarrow import parquet

    path = archive.path / "simulations.parquet"
    try:
        schema = parquet.read_schema(path)
    except (pyarrow.ArrowException, OSError, ValueError) as error:
        raise DamagedArchive(f"{path}: not a readable table ({error})") from None
    if archive.method != "abc":
        return
    outputs = archive.fit[list(_KEY)].drop_duplicates().astype(str).agg(":".join, axis=1)
    types, found = pyarrow.types, dict(zip(schema.names, schema.types, strict=True))
    tests = {
        "whole": [types.is_integer],
        "number": [types.is_integer, types.is_floating],
        "text": [types.is_string, types.is_large_string],
    }
    columns = _SIMULATIONS | dict.fromkeys([*archive.parameters, *outputs], "number")
    for name, kind in columns.items():
        if name not in found or not any(test(found[name]) for test in tests[kind]):
            raise DamagedArchive(f"{path}: needs a column '{name}' of {_MEANING[kind]}")


def _check_columns(table: pd.DataFrame, columns: dict[str, str], path: Path) -> None:
    for name, kind in columns.items():
        if name not in table:
            raise DamagedArchive(f"{path}: the column '{name}' is missing")
        if len(table) and not _holds(table[name], kind):
            raise DamagedArchive(f"{path}: the column '{name}' must hold {_MEANING[kind]}")


def _holds(column: pd.Series, kind: str) -> bool:
    if kind in ("any", "text"):
        return kind == "any" or bool(column.notna().all())
    if column.dtype.kind not in ("i" if kind == "whole" else "if"):
        return False
    return kind == "number" or bool(np.isfinite(column).all())
