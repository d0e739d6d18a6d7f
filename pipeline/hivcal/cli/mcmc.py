"""`hivcal mcmc`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import hivcal
from hivcal.cli.options import Cluster, Out, Seed, Workers, app, given, print_table


@app.command()
def mcmc(
    archive: Annotated[str, Argument(help="An archive folder, or a shipped one's country code.")],
    out: Out,
    study: Annotated[Path | None, Option(help="Gives calibration.mcmc, or your model.")] = None,
    runs: Annotated[int, Option(help="New runs that the emulator learns from.")] = 3000,
    max_steps: Annotated[int, Option(help="Of the chain, warm-up included.")] = 50_000,
    seed: Seed = None,
    workers: Workers = None,
    cluster: Cluster = None,
) -> None:
    """A second opinion: sample an archive's posterior with emcee, and compare the two.

    Example: hivcal mcmc NGA --out nigeria
    """
    opinion = hivcal.mcmc(**given(locals()))
    print_table(opinion.comparison, digits=8)
