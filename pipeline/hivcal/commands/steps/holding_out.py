"""The table of figures that were not fitted, kept so that new prices need no new simulation."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import pandas as pd

from hivcal.archive.contents import Archive
from hivcal.commands.steps.session import Session
from hivcal.diagnostics.held_out import beside, unseen_by
from hivcal.digest import digest
from hivcal.files import write_parquet
from hivcal.study.case import held_out_figures
from hivcal.study.settings import Study

Tables = dict[str, pd.DataFrame]  # by location


def figures_for(study: Study, archives: Sequence[Archive]) -> Tables:
    found = {}
    for archive in archives:
        figures = held_out_figures(study, study.simulator_of(archive))
        if figures is not None and len(figures := unseen_by(archive, figures)):
            found[archive.location] = figures
    return found


def compare_all(
    study: Study, archives: Sequence[Archive], figures: Mapping[str, pd.DataFrame], session: Session
) -> Tables:
    def compare(archive: Archive) -> pd.DataFrame:
        own = figures[archive.location]
        name = digest([archive.id, archive.manifest["hashes"], own.to_csv()])
        path = session.out / "work" / archive.location / f"held-out-{name}.parquet"
        with suppress(OSError, ValueError):
            return pd.read_parquet(path)
        table = beside(study.simulator_of(archive), archive, own, session.pool())
        write_parquet(path, table)
        return table

    wanted = [archive for archive in archives if archive.location in figures]
    return dict(zip(figures, session.each(compare, wanted) if wanted else [], strict=True))
