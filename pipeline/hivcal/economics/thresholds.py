"""Willingness to pay for a unit of effect."""

from collections.abc import Sequence
from statistics import median

import pandas as pd

from hivcal.economics.outcomes import TOTAL
from hivcal.economics.settings import EconomicsSettings
from hivcal.errors import InputError
from hivcal.shipped import shipped

MEDIAN = "median of the countries' own thresholds"


def load_thresholds(settings: EconomicsSettings, location: str | None = None) -> dict[str, float]:
    """Thresholds by name: the location's own if it has any. The first gives the report's answer."""
    if location in settings.country_thresholds:
        return dict(settings.country_thresholds[location])
    if settings.thresholds is not None:
        return dict(settings.thresholds)
    if not settings.suits_default_thresholds:
        raise InputError(
            f"economics.country_thresholds: none for {location}; add some, or give `thresholds`"
        )
    table = pd.read_csv(shipped("costs") / "thresholds.csv")
    return dict(zip(table["name"], table["value"].astype(float), strict=True))


def thresholds_by_location(
    settings: EconomicsSettings, locations: Sequence[str]
) -> dict[str, dict[str, float]]:
    """Each location's, and those of their total: the study's, or else the median country's."""
    found = {location: load_thresholds(settings, location) for location in locations}
    if settings.thresholds is None and found.keys() <= settings.country_thresholds.keys():
        return found | {TOTAL: {MEDIAN: median(next(iter(own.values())) for own in found.values())}}
    return found | {TOTAL: load_thresholds(settings)}


def lowest_threshold_met(ratio: float, thresholds: dict[str, float]) -> str:
    """The name of the strictest threshold that a cost per unit of effect stays within."""
    met = [name for name, value in thresholds.items() if ratio <= value]
    return min(met, key=thresholds.__getitem__, default="none")
