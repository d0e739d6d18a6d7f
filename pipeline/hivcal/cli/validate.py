"""`hivcal validate`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import hivcal
from hivcal.cli.options import (
    Cluster,
    Country,
    Model,
    Out,
    Overwrite,
    Quick,
    Round,
    Seed,
    StudyFile,
    Workers,
    app,
    given,
    print_table,
)


@app.command()
def validate(
    out: Out,
    study: StudyFile = None,
    country: Country = None,
    model: Model = None,
    truths: Annotated[
        int | None, Option(help="Recover this many known parameter sets; each is a calibration.")
    ] = None,
    fit_through: Annotated[
        int | None, Option(help="Fit up to this year, and score the targets after it.")
    ] = None,
    archive: Annotated[
        str | None, Option(help="Fit nothing: score this archive on --targets.")
    ] = None,
    targets: Annotated[
        list[Path] | None, Option(help="A targets file with later years. Repeatable.")
    ] = None,
    seed: Seed = None,
    workers: Workers = None,
    cluster: Cluster = None,
    quick: Quick = False,
    overwrite: Overwrite = False,
    round: Round = None,
) -> None:
    """Test a calibration on synthetic bands, and on later years. Run again, it continues.

    By default it does both, with 20 truths and the last fifth of the years.

    Example: hivcal validate --country KEN --fit-through 2008 --out kenya
    """
    validation = hivcal.validate(**given(locals()))
    print_table(validation.summary, digits=4)
