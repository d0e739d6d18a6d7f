"""Checks of imported figures against plain facts, which catch a wrong unit or column."""

import math
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from hivcal.targets import schema
from hivcal.targets.locations import country_name

Target = dict[str, Any]

LEVELS = Path(__file__).with_name("levels.csv")
FIRST_YEAR = 2000  # of those levels; before it, an epidemic may have been far smaller
# Factors beyond a country's lowest and highest level. Groups by sex and age lie within the first.
UNLIKELY, IMPOSSIBLE = 15, 35
_FEW_PEOPLE = 100
_TREATMENT_ERA = 2010
_HIGHEST_INCIDENCE = 0.15  # assumed; per person-year


class Surprise(NamedTuple):
    where: str
    cause: str
    is_impossible: bool


def surprises(series: list[Target]) -> Iterator[Surprise]:
    """In the targets of one indicator and one country."""
    values = [_middle(target) for target in series]
    top = max(values, default=0)
    by_key = {(t["sex"], t["age"], t["year"]): v for t, v in zip(series, values, strict=True)}
    for target in series:
        near = (by_key.get((target["sex"], target["age"], target["year"] + n), 0) for n in (-1, 1))
        surprise = _as_people(target, top, max(near)) or _against_level(target, top)
        if surprise := surprise or _as_share(target, top):
            yield surprise


def is_far_below_level(location: str, prevalence: float) -> bool:
    return prevalence * UNLIKELY < _levels().get((location, "prevalence"), (0, 1))[0]


def _middle(target: Target) -> float:
    estimate = target.get("estimate", math.nan)
    return float((target["low"] + target["high"]) / 2 if pd.isna(estimate) else estimate)


def _against_level(target: Target, top: float) -> Surprise | None:
    name = target["indicator"]
    if not (level := _levels().get((target["location"], name))):
        return None
    lowest, highest = level
    first, last = schema.age_range(target["age"])
    value = _middle(target)
    # Narrow groups can be far below the whole, so only the highest of them is judged.
    is_broad = first <= 15 and last >= 49
    is_judged = is_broad or (name == "prevalence" and last >= 24 and first < 60)
    top = value if is_broad else top
    is_low = is_judged and target["year"] >= FIRST_YEAR and top > 0
    factor = max(value / highest, lowest / top if is_low else 0)
    if factor < UNLIKELY:
        return None
    form = "{:.3%}" if name == "prevalence" else "{:.0f}"
    known = (
        f"{lowest:.1%} to {highest:.1%}"
        if name == "prevalence"
        else f"{lowest:.0f} to {highest:.0f}"
    )
    units = "fraction or --unit percent" if name == "prevalence" else "thousands or --unit millions"
    cause = (
        f"{schema.describe(target)} is read as {form.format(value)}, but that of "
        f"{country_name(target['location'])} has been about {known}; see --unit {units}"
    )
    return Surprise(target["where"], cause, name == "prevalence" and factor > IMPOSSIBLE)


def _as_share(target: Target, top: float) -> Surprise | None:
    name, value = target["indicator"], _middle(target)
    is_treatment = name == "art_coverage" or name in schema.CASCADE
    is_printed = not pd.isna(target.get("estimate"))  # not so "<1"
    if is_treatment and is_printed and target["year"] >= _TREATMENT_ERA and 0 < top < 0.01:
        cause = "almost nobody; see --unit fraction"
    elif name == "incidence" and value > _HIGHEST_INCIDENCE:
        cause = "more than any country has had; see --unit per-1000"
    else:
        return None
    message = f"{schema.describe(target)} is read as {value:.2%}, {cause}"
    return Surprise(target["where"], message, False)


def _as_people(target: Target, top: float, next_year: float) -> Surprise | None:
    """A model's count can be 1.3 as an epidemic starts, but not beside one of thousands."""
    value = target.get("estimate", math.nan)
    value = target["high"] if pd.isna(value) else value
    if target["indicator"] not in schema.COUNTS or value >= _FEW_PEOPLE or value % 1 == 0:
        return None
    is_impossible = top < _FEW_PEOPLE or next_year > 1000 * max(value, 1)
    cause = (
        f"{schema.describe(target)}: {value:g} is not a number of people; give --unit thousands "
        "or --unit millions, with --year if only some rows are so, or --unit number to keep it"
    )
    return Surprise(target["where"], cause, is_impossible)


@cache
def _levels() -> dict[tuple[str, str], tuple[float, float]]:
    rows = pd.read_csv(LEVELS, comment="#").itertuples()
    return {(row.location, row.indicator): (row.lowest, row.highest) for row in rows}
