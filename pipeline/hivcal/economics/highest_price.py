"""The highest unit cost at which a strategy is still cost-effective.

Net benefit falls in a straight line with one item's price, so the price at which it is zero is
the net benefit with that item free, over the extra units of it.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hivcal.economics.appraisal import Appraisal
from hivcal.economics.comparisons import PAIR_COLUMNS, Pair
from hivcal.economics.intervals import interval

_COLUMNS = [
    *("item", "threshold", "willingness_to_pay", "unit_cost", "extra_units"),
    *("highest_price", "highest_price_low", "highest_price_high", "sets", "sets_at_no_price"),
]


def highest_prices(
    appraisal: Appraisal,
    pairs: Sequence[Pair],
    costs: pd.DataFrame,
    thresholds: Mapping[str, float],
) -> pd.DataFrame:
    """For each pair, each item that it uses more of, and each threshold; other prices are fixed.

    `costs` are those of `load_costs`. A total has one price for all of its countries.
    """
    rows, indicators = [], costs.groupby("item")["indicator"].first()
    for i, item in enumerate(appraisal.items):
        units, paid = _units(appraisal, indicators[item]), appraisal.cost_by_item[:, :, i]
        for pair in pairs:
            extra = pair.increment(units)
            if extra.mean() <= 0:
                continue
            row = pair.labels(appraisal.strategies) | {"item": item, "extra_units": extra.mean()}
            row |= {"unit_cost": paid[pair.strategy].sum() / units[pair.strategy].sum()}
            effect, others = pair.increment(appraisal.effect), pair.increment(appraisal.cost - paid)
            for name, willingness in thresholds.items():
                found = _break_even(willingness * effect - others, extra)
                rows.append(row | {"threshold": name, "willingness_to_pay": willingness} | found)
    return pd.DataFrame(rows, columns=[*PAIR_COLUMNS, *_COLUMNS])


def _units(appraisal: Appraisal, indicator: str) -> np.ndarray:
    """Discounted, [strategy, set]."""
    sets = appraisal.spending.shape[1]
    parts = [part.outcomes.values[indicator][:, :sets] for part in appraisal.parts or [appraisal]]
    return (np.sum(parts, axis=0) * appraisal.discount).sum(axis=2)


def _break_even(benefit: np.ndarray, units: np.ndarray) -> dict[str, Any]:
    """A set that uses no more of the item has no such price: it is worthwhile at any, or none."""
    unbounded = np.where((units < 0) | (benefit >= 0), np.inf, -np.inf)
    prices = np.divide(benefit, units, out=unbounded, where=units > 0)
    low, high = (float(bound) if np.isfinite(bound) else np.nan for bound in interval(prices))
    return {
        "highest_price": benefit.mean() / units.mean(),
        "highest_price_low": low,
        "highest_price_high": high,
        "sets": len(units),
        "sets_at_no_price": int((prices < 0).sum()),
    }
