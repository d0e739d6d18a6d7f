"""`hivcal calibrate`."""

from hivcal.archive.contents import Archive
from hivcal.archive.reading import ArchiveName
from hivcal.commands.steps.calibrating import calibrate_all, raise_if_spent
from hivcal.commands.steps.session import open_session
from hivcal.files.text import FilePath
from hivcal.study.case import load_cases, locations_of
from hivcal.study.opening import Countries, StudyName, open_study


def calibrate(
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
) -> list[Archive]:
    """Fit each country and write its archive. Raises `BudgetSpent` as `run` does."""
    study = open_study(study, model=model, round=round, seed=seed)
    cases = load_cases(study, locations_of(study, country), start_from)
    with open_session(study, out, workers, cluster, progress) as session:
        archives = calibrate_all(cases, session, quick, overwrite)
    raise_if_spent(archives)
    return archives
