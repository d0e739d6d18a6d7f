"""`hivcal check`."""

import sys
from typing import Annotated

from typer import Option

import hivcal
from hivcal.cli.options import Country, Model, Seed, StudyFile, app, given, print_table
from hivcal.errors import InputError


@app.command()
def check(
    study: StudyFile = None,
    country: Country = None,
    model: Model = None,
    seed: Seed = None,
    runs: Annotated[int, Option(help="Parameter sets to try.")] = 5,
) -> None:
    """Find out whether a simulator is repeatable and produces the targets, before a long run.

    A failed check gives exit status 2, and a warning 0.

    Example: hivcal check study.yaml
    """
    table = hivcal.check(**given(locals()))
    print_table(table)
    failed = table[table["result"] == "failed"]
    tally = f"failed: {len(failed)}, warnings: {(table['result'] == 'warning').sum()}"
    if len(failed):
        raise InputError("{check}: {detail}".format_map(failed.iloc[0]) + f" ({tally})")
    print(f"{len(table)} checks, {tally}", file=sys.stderr)
