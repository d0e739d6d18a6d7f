"""An archive's sets beside figures that they were not fitted to."""

import numpy as np
import pandas as pd

from hivcal.archive.contents import Archive
from hivcal.archive.replay import criteria_in, replay
from hivcal.calibration.bands import key_of
from hivcal.cluster.pool import Pool
from hivcal.economics.intervals import estimate
from hivmodels.simulator import Key, Simulator


def unseen_by(archive: Archive, figures: pd.DataFrame) -> pd.DataFrame:
    """Those that are neither a target nor a limit of the archive."""
    seen = set(criteria_in(archive).keys)
    return figures.loc[[key_of(row) not in seen for row in figures.itertuples()]]


def beside(
    simulator: Simulator, archive: Archive, figures: pd.DataFrame, pool: Pool
) -> pd.DataFrame:
    """The figures, with the mean and interval of the sets."""
    keys = list(map(key_of, figures.itertuples()))
    values = replay(simulator, archive.sets(), keys, pool)["value"].to_numpy()
    mean, low, high = np.array(estimate(values.reshape(-1, len(keys))))
    table = figures[["group", *Key._fields, "source", "estimate", "low", "high"]]
    return table.assign(model_mean=mean, model_low=low, model_high=high).reset_index(drop=True)
