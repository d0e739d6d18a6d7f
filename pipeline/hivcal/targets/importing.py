"""`targets import`: downloads and targets files in, one table of targets out."""

import logging
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from hivcal.errors import InputError
from hivcal.files.sheets import read_sheets
from hivcal.files.text import FilePath, one_or_many
from hivcal.shipped import shipped
from hivcal.targets import schema
from hivcal.targets.derived import prevalence_from_counts
from hivcal.targets.downloads.column_file import Reading, read_column_file
from hivcal.targets.downloads.notes import Notes
from hivcal.targets.downloads.options import Options
from hivcal.targets.downloads.sheets import named_sheets, read_download
from hivcal.targets.locations import iso3
from hivcal.targets.reading import REQUIRED
from hivcal.targets.schema import KEY, VALUES
from hivcal.targets.spectrum.blocks import is_pjnz
from hivcal.targets.spectrum.estimates import read_spectrum
from hivcal.targets.targets_files import is_targets_file, read_targets_file

Target = dict[str, Any]
_NO_MATCH = "no values that match the options; select fewer, or see --explain"
_OF_EVERYONE = ("prevalence", "incidence")

log = logging.getLogger(__name__)


def import_targets(
    files: FilePath | Sequence[FilePath],
    country: str | Sequence[str] | None = None,
    *,
    indicator: str | Sequence[str] | None = None,
    year: int | tuple[int, int] | None = None,
    sex: str | None = None,
    age: str | None = None,
    as_age: str | None = None,
    unit: str | None = None,
    tolerance: float | None = None,
    sample_size: int | None = None,
    design_effect: float = 1.0,
    region: str | None = None,
    group: str | None = None,
    population: FilePath | None = None,
    keep_unbounded: bool = False,
    columns: FilePath | Mapping[str, Any] | None = None,
    column: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
    recode: Mapping[str, Mapping[Any, Any]] | None = None,
    sheet: str | None = None,
    header: int | None = None,
    save_columns: FilePath | None = None,
    explain: bool = False,
) -> pd.DataFrame:
    """The targets in tables, Spectrum files or targets files, as published, with `rounding`.

    `indicator`, `year` (one, or first and last), `sex` and `age` select rows, and stand in where a
    file does not say. Values without bounds get them from `sample_size` or, as a share of the
    value, from `tolerance`. With `population`, a folder of UN population files, counts of adults
    with HIV also give prevalence at ages 15+. `as_age` lets all-ages shares of people with HIV
    stand for that age. What is assumed or left out is logged as a warning.

    `column` (role: column), `where` (column: values), `recode` (column: {old: new}), `sheet` and
    `header` say how to read a table. `save_columns` writes that to a file, which `columns` reads.
    `explain` prints to standard error how each column was read.
    """
    options = Options(
        countries=_countries(one_or_many(country)),
        years=(year, year) if isinstance(year, int) else year,
        unit=unit and unit.lower(),
        tolerance=tolerance,
        sample_size=sample_size,
        design_effect=design_effect,
        is_only_file=len(one_or_many(files)) == 1 and not population,
    )
    said = read_column_file(columns).with_changes(
        {"columns": column, "where": where, "recode": recode, "sheet": sheet, "header": header},
        {
            "indicator": list(map(schema.parse_indicator, one_or_many(indicator))),
            "sex": schema.parse_sex(sex) if sex else None,
            "age": schema.parse_age(age) if age else None,
            "as_age": schema.parse_age(as_age) if as_age else None,
            "unit": options.unit or None,
            "tolerance": tolerance,
            "keep_unbounded": keep_unbounded or None,
            "region": region,
            "group": group,
        },
    )
    shared = said.options.model_dump(exclude={"indicator", "as_age", "group"})
    options = replace(options, indicators=tuple(dict.fromkeys(said.options.indicator)), **shared)
    if save_columns:
        _check_unused(save_columns, one_or_many(files))
    targets = _read_files(one_or_many(files), said.tables, options, population, explain)
    if said.options.as_age:
        targets = [_standing_for(target, said.options.as_age) for target in targets]
    if said.options.group:
        targets = [target | {"group": schema.parse_group(said.options.group)} for target in targets]
    table = schema.targets_table(_without_duplicates(targets))
    if save_columns:
        said.save(save_columns)
    return table.sort_values(
        ["location", "group", "indicator", "sex", "age", "year"], ignore_index=True
    )


