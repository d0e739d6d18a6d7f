"""Targets that the model cannot produce, or that runs from the priors do not come near."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hivcal.calibration.bands import key_of
from hivcal.errors import InputError
from hivcal.study.case import model_and_priors
from hivcal.study.settings import Study
from hivcal.targets.findings import Finding, span, stated
from hivmodels.simulator import ModelInputError, Seed


def out_of_reach(bands: pd.DataFrame, study: Study, runs: int) -> Iterator[Finding]:
    """For one country's bands. A few runs miss the priors' extremes, so these are warnings."""
    location = bands["location"].iloc[0]
    try:
        simulator, _, priors, _ = model_and_priors(study, location)
    except InputError as error:
        yield Finding("warning", "unchecked", (), f"not checked against priors: {error}")
        return
    usable = []
    for band in bands.itertuples():
        try:
            simulator.check_key(key_of(band))
            usable.append(band)
        except ModelInputError as error:
            yield Finding("warning", "unusable", (band.Index,), str(error))
    if not usable:
        return
    priors, keys = priors.for_targets_to(bands["year"].max()), list(map(key_of, usable))
    draws = np.random.default_rng(study.seed).standard_normal((runs, len(priors.names)))
    values = np.array([simulator.run(priors.values(z), Seed(k), keys) for k, z in enumerate(draws)])
    for band, lowest, highest in zip(usable, values.min(axis=0), values.max(axis=0), strict=True):
        if band.high < lowest or band.low > highest:
            message = (
                f"{stated(band)}, but {runs} runs from the priors gave {span(lowest, highest)}"
            )
            yield Finding("warning", "unreached", (band.Index,), message)
