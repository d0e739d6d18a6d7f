"""Rebuild the shipped demography and bands from the public downloads.

Example: python scripts/build_inputs.py ~/downloads
"""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hivcal.errors import InputError
from hivcal.files import csv_text, write_atomically
from hivcal.targets import bands, demography, import_targets
from hivcal.targets.derived import adult_art_coverage, prevalence_from_counts
from hivcal.targets.schema import COLUMNS, VALUES

COUNTRIES = ["ETH", "KEN", "MWI", "MOZ", "NGA", "ZAF", "TZA", "UGA", "ZMB", "ZWE"]
DOWNLOADS = {
    "population": "wpp-2019",
    "unaids": "unaids-2014/*.xlsx",
    "art": "un-gender-2021/*.csv",
    "plhiv_2021": "aidsinfo-2021/People living with HIV_*.csv",
    "surveys": "surveys/prev_15to49_nat.csv",
    "kais": "surveys/Kais2012_PrevByAgeSex.csv",
}
HELD_OUT_YEARS = [1995, 2000, 2005, 2010, 2013]
LAST_SURVEY = 2015


def build(folder: Path) -> dict[str, str]:
    """The text of every shipped file, by its path in the repository."""
    unaids = read_unaids(folder)
    surveys = bands(import_targets(find(folder, "surveys"), COUNTRIES, year=(1990, LAST_SURVEY)))
    is_fitted = surveys["location"] == "KEN"
    fitted = pd.concat(
        [prevalence(folder, unaids), art_coverage(folder, unaids), surveys[is_fitted]]
    )
    held_out = pd.concat([epidemic(unaids), surveys[~is_fitted], kais_by_age(folder)])
    files = {}
    for code in COUNTRIES:
        rates = demography.read_demography(find(folder, "population"), code)
        files[f"model/hivmodels/stdsim/locations/{code}.json"] = compact_json(rates) + "\n"
        for path, table in (
            (f"targets/{code}.csv", fitted),
            (f"targets/held_out/{code}.csv", held_out),
        ):
            files[path] = csv_text(in_figures(table.loc[table["location"] == code, COLUMNS]))
    return files


def find(folder: Path, download: str, patterns: dict[str, str] = DOWNLOADS) -> Path:
    paths = sorted(folder.glob(patterns[download]))
    if len(paths) != 1:
        raise InputError(f"{folder}: expected one {patterns[download]}, found {len(paths)}")
    return paths[0]


def read_unaids(folder: Path) -> pd.DataFrame:
    counts = ["plhiv", "new_infections", "aids_deaths"]
    published = import_targets(find(folder, "unaids"), COUNTRIES, indicator=counts)
    return published.assign(source="UNAIDS 2014")


def prevalence(folder: Path, unaids: pd.DataFrame) -> pd.DataFrame:
    derived = prevalence_from_counts(unaids, find(folder, "population"))
    return derived.assign(source="UNAIDS 2014; UN WPP 2019")


def art_coverage(folder: Path, unaids: pd.DataFrame) -> pd.DataFrame:
    by_sex = import_targets(find(folder, "art"), COUNTRIES, year=(2004, 2013))
    derived = adult_art_coverage(by_sex, unaids)
    derived[VALUES] = derived[VALUES].mul(derived["location"].map(revision(folder, unaids)), axis=0)
    return derived.assign(source="UN Statistics Division 2021; UNAIDS 2014 and 2021")


def revision(folder: Path, unaids: pd.DataFrame) -> pd.Series:
    """People with HIV in the 2021 round over those in 2014's, at all ages in 2004-2013.

    Coverage is of the former and prevalence of the latter. The number on ART stays as reported.
    """
    later = import_targets(find(folder, "plhiv_2021"), COUNTRIES, year=(2004, 2013))
    rows = "indicator == 'plhiv' and sex == 'both' and age == 'all' and 2004 <= year <= 2013"
    new, old = (
        table.query(rows).groupby("location")["estimate"].sum() for table in (later, unaids)
    )
    return new / old


