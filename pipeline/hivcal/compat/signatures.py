"""Released functions that the layers now offer with other arguments, or no longer need."""

from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hivcal.archive.case import build_simulator
from hivcal.archive.contents import Archive
from hivcal.archive.replay import check_sets, problem_of, simulator_from
from hivcal.calibration.sampling import runs
from hivcal.calibration.settings import CalibrationSettings, McmcSettings
from hivcal.calibration.staging import Problem
from hivcal.cluster.pool import Pool
from hivcal.commands.steps import projecting, reporting, varying
from hivcal.commands.steps.session import Session
from hivcal.diagnostics import opinion
from hivcal.economics.settings import EconomicsSettings
from hivcal.progress import Progress
from hivcal.projection.running import project_replicates
from hivcal.projection.scenarios import Projection, long_table, project_set
from hivcal.sensitivity.changes import Change, with_change
from hivcal.sensitivity.prices import multiple
from hivcal.sensitivity.unit_costs import draw_quantiles
from hivcal.study.external.source import Source
from hivcal.study.models import last_opened
from hivcal.study.settings import Study
from hivcal.validation.forecast import score_sets
from hivmodels.simulator import Simulator, Values


def project_archive(
    archive: Archive, projection: Projection, pool: Pool, progress: Progress
) -> pd.DataFrame:
    """One run of each set, without the replicates and the stored work of `project_all`."""
    sets, count = archive.sets(), len(projection.scenarios)
    progress.start(f"{archive.location} projections", len(sets) * count)
    values = []
    for result in pool.map(project_set, pool.share(projection), sets):
        values.append(result)
        progress.update(len(values) * count)
    progress.finish()
    return long_table(archive, projection, archive.accepted["set"], np.array(values))


def draw_multipliers(items: Sequence[str], settings: EconomicsSettings, seed: int) -> np.ndarray:
    """A Latin hypercube of multiples of each unit cost, [draw, item]."""
    quantiles = draw_quantiles(len(items), settings.draws, seed)
    return multiple(quantiles, settings.cost_distribution, *settings.cost_range)


def run_replicates(
    archive: Archive, plan: Projection, counts: Mapping[int, int], session: Session, stem: Path
) -> dict[int, Values]:
    return project_replicates(archive, plan, counts, session.pool, session.progress, stem)


class Runs(runs.Runs):
    def __init__(
        self, problem: Problem, budget: CalibrationSettings, session: Session, path: Path
    ) -> None:
        super().__init__(problem, budget, session.pool, session.progress, path)


class Sampler(opinion.Sampler):
    def __init__(
        self,
        archive: Archive,
        problem: Problem,
        settings: McmcSettings,
        max_steps: int,
        rng: np.random.Generator,
        session: Session,
        kept_in: Path,
    ) -> None:
        pool, progress = session.pool, session.progress
        super().__init__(archive, problem, settings, max_steps, rng, pool, progress, kept_in)
        self.session = session


# In the release, a model's name stood for the `simulator` of the last study opened with that name.


def supply(name: str, source: Source | None) -> None:
    if source is None:
        last_opened.pop(name, None)
    else:
        last_opened[name] = source


def model_class(name: str) -> type[Simulator]:
    return _knowing(Study()).find_model(name)


def make_simulator(name: str, location: str, inputs: Mapping[str, Any], where: str) -> Simulator:
    return build_simulator(model_class(name), location, inputs, where)


def simulator_of(archive: Archive) -> Simulator:
    return simulator_from(archive, model_class(archive.model))


def problem_in(archive: Archive) -> Problem:
    return problem_of(archive, simulator_of(archive))


def verify_sets(archive: Archive, pool: Pool) -> pd.DataFrame:
    return check_sets(simulator_of(archive), archive, pool)


def varied(archive: Archive, change: Change) -> Archive:
    return with_change(archive, change, model_class(archive.model))


def score(archive: Archive, later: pd.DataFrame, pool: Pool) -> pd.DataFrame:
    return score_sets(simulator_of(archive), archive, later, pool)


def _knowing(study: Study) -> Study:
    return study if study.simulator else study.with_sources(last_opened)


def _with_opened_models(step: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(step)
    def released(study: Study, *arguments: Any, **named: Any) -> Any:
        return step(_knowing(study), *arguments, **named)

    return released


project_all = _with_opened_models(projecting.project_all)
project_and_report = _with_opened_models(reporting.project_and_report)
one_way = _with_opened_models(varying.one_way)
variations = _with_opened_models(varying.variations)
varied_archives = _with_opened_models(varying.varied_archives)
