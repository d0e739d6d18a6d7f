"""`hivcal verify`."""

import pandas as pd

from hivcal.archive.reading import ArchiveName, load_archives
from hivcal.archive.replay import check_sets
from hivcal.commands.steps.session import own_pool
from hivcal.errors import HivcalError
from hivcal.study.opening import StudyName, study_for


def verify(
    archive: ArchiveName, *, study: StudyName = None, workers: int | None = None
) -> pd.DataFrame:
    """Check the checksums and run every set again. Raises `HivcalError` at any difference."""
    archives = load_archives([archive])
    study = study_for(archives, study)
    with own_pool(workers) as pool:
        tables = [check_sets(study.simulator_of(opened), opened, pool) for opened in archives]
    for opened, table in zip(archives, tables, strict=True):
        wrong = table[table["problem"] != ""]
        if len(wrong):
            raise HivcalError(
                f"{opened.path}: {len(wrong)} of {len(table)} sets fail; "
                f"set {wrong['set'].iloc[0]}: {wrong['problem'].iloc[0]}"
            )
    return pd.concat(tables, ignore_index=True).drop(columns="problem")
