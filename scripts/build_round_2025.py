"""Rebuild the demography and bands of the 2025 round from the public downloads.

Example: python scripts/build_round_2025.py ~/downloads
"""

import argparse
from pathlib import Path

import pandas as pd
from build_inputs import COUNTRIES, compact_json, find, in_figures

from hivcal.errors import InputError
from hivcal.files import csv_text, write_atomically
from hivcal.targets import bands, demography, import_targets
from hivcal.targets.derived import prevalence_from_counts
from hivcal.targets.schema import COLUMNS, KEY

DOWNLOADS = {
    "population": "wpp-2024",
    "unaids": "unaids-2025/*.xlsx",
    "bounds": "unaids-2025-subset/*.xlsx",
    "surveys": "surveys/prev_15to49_nat.csv",
    "MWI": "surveys/mwi-2023-hiv-prev.csv",
    "ZMB": "surveys/hiv-prevalence_national_zmb.csv",
    "incidence": "surveys/MPHIA_incidence2020.csv",
}
SOURCE = "UNAIDS 2025"
# By group: indicator, sex and first year. All are for ages 15+, and end in 2024.
FITTED = {
    "women_with_hiv": ("plhiv", "female", 2010),
    "new_infections": ("new_infections", "both", 2010),
    "aids_deaths": ("aids_deaths", "both", 2010),
    "art_coverage": ("art_coverage", "both", 2010),
    "know_status": ("know_status", "both", 2015),
}
FIRST_LATER_SURVEY = 2015
# Results of surveys that have no data file: key, percent and 95% interval, and source.
PRINTED = [
    ("KEN", "prevalence", 2018, "both", "15-64", 4.9, None, None, "KENPHIA 2018 (ICAP)"),
    ("KEN", "incidence", 2018, "both", "15-64", 0.14, 0.057, 0.23, "KENPHIA 2018 (ICAP)"),
    ("KEN", "suppressed", 2018, "both", "15-64", 71.6, None, None, "KENPHIA 2018 (ICAP)"),
    ("TZA", "incidence", 2017, "both", "15-64", 0.29, None, None, "THIS 2016-17 (ICAP)"),
    ("TZA", "suppressed", 2016, "both", "15-64", 52.0, None, None, "THIS 2016-17 (ICAP)"),
    ("TZA", "prevalence", 2023, "female", "15+", 5.6, None, None, "THIS 2022-23"),
    ("TZA", "prevalence", 2023, "male", "15+", 3.0, None, None, "THIS 2022-23"),
    ("UGA", "incidence", 2017, "both", "15-64", 0.4, None, None, "UPHIA 2016-17 (ICAP)"),
    ("UGA", "suppressed", 2016, "both", "15-64", 59.6, None, None, "UPHIA 2016-17 (ICAP)"),
    ("ZMB", "incidence", 2016, "both", "15-59", 0.6, None, None, "ZAMPHIA 2016 (Mulenga 2024)"),
    ("ZMB", "prevalence", 2021, "both", "15+", 11.0, None, None, "ZAMPHIA 2021 (Mulenga 2024)"),
    ("ZMB", "incidence", 2021, "both", "15-59", 0.3, None, None, "ZAMPHIA 2021 (Mulenga 2024)"),
    ("ZMB", "suppressed", 2021, "both", "15+", 86.2, None, None, "ZAMPHIA 2021 (Mulenga 2024)"),
    ("ZWE", "prevalence", 2020, "female", "15-49", 14.8, 13.9, 15.7, "ZIMPHIA 2020"),
    ("ZWE", "prevalence", 2020, "male", "15-49", 8.6, 7.8, 9.3, "ZIMPHIA 2020"),
    ("ZWE", "incidence", 2020, "both", "15-49", 0.45, 0.24, 0.65, "ZIMPHIA 2020"),
    ("ZWE", "suppressed", 2019, "both", "15-49", 73.8, 71.4, 76.2, "ZIMPHIA 2020"),
]


