"""The allowance for a publisher's rounding: the only thing that ever widens a band."""

import math
import re
from decimal import Decimal

import pandas as pd

from hivcal.errors import InputError
from hivcal.files.numbers import parse_decimal
from hivcal.targets.schema import COLUMNS, is_proportion


def bands(targets: pd.DataFrame) -> pd.DataFrame:
    """The bands to fit: each bound moved outward by half the unit that it was rounded to."""
    result = targets[COLUMNS].copy()
    if "rounding" in targets and len(targets):
        rows = targets.assign(rounding=targets["rounding"].fillna("").astype(str)).itertuples()
        result[["low", "high"]] = [_band(r.indicator, r.low, r.high, r.rounding) for r in rows]
    return result


def parse_rounding(text: str) -> str:
    """A `rounding` cell in its one spelling: blank, a unit like `0.01`, or figures like `2sf`."""
    if not text:
        return ""
    if figures := re.fullmatch(r"([1-9]) ?s\.?f\.?", text.lower()):
        return f"{figures[1]}sf"
    unit = parse_decimal(text, "rounding (a unit like 0.01, or 2sf for two significant figures)")
    if unit < 0:
        raise InputError(f"rounding {text} is negative")
    return f"{unit.normalize():f}" if unit else ""


def _band(indicator: str, low: float, high: float, rounding: str) -> tuple[float, float]:
    if not rounding or math.isnan(low):
        return low, high
    ceiling = 1.0 if is_proportion(indicator) else math.inf
    return max(_moved(low, rounding, -1), 0.0), min(_moved(high, rounding, +1), ceiling)


def _moved(bound: float, rounding: str, direction: int) -> float:
    value = Decimal(str(bound))
    if not rounding.endswith("sf"):
        unit = Decimal(rounding)
    elif value:
        unit = Decimal(10) ** (value.adjusted() + 1 - int(rounding[0]))
    else:
        return bound
    return float(value + direction * unit / 2)
