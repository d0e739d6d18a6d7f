"""Print each country's known levels of HIV, against which imports are checked.

Example: python scripts/build_levels.py UNAIDS.xlsx > pipeline/hivcal/targets/levels.csv
"""

import sys
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import pycountry

from hivcal.files import csv_text
from hivcal.targets import import_targets
from hivcal.targets.plausibility import FIRST_YEAR

HEADER = f"""\
# The lowest and highest estimate since {FIRST_YEAR}, rounded outward to one significant figure, of
# prevalence at 15-49 and of people with HIV. Computed by scripts/build_levels.py from UNAIDS 2025
# (generally cited as CC BY-NC-SA 3.0 IGO).
"""


def build(workbook: str) -> str:
    countries = [country.alpha_3 for country in pycountry.countries]
    rows = import_targets(
        workbook, countries, indicator=["prevalence", "plhiv"], year=(FIRST_YEAR, 2100), sex="both"
    ).query("age == '15-49' or (indicator == 'plhiv' and age == 'all')")
    # An estimate printed as <0.1 is known only by its band.
    rows = rows.assign(
        lowest=rows["estimate"].fillna(rows["low"]), highest=rows["estimate"].fillna(rows["high"])
    )
    levels = rows.groupby(["location", "indicator"]).agg({"lowest": "min", "highest": "max"})
    for name, way in (("lowest", ROUND_FLOOR), ("highest", ROUND_CEILING)):
        levels[name] = [float(Context(1, way).create_decimal(str(v))) for v in levels[name]]
    return HEADER + csv_text(levels.reset_index())


if __name__ == "__main__":
    sys.stdout.write(build(sys.argv[1]))