def _standing_for(target: Target, age: str) -> Target:
    if target["age"] != "all":
        return target
    if not schema.is_proportion(target["indicator"]) or target["indicator"] in _OF_EVERYONE:
        raise InputError(
            f"{target['where']}: --as-age suits shares of people with HIV, such as art_coverage; "
            f"{target['indicator']} at all ages is far from that at {age}"
        )
    return target | {"age": age, "source": f"{target['source']} (all ages)"}


def _countries(names: list[str]) -> tuple[str, ...]:
    ours = sorted(path.stem for path in shipped("targets").glob("???.csv"))
    codes = (ours if name.lower() == "all" else [iso3(name)] for name in names)
    return tuple(dict.fromkeys(code for some in codes for code in some))


def _check_unused(path: FilePath, inputs: list[FilePath]) -> None:
    is_input = any(Path(path).resolve() == Path(other).resolve() for other in inputs)
    if is_input or Path(path).suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{path}: --save-columns needs a name of its own that ends in .yaml")


def _read_files(
    paths: list[FilePath],
    readings: list[Reading],
    options: Options,
    population: FilePath | None,
    explain: bool,
) -> list[Target]:
    """Remarks are warnings if anything was imported, and otherwise the reason why nothing was."""
    targets: list[Target] = []
    remarks: list[str] = []
    for path in paths:
        notes = Notes()
        try:
            found = _read_file(path, readings, options, population, notes)
        finally:
            if explain:
                print(*notes.explanation, sep="\n", file=sys.stderr)
        # What was assumed is no reason for a refusal, and one sheet's lack of matches no warning.
        idle = "no values match" if found else "assumed"
        said = notes.skipped + [f"{path}: {s}" for s in notes.lines() if not s.startswith(idle)]
        remarks += said if found or said else [f"{path}: {_NO_MATCH}"]
        targets += found
    if not targets:
        raise InputError("nothing to import: " + (" | ".join(remarks[:8]) or "no file was given"))
    for remark in remarks:
        log.warning("%s", remark)
    return targets


def _read_file(
    path: FilePath,
    readings: list[Reading],
    options: Options,
    population: FilePath | None,
    notes: Notes,
) -> list[Target]:
    wider = options
    if population and options.indicators and "plhiv" not in options.indicators:
        wider = replace(options, indicators=(*options.indicators, "plhiv"))
    said = {name for reading in readings for name in reading.model_dump(exclude_defaults=True)}
    if is_pjnz(path):
        if said or population:
            raise InputError(
                f"{path}: a Spectrum file has its own layout and population; leave out "
                "--column, --columns, --where, --recode, --sheet, --header and --population"
            )
        return read_spectrum(path, options, notes)
    sheets = read_sheets(path, REQUIRED)
    is_described = len(readings) > 1 or said - {"sheet", "where", "recode"}
    chosen = [] if is_described else named_sheets(sheets, path, readings[0].sheet)
    if any(map(is_targets_file, chosen)):
        targets = read_targets_file(chosen, path, replace(wider, reading=readings[0]), notes)
    else:
        targets = read_download(sheets, path, readings, wider, notes)
    if population:
        targets += _prevalence(targets, path, population)
    return [t for t in targets if options.selects(t["indicator"], t["year"], t["sex"], t["age"])]


def _prevalence(targets: list[Target], path: FilePath, population: FilePath) -> list[Target]:
    derived = prevalence_from_counts(schema.targets_table(targets), population)
    return [row | {"where": str(path), "file": str(path)} for row in derived.to_dict("records")]


def _without_duplicates(targets: list[Target]) -> list[Target]:
    """Each figure once. Where sources disagree both stay, in separate groups."""
    kept: dict[tuple[Any, ...], list[Target]] = {}
    notes = Notes()
    for target in targets:
        rivals = kept.setdefault(tuple(target[name] for name in [*KEY, "group"]), [])
        if any(
            all(str(r.get(v, "nan")) == str(target.get(v, "nan")) for v in VALUES) for r in rivals
        ):
            continue
        for rival in rivals:
            if (rival["file"], rival["source"]) == (target["file"], target["source"]):
                raise InputError(
                    f"{target['where']}: {schema.describe(target)} disagrees with {rival['where']}"
                    "; choose one with --sheet or --where"
                )
        if rivals:
            target = target | {"group": f"{target['group']}_{len(rivals) + 1}"}
            kind = (
                f"{target['file']}: differs from an earlier source; both are kept, these in group"
            )
            notes.add(kind, target["group"])
        rivals.append(target)
    for line in notes.lines():
        log.warning("%s", line)
    return [target for rivals in kept.values() for target in rivals]
