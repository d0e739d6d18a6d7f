"""Rebuild the model's circumcision coverage from R. Glaubius's table of national surveys.

Example: python scripts/build_circumcision.py ~/downloads/circumcision/survey-data.csv
"""

import json
import sys
from pathlib import Path

import pandas as pd

from hivmodels.stdsim.countries import COUNTRIES

OUT = Path(__file__).resolve().parents[1] / "model/hivmodels/stdsim/locations/circumcision"


def pooled(rows: pd.DataFrame, first: int, last: int) -> pd.Series:
    """By year: the share circumcised in the rows that lie within these ages."""
    sums = rows[(rows["age_min"] >= first) & (rows["age_max"] <= last)].groupby("year")
    done, others = sums["num_circumcised"].sum(), sums["num_uncircumcised"].sum()
    return done / (done + others)


def coverage(rows: pd.DataFrame) -> list[list[float]]:
    table = pd.concat([pooled(rows, 15, 24), pooled(rows, 25, 49)], axis=1).dropna().sort_index()
    return [[year, round(young, 2), round(older, 2)] for year, young, older in table.itertuples()]


if __name__ == "__main__":
    surveys = pd.read_csv(sys.argv[1]).groupby("ISO_Alpha_3")
    lines = [f' "{c}": {json.dumps(coverage(rows))}' for c, rows in surveys if c in COUNTRIES]
    (OUT / "surveys.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
