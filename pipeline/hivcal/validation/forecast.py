"""Scoring a fit on years that it has not seen, beside two forecasts that need no model."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import special

from hivcal.archive.case import Case
from hivcal.archive.contents import Archive
from hivcal.archive.replay import replay
from hivcal.calibration.bands import key_of
from hivcal.calibration.distance import Rule
from hivcal.cluster.pool import Pool
from hivcal.errors import InputError
from hivcal.targets.schema import is_proportion
from hivcal.validation.fitting import SUMMARY, with_targets
from hivcal.validation.recovery import interval_of_sets
from hivmodels.simulator import Key, Simulator, Values

SERIES = ["indicator", "sex", "age"]
BENCHMARKS = {"no_change": "no change", "trend": "a straight line"}
HELD_OUT = 0.2  # of the years with targets, by default
RECENT = 6  # figures of a series, from which the benchmarks learn
_NORMAL = special.ndtri((np.arange(200) + 0.5) / 200)


def default_year(targets: pd.DataFrame) -> int | None:
    """The last year to fit; None if all targets are of one year."""
    years = sorted(set(targets["year"]))
    return years[-1 - math.ceil(HELD_OUT * len(years))] if len(years) > 1 else None


def cut_at(case: Case, year: int) -> Case:
    """The case without later targets. It accepts every run that the whole case accepts."""
    years, priors = case.targets["year"], case.problem.priors.for_targets_to(year)
    if not years.min() <= year < years.max():
        raise InputError(
            f"--fit-through: {case.location} has targets from {years.min()} to {years.max()}, so "
            f"{year} leaves nothing to {'fit' if year < years.min() else 'score'}"
        )
    if not priors.names:
        raise InputError(f"--fit-through: every prior has a from_year after {year}")
    earlier = case.targets[years <= year]
    rules = {name: _cut_rule(rule, name, case.targets, year) for name, rule in case.rules.items()}
    return with_targets(case, earlier, rules, priors)


def _cut_rule(rule: Rule, group: str, targets: pd.DataFrame, year: int) -> Rule:
    """Allows as many misses as before: 3/4 of three surveys would allow none."""
    years = targets["year"][(targets["group"] == group) & ~targets["year"].isin(rule.always)]
    needed = int((years <= year).sum()) - rule.misses_allowed(len(years))
    return Rule(always=rule.always, at_least=max(needed, 0))


def crps(forecasts: Values, observed: float) -> float:
    """The continuous ranked probability score. For a single number it is the absolute error."""
    count = len(forecasts)
    spread = np.sort(forecasts) @ (2 * np.arange(count) + 1 - count) / count**2
    return float(np.abs(forecasts - observed).mean() - spread)


def benchmark(earlier: pd.Series, key: Key, trend: bool) -> Values:
    """Quantiles of a random walk from the last figure, with or without the recent drift."""
    recent = earlier.tail(RECENT)
    years, values = recent.index.to_numpy(float), recent.to_numpy()
    slope = variance = 0.0
    if len(recent) > 1:
        slope = trend * (values[-1] - values[0]) / (years[-1] - years[0])
        variance = np.mean((np.diff(values) - slope * np.diff(years)) ** 2 / np.diff(years))
    ahead = key.year - years[-1]
    quantiles = values[-1] + slope * ahead + np.sqrt(variance * ahead) * _NORMAL
    return np.clip(quantiles, 0, 1) if is_proportion(key.indicator) else quantiles


def _observed(targets: pd.DataFrame) -> pd.DataFrame:
    middle = (targets["low"] + targets["high"]) / 2
    return targets.assign(observed=targets["estimate"].astype(float).fillna(middle))


def score_sets(
    simulator: Simulator, archive: Archive, later: pd.DataFrame, pool: Pool
) -> pd.DataFrame:
    """A row for each later target. The forecast is the unweighted sets, run on with no scenario."""
    later, keys = _observed(later), list(map(key_of, later.itertuples()))
    runs = replay(simulator, archive.sets(), keys, pool)
    forecasts = runs["value"].to_numpy().reshape(-1, len(keys)).T
    known = {
        series: own.groupby("year")["observed"].mean()
        for series, own in _observed(archive.targets).groupby(SERIES)
    }
    rows = []
    for key, target, values in zip(keys, later.itertuples(), forecasts, strict=True):
        low, high = interval_of_sets(values)
        row = {"forecast": values.mean(), "forecast_low": low, "forecast_high": high}
        row["sets_in_band"] = np.mean((values >= target.low) & (values <= target.high))
        row["crps"] = crps(values, target.observed)
        earlier = known.get((key.indicator, key.sex, key.age))
        for name in BENCHMARKS:
            naive = None if earlier is None else benchmark(earlier, key, name == "trend")
            row[f"crps_{name}"] = np.nan if naive is None else crps(naive, target.observed)
        rows.append(row)
    table = later[["location", *Key._fields, "observed", "low", "high"]].reset_index(drop=True)
    fitted = {"fitted_through": archive.targets["year"].max(), "status": archive.status}
    return table.join(pd.DataFrame(rows)).assign(**fitted)


def _by_series(table: pd.DataFrame) -> Iterator[tuple[str, pd.Series, int]]:
    inside = table["observed"].between(table["forecast_low"], table["forecast_high"])
    measures = ["crps", *(f"crps_{name}" for name in BENCHMARKS), "coverage", "sets_in_band"]
    for (indicator, sex, age), own in table.assign(coverage=inside).groupby(SERIES, sort=False):
        yield f"{indicator} ({sex}, {age})", own[measures].mean(), len(own)


def mean_scores(table: pd.DataFrame) -> pd.DataFrame:
    rows = [
        ("forecast", series, measure, value, np.nan, np.nan, count)
        for series, means, count in _by_series(table)
        for measure, value in means.items()
    ]
    return pd.DataFrame(rows, columns=SUMMARY)


def sentences(table: pd.DataFrame) -> Iterator[str]:
    for series, means, count in _by_series(table):
        against = [
            f"{'better' if means['crps'] < naive else 'no better'} than {label} ({naive:.2g})"
            for name, label in BENCHMARKS.items()
            if np.isfinite(naive := means[f"crps_{name}"])
        ]
        yield (
            f"Fitted through {table['fitted_through'].iloc[0]}, the forecast of {series} has a "
            f"mean CRPS of {means['crps']:.2g}: "
            f"{', and '.join(against) or 'no earlier figure gives a benchmark'}. Its 90% intervals "
            f"hold {means['coverage'] * count:.0f} of {count} later figures."
        )
