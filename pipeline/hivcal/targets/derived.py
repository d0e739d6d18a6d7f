"""Bands that nobody publishes, worked out from those that are. They include the allowance."""

import numpy as np
import pandas as pd

from hivcal.errors import InputError
from hivcal.files.text import FilePath
from hivcal.targets.demography import Population
from hivcal.targets.rounding import bands
from hivcal.targets.schema import VALUES


def prevalence_from_counts(published: pd.DataFrame, folder: FilePath) -> pd.DataFrame:
    """Prevalence at ages 15+: adults with HIV over the UN's mid-year population of those ages."""
    counts = _select(bands(published), "plhiv", "both", "15+")
    people = {code: Population.read(folder, code) for code in set(counts["location"])}
    for code, years in counts.groupby("location")["year"]:
        people[code].check_covers(years, folder)
    adults = [people[row.location].aged(row.year, 15) for row in counts.itertuples()]
    counts[VALUES] = counts[VALUES].div(np.array(adults, dtype=float), axis=0)
    source = counts["source"].map("{}; UN World Population Prospects".format)
    return counts.assign(indicator="prevalence", group="prevalence", source=source, rounding="")


def adult_art_coverage(coverage: pd.DataFrame, counts: pd.DataFrame) -> pd.DataFrame:
    """Coverage of all adults: that of each sex, weighted by its share of adults with HIV."""
    women, men = (_yearly(coverage, "art_coverage", sex, "15+") for sex in ("female", "male"))
    women_with_hiv, adults = (_yearly(counts, "plhiv", sex, "15+") for sex in ("female", "both"))
    share = (women_with_hiv["estimate"] / adults["estimate"]).reindex(women.index)
    both = women[VALUES].mul(share, axis=0) + men[VALUES].mul(1 - share, axis=0)
    if both.isna().any(axis=None):
        location, year = both.index[both.isna().any(axis=1)][0]
        raise InputError(
            f"{location} {year}: ART coverage or people with HIV are missing for a sex"
        )
    return women.assign(**both, sex="both").reset_index()


def _select(targets: pd.DataFrame, indicator: str, sex: str, age: str) -> pd.DataFrame:
    return targets[
        (targets[["indicator", "sex", "age"]] == [indicator, sex, age]).all(axis=1)
    ].copy()


def _yearly(published: pd.DataFrame, indicator: str, sex: str, age: str) -> pd.DataFrame:
    rows = _select(bands(published), indicator, sex, age).set_index(["location", "year"])
    # An estimate printed as <1 has no value to weight, so the middle of its band stands in.
    return rows.assign(estimate=rows["estimate"].fillna((rows["low"] + rows["high"]) / 2))