def epidemic(unaids: pd.DataFrame) -> pd.DataFrame:
    """New infections in adults, and AIDS deaths at all ages: the 2014 round has no others."""
    rows = bands(unaids[unaids["year"].isin(HELD_OUT_YEARS)])
    infections = rows.query("indicator == 'new_infections' and age == '15+'")
    return pd.concat([infections, rows.query("indicator == 'aids_deaths'")])


def kais_by_age(folder: Path) -> pd.DataFrame:
    published = import_targets(find(folder, "kais"), "KEN", group="surveys_by_age")
    return bands(published).assign(source="KAIS 2012 (tabulated by J. Olney)")


def in_figures(table: pd.DataFrame) -> pd.DataFrame:
    """Values cut to six significant figures, which are more than any source has."""
    return table.map(lambda cell: float(f"{cell:.6g}") if isinstance(cell, float) else cell)


def compact_json(value: Any, indent: str = "") -> str:
    """JSON with four significant figures and one innermost list to a line."""
    inner = indent + " "
    if isinstance(value, dict):
        lines = [f'{inner}"{key}": {compact_json(item, inner)}' for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and isinstance(value[0], list):
        return "[\n" + ",\n".join(inner + compact_json(row) for row in value) + f"\n{indent}]"
    if isinstance(value, list):
        return "[" + ",".join(map(compact_json, value)) + "]"
    if isinstance(value, float):
        value = float(f"{value:.4g}")
        value = int(value) if value.is_integer() else value
    return json.dumps(value)


def removed_deaths(folder: Path, code: str) -> np.ndarray:
    """Adult deaths a year that were taken out of the UN's rates as AIDS deaths, by period."""
    population = demography.Population.read(folder, code)
    deaths = np.zeros(len(demography.PERIODS))
    for sex, persons in population.by_sex.items():
        rates = demography.un_mortality(folder, code, sex)
        removed = (rates - demography.without_aids(rates))[:, demography.MORTALITY_AGES >= 15]
        mid_period = (persons[:-1] + persons[1:]) / 2
        deaths += (removed * mid_period[:, demography.AGE_GROUPS >= 15]).sum(axis=1)
    return deaths


def death_ratios(folder: Path) -> pd.DataFrame:
    """Those deaths over UNAIDS's AIDS deaths at all ages, for the periods that both cover."""
    deaths = read_unaids(folder).query("indicator == 'aids_deaths'")
    rows = []
    for code, country in deaths.groupby("location"):
        removed = pd.Series(removed_deaths(find(folder, "population"), code), demography.PERIODS)
        by_year = country.set_index("year")
        yearly = by_year["estimate"].fillna(by_year["high"] / 2)  # for those printed as <1000
        # A period runs from 1 July to 1 July, so its first and last years count half.
        unaids = {p: np.trapezoid(yearly.loc[p : p + 5]) / 5 for p in range(1990, 2010, 5)}
        ratios = {f"{p}-{p + 5}": removed[p] / mean for p, mean in unaids.items()}
        overall = removed[list(unaids)].sum() / sum(unaids.values())
        rows.append({"location": code, **ratios, "1990-2010": overall})
    return pd.DataFrame(rows).round(2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds " + ", ".join(DOWNLOADS.values()))
    parser.add_argument(
        "--aids-deaths", action="store_true", help="only compare removed deaths with UNAIDS's"
    )
    arguments = parser.parse_args()
    try:
        if arguments.aids_deaths:
            sys.stdout.write(csv_text(death_ratios(arguments.folder)))
            return
        for path, text in build(arguments.folder).items():
            write_atomically(Path(__file__).resolve().parents[1] / path, text)
    except InputError as error:
        parser.exit(error.exit_status, f"{error}\n")


if __name__ == "__main__":
    main()
