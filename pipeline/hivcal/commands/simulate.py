"""`hivcal simulate`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hivcal.archive.contents import Archive
from hivcal.archive.reading import ArchiveName, load_archive
from hivcal.archive.replay import criteria_in, replay
from hivcal.calibration.fresh import fresh_seed, shares_inside
from hivcal.commands.steps.session import own_pool
from hivcal.errors import InputError
from hivcal.study.opening import StudyName, study_for
from hivmodels.simulator import Key, Seed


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
    study = study_for([archive], study)
    known = {chosen.number: chosen for chosen in archive.sets()}
    if unknown := [number for number in sets if number not in known]:
        raise InputError(f"{archive.path}: has sets 1 to {len(known)}, not {unknown[0]}")
    simulator, criteria = study.simulator_of(archive), criteria_in(archive)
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
    with own_pool(workers) as pool:
        table = replay(simulator, chosen, keys, pool)
    if fresh_seeds:
        table.insert(1, "seed", np.repeat([c.seed.root for c in chosen], len(keys)))
    return table


def fresh_seed_shares(archive: Archive, table: pd.DataFrame) -> dict[str, float]:
    """Of what `simulate` returned for fresh seeds: the share inside the bands, by group."""
    criteria = criteria_in(archive)
    values = table.pivot(index=["set", "seed"], columns=list(Key._fields), values="value")
    return shares_inside(criteria, values[list(map(tuple, criteria.keys))].to_numpy())
