"""Writing the archives of `calibration.method: mcmc` and `priors`."""

import shutil
import time
from pathlib import Path
from typing import Any

import numpy as np

from hivcal.archive.case import Case
from hivcal.archive.writing import drafted, set_tables
from hivcal.calibration.sampling.methods import Sample, from_chain, from_priors
from hivcal.calibration.sampling.runs import Runs
from hivcal.calibration.staging import Trial
from hivcal.commands.steps.session import Session
from hivcal.errors import BudgetSpent


def sample_archive(case: Case, session: Session, quick: bool, work: Path, folder: Path) -> None:
    """Write the archive to `folder`, continuing from the runs in `work`."""
    began = time.thread_time()
    settings = case.settings.for_quick_look() if quick else case.settings
    runs = Runs(case.problem, settings, session.pool, session.progress, work / "runs.jsonl")
    rng = np.random.default_rng([*case.entropy(), *case.location.encode()])
    if settings.method == "mcmc":
        sample = from_chain(runs, settings, rng, session.progress)
    else:
        count = min(settings.sets, settings.max_simulations) if quick else settings.sets
        sample = from_priors(runs, count, rng)
    if len(sample.scores) < 2:
        raise BudgetSpent(
            f"{case.location}: the budget ended after {runs.count} runs, before 2 had met the "
            "limits. Check them, or raise calibration.max_simulations or max_minutes"
        )
    status = "quick" if quick else "budget_spent" if sample.problem else "complete"
    seconds = session.pool().lap_cpu_seconds() if runs.used_workers else time.thread_time() - began
    facts = {
        "status": status,
        "cpu_seconds": round(runs.earlier_cpu_seconds + seconds, 1),
        "simulations": runs.count,
        "failed_simulations": runs.failures,
        **sample.facts,
        "blocking": [sample.problem] if sample.problem else [],
        "generations": [],
    }
    _write(folder, case, sample, facts | _lineage(case))
    if status == "complete":
        shutil.rmtree(work)


def _lineage(case: Case) -> dict[str, Any]:
    if (parent := case.parent) is None:
        return {}
    how = {"strategy": "wide", "still_accepted": None, "reason": "MCMC starts from the priors"}
    return {"parent": parent.as_parent() | how}


def _write(folder: Path, case: Case, sample: Sample, facts: dict[str, Any]) -> None:
    distance = case.problem.criteria.distance
    draws = [
        Trial(scores.tolist(), int(seed), values=values.tolist(), distance=distance(values))
        for scores, seed, values in zip(sample.scores, sample.seeds, sample.outputs, strict=True)
    ]
    sets, posterior = draws[: case.settings.sets], [] if sample.problem else draws
    tables = set_tables(case, sets, np.ones(len(sets)), posterior, np.ones(len(posterior)))
    with drafted(folder, case, tables, facts):
        pass
