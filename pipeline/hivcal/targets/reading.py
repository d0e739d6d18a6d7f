"""Reading and validating a targets file."""

import logging
import math
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from hivcal.errors import InputError
from hivcal.files import parse_number, read_table
from hivcal.files.text import FilePath, quoted
from hivcal.targets import schema
from hivcal.targets.locations import iso3
from hivcal.targets.rounding import parse_rounding
from hivcal.targets.schema import KEY, VALUES

REQUIRED = ["indicator", "year", "sex", "age", "low", "high"]
HIGHEST_LIKELY_PREVALENCE = 0.4

log = logging.getLogger(__name__)


def read_targets(
    path: FilePath, location: str | None = None, unbounded: bool = False
) -> pd.DataFrame:
    """The targets in a file, or those of one country, indexed by the file's row number.

    The columns are the ten of a targets file and `rounding`, which `bands` applies.
    If `unbounded`, a row may have an estimate alone.
    """
    table = read_table(path, REQUIRED)
    alone = unbounded & ("estimate" in table) & (table[["low", "high"]] == "").all(axis=1)
    if not alone.any():
        return targets_from(table, path, location)
    table.loc[alone, "low"] = table.loc[alone, "high"] = table["estimate"]
    targets = targets_from(table, path, location)
    targets.loc[targets.index.intersection(table.index[alone]), ["low", "high"]] = math.nan
    return targets


def targets_from(table: pd.DataFrame, path: FilePath, location: str | None) -> pd.DataFrame:
    """As `read_targets`, for a table that is already read."""
    targets, problems = validate(table, path, location)
    if problems:
        row, cause = next(iter(problems.items()))
        others = len(problems) - 1
        more = f" ({others} more bad rows: see 'hivcal targets check')" if others else ""
        raise InputError(f"{path}, row {row}: {cause}{more}")
    return targets


def validate(
    table: pd.DataFrame, path: FilePath, location: str | None
) -> tuple[pd.DataFrame, dict[int, str]]:
    """The valid targets, and the cause for each row that is not valid."""
    wanted = iso3(location) if location else None
    if "location" not in table:
        table = table.assign(location=_locations(table, path, wanted))
    rows: dict[int, dict[str, Any]] = {}
    problems: dict[int, str] = {}
    for number, cells in table.to_dict("index").items():
        try:
            rows[number] = _target(cells)
        except InputError as error:
            problems[number] = str(error)
    problems |= _drop_duplicates(rows)
    chosen = {n: row for n, row in rows.items() if wanted in (None, row["location"])}
    if not chosen and not problems:
        held = ", ".join(sorted({row["location"] for row in rows.values()}))
        raise InputError(f"{path}: no targets" + (f" for {wanted}, only {held}" if held else ""))
    _warn_of_percentages(chosen, table, path)
    targets = schema.targets_table(chosen.values())
    return targets.set_axis(pd.Index(list(chosen), name="row")), dict(sorted(problems.items()))


def _locations(table: pd.DataFrame, path: FilePath, wanted: str | None) -> Any:
    for name in ("country", "iso3"):
        if name in table:
            return table[name]
    if not wanted:
        raise InputError(f"{path}: no column location; add it, or give --country")
    return wanted


def _target(cells: Mapping[str, str]) -> dict[str, Any]:
    for name in [*KEY, "low", "high"]:
        if not cells[name]:
            raise InputError(f"{name} is missing")
    indicator = schema.parse_indicator(cells["indicator"])
    values = _values(cells, indicator)
    rounding = parse_rounding(cells.get("rounding", ""))
    if schema.is_proportion(indicator) and rounding[-2:] not in ("", "sf") and float(rounding) >= 1:
        raise InputError(f"rounding {rounding} is not a fraction of 1; whole percents are 0.01")
    return {
        "location": iso3(cells["location"]),
        "indicator": indicator,
        "year": schema.parse_year(cells["year"]),
        "sex": schema.parse_sex(cells["sex"]),
        "age": schema.parse_age(cells["age"]),
        **values,
        "group": schema.parse_group(cells.get("group", "")) or indicator,
        "source": " ".join(cells.get("source", "").split()),
        "rounding": rounding,
    }


