"""Projecting archives into an output folder, where earlier projections are kept and reused."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hivcal.archive.contents import Archive
from hivcal.commands.steps.session import Session
from hivcal.economics.noise import Noise, scaled_residuals
from hivcal.economics.outcomes import outcomes_by_location
from hivcal.errors import InputError
from hivcal.projection.running import kept_values
from hivcal.projection.scenarios import Projection, long_table
from hivcal.study.plans import checked_projection
from hivcal.study.settings import Study
from hivmodels.simulator import Values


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


def project_all(
    study: Study, archives: Sequence[Archive], session: Session, kept_in: str = "projections"
) -> pd.DataFrame:
    """The projections of every archive. New prices or an interruption need no new simulation."""
    return table_of(run_all(study, archives, session, kept_in, noise_sets=0))


def table_of(runs: Sequence[Runs]) -> pd.DataFrame:
    return pd.concat([part.table() for part in runs], ignore_index=True)


def run_all(
    study: Study, archives: Sequence[Archive], session: Session, kept_in: str, noise_sets: int
) -> list[Runs]:
    locations = [archive.location for archive in archives]
    if twice := [code for code in locations if locations.count(code) > 1]:
        raise InputError(f"two of the archives are of {twice[0]}: project them separately")
    plans = {
        a.location: checked_projection(study, a.model, study.simulator_of(a), a.targets)
        for a in archives
    }

    def run(archive: Archive) -> Runs:
        plan, sets = plans[archive.location], len(archive.accepted)
        replicates = 1 if plan.simulator.deterministic else study.projection.replicates
        counts = [sets] * replicates
        if replicates == 1 and noise_sets and not plan.simulator.deterministic:
            counts.append(min(noise_sets, sets))
        folder = session.out / "work" / archive.location / kept_in
        values = kept_values(archive, plan, counts, session.pool, session.progress, folder)
        return Runs(archive, plan, values, replicates)

    return session.each(run, archives)
