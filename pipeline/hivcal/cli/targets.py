"""`hivcal targets`: import and check targets."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from hivcal.cli.options import Model
from hivcal.errors import InputError

app = typer.Typer(
    help="Import and check targets.\n\nExample: hivcal targets import unaids.xlsx --country KEN",
    no_args_is_help=True,
)


@app.command("import")
def import_(
    files: Annotated[
        list[Path], Argument(help="Tables (CSV, TSV, Excel), Spectrum PJNZ or targets files.")
    ],
    country: Annotated[list[str] | None, Option(help="ISO3 code, name or all. Repeatable.")] = None,
    indicator: Annotated[list[str] | None, Option(help="Such as prevalence. Repeatable.")] = None,
    year: Annotated[str | None, Option(help="A year, or a span like 2004-2013.")] = None,
    sex: Annotated[str | None, Option(help="both, female or male.")] = None,
    age: Annotated[str | None, Option(help="Such as 15-49, 15+ or all.")] = None,
    as_age: Annotated[
        str | None, Option(help="Let all-ages proportions stand for this age, such as 15+.")
    ] = None,
    unit: Annotated[
        str | None, Option(help="percent, fraction, per-1000, number, thousands or millions.")
    ] = None,
    tolerance: Annotated[
        str | None, Option(help="For values without bounds: a share of the value, like 10%.")
    ] = None,
    sample_size: Annotated[
        int | None, Option(help="For proportions without bounds: people tested.")
    ] = None,
    design_effect: Annotated[float, Option(help="Divides the sample size.")] = 1.0,
    region: Annotated[
        str | None, Option(help="Take this province, or this of tables side by side.")
    ] = None,
    group: Annotated[str | None, Option(help="Put every row in this group.")] = None,
    population: Annotated[
        Path | None, Option(help="Folder of UN population files, to add prevalence at 15+.")
    ] = None,
    keep_unbounded: Annotated[
        bool, Option("--keep-unbounded", help="Keep values without bounds, with blank ones.")
    ] = False,
    column: Annotated[
        list[str] | None, Option(help="A column's role, like estimate=prev or year=B. Repeatable.")
    ] = None,
    where: Annotated[
        list[str] | None, Option(help="Keep rows, like province=Nyanza. Repeatable.")
    ] = None,
    recode: Annotated[
        list[str] | None, Option(help="Replace cells, like sex:0=male,1=female. Repeatable.")
    ] = None,
    sheet: Annotated[str | None, Option(help="Read only this sheet; * is any text.")] = None,
    header: Annotated[
        int | None, Option(min=0, help="The last row of the headings; 0 if there are none.")
    ] = None,
    columns: Annotated[
        str | None, Option(help="A saved column file, or a shipped one such as unaids-2025.")
    ] = None,
    save_columns: Annotated[
        Path | None, Option(help="Save how the table was read, for --columns.")
    ] = None,
    explain: Annotated[
        bool, Option("--explain", help="Say how each column was read, and why.")
    ] = False,
) -> None:
    """Read downloads, or targets files, and print targets.

    --indicator, --year, --sex and --age select rows, and stand in where a file does not say.

    Example: hivcal targets import unaids.xlsx --country KEN --indicator prevalence > KEN.csv
    """
    from hivcal.files import csv_text, parse_number
    from hivcal.targets import import_targets
    from hivcal.targets.downloads.column_file import pairs, recodings

    targets = import_targets(
        files,
        country,
        indicator=indicator,
        year=None if year is None else _years(year),
        sex=sex,
        age=age,
        as_age=as_age,
        unit=unit,
        tolerance=None if tolerance is None else parse_number(tolerance, "--tolerance"),
        sample_size=sample_size,
        design_effect=design_effect,
        region=region,
        group=group,
        population=population,
        keep_unbounded=keep_unbounded,
        columns=columns,
        column=pairs(column or [], "--column", "estimate=prev"),
        where=pairs(where or [], "--where", "province=Nyanza"),
        recode=recodings(recode or []),
        sheet=sheet,
        header=header,
        save_columns=save_columns,
        explain=explain,
    )
    sys.stdout.write(csv_text(targets))


@app.command()
def check(
    file: Annotated[Path, Argument(help="A targets file.")],
    country: Annotated[str | None, Option(help="Check only this country.")] = None,
    agents: Annotated[int, Option(help="Simulated people alive in 2014.")] = 25_000,
    study: Annotated[Path | None, Option(help="Whose model and priors to check against.")] = None,
    runs: Annotated[int, Option(min=0, help="From the priors, for each country.")] = 60,
    model: Model = None,
) -> None:
    """Find targets that are invalid, conflict, are too narrow or lie beyond the priors.

    Errors give exit status 2, and warnings 0.

    Example: hivcal targets check KEN.csv --agents 50000
    """
    from hivcal.commands.check_targets import check_targets
    from hivcal.files import csv_text

    findings = check_targets(file, country, agents, study=study, runs=runs, model=model)
    sys.stdout.write(csv_text(findings))
    errors = findings[findings["severity"] == "error"]
    tally = f"errors: {len(errors)}, warnings: {len(findings) - len(errors)}"
    if len(errors):
        rows, message = errors.iloc[0][["rows", "message"]]
        raise InputError(f"{file}, row {rows.replace(' ', ' and ')}: {message} ({tally})")
    print(f"{file}: {tally}", file=sys.stderr)


def _years(text: str) -> tuple[int, int]:
    from hivcal.targets.schema import parse_year

    first, dash, last = text.partition("-")
    return parse_year(first), parse_year(last if dash else first)
