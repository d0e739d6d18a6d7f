"""Projecting archives into an output folder, where earlier projections are kept and reused."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hivcal.archive.contents import Archive
from hivcal.archive.replay import simulator_of
from hivcal.digest import digest
from hivcal.economics.appraisal import check_effect
from hivcal.economics.comparisons import find_reference
from hivcal.economics.costs import load_costs
from hivcal.economics.noise import Noise, scaled_residuals
from hivcal.economics.outcomes import outcomes_by_location
from hivcal.economics.thresholds import load_thresholds
from hivcal.errors import InputError
from hivcal.files import write_parquet
from hivcal.projection.running import run_replicates
from hivcal.projection.scenarios import Projection, long_table, plan_projection
from hivcal.sensitivity.changes import check_names
from hivcal.session import Session
from hivcal.study.settings import Study
from hivmodels.simulator import Simulator, Values

if TYPE_CHECKING:
    from hivcal.results import Results


@dataclass(frozen=True)
class Runs:
    """What was simulated for one archive."""

    archive: Archive
    plan: Projection
    values: list[Values]  # by replicate, [set, scenario, key]
    replicates: int  # that are averaged; one more may serve only to measure the noise

    def table(self) -> pd.DataFrame:
        mean = np.mean(self.values[: self.replicates], axis=0)
        return long_table(self.archive, self.plan, self.archive.accepted["set"], mean)

    def noise(self) -> Noise | None:
        if len(self.values) == 1:
            return None
        sets = len(self.values[-1])
        residuals = scaled_residuals(np.array([v[:sets] for v in self.values]), self.replicates)
        table = long_table(self.archive, self.plan, range(len(residuals)), residuals)
        return Noise(outcomes_by_location(table)[0], sets, self.replicates)


def checked_projection(
    study: Study, model: str, simulator: Simulator, targets: pd.DataFrame
) -> Projection:
    """Also checks the prices, so that no mistake surfaces only after a long run."""
    projection = plan_projection(study, simulator, int(max(targets.get("year", ()), default=0)))
    indicators = list(dict.fromkeys(key.indicator for key in projection.keys))
    settings = study.economics.for_outputs(indicators)
    load_thresholds(settings, simulator.location)
    costs = load_costs(settings, model, [simulator.location], indicators)
    check_effect(settings, simulator.indicators[settings.effect_indicator].kind)
    find_reference(settings, [(s.name, s.variant) for s in projection.scenarios])
    try:
        check_names(settings, simulator)
    except InputError as error:
        raise InputError(f"{study.where('economics.one_way')}: {error}") from None
    return replace(projection, priced=frozenset([*costs["indicator"], settings.effect_indicator]))


def project_all(
    study: Study, archives: Sequence[Archive], session: Session, kept_in: str = "projections"
) -> pd.DataFrame:
    """The projections of every archive. New prices or an interruption need no new simulation."""
    return _table(_run_all(study, archives, session, kept_in, noise_sets=0))


def project_and_report(study: Study, archives: Sequence[Archive], session: Session) -> "Results":
    from hivcal.sensitivity.one_way import one_way, varied_archives  # which builds on this module

    varied_archives(study, archives)  # refuses a bad change before the long runs
    runs = _run_all(study, archives, session, "projections", study.projection.noise_sets)
    table = _table(runs)
    write_parquet(session.out / "results" / "projections.parquet", table)
    changes = one_way(study, archives, session, table) if study.economics.one_way else None
    # Both are slow to import.
    from hivcal.report.basis import Extras
    from hivcal.results import write_results

    plan = runs[0].plan
    noise = {part.archive.location: found for part in runs if (found := part.noise())}
    labels, keys = study.projection.labels, plan.keys
    extras = Extras(plan.scenarios, plan.simulator.deterministic, noise, changes, labels, keys)
    return write_results(table, archives, study.economics, session.out, study.seed, extras)


def _table(runs: Sequence[Runs]) -> pd.DataFrame:
    return pd.concat([part.table() for part in runs], ignore_index=True)


def _run_all(
    study: Study, archives: Sequence[Archive], session: Session, kept_in: str, noise_sets: int
) -> list[Runs]:
    locations = [archive.location for archive in archives]
    if twice := [code for code in locations if locations.count(code) > 1]:
        raise InputError(f"two of the archives are of {twice[0]}: project them separately")
    plans = {
        a.location: checked_projection(study, a.model, simulator_of(a), a.targets) for a in archives
    }

    def run(archive: Archive) -> Runs:
        plan, sets = plans[archive.location], len(archive.accepted)
        replicates = 1 if plan.simulator.deterministic else study.projection.replicates
        counts = [sets] * replicates
        if replicates == 1 and noise_sets and not plan.simulator.deterministic:
            counts.append(min(noise_sets, sets))
        folder = session.out / "work" / archive.location / kept_in
        return Runs(archive, plan, _kept(archive, plan, counts, session, folder), replicates)

    return session.each(run, archives)


def _kept(
    archive: Archive, plan: Projection, counts: list[int], session: Session, folder: Path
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
        values |= run_replicates(archive, plan, missing, session, folder / name)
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
