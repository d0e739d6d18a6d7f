"""`hivcal run`."""

from typing import TYPE_CHECKING

from hivcal.archive.reading import ArchiveName
from hivcal.commands.steps.calibrating import calibrate_all, raise_if_spent
from hivcal.commands.steps.reporting import project_and_report
from hivcal.commands.steps.session import open_session
from hivcal.files.text import FilePath
from hivcal.study.case import load_cases, locations_of
from hivcal.study.opening import Countries, StudyName, open_study
from hivcal.study.plans import checked_projection

if TYPE_CHECKING:
    from hivcal.report.results import Results


def run(
    study: StudyName = None,
    *,
    out: FilePath,
    country: Countries = (),
    model: str | None = None,
    round: int | None = None,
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
    study = open_study(study, model=model, round=round, seed=seed)
    cases = load_cases(study, locations_of(study, country), start_from)
    for case in cases:
        checked_projection(study, case.model, case.problem.simulator, case.targets)
    with open_session(study, out, workers, cluster, progress) as session:
        archives = calibrate_all(cases, session, quick, overwrite)
        results = project_and_report(study, archives, session)
    raise_if_spent(archives)
    return results
