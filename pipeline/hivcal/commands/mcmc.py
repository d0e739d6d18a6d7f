"""`hivcal mcmc`."""

import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from hivcal.archive.contents import Archive
from hivcal.archive.reading import ArchiveName, load_archive
from hivcal.archive.replay import problem_of
from hivcal.calibration.priors import Priors
from hivcal.commands.steps.session import open_session
from hivcal.diagnostics.comparison import compare, sentences
from hivcal.diagnostics.opinion import Opinion, Sampler
from hivcal.digest import digest
from hivcal.errors import BudgetSpent, InputError
from hivcal.files import csv_text, write_atomically, write_parquet
from hivcal.files.text import FilePath
from hivcal.report.opinion_chart import write_figure
from hivcal.study.opening import StudyName, study_for
from hivcal.targets.locations import country_name

STORED_STEPS = 500  # of the chain, evenly spaced, at most


@dataclass(frozen=True)
class SecondOpinion:
    comparison: pd.DataFrame  # a row for each parameter
    chain: pd.DataFrame  # step, walker, then the parameters
    emulator: pd.DataFrame | None  # its checks; None for a deterministic model
    status: str  # complete or emulator_failed
    figure: Path
    summary: list[str]


def mcmc(
    archive: ArchiveName,
    *,
    out: FilePath,
    study: StudyName = None,
    runs: int = 3000,
    max_steps: int = 50_000,
    seed: int | None = None,
    workers: int | None = None,
    cluster: FilePath | None = None,
    progress: bool = True,
) -> SecondOpinion:
    """Sample an archive's posterior with emcee, and compare. Run again, it reuses its runs.

    Raises `BudgetSpent`, and summarises nothing, if the chain has not converged in `max_steps`.
    """
    opened = load_archive(archive)
    _check(opened, runs, max_steps)
    study = study_for([opened], study, seed)
    problem = problem_of(opened, study.simulator_of(opened))
    name = digest([opened.id, opened.manifest["hashes"], study.seed])
    with open_session(study, out, workers, cluster, progress) as session:
        kept_in = session.out / "work" / opened.location / "mcmc" / f"{name}.jsonl"
        rng = np.random.default_rng([study.seed, int(opened.id[:8], 16)])
        settings = study.calibration.mcmc
        sampler = Sampler(
            opened, problem, settings, max_steps, rng, session.pool, session.progress, kept_in
        )
        opinion = sampler.direct() if problem.simulator.deterministic else sampler.emulated(runs)
        folder = session.out / "mcmc" / opened.location
        shutil.rmtree(folder, ignore_errors=True)
        if opinion.chain.problem:
            raise BudgetSpent(
                f"{opened.location}: {opinion.chain.problem}, so it is not summarised. Raise "
                "--max-steps and run again; the model's runs are kept"
            )
        result = _write(opened, problem.priors, opinion, folder)
        session.progress.say("\n".join([*result.summary, f"Tables and figure: {folder}"]))
    return result


def _check(archive: Archive, runs: int, max_steps: int) -> None:
    if runs < 0 or max_steps < 1:
        raise InputError("--runs cannot be negative, and --max-steps must be at least 1")
    if archive.method == "priors":
        raise InputError(f"{archive.path}: its sets are draws from the priors, and fit nothing")
    if archive.status != "complete":
        raise InputError(
            f"{archive.path}: is {archive.status}, so it has no posterior to compare with; "
            "finish its calibration first"
        )


def _write(archive: Archive, priors: Priors, opinion: Opinion, folder: Path) -> SecondOpinion:
    scores, checks = opinion.chain.scores, opinion.checks
    failed = checks is not None and not checks["passed"].all()
    status = "emulator_failed" if failed else "complete"
    table = compare(archive, priors, scores).assign(status=status)
    summary = sentences(archive, opinion, table)
    steps = range(0, len(scores), -(-len(scores) // STORED_STEPS))
    own = [f"chain:{name}" if name in priors.names else name for name in ("step", "walker")]
    chain = pd.DataFrame(
        dict(zip(own, (step, walker), strict=True)) | priors.values(point)
        for step in steps
        for walker, point in enumerate(scores[step])
    )
    write_parquet(folder / "chain.parquet", chain)
    write_atomically(folder / "comparison.csv", csv_text(table, digits=8))
    if checks is not None:
        write_atomically(folder / "emulator.csv", csv_text(checks, digits=4))
    write_atomically(folder / "summary.txt", "\n".join(summary) + "\n")
    title = f"{country_name(archive.location)}: the archive beside emcee"
    title += "\n[The emulator failed its test: do not quote]" * failed
    write_figure(table, priors, title, folder / "comparison.png")
    return SecondOpinion(table, chain, checks, status, folder / "comparison.png", summary)
