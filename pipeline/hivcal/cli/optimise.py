"""`hivcal optimise`."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import hivcal
from hivcal.cli.options import (
    ONE_ARCHIVE_HELP,
    Cluster,
    Out,
    Seed,
    Workers,
    app,
    given,
    print_table,
)


@app.command()
def optimise(
    archive: Annotated[str, Argument(help=ONE_ARCHIVE_HELP)],
    budget: Annotated[str, Option(help="A share of current spending, or an amount a year: 150m.")],
    out: Out,
    study: Annotated[Path | None, Option(help="Programmes, prices or your own model.")] = None,
    objective: Annotated[
        str | None, Option(help="dalys, infections, deaths or life-years. Default: the study's.")
    ] = None,
    keep: Annotated[
        list[str] | None, Option(help="A programme that may not be cut. Repeatable.")
    ] = None,
    seed: Seed = None,
    workers: Workers = None,
    cluster: Cluster = None,
) -> None:
    """Find the mix of programmes that does most within a budget. Run again, it continues.

    Example: hivcal optimise MWI --budget 70% --out malawi
    """
    with redirect_stdout(sys.stderr):  # a user's model may print
        results = hivcal.optimise(**given(locals()))
    print_table(results.allocation)
    print(*results.answer, f"Report: {results.report}", sep="\n", file=sys.stderr)
