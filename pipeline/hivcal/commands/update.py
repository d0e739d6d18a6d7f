"""`hivcal update`."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from hivcal.archive.contents import Archive
from hivcal.archive.reading import ArchiveName, load_archive
from hivcal.commands.steps.calibrating import calibrate_all, raise_if_spent
from hivcal.commands.steps.projecting import project_all
from hivcal.commands.steps.reporting import project_and_report
from hivcal.commands.steps.session import Session, open_session
from hivcal.files import csv_text, write_atomically
from hivcal.files.text import FilePath, one_or_many
from hivcal.study.opening import StudyName, study_for
from hivcal.study.plans import checked_projection
from hivcal.study.revision import refuse_own_folder, revised_case
from hivcal.study.settings import Study
from hivcal.updating.changes import Side, changes


def update(
    archive: ArchiveName,
    *,
    targets: FilePath | Sequence[FilePath],
    out: FilePath,
    study: StudyName = None,
    seed: int | None = None,
    workers: int | None = None,
    cluster: FilePath | None = None,
    quick: bool = False,
    overwrite: bool = False,
    progress: bool = True,
) -> pd.DataFrame:
    """Recalibrate with new or revised targets, project, report, and return what moved.

    Raises `BudgetSpent` as `run` does.
    """
    parent = load_archive(archive)
    study = study_for([parent], study, seed)
    refuse_own_folder(parent, Path(out))
    files = list(map(Path, one_or_many(targets)))
    case = revised_case(parent, files, study)
    plan = checked_projection(study, case.model, case.problem.simulator, case.targets)
    with open_session(study, out, workers, cluster, progress) as session:
        (child,) = calibrate_all([case], session, quick, overwrite)
        table = _compare(parent, child, study.with_scenarios(plan.scenarios), session)
    raise_if_spent([child])
    return table


def _compare(parent: Archive, child: Archive, study: Study, session: Session) -> pd.DataFrame:
    after = Side(child, project_and_report(study, [child], session).tables)
    earlier = project_all(study, [parent], session, kept_in="parent")
    # Both import matplotlib, which is slow.
    from hivcal.report.analysis import analyse
    from hivcal.report.changes_page import write_changes_page

    before = Side(parent, analyse(earlier, [parent], study.economics, study.seed).tables())
    table = changes(before, after)
    write_atomically(session.out / "changes.csv", csv_text(table, digits=8))
    write_changes_page(parent, child, table, session.out / "changes.html")
    session.progress.say(f"What moved: {session.out / 'changes.html'}")
    return table