def _values(cells: Mapping[str, str], indicator: str) -> dict[str, float]:
    texts = {name: cells[name] for name in VALUES if cells.get(name)}
    if texts.get("estimate", "").lower() in ("na", "n/a", "#n/a", "nan", "null", "-", "..."):
        del texts["estimate"]
    if re.match("%|per ?cent", cells.get("unit", "").lower()):
        texts = {name: text.removesuffix("%") + "%" for name, text in texts.items()}
    values = {name: parse_number(text, name) for name, text in texts.items()}
    for name, value in values.items():
        _check_scale(name, texts[name], value, indicator)
    if cause := disorder(values):
        raise InputError(cause)
    _check_mixed_units(texts, values)
    return {"estimate": math.nan} | values


def _check_scale(name: str, text: str, value: float, indicator: str) -> None:
    subject = f"{name} {quoted(text)}"
    if value < 0:
        raise InputError(f"{subject} is negative")
    if schema.is_proportion(indicator) and value > 1:
        could_be_percent = value <= 100 and "%" not in text
        hint = f"; for a percentage write {value:g}% or {value / 100:g}" if could_be_percent else ""
        raise InputError(f"{subject} is above 1, but {indicator} is a fraction{hint}")
    if indicator in schema.COUNTS and "%" in text:
        raise InputError(f"{subject} is a percentage, but {indicator} is a number of people")
    if indicator in schema.COUNTS and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
        raise InputError(f"{subject} could be {value:g} or {1000 * value:g}; write whole people")


def disorder(values: Mapping[str, float]) -> str | None:
    """What is wrong with the order of low, estimate and high, if anything."""
    low, high, estimate = values["low"], values["high"], values.get("estimate", math.nan)
    if low > high:
        return f"low {low:.12g} is above high {high:.12g}"
    if estimate < low or estimate > high:
        return f"estimate {estimate:.12g} is outside its band, {low:.12g} to {high:.12g}"
    return None


def _check_mixed_units(texts: Mapping[str, str], values: dict[str, float]) -> None:
    """Beside a percentage, a bare number is ambiguous if the row is in order either way."""
    bare = [name for name, text in texts.items() if "%" not in text and values[name]]
    has_percent = any("%" in text for text in texts.values())
    if bare and has_percent and not disorder(values | {n: values[n] / 100 for n in bare}):
        raise InputError(
            f"{bare[0]} {quoted(texts[bare[0]])} could be a fraction or a percentage; "
            "write % after every value in the row, or after none"
        )


def _drop_duplicates(rows: dict[int, dict[str, Any]]) -> dict[int, str]:
    """Keep one row per key and group. Two groups may each have a band for the same key."""
    first: dict[tuple[Any, ...], int] = {}
    problems = {}
    for number, row in list(rows.items()):
        earlier = first.setdefault(tuple(row[name] for name in [*KEY, "group"]), number)
        if earlier != number:
            if any(str(row[name]) != str(rows[earlier][name]) for name in [*VALUES, "rounding"]):
                problems[number] = (
                    f"{schema.describe(row)} disagrees with its duplicate in row {earlier}"
                )
            del rows[number]
    return problems


def _warn_of_percentages(rows: dict[int, Any], table: pd.DataFrame, path: FilePath) -> None:
    for number, row in rows.items():
        is_high = row["indicator"] == "prevalence" and row["low"] >= HIGHEST_LIKELY_PREVALENCE
        if is_high and "%" not in table.at[number, "low"]:
            message = "%s, row %d: prevalence %g is read as %g%%; write %g%% if you mean that"
            log.warning(message, path, number, row["low"], 100 * row["low"], row["low"])
            return
