"""Writing the archive of a calibration."""

import hashlib
import json
import platform
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from hivcal.archive.case import Case
from hivcal.archive.contents import DIGITS, FIT_COLUMNS, FORMAT_VERSION, output_column
from hivcal.calibration.proposal import effective_size
from hivcal.calibration.search import Generation, Search
from hivcal.calibration.selection import Selection
from hivcal.calibration.staging import Trial
from hivcal.files import checksum, csv_text, write_atomically, write_parquet
from hivmodels.simulator import Simulator, Values

PACKAGES = ("hivcal", "numpy", "scipy", "numba", "pandas", "pyabc", "distributed")


def write_archive(
    folder: Path,
    case: Case,
    search: Search,
    selection: Selection,
    database: Path,
    facts: dict[str, Any],
    more_tables: dict[str, pd.DataFrame] | None = None,
) -> None:
    """The archive of an ABC-SMC calibration."""
    last = selection.posterior
    particles, weights = (last.accepted, last.weights()) if last else ([], np.array([]))
    tables = set_tables(case, selection.sets, selection.weights, particles, weights)
    tables |= more_tables or {}
    with drafted(folder, case, tables, facts | _search_facts(search, selection)) as draft:
        write_parquet(draft / "simulations.parquet", _simulations(case, search))
        shutil.copyfile(database, draft / "pyabc.db")


@contextmanager
def drafted(
    folder: Path, case: Case, tables: dict[str, pd.DataFrame], facts: dict[str, Any]
) -> Iterator[Path]:
    """Build it beside `folder` and then swap, so that no reader finds half an archive."""
    draft = folder.with_name(f".{folder.name}.draft")
    shutil.rmtree(draft, ignore_errors=True)
    for name, table in (tables | {"targets.csv": case.targets}).items():
        if name.endswith(".parquet"):
            write_parquet(draft / name, table)
        else:
            write_atomically(draft / name, csv_text(table, DIGITS))
    priors = case.problem.priors.model_dump(mode="json", exclude_none=True)
    write_atomically(draft / "priors.yaml", yaml.safe_dump(priors, sort_keys=False, width=100))
    yield draft
    checksums = {path.name: checksum(path) for path in sorted(draft.iterdir())}
    manifest = _manifest(case, facts) | {"checksums": checksums}
    write_atomically(draft / "manifest.json", json.dumps(manifest, indent=1) + "\n")
    replaced = folder.with_name(f".{folder.name}.replaced")
    shutil.rmtree(replaced, ignore_errors=True)
    if folder.exists():
        folder.rename(replaced)
    draft.rename(folder)
    shutil.rmtree(replaced, ignore_errors=True)


def set_tables(
    case: Case, sets: list[Trial], weights: Values, posterior: list[Trial], its_weights: Values
) -> dict[str, pd.DataFrame]:
    numbered = list(enumerate(sets, 1))
    accepted = _particles(case, sets, weights)
    accepted.insert(0, "set", range(1, len(numbered) + 1))
    keys = case.problem.criteria.keys
    fit = [(n, *key, value) for n, t in numbered for key, value in zip(keys, t.values, strict=True)]
    branches = [(n, year, branch) for n, trial in numbered for year, branch in trial.branches]
    return {
        "accepted.csv": accepted,
        "branches.csv": pd.DataFrame(branches, columns=["set", "year", "branch"]),
        "fit.csv": pd.DataFrame(fit, columns=FIT_COLUMNS),
        "posterior.csv": _particles(case, posterior, its_weights),
    }


def _parameters(case: Case, trials: list[Trial]) -> pd.DataFrame:
    priors = case.problem.priors
    return pd.DataFrame([priors.values(np.array(t.scores)) for t in trials], columns=priors.names)


def _particles(case: Case, trials: list[Trial], weights: np.ndarray) -> pd.DataFrame:
    table = pd.DataFrame(
        {"seed": [t.root for t in trials], "distance": [t.distance for t in trials]}
    )
    # Eight digits: the last few depend on the CPU's linear algebra.
    table["weight"] = [float(f"{weight:.8g}") for weight in weights / weights.sum()]
    return table.join(_parameters(case, trials))


