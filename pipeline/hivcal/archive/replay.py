"""Running an archive's sets again."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from hivcal.archive.case import build_simulator
from hivcal.archive.contents import DIGITS, FIT_COLUMNS, Archive, ParameterSet
from hivcal.calibration.bands import criteria_of
from hivcal.calibration.distance import Criteria, Rule
from hivcal.calibration.priors import Priors
from hivcal.calibration.staging import Problem
from hivcal.cluster.pool import Pool
from hivcal.errors import DamagedArchive, HivcalError
from hivcal.files.settings import read_settings
from hivmodels.inputs import validated
from hivmodels.simulator import Key, ModelInputError, Simulator, Values


def simulator_from(archive: Archive, model: type[Simulator]) -> Simulator:
    """The model as the archive was fitted with it, if it still is that model."""
    fitted, where = archive.manifest["model"].get("version"), f"{archive.path / 'manifest.json'}: "
    simulator = build_simulator(model, archive.location, archive.manifest["inputs"], where)
    if simulator.version != fitted:
        raise HivcalError(
            f"{archive.path}: made with version {fitted} of the model {archive.model}, which "
            f"the installed version {simulator.version} cannot replay. To refit, run `hivcal "
            "calibrate` on a study that names this archive's targets.csv and priors.yaml"
        )
    try:
        for chosen in archive.sets():
            simulator.check_parameters(chosen.parameters)
    except ModelInputError as error:
        raise DamagedArchive(f"{archive.path / 'accepted.csv'}: {error}") from None
    return simulator


def rules_in(archive: Archive) -> dict[str, Rule]:
    try:
        return {name: validated(Rule, rule) for name, rule in archive.manifest["rules"].items()}
    except ModelInputError as error:
        raise DamagedArchive(f"{archive.path / 'manifest.json'}: rules: {error}") from None


def priors_in(archive: Archive) -> Priors:
    return read_settings(Priors, archive.path / "priors.yaml")


def criteria_in(archive: Archive) -> Criteria:
    return criteria_of(archive.targets, rules_in(archive), priors_in(archive))


def problem_of(archive: Archive, simulator: Simulator) -> Problem:
    return Problem(simulator, priors_in(archive), criteria_in(archive))


def _run_set(job: tuple[Simulator, Sequence[Key]], chosen: ParameterSet) -> Values:
    simulator, keys = job
    return simulator.run(chosen.parameters, chosen.seed, keys)


def replay(
    simulator: Simulator, sets: Sequence[ParameterSet], keys: Sequence[Key], pool: Pool
) -> pd.DataFrame:
    """The outputs of each set, in the columns of fit.csv."""
    if not keys:
        return pd.DataFrame(columns=FIT_COLUMNS)
    simulator.prepare()
    values = list(pool.map(_run_set, pool.share((simulator, keys)), sets))
    table = pd.concat([pd.DataFrame(keys)] * len(sets), ignore_index=True)
    table["set"] = np.repeat([chosen.number for chosen in sets], len(keys))
    return table.assign(value=np.concatenate(values))[FIT_COLUMNS]


def check_sets(simulator: Simulator, archive: Archive, pool: Pool) -> pd.DataFrame:
    """For each set: its distance on replay, and what is wrong with it, if anything."""
    criteria, sets = criteria_in(archive), archive.sets()
    outputs = replay(simulator, sets, criteria.keys, pool)
    stored = outputs.merge(archive.fit.drop_duplicates(FIT_COLUMNS[:-1]), "left", FIT_COLUMNS[:-1])
    replayed, kept = (
        stored[name].to_numpy(float).reshape(len(sets), -1) for name in ("value_x", "value_y")
    )
    seeds = Counter(chosen.seed.root for chosen in sets)
    must_fit = archive.status == "complete" and archive.method == "abc"
    rows = []
    for chosen, values, before, recorded in zip(
        sets, replayed, kept, archive.accepted["distance"], strict=True
    ):
        distance = criteria.distance(values)
        if (differs := ~np.isclose(values, before, 10.0 ** (2 - DIGITS), 0)).any():
            k = int(differs.argmax())
            problem = f"{criteria.keys[k]} is {values[k]:.9g}, but fit.csv has {before[k]:.9g}"
        elif must_fit and distance > 0:
            problem = f"outside {criteria.describe(criteria.worst(values))}"
        elif not np.isclose(distance, recorded, 1e-6, 0):
            problem = f"accepted.csv has distance {recorded:.9g}"
        else:
            problem = "shares its seed with another set" * (seeds[chosen.seed.root] > 1)
        rows.append((archive.location, chosen.number, distance, archive.status, problem))
    return pd.DataFrame(rows, columns=["location", "set", "distance", "status", "problem"])
