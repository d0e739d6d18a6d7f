"""`hivcal project`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from hivcal.archive.reading import ArchiveName, load_archives
from hivcal.commands.steps.reporting import project_and_report
from hivcal.commands.steps.session import open_session
from hivcal.files.text import FilePath
from hivcal.study.opening import StudyName, study_for

if TYPE_CHECKING:
    from hivcal.report.results import Results


def project(
    archives: ArchiveName | Sequence[ArchiveName],
    *,
    out: FilePath,
    study: StudyName = None,
    seed: int | None = None,
    workers: int | None = None,
    cluster: FilePath | None = None,
    progress: bool = True,
) -> "Results":
    """Project, cost and report. The study gives scenarios and prices; the archive, the model."""
    opened = load_archives([archives] if isinstance(archives, ArchiveName) else archives)
    study = study_for(opened, study, seed=seed)
    with open_session(study, out, workers, cluster, progress) as session:
        return project_and_report(study, opened, session)