def build(folder: Path) -> dict[str, str]:
    """The text of every shipped file, by its path in the repository."""
    paths = {name: find(folder, name, DOWNLOADS) for name in DOWNLOADS}
    unaids = read_unaids(paths)
    prevalence = prevalence_from_counts(unaids, paths["population"])
    fitted = [prevalence.assign(source=f"{SOURCE}; UN WPP 2024")]
    for group, (indicator, sex, first) in FITTED.items():
        rows = select(unaids, indicator, sex, "15+").query(f"year >= {first}")
        fitted.append(with_assumed_bounds(rows).assign(group=group))
    tables = {"": pd.concat(fitted), "held_out/": pd.concat([unfitted(unaids), surveys(paths)])}
    files = {}
    for code in COUNTRIES:
        rates = demography.read_demography(paths["population"], code)
        files[f"model/hivmodels/stdsim/locations/wpp-2024/{code}.json"] = compact_json(rates) + "\n"
        for place, table in tables.items():
            own = table.loc[table["location"] == code, COLUMNS]
            files[f"targets/2025/{place}{code}.csv"] = csv_text(in_figures(own))
    return files


def read_unaids(paths: dict[str, Path]) -> pd.DataFrame:
    """As bands. The treatment figures have bounds only in the second file, for six countries."""
    whole = import_targets(paths["unaids"], COUNTRIES, columns="unaids-2025", keep_unbounded=True)
    some = import_targets(paths["bounds"], "all", columns="unaids-2025-subset")
    rows = pd.concat([some, whole]).drop_duplicates(KEY).sort_values(KEY, ignore_index=True)
    return bands(rows).assign(source=SOURCE)


def select(table: pd.DataFrame, indicator: str, sex: str, age: str) -> pd.DataFrame:
    return table[(table[["indicator", "sex", "age"]] == [indicator, sex, age]).all(axis=1)]


def with_assumed_bounds(series: pd.DataFrame) -> pd.DataFrame:
    """A figure without bounds takes that year's median ratios of bound to estimate."""
    series, missing = series.copy(), series["low"].isna()
    for bound in ("low", "high"):
        ratios = (series[bound] / series["estimate"]).groupby(series["year"]).transform("median")
        series.loc[missing, bound] = (ratios * series["estimate"]).clip(upper=1)
    series.loc[missing, "source"] += "; width assumed: the median of six countries"
    return series


def unfitted(unaids: pd.DataFrame) -> pd.DataFrame:
    children = [select(unaids, name, "both", "0-14") for name in ("plhiv", "new_infections")]
    suppressed = select(unaids, "suppressed", "both", "15+")
    return pd.concat(
        [
            pd.concat(children).query("year in (2015, 2024)").assign(group="children"),
            suppressed.query("year in (2020, 2024)").assign(group="viral_suppression"),
        ]
    )


def surveys(paths: dict[str, Path]) -> pd.DataFrame:
    later = (FIRST_LATER_SURVEY, 2024)
    printed = pd.DataFrame(PRINTED, columns=[*KEY, "estimate", "low", "high", "source"])
    printed[["estimate", "low", "high"]] /= 100
    malawi = import_targets(paths["MWI"], "MWI", year=(2020, 2020)).assign(source="MPHIA 2020")
    incidence = import_targets(paths["incidence"], "MWI").assign(source="MPHIA")
    tables = [
        import_targets(paths["surveys"], COUNTRIES, year=later),
        import_targets(paths["ZMB"], "ZMB", year=later).query("age == '15-49'"),
        malawi.query("age in ('20-24', '30-34', '40-44', '50-54')"),
        select(incidence, "incidence", "both", "15-49"),
    ]
    rows = pd.concat([*map(bands, tables), printed]).sort_values(["indicator", "year", "sex"])
    groups = {"incidence": "incidence_surveys", "suppressed": "viral_suppression"}
    return rows.assign(group=rows["indicator"].map(groups).fillna("surveys"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds " + ", ".join(DOWNLOADS.values()))
    try:
        for path, text in build(parser.parse_args().folder).items():
            write_atomically(Path(__file__).resolve().parents[1] / path, text)
    except InputError as error:
        parser.exit(error.exit_status, f"{error}\n")


if __name__ == "__main__":
    main()
