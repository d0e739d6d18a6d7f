"""`hivcal validate`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from hivcal.archive.case import Case
from hivcal.archive.contents import Archive
from hivcal.archive.reading import ArchiveName, load_archive
from hivcal.commands.steps.session import Session, open_session
from hivcal.commands.steps.validating import Fitter, recover
from hivcal.errors import BudgetSpent, InputError
from hivcal.files import csv_text, write_atomically
from hivcal.files.text import FilePath, one_or_many
from hivcal.study.case import fitting_targets, load_case, locations_of
from hivcal.study.opening import StudyName, open_study, study_for
from hivcal.validation import forecast, recovery
from hivmodels.simulator import Simulator

TRUTHS = 20
WARNINGS = {
    "quick": "A quick look, with the closest sets: do not quote.",
    "budget_spent": "A budget ended before its fit was complete: do not quote.",
}


@dataclass(frozen=True)
class Validation:
    """The tables that were written, by file name without `.csv`, and what they say in words."""

    tables: dict[str, pd.DataFrame]
    sentences: list[str]

    @property
    def summary(self) -> pd.DataFrame:
        return self.tables["summary"]


@dataclass
class _Findings:
    tables: dict[str, list[pd.DataFrame]] = field(default_factory=dict)
    sentences: list[str] = field(default_factory=list)

    def add(self, test: str, table: pd.DataFrame, summary: pd.DataFrame, said: list[str]) -> None:
        location = table["location"].iloc[0]
        status = next((name for name in WARNINGS if name in set(table["status"])), "complete")
        summary.insert(0, "location", location)
        self.tables.setdefault("summary", []).append(summary.assign(status=status))
        self.tables.setdefault(test, []).append(table)
        warning = [WARNINGS[status]] if status in WARNINGS else []
        self.sentences += [f"{location}: {sentence}" for sentence in warning + said]

    def add_recovery(self, table: pd.DataFrame) -> None:
        summary = recovery.coverage(table)
        self.add("recovery", table, summary, list(recovery.sentences(table, summary)))

    def add_forecast(self, table: pd.DataFrame) -> None:
        self.add("forecast", table, forecast.mean_scores(table), list(forecast.sentences(table)))

    def write(self, session: Session) -> Validation:
        folder = session.out / "validation"
        tables = {name: pd.concat(parts, ignore_index=True) for name, parts in self.tables.items()}
        for name in {"recovery", "forecast"} - set(tables):
            (folder / f"{name}.csv").unlink(missing_ok=True)
        for name, table in tables.items():
            write_atomically(folder / f"{name}.csv", csv_text(table, digits=8))
        write_atomically(folder / "summary.txt", "\n".join(self.sentences) + "\n")
        session.progress.say("\n".join([*self.sentences, f"Tables: {folder}"]))
        return Validation(tables, self.sentences)


def validate(
    study: StudyName = None,
    *,
    out: FilePath,
    country: str | Sequence[str] = (),
    model: str | None = None,
    truths: int | None = None,
    fit_through: int | None = None,
    archive: ArchiveName | None = None,
    targets: FilePath | Sequence[FilePath] = (),
    seed: int | None = None,
    workers: int | None = None,
    cluster: FilePath | None = None,
    quick: bool = False,
    overwrite: bool = False,
    progress: bool = True,
) -> Validation:
    """Recover known parameters, and forecast years that were not fitted. Run again, it continues.

    `truths` asks for the first test and `fit_through` for the second; with neither, both are run.
    An `archive` is not fitted again, but scored on the later years of `targets`.
    If a fit spends its budget, the results are still written, and `BudgetSpent` is raised.
    """
    files = list(map(Path, one_or_many(targets)))
    findings = _Findings()
    if archive is not None or files:
        if archive is None or not files or country or (truths, fit_through) != (None, None):
            raise InputError(
                "--archive and --targets go together, and without --country, --truths or "
                "--fit-through"
            )
        opened = load_archive(archive)
        study = study_for([opened], study)
        simulator = study.simulator_of(opened)
        later = _later_targets(opened, simulator, files)
        with open_session(study, out, workers, cluster, progress) as session:
            findings.add_forecast(forecast.score_sets(simulator, opened, later, session.pool()))
            return findings.write(session)
    study = open_study(study, model=model, seed=seed)
    cases = [load_case(study, location) for location in locations_of(study, country)]
    plans = [_plan(case, truths, fit_through) for case in cases]
    with open_session(study, out, workers, cluster, progress) as session:
        for case, plan in zip(cases, plans, strict=True):
            _run_tests(case, *plan, Fitter(session, quick, overwrite), findings)
        result = findings.write(session)
    if any("budget_spent" in set(table["status"]) for table in result.tables.values()):
        raise BudgetSpent(
            f"some fits spent their budget, and the results in {Path(out) / 'validation'} say so. "
            "Raise calibration.max_simulations or max_minutes and run again to continue"
        )
    return result


def _plan(case: Case, truths: int | None, year: int | None) -> tuple[int, Case | None]:
    """The number of truths, and the case to fit for the forecast."""
    if case.settings.method == "priors":
        raise InputError("calibration.method is priors, so there is no fit to validate")
    if truths is not None and truths < 1:
        raise InputError(f"--truths must be at least 1, not {truths}")
    if truths is None and year is None:
        truths, year = TRUTHS, forecast.default_year(case.targets)
    return truths or 0, None if year is None else forecast.cut_at(case, year)


def _run_tests(
    case: Case, truths: int, earlier: Case | None, fitter: Fitter, findings: _Findings
) -> None:
    if truths:
        findings.add_recovery(recover(case, truths, fitter))
    if earlier is not None:
        year = earlier.targets["year"].max()
        archive = fitter.fit(earlier, f"through-{year}")
        later = case.targets[case.targets["year"] > year]
        simulator, pool = case.problem.simulator, fitter.session.pool()
        findings.add_forecast(forecast.score_sets(simulator, archive, later, pool))


def _later_targets(archive: Archive, simulator: Simulator, files: list[Path]) -> pd.DataFrame:
    if archive.targets.empty:
        raise InputError(f"{archive.path}: its sets are draws from the priors, and fit nothing")
    last = archive.targets["year"].max()
    tables = [fitting_targets(path, simulator) for path in files]
    for path, table in zip(files, tables, strict=True):
        if table["year"].max() <= last:
            raise InputError(f"{path}: has no targets after {last}, the last year that was fitted")
    return pd.concat([table[table["year"] > last] for table in tables])
