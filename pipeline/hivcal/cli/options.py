"""What the commands share: their options, and how they print."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

if TYPE_CHECKING:
    import pandas as pd

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

StudyFile = Annotated[Path | None, Argument(help="A study file. Default: the paper's study.")]
Out = Annotated[Path, Option(help="The folder to write to.")]
Country = Annotated[list[str] | None, Option(help="ISO3 code, name or all. Repeatable.")]
Model = Annotated[str | None, Option(help="An installed model. Default: stdsim.")]
Round = Annotated[
    int | None, Option(help="2025: targets, priors and prices through 2024. Default: to 2013.")
]
Seed = Annotated[int | None, Option(help="Fixes every random number. Default: 1.")]
Workers = Annotated[int | None, Option(help="Worker processes. Default: one for each core.")]
Cluster = Annotated[Path | None, Option(help="A cluster file, such as dask_cluster.yaml.")]
Quick = Annotated[bool, Option("--quick", help="A small budget, and the closest sets.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace a calibration in --out.")]
From = Annotated[
    str | None, Option("--from", help="Start from what this archive learned, not from the priors.")
]
LocalWorkers = Annotated[int | None, Option("--workers", help="Worker processes. Default: none.")]
ModelStudy = Annotated[
    Path | None, Option("--study", help="The study that supplies a model that is not installed.")
]
ARCHIVE_HELP = "An archive's folder or zip file, or a shipped one: KEN, KEN-2025, all or all-2025."
ONE_ARCHIVE_HELP = "An archive's folder or zip file, or a shipped one: KEN or KEN-2025."


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    """A command's options, for the function of its name, which has the defaults."""
    return {name: value for name, value in options.items() if value is not None}


def print_table(table: "pd.DataFrame", digits: int | None = None) -> None:
    from hivcal.archive.contents import DIGITS
    from hivcal.files import csv_text

    sys.stdout.write(csv_text(table, digits or DIGITS))
