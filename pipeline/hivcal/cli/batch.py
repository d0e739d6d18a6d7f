"""Commands for batch systems."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import hivcal
from hivcal.cli.options import (
    Cluster,
    Country,
    From,
    Model,
    Out,
    Overwrite,
    Quick,
    Round,
    Seed,
    StudyFile,
    app,
    given,
    print_table,
)


@app.command()
def submit(
    out: Out,
    study: StudyFile = None,
    cluster: Cluster = None,
    country: Country = None,
    model: Model = None,
    seed: Seed = None,
    workers: Annotated[int | None, Option(help="Default: as in the cluster file.")] = None,
    quick: Quick = False,
    overwrite: Overwrite = False,
    calibrate_only: Annotated[bool, Option("--calibrate-only", help="Do not project.")] = False,
    array: Annotated[bool, Option("--array", help="One job for each country.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Only print the job's script.")] = False,
    start_from: From = None,
    round: Round = None,
) -> None:
    """Send a run to Slurm, PBS, SGE or LSF. Near its time limit it queues itself again.

    Example: hivcal submit study.yaml --cluster dask_cluster.yaml --out results
    """
    script, job = hivcal.submit(**given(locals()))
    if job is None:
        sys.stdout.write(script)
    else:
        print(job)
        print(
            f"submitted job {job}; follow it with `hivcal status`, or in {out / 'logs'}",
            file=sys.stderr,
        )


@app.command()
def status(out: Annotated[Path, Argument(help="The folder that a job writes to.")]) -> None:
    """Show how far a job is, without disturbing it.

    Example: hivcal status results
    """
    print_table(hivcal.status(out))
