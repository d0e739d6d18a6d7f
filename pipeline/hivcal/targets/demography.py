"""A country's demography from the UN World Population Prospects."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hivcal.errors import InputError
from hivcal.files.text import FilePath
from hivcal.targets.wpp.layouts import figures, find_figures, revision

_SOURCE = (
    "Computed from United Nations, World Population Prospects {} (CC BY 3.0 IGO); "
    "adult AIDS deaths removed from mortality"
)
SOURCE = _SOURCE.format(2019)
PERIODS = np.arange(1950, 2100, 5)
POPULATION_YEARS = np.arange(1950, 2101, 5)
MORTALITY_AGES = np.array([0, 1, *range(5, 101, 5)])
AGE_GROUPS = np.arange(0, 101, 5)
MOTHERS_AGES = np.arange(15, 50, 5)
LAST_PERIOD_BEFORE_AIDS = 1980
AIDS_PEAK_AGE = 40  # assumed
SEXES = {"male": "M", "female": "F"}


@dataclass(frozen=True)
class Population:
    """Persons on 1 July, by sex, then by `years` and AGE_GROUPS."""

    by_sex: dict[str, np.ndarray]
    years: np.ndarray = field(default_factory=POPULATION_YEARS.copy)

    @classmethod
    def read(cls, folder: FilePath, location: str) -> "Population":
        found = {sex: figures(folder, location, "population", sex) for sex in SEXES}
        tables = {sex: rows.people() for sex, rows in found.items()}
        years = [year for year in tables["male"].index if year in tables["female"].index]
        if not years or not all(year.isdecimal() for year in years):
            raise InputError(f"{found['male'].where}: needs single years, with both sexes in each")
        if any((table < 0).any(axis=None) for table in tables.values()):
            raise InputError(f"{found['male'].where}: a population is negative")
        by_sex = {sex: 1000 * table.loc[years].to_numpy() for sex, table in tables.items()}
        return cls(by_sex, np.array(years, dtype=int))

    def aged(
        self, years: ArrayLike, first: int = 0, last: int = 120, sex: str = "both"
    ) -> np.ndarray:
        """Persons in the five-year groups from age `first` to `last`, interpolated linearly."""
        groups = (first <= AGE_GROUPS) & (last >= AGE_GROUPS)
        sexes = self.by_sex if sex == "both" else [sex]
        totals = np.sum([self.by_sex[s][:, groups].sum(axis=1) for s in sexes], axis=0)
        return np.asarray(np.interp(np.asarray(years, dtype=float), self.years, totals))

    def check_covers(self, years: ArrayLike, where: FilePath) -> None:
        """Refuse years that would be extrapolated, or interpolated over more than five."""
        for year in np.atleast_1d(years):
            before, after = self.years[self.years <= year], self.years[self.years >= year]
            if not len(before) or not len(after) or after[0] - before[-1] > 5:
                raise InputError(f"{where}: no population for {year}; add the file that has it")


def read_demography(folder: FilePath, location: str) -> dict[str, Any]:
    """A country's demographic inputs, ready for JSON. docs/targets.md gives the units."""
    population = Population.read(folder, location)
    population.check_covers(POPULATION_YEARS, folder)
    boys_per_girl = _sex_ratio(folder, location)
    migrants_per_year = 1000 * _migration(folder, location)
    adult_groups = {"15-24": (15, 24), "25-49": (25, 49), "50+": (50, 120)}
    first = np.searchsorted(population.years, POPULATION_YEARS[0])
    return {
        "source": _SOURCE.format(revision(folder, location) or "of an unknown year"),
        "periods": PERIODS.tolist(),
        "mortality_ages": MORTALITY_AGES.tolist(),
        "mortality": {s: without_aids(un_mortality(folder, location, s)).tolist() for s in SEXES},
        "fertility": _fertility(folder, location).tolist(),
        "male_births": (boys_per_girl / (1 + boys_per_girl)).tolist(),
        "migration": (migrants_per_year / population.aged(PERIODS + 2.5, 15, 44)).tolist(),
        "pyramid_1950": {sex: people[first].tolist() for sex, people in population.by_sex.items()},
        "population_years": POPULATION_YEARS.tolist(),
        "population": population.aged(POPULATION_YEARS).tolist(),
        "adults_2014": {g: float(population.aged(2014, *ages)) for g, ages in adult_groups.items()},
    }


def un_mortality(folder: FilePath, location: str, sex: str) -> np.ndarray:
    """Deaths per person-year, AIDS included, by PERIODS and MORTALITY_AGES."""
    found = figures(folder, location, "mortality", sex)
    return found.in_periods(found.death_rates(MORTALITY_AGES), PERIODS)


def without_aids(rates: np.ndarray) -> np.ndarray:
    """Adult mortality capped by a steady fall from its level before AIDS to that of 2095-2100.

    The start is the lower of the last two periods before AIDS, in case the epidemic or a war had
    already raised one. In the old, most of any excess over that trend has other causes, so what
    is removed at least halves with each decade past the peak of AIDS deaths. Children keep the UN's
    rates, as the model has no child AIDS deaths.
    """
    last = PERIODS.tolist().index(LAST_PERIOD_BEFORE_AIDS)
    start = rates[last - 1 : last + 1].min(axis=0)
    progress = np.linspace(0, 1, len(PERIODS) - last)[1:, None]
    trend = start ** (1 - progress) * rates[-1] ** progress
    excess = np.maximum(rates[last + 1 :] - trend, 0) * (MORTALITY_AGES >= 15)
    peak = excess[:, MORTALITY_AGES <= AIDS_PEAK_AGE].max(axis=1, keepdims=True)
    decades_later = np.maximum(MORTALITY_AGES - AIDS_PEAK_AGE, 0) / 10
    background = rates.copy()
    background[last + 1 :] -= np.minimum(excess, peak / 2**decades_later)
    return background


def _fertility(folder: FilePath, location: str) -> np.ndarray:
    """Births per woman-year, by PERIODS and MOTHERS_AGES."""
    if rates := find_figures(folder, location, "fertility"):
        return rates.in_periods(rates.births(MOTHERS_AGES, is_rate=True), PERIODS) / 5
    total = figures(folder, location, "total fertility")
    shares = figures(folder, location, "percent of fertility")
    percent = shares.in_periods(shares.births(MOTHERS_AGES, is_rate=False), PERIODS)
    return total.in_periods(total.totals(), PERIODS) * percent / 500


def _sex_ratio(folder: FilePath, location: str) -> np.ndarray:
    found = figures(folder, location, "sex ratio at birth")
    ratio = found.in_periods(found.totals(), PERIODS)[:, 0]
    return np.where(ratio > 10, ratio / 100, ratio)  # some files count per 100 girls


def _migration(folder: FilePath, location: str) -> np.ndarray:
    """Thousands of net migrants a year. Some revisions give them only by sex and age."""
    both = find_figures(folder, location, "migration")
    by_sex = not both and find_figures(folder, location, "migration", "male")
    yearly = np.zeros(len(PERIODS))
    for sex in SEXES if by_sex else [""]:
        found = figures(folder, location, "migration", sex)
        totals = found.totals()
        years = [5 if "-" in time else 1 for time in totals.index]
        yearly += found.in_periods(totals.div(years, axis=0), PERIODS)[:, 0]
    return yearly
