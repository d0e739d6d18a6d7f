"""Running an archive's sets under the scenarios, in tasks short enough to lose little to a kill."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from hivcal.archive.contents import Archive, ParameterSet
from hivcal.cluster.pool import Pool
from hivcal.cluster.remembered import remembered_map
from hivcal.digest import digest
from hivcal.files import write_parquet
from hivcal.progress import Progress
from hivcal.projection.scenarios import Projection, failure, project_set
from hivmodels.simulator import ResumableSimulator, Values

TASK_SECONDS = 5.0


class Task(NamedTuple):
    chosen: ParameterSet
    replicate: int
    scenarios: slice


def project_replicates(
    archive: Archive,
    plan: Projection,
    counts: Mapping[int, int],
    pool: Callable[[], Pool],
    progress: Progress,
    stem: Path,
) -> dict[int, Values]:
    """Outputs by [set, scenario, key], for the first so many sets of each replicate.

    Finished tasks are kept in a file whose name starts with `stem` and ends in `.journal`.
    """
    sets, size, total = archive.sets(), _scenarios_per_task(archive, plan), len(plan.scenarios)
    tasks = [
        Task(chosen, replicate, slice(first, first + size))
        for replicate, count in counts.items()
        for chosen in sets[:count]
        for first in range(0, total, size)
    ]

    def lost(task: Task, cause: str) -> Values:
        scenarios = plan.scenarios[task.scenarios]
        raise failure(plan, task.chosen, task.replicate, scenarios, f"it {cause}")

    journal = stem.with_name(f"{stem.name}-{digest([counts, size])}.journal")
    plan.simulator.prepare()
    workers = pool()
    values = np.empty((sum(counts.values()) * total, len(plan.keys)))
    progress.start(f"{archive.location} projections", len(values))
    done = 0
    for rows in remembered_map(workers, _run_task, workers.share(plan), tasks, journal, lost):
        values[done : done + len(rows)] = rows
        done += len(rows)
        progress.update(done)
    progress.finish()
    by_set = values.reshape(-1, total, len(plan.keys))
    return dict(zip(counts, np.split(by_set, np.cumsum([*counts.values()])[:-1]), strict=True))


def _scenarios_per_task(archive: Archive, plan: Projection) -> int:
    """A task's scenarios share one run of the history. The calibration tells what a run takes."""
    if not isinstance(plan.simulator, ResumableSimulator):
        return 1
    seconds = archive.manifest["cpu_seconds"] / max(archive.manifest["simulations"], 1) * plan.size
    return int(np.clip(TASK_SECONDS / max(seconds, 1e-3), 1, len(plan.scenarios)))


def _run_task(plan: Projection, task: Task) -> Values:
    return project_set(plan, task.chosen, task.replicate, task.scenarios)


def kept_values(
    archive: Archive,
    plan: Projection,
    counts: list[int],
    pool: Callable[[], Pool],
    progress: Progress,
    folder: Path,
) -> list[Values]:
    """The first so many sets of each replicate, read from `folder` or else run and put there."""
    hashes = archive.manifest["hashes"] | {"inputs": digest(archive.manifest["inputs"])}
    scenarios = [asdict(scenario) for scenario in plan.scenarios]
    size = [plan.size] * (plan.size < 1)
    name = digest([hashes, archive.status, archive.sets(), scenarios, plan.keys, *size])
    wanted = dict(enumerate(counts, 1))
    paths = {r: folder / (f"{name}-{r}.parquet" if r > 1 else f"{name}.parquet") for r in wanted}
    values = {r: _read(paths[r], plan)[:count] for r, count in wanted.items()}
    if missing := {r: count for r, count in wanted.items() if len(values[r]) < count}:
        values |= project_replicates(archive, plan, missing, pool, progress, folder / name)
        for replicate in missing:
            write_parquet(paths[replicate], pd.DataFrame({"value": values[replicate].ravel()}))
        for path in [*folder.glob("*.parquet"), *folder.glob("*.journal")]:
            if path.suffix == ".journal" or not path.name.startswith(name):
                path.unlink()
    return list(values.values())


def _read(path: Path, plan: Projection) -> Values:
    shape = len(plan.scenarios), len(plan.keys)
    try:
        return pd.read_parquet(path, columns=["value"]).to_numpy(float).reshape(-1, *shape)
    except (OSError, ValueError):
        return np.empty((0, *shape))
