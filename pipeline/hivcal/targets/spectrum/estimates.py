"""A Spectrum file's estimates by year, sex and age, as targets."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hivcal.errors import InputError
from hivcal.files.text import FilePath, quoted
from hivcal.targets import schema
from hivcal.targets.downloads.conversion import made_bounds, note_unbounded
from hivcal.targets.downloads.notes import Notes, option
from hivcal.targets.downloads.options import Options
from hivcal.targets.locations import country_name, find_by_code
from hivcal.targets.spectrum.blocks import Blocks, read_members

OPEN_AGE = 80
USUAL_AGES = ["all", "0-14", "15+", "15-24", "15-49", "50+"]
USUAL_AGES += [*(f"{age}-{age + 4}" for age in range(0, OPEN_AGE, 5)), f"{OPEN_AGE}+"]


class _Block(NamedTuple):
    name: str
    version: str
    has_totals: bool  # both, male and female for each age; otherwise all males, then all females
    years_of_age: int = 1


# Older files leave the single ages at zero, so the five-year block comes second.
_BLOCKS = {
    "population": [_Block("BigPop", "MV3", False)],
    "plhiv": [_Block("HIVBySingleAge", "MV2", False)],
    "aids_deaths": [_Block("AidsDeathsByAge", "MV2", False)],
    "new_infections": [
        _Block("NewInfectionsBySingleAge", "MV", True),
        _Block("NewInfections", "MV", True, 5),
    ],
    "on_art": [_Block("OnARTBySingleAge", "MV", True), _Block("OnART", "MV", True, 5)],
}
INDICATORS = (*_BLOCKS, "prevalence")


class Projection:
    def __init__(self, path: FilePath) -> None:
        self.path = path
        self.description, self.blocks = read_members(path)
        first, last = (self._year(name) for name in ("FirstYear", "FinalYear"))
        self.years = range(first, max(first, last) + 1)
        self.counts = cache(self._counts)

    def _year(self, name: str) -> int:
        values = self.blocks.values(name, "MV2")
        if not values:
            raise InputError(
                f"{self.blocks.where}: no block <{name} MV2>; save it with Spectrum 5.6 or later"
            )
        try:
            return schema.parse_year(values[0])
        except InputError as error:
            raise InputError(f"{self.blocks.where}, <{name} MV2>: {error}") from None

    def _counts(self, indicator: str) -> tuple[np.ndarray, _Block]:
        """By sex (male, female), age and year."""
        found = None
        for block in _BLOCKS[indicator]:
            if (values := _by_sex(self.blocks, block, self.years)) is not None:
                found = values, block
                if values.any():
                    return found
        first = _BLOCKS[indicator][0]
        cause = "holds only zeros" if found else "is missing"
        raise InputError(
            f"{self.blocks.where}: the block <{first.name} {first.version}> {cause}; project and "
            "save the file in Spectrum, or select other figures with --indicator"
        )

    def by_year(self, indicator: str, sex: str, age: str) -> np.ndarray:
        if indicator == "prevalence":
            people = self.by_year("population", sex, age)
            return self.by_year("plhiv", sex, age) / np.where(people > 0, people, np.nan)
        values, block = self.counts(indicator)
        (first, last), step = schema.age_range(age), block.years_of_age
        is_open = last == schema.OLDEST
        if (
            first % step
            or first > OPEN_AGE
            or not (is_open or (last < OPEN_AGE and not (last + 1) % step))
        ):
            raise InputError(
                f"{self.path}: has {indicator} in {step}-year groups up to {OPEN_AGE}+, "
                f"which do not make {age}; give another --age or --indicator"
            )
        sexes = {"male": [0], "female": [1], "both": [0, 1]}[sex]
        return np.asarray(values[sexes, first // step : last // step + 1].sum(axis=(0, 1)))


def _by_sex(blocks: Blocks, block: _Block, years: range) -> np.ndarray | None:
    ages = OPEN_AGE // block.years_of_age + 1
    all_ages = block.years_of_age > 1  # those blocks start with it
    height = (3 if block.has_totals else 2) * (ages + all_ages)
    values = blocks.matrix(block.name, block.version, height, years)
    if values is None or not block.has_totals:
        return None if values is None else values.reshape(2, ages, -1)
    # Some files leave the rows of both sexes at zero.
    return values.reshape(-1, 3, len(years))[all_ages:, 1:].swapaxes(0, 1)


def read_spectrum(path: FilePath, options: Options, notes: Notes) -> list[dict[str, Any]]:
    projection = Projection(path)
    country = _country(projection, options, notes)
    if options.countries and country not in options.countries:
        notes.add("holds another country than --country", country_name(country))
        return []
    if not options.tolerance and not options.keep_unbounded:
        note_unbounded(notes, "every estimate of a Spectrum file")
        return []
    if not options.years:
        last = projection.years[-1]
        notes.add("check", f"the years run to {last}, with any projections; select with --year")
    version = "".join(projection.blocks.values("ValidVers", "MV")[:1])[:20]
    source = f"{Path(path).stem} (Spectrum {version})".replace(" )", ")")
    source += f" ({options.region})" if options.region else ""
    shared = {"location": country, "source": source, "rounding": ""}
    targets = _targets(projection, options, notes)
    return [t | shared | {"where": str(path), "file": str(path)} for t in targets]


def _country(projection: Projection, options: Options, notes: Notes) -> str:
    description = projection.description
    within = description.values("Projection Parameters - Subnational Region Name2")
    if (region := next((cell for cell in within if cell != "0"), None)) and not options.region:
        raise InputError(
            f"{projection.path}: is of the region {quoted(region)}, not of a whole country; "
            f"to take it, give {option('region', region)}"
        )
    if options.region and not region:
        raise InputError(f"{projection.path}: is of a whole country; leave out --region")
    code = "".join(description.values("Projection Parameters")[:1])
    if country := find_by_code(code):
        return country
    if len(options.countries) != 1:
        raise InputError(f"{description.where}: unknown country {quoted(code)}; give --country")
    notes.add("assumed", f"location {options.countries[0]}, from --country")
    return options.countries[0]


def _targets(projection: Projection, options: Options, notes: Notes) -> Iterator[dict[str, Any]]:
    notes.explanation.append(f"{projection.path}: a Spectrum file")
    for indicator in options.indicators or INDICATORS:
        if indicator not in INDICATORS:
            notes.add(f"has only {', '.join(INDICATORS)} for --indicator, not", indicator)
            continue
        block = projection.counts(indicator)[1] if indicator in _BLOCKS else None
        origin = f"<{block.name} {block.version}>" if block else "plhiv over population"
        notes.explanation.append(f"  {indicator}: {origin}")
        ceiling = 1.0 if schema.is_proportion(indicator) else np.inf
        for sex in [options.sex] if options.sex else schema.SEXES:
            for age in [options.age] if options.age else USUAL_AGES:
                values = projection.by_year(indicator, sex, age).tolist()
                for year, value in zip(projection.years, values, strict=True):
                    if options.may_select(year=year) and not np.isnan(value):
                        key = {"indicator": indicator, "year": year, "sex": sex, "age": age}
                        bounds = made_bounds(value, {}, 1, ceiling, options)
                        yield key | bounds | {"estimate": value, "group": indicator}
