"""Matching what a function returns, or a program prints, to the keys that were asked for."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hivcal.errors import HivcalError, InputError
from hivcal.files import parse_number, read_table
from hivcal.files.text import FilePath
from hivcal.targets.schema import parse_age, parse_indicator, parse_sex
from hivmodels.simulator import Key, Values

_REQUIRED = ["indicator", "year", "value"]
_UNDEFINED = re.compile(r"|na|[+-]?(nan|inf|infinity)", re.IGNORECASE)


class RunFailed(HivcalError):
    """One run of a user's model gave no result. A calibration counts it as rejected."""


def read_outputs(path: FilePath, keys: Sequence[Key]) -> Values:
    """From a table of indicator, year, value and, unless they are both and 15+, sex and age."""
    table = _with_sex_and_age(read_table(path, _REQUIRED))
    rows = []
    for row, indicator, year, sex, age, value in table.itertuples():
        try:
            when = parse_number(year, "year")
            key = parse_indicator(indicator), when, parse_sex(sex), parse_age(age)
            number = math.nan if _UNDEFINED.fullmatch(value) else parse_number(value, "value")
        except InputError as error:
            raise InputError(f"{path}, row {row}: {error}") from None
        rows.append((key, number))
    return _matched(rows, keys)


def returned_values(result: Any, keys: Sequence[Key]) -> Values:
    """From such a table as a DataFrame, a mapping by key, or a number for each key in turn."""
    if isinstance(result, pd.DataFrame):
        if lacking := [name for name in _REQUIRED if name not in result]:
            raise RunFailed(f"the table returned has no column {lacking[0]}")
        rows = _with_sex_and_age(result).itertuples(index=False)
        return _matched(((row[:-1], row[-1]) for row in rows), keys)
    if isinstance(result, Mapping | pd.Series):
        if not all(isinstance(key, tuple) and 2 <= len(key) <= 4 for key in result.keys()):  # noqa: SIM118
            raise RunFailed("outputs are named (indicator, year) or (indicator, year, sex, age)")
        return _matched(((Key(*key), value) for key, value in result.items()), keys)
    if np.shape(result) != (len(keys),):
        raise RunFailed(
            f"expected a dict, a DataFrame or {len(keys)} numbers, not this {type(result).__name__}"
        )
    return np.array(result, float)


def _with_sex_and_age(table: pd.DataFrame) -> pd.DataFrame:
    defaults = {name: value for name, value in Key._field_defaults.items() if name not in table}
    return table.assign(**defaults)[[*Key._fields, "value"]]


def _matched(rows: Iterable[tuple[tuple[Any, ...], Any]], keys: Sequence[Key]) -> Values:
    """Rows that were not asked for are left out."""
    wanted = set(keys)
    found: dict[tuple[Any, ...], float] = {}
    for key, value in rows:
        if key in wanted:
            if key in found and not np.array_equal(found[key], value, equal_nan=True):
                name = keys[keys.index(key)]
                raise RunFailed(f"two values for {name}: {found[key]} and {value}")
            found[key] = float(value)
    if missing := [key for key in keys if key not in found]:
        others = f", nor for {len(missing) - 1} more of the {len(keys)} keys" * (len(missing) > 1)
        raise RunFailed(f"no value for {missing[0]}{others}")
    return np.array([found[key] for key in keys])