def _simulations(case: Case, search: Search) -> pd.DataFrame:
    plans = [g.plan for g in search.generations for _ in g.trials]
    trials = [trial for g in search.generations for trial in g.trials]
    keys = case.problem.criteria.keys
    table = pd.DataFrame(
        {
            "generation": [plan.generation for plan in plans],
            "threshold": [plan.threshold for plan in plans],
            "seed": [trial.root for trial in trials],
            "branches": [" ".join(f"{y}:{b}" for y, b in trial.branches) for trial in trials],
            **{
                name: [getattr(trial, name) for trial in trials]
                for name in (
                    "distance",
                    "reached",
                    "chance",
                    "continuations",
                    "cpu_seconds",
                    "error",
                )
            },
        }
    )
    if case.in_waves:
        table["run_size"] = [trial.size for trial in trials]
    outputs = [trial.values or [np.nan] * len(keys) for trial in trials]
    names = list(map(output_column, keys))
    return table.join([_parameters(case, trials), pd.DataFrame(outputs, columns=names)])


def _search_facts(search: Search, selection: Selection) -> dict[str, Any]:
    last = selection.posterior
    return {
        "simulations": search.simulations,
        "continuations": sum(t.continuations for g in search.generations for t in g.trials),
        "effective_sample_size": round(effective_size(last.weights()), 1) if last else None,
        "blocking": selection.blocking,
        "generations": [_summary(g) for g in search.generations if g.trials or g.accepted],
    }


def _manifest(case: Case, facts: dict[str, Any]) -> dict[str, Any]:
    simulator, priors, method = case.problem.simulator, case.problem.priors, case.settings.method
    packages = (*PACKAGES, "emcee") if method == "mcmc" else PACKAGES
    return {
        "format_version": FORMAT_VERSION,
        "location": case.location,
        "method": method,
        **({"round": case.round} if case.round else {}),
        **facts,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "model": {"name": case.model, "version": simulator.version, "hash": _code_hash(simulator)}
        | ({"region": simulator.region} if simulator.region else {}),
        "inputs": case.inputs,
        "seed": case.seed,
        "settings": case.settings.model_dump(),
        "rules": {group: rule.model_dump() for group, rule in case.rules.items()},
        "hashes": case.hashes(),
        "versions": {"python": platform.python_version()} | {p: version(p) for p in packages},
        "platform": f"{platform.system()} {platform.machine()}",
        "priors": {
            name: prior.model_dump(exclude_none=True) for name, prior in priors.parameters.items()
        },
        "limits": [
            key._asdict() | limit.model_dump(include={"low", "high", "reason"})
            for limit in priors.limits
            for key in limit.keys()  # noqa: SIM118
        ],
        "indicators": {name: meaning._asdict() for name, meaning in simulator.indicators.items()},
    }


def _summary(generation: Generation) -> dict[str, Any]:
    plan, trials = generation.plan, generation.trials
    chance = np.nan if plan.is_pilot else generation.prior_acceptance()
    return {
        "generation": plan.generation,
        "threshold": plan.threshold if np.isfinite(plan.threshold) else None,
        "simulations": len(trials),
        "accepted": len(generation.accepted),
        **({"inherited_simulations": generation.inherited} if generation.inherited else {}),
        "cpu_seconds": round(sum(trial.cpu_seconds for trial in trials), 1),
        "prior_acceptance": float(f"{chance:.3g}") if np.isfinite(chance) else None,
        "proposal": {
            "mean": plan.proposal.mean.tolist(),
            "covariance": [" ".join(f"{x:.12g}" for x in row) for row in plan.proposal.covariance],
        },
    }


def _code_hash(simulator: Simulator) -> str:
    """Of the files in the simulator's package: provenance only, as a comment changes it too."""
    file = getattr(sys.modules[type(simulator).__module__], "__file__", None)
    if file is None:
        return "unknown"
    folder = Path(file).parent
    in_package = (folder / "__init__.py").exists()
    paths = [*folder.rglob("*.py"), *folder.rglob("*.json")] if in_package else [Path(file)]
    return hashlib.sha256("".join(map(checksum, sorted(paths))).encode()).hexdigest()[:16]
