"""The functions behind the commands of the same names.

A script that calls them needs `if __name__ == "__main__":` around its work, as dask starts its
workers by importing the script again.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hivcal.archive.contents import Archive
from hivcal.archive.reading import ArchiveName, load_archive, load_archives
from hivcal.archive.replay import criteria_in, replay, simulator_of, verify_sets
from hivcal.calibration.fresh import fresh_seed, shares_inside
from hivcal.calibration.job import calibrate_all, raise_if_spent
from hivcal.cluster.launch import lazy_pool
from hivcal.cluster.pool import InlinePool, Pool
from hivcal.errors import HivcalError, InputError
from hivcal.files.text import quoted
from hivcal.projection.job import checked_projection, project_and_report
from hivcal.session import FilePath, StudyName, cluster_settings, open_session, open_study
from hivcal.study.case import inputs_of, load_cases, locations_of, model_and_priors, source_file
from hivcal.study.models import UnknownModel, make_simulator, model_class
from hivcal.study.settings import Study
from hivmodels.simulator import Key, Seed

if TYPE_CHECKING:
    from hivcal.results import Results

Countries = str | Sequence[str]


def run(
    study: StudyName = None,
    *,
    out: FilePath,
    country: Countries = (),
    model: str | None = None,
    seed: int | None = None,
    workers: int | None = None,
    cluster: FilePath | None = None,
    quick: bool = False,
    overwrite: bool = False,
    start_from: ArchiveName | None = None,
    progress: bool = True,
) -> "Results":
    """Calibrate, project, cost and report. Run again, it continues.

    If the budget ends first, the results are still written, from the closest sets, and
    `BudgetSpent` is raised.
    """
    study = open_study(study, model=model, seed=seed)
    cases = load_cases(study, locations_of(study, country), start_from)
    for case in cases:
        checked_projection(study, case.model, case.problem.simulator, case.targets)
    with open_session(study, out, workers, cluster, progress) as session:
        archives = calibrate_all(cases, session, quick, overwrite)
        results = project_and_report(study, archives, session)
    raise_if_spent(archives)
    return results


def calibrate(
    study: StudyName = None,
    *,
    out: FilePath,
    country: Countries = (),
    model: str | None = None,
    seed: int | None = None,
    workers: int | None = None,
    cluster: FilePath | None = None,
    quick: bool = False,
    overwrite: bool = False,
    start_from: ArchiveName | None = None,
    progress: bool = True,
) -> list[Archive]:
    """Fit each country and write its archive. Raises `BudgetSpent` as `run` does."""
    study = open_study(study, model=model, seed=seed)
    cases = load_cases(study, locations_of(study, country), start_from)
    with open_session(study, out, workers, cluster, progress) as session:
        archives = calibrate_all(cases, session, quick, overwrite)
    raise_if_spent(archives)
    return archives


def project(
    archives: ArchiveName | Sequence[ArchiveName],
    *,
    out: FilePath,
    study: StudyName = None,
    seed: int | None = None,
    workers: int | None = None,
    cluster: FilePath | None = None,
    progress: bool = True,
) -> "Results":
    """Project, cost and report. The study gives scenarios and prices; the archive, the model."""
    opened = load_archives([archives] if isinstance(archives, ArchiveName) else archives)
    study = study_for(opened, study, seed=seed)
    with open_session(study, out, workers, cluster, progress) as session:
        return project_and_report(study, opened, session)


def simulate(
    archive: ArchiveName,
    *,
    sets: Sequence[int] = (),
    all_outputs: bool = False,
    study: StudyName = None,
    fresh_seeds: int = 0,
    workers: int | None = None,
) -> pd.DataFrame:
    """Run accepted sets (default all) again over the fitted years; the columns of fit.csv.

    `study` supplies a model that is not installed. With `fresh_seeds`, each set runs with so many
    new seeds instead of its own, and there is a column `seed`.
    """
    archive = load_archive(archive)
    study_for([archive], study)
    known = {chosen.number: chosen for chosen in archive.sets()}
    if unknown := [number for number in sets if number not in known]:
        raise InputError(f"{archive.path}: has sets 1 to {len(known)}, not {unknown[0]}")
    simulator, criteria = simulator_of(archive), criteria_in(archive)
    if not criteria.years:
        raise InputError(f"{archive.path}: has no fitted years to simulate; use `hivcal project`")
    years = range(criteria.years[0], criteria.years[-1] + 1)
    keys = criteria.keys + simulator.size_keys(years[-1])
    keys += simulator.detailed_keys(years) if all_outputs else []
    chosen = [known[number] for number in sets or known]
    if fresh_seeds < 0:
        raise InputError(f"--fresh-seeds: cannot be negative, as {fresh_seeds} is")
    if fresh_seeds:
        numbers = range(1, fresh_seeds + 1)
        chosen = [
            c._replace(seed=Seed(fresh_seed(c.seed.root, n))) for c in chosen for n in numbers
        ]
    keys = list(dict.fromkeys(keys))
    with _own_pool(workers) as pool:
        table = replay(simulator, chosen, keys, pool)
    if fresh_seeds:
        table.insert(1, "seed", np.repeat([c.seed.root for c in chosen], len(keys)))
    return table


def fresh_seed_shares(archive: Archive, table: pd.DataFrame) -> dict[str, float]:
    """Of what `simulate` returned for fresh seeds: the share inside the bands, by group."""
    criteria = criteria_in(archive)
    values = table.pivot(index=["set", "seed"], columns=list(Key._fields), values="value")
    return shares_inside(criteria, values[list(map(tuple, criteria.keys))].to_numpy())


@contextmanager
def _own_pool(workers: int | None) -> Iterator[Pool]:
    """For commands without an output folder. Unless workers are asked for, none are started."""
    if workers is None:
        yield InlinePool()
        return
    with lazy_pool(cluster_settings(Study(), workers, None)) as pool:
        yield pool()


def verify(
    archive: ArchiveName, *, study: StudyName = None, workers: int | None = None
) -> pd.DataFrame:
    """Check the checksums and run every set again. Raises `HivcalError` at any difference."""
    archives = load_archives([archive])
    study_for(archives, study)
    with _own_pool(workers) as pool:
        tables = [verify_sets(opened, pool) for opened in archives]
    for opened, table in zip(archives, tables, strict=True):
        wrong = table[table["problem"] != ""]
        if len(wrong):
            raise HivcalError(
                f"{opened.path}: {len(wrong)} of {len(table)} sets fail; "
                f"set {wrong['set'].iloc[0]}: {wrong['problem'].iloc[0]}"
            )
    return pd.concat(tables, ignore_index=True).drop(columns="problem")


def inputs(
    study: StudyName = None, *, country: str | None = None, model: str | None = None
) -> pd.DataFrame:
    """Every input of the model for one country, with its unit, status and source."""
    study = open_study(study, model=model)
    location = locations_of(study, country or ())[0]
    try:
        source_file(study, "priors", location)
    except InputError:  # listing the inputs is how a user finds out what can have a prior
        changes = inputs_of(study, location)
        simulator = make_simulator(study.model, location, changes, study.where("inputs: "))
    else:
        simulator = model_and_priors(study, location)[0]
    columns = ["name", "value", "unit", "status", "source"]
    return pd.DataFrame(simulator.describe_inputs(), columns=columns)


def study_for(archives: Sequence[Archive], study: StudyName, seed: int | None = None) -> Study:
    """Open the study that goes with archives. Only it can supply a model that is not installed."""
    study = open_study(study, seed=seed, model=archives[0].model)
    for archive in archives:
        try:
            model_class(archive.model)
        except UnknownModel:
            raise UnknownModel(
                f"{archive.path}: cannot be replayed, as its model {quoted(archive.model)} is not "
                "installed. If you have that model's code and trust it, install it, or add --study "
                "with a study that has this `model` and names the code under `simulator`. To refit "
                "with another model, run `hivcal calibrate` on a study that names this archive's "
                "targets.csv and priors.yaml"
            ) from None
    return study
