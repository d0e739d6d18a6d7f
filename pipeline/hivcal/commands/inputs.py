"""`hivcal inputs`."""

import pandas as pd

from hivcal.errors import InputError
from hivcal.study.case import inputs_of, locations_of, model_and_priors, source_file
from hivcal.study.opening import StudyName, open_study


def inputs(
    study: StudyName = None, *, country: str | None = None, model: str | None = None
) -> pd.DataFrame:
    """Every input of the model for one country, with its unit, status and source."""
    study = open_study(study, model=model)
    location = locations_of(study, country or ())[0]
    try:
        source_file(study, "priors", location)
    except InputError:  # listing the inputs is how a user finds out what can have a prior
        simulator = study.make_simulator(location, inputs_of(study, location))
    else:
        simulator = model_and_priors(study, location)[0]
    columns = ["name", "value", "unit", "status", "source"]
    return pd.DataFrame(simulator.describe_inputs(), columns=columns)
