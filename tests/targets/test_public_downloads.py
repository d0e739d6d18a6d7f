"""The real downloads, against their cells as plain csv and openpyxl read them by position."""

import csv
import json
import runpy
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from hivcal.commands.check_targets import check_targets
from hivcal.errors import InputError
from hivcal.files import csv_text
from hivcal.targets import import_targets, read_targets
from hivcal.targets.demography import MORTALITY_AGES, read_demography, un_mortality, without_aids
from hivcal.targets.plausibility import LEVELS
from hivcal.targets.schema import KEY

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def find(cached_downloads):
    return lambda pattern: next(cached_downloads.glob(pattern))


@pytest.fixture(scope="module")
def script():
    return runpy.run_path(str(ROOT / "scripts" / "build_inputs.py"))


def cells(path, holding, delimiter=","):
    if path.suffix == ".xlsx":
        rows = openpyxl.load_workbook(path, read_only=True).worksheets[0].values
    else:
        rows = csv.reader(path.read_text("utf-8-sig").splitlines(), delimiter=delimiter)
    return [row for row in rows if holding in row]


def number(cell, scale=1):
    text = str(cell).replace(" ", "")
    return 1 if text.startswith(">") else float(text.replace("m", "e6")) / scale


def assert_holds(targets, key, expected, scale=1):
    """`expected` has the cells of estimate, low and high by year."""
    rows = targets[(targets[["indicator", "sex", "age"]] == key.split()).all(axis=1)]
    assert len(rows) and rows["year"].tolist() == sorted(map(int, expected))
    wanted = [[number(cell, scale) for cell in expected[year]] for year in sorted(expected)]
    found = rows[["estimate", "low", "high"][: len(wanted[0])]]
    np.testing.assert_allclose(found, wanted, rtol=1e-12)


@pytest.mark.filterwarnings("ignore:Unknown extension")
@pytest.mark.parametrize(
    ("pattern", "year", "columns"),
    [
        (
            "unaids-2014/*",
            1,
            {
                "plhiv both all": (2, 1),
                "prevalence both 15-49": (5, 100),
                "incidence both 15-49": (8, 100),
                "aids_deaths both all": (11, 1),
                "plhiv both 15+": (17, 1),
                "plhiv female 15+": (20, 1),
                "new_infections both 15+": (23, 1),
                "prevalence male 15-24": (29, 100),
            },
        ),
        (
            "unaids-2025/*",
            0,
            {
                "prevalence both 15-49": (3, 100),
                "prevalence female 15-24": (6, 100),
                "aids_deaths both 15+": (18, 1),
                "plhiv both 0-14": (21, 1),
                "plhiv both 15+": (27, 1),
                "incidence both all": (36, 1000),
                "new_infections both all": (48, 1),
            },
        ),
    ],
)
def test_unaids_workbooks(find, caplog, pattern, year, columns):
    targets, rows = import_targets(find(pattern), "KEN"), cells(find(pattern), "Kenya")
    for key, (first, scale) in columns.items():
        assert_holds(targets, key, {row[year]: row[first : first + 3] for row in rows}, scale)
    assert caplog.text.count("sheet skipped") == (2 if "2025" in pattern else 0)


def test_treatment_figures_by_the_shipped_column_files(find):
    options = {"country": "all", "year": (2010, 2024), "keep_unbounded": True}
    path = find("unaids-2025-subset/*")
    six = import_targets(path, columns="unaids-2025-subset", **options).set_index(KEY)
    ten = import_targets(find("unaids-2025/*"), columns="unaids-2025", **options).set_index(KEY)
    assert six["estimate"].equals(ten.loc[six.index, "estimate"])
    shares = ten["estimate"].unstack("indicator").query("sex == 'both' and age == '15+'")
    assert shares["art_coverage"].count() == 10 * 15
    for first, second, product in [
        ("know_status", "diagnosed_on_art", "art_coverage"),
        ("art_coverage", "on_art_suppressed", "suppressed"),
    ]:
        assert (shares[first] * shares[second] - shares[product]).abs().max() < 0.012
    assert (shares["on_art"] / shares["plhiv"] - shares["art_coverage"]).abs().max() < 0.05
    sheet = openpyxl.load_workbook(path, read_only=True).worksheets[0]
    sheet.reset_dimensions()
    rows = [row for row in sheet.values if "Kenya" in row and int(row[0]) >= 2010]
    kenya = six.loc["KEN"].reset_index()
    assert_holds(kenya, "art_coverage male 15+", {row[0]: row[78:81] for row in rows}, 100)


def test_known_levels_equal_a_rebuild(find):
    build = runpy.run_path(str(ROOT / "scripts" / "build_levels.py"))["build"]
    assert build(find("unaids-2025/*")) == LEVELS.read_text()


@pytest.mark.parametrize(
    ("pattern", "key", "years", "first", "step", "width", "scale"),
    [
        ("aidsinfo-2021/People*", "plhiv both all", (1990, 2020), 1, 4, 3, 1),
        ("aidsinfo-2021/*(%)*", "art_coverage both all", (2010, 2020), 1, 4, 3, 100),
        ("aidsinfo-2021/*(#)*", "on_art both all", (2010, 2020), 1, 2, 1, 1),
        ("unaids-2019/*", "know_status both all", (2015, 2018), 1, 9, 3, 100),
        ("unaids-2019/*", "diagnosed_on_art both all", (2015, 2018), 4, 9, 3, 100),
        ("world-bank/*", "art_coverage both all", (2000, 2017), 4, 1, 1, 100),
    ],
)
def test_years_across(find, pattern, key, years, first, step, width, scale):
    (row,) = cells(find(pattern), "Kenya")
    starts = {y: first + step * (y - years[0]) for y in range(years[0], years[1] + 1)}
    targets = import_targets(find(pattern), "Kenya", tolerance=0.1)
    assert_holds(targets, key, {y: row[i : i + width] for y, i in starts.items()}, scale)


def test_un_coverage_by_sex(find):
    path = find("un-gender-2021/*")
    rows = [row for row in cells(path, "KEN", "\t") if row[12] == "M" and not row[14]]
    targets = import_targets(path, "KEN")
    expected = {row[11]: [row[15], row[19], row[21]] for row in rows}
    assert_holds(targets.query("year > 2003"), "art_coverage male 15+", expected, 100)
    assert {(r.low, r.high, r.rounding) for r in targets.query("year <= 2003").itertuples()} == {
        (0, 0.01, "")
    }


def test_who(find):
    targets = import_targets(path := find("who-gho/*"), "KEN")
    for code, key, scale in [
        ("HIV_ARTCOVERAGE", "art_coverage both all", 100),
        ("MDG_0000000029", "prevalence both 15-49", 100),
        ("HIV_0000000001", "plhiv both all", 1),
        ("HIV_0000000006", "aids_deaths both all", 1),
    ]:
        rows = cells(path, code)
        expected = {r[3]: [r[13], r[15], ">" if ">" in r[14] else r[16]] for r in rows}
        assert_holds(targets, key, expected, scale)
    # Pregnant women with HIV, and counts of children in need, are not people with HIV or on ART.
    assert len(targets.query("indicator in ('plhiv', 'on_art')")) == 25


def test_a_publishers_ages_are_not_relabelled(find):
    with pytest.raises(InputError, match="nothing to import"):
        import_targets(find("who-gho/*"), "KEN", indicator="art_coverage", age="15+")


def test_surveys(find):
    path = find("surveys/prev*")
    expected = {row[2]: [row[4], row[6], row[7]] for row in cells(path, "Zambia")}
    assert_holds(import_targets(path, "ZMB"), "prevalence both 15-49", expected)
    targets = import_targets(path := find("surveys/*zmb.csv"))
    expected = {row[7]: [row[3], row[26], row[27]] for row in cells(path, "HA_HIVP_W_HIV")}
    assert_holds(targets, "prevalence female 15-49", expected, 100)
    assert (len(targets), set(targets["rounding"])) == (21, {""})


@pytest.mark.parametrize(("region", "first"), [(None, 1), ("Nyanza", 11)])
def test_tables_side_by_side(find, region, first):
    targets = import_targets(path := find("surveys/Kais*"), "KEN", region=region)
    (row,) = cells(path, "35-39")
    for start, sex in zip(range(first, first + 9, 3), ["both", "male", "female"], strict=True):
        assert_holds(targets, f"prevalence {sex} 35-39", {2012: row[start : start + 3]})
    assert len(targets) == 24


def test_kais_2007_contradicts_unaids(find, saved):
    files = [find("unaids-2014/*"), find("surveys/prev*")]
    targets = import_targets(files, "KEN", indicator="prevalence", age="15-49")
    errors = check_targets(saved(csv_text(targets)), runs=0).query("severity == 'error'")
    assert "KE2007KAIS" in errors["message"].item()


def test_shipped_files_equal_a_rebuild(cached_downloads, script):
    built = script["build"](cached_downloads)
    assert len(built) == 30
    assert [path for path, text in built.items() if (ROOT / path).read_text() != text] == []


@pytest.mark.slow
def test_the_2025_round_equals_a_rebuild(cached_downloads, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    built = runpy.run_path(str(ROOT / "scripts" / "build_round_2025.py"))["build"](cached_downloads)
    assert len(built) == 30
    assert [path for path, text in built.items() if (ROOT / path).read_text() != text] == []


def test_prevalence_is_the_widened_count_over_the_adult_population(find):
    rows = [r for sex in "MF" for r in cells(find(f"wpp-2019/pop{sex}.txt"), "Kenya", "\t")[3:]]
    adults = 1000 * sum(0.4 * float(row[15]) + 0.6 * float(row[16]) for row in rows)  # 2010, 2015
    options = {"indicator": "prevalence", "age": "15+", "population": find("wpp-2019")}
    for targets in (
        import_targets(find("unaids-2014/*"), "KEN", **options),
        read_targets(ROOT / "targets" / "KEN.csv").query("group == 'prevalence'"),
    ):
        band = targets.set_index("year").loc[2013, ["low", "high"]].tolist()
        assert band == pytest.approx([1_250_000 / adults, 1_550_000 / adults], rel=1e-5)


def test_removed_deaths_are_near_unaids_deaths(cached_downloads, script):
    """UNAIDS's deaths include children's, so the removed adult deaths must be fewer."""
    assert script["death_ratios"](cached_downloads)["1990-2010"].between(0.4, 1).all()


def test_demography_of_another_country(downloads):
    folder = downloads / "wpp-2019"
    lesotho = read_demography(folder, "Lesotho")
    (fertility,) = cells(folder / "tfr.txt", "Lesotho", "\t")
    assert 5 * sum(lesotho["fertility"][0]) == pytest.approx(float(fertility[2]), rel=1e-4)
    with_aids = un_mortality(folder, "LSO", "female")
    assert lesotho["mortality"]["female"][10][7] < with_aids[10, 7] / 3  # at 30-34 in 2000-05
    with pytest.raises(InputError, match="no rows for Monaco"):
        read_demography(folder, "MCO")


def test_an_epidemic_is_removed_from_adult_mortality_only():
    steady = np.outer(0.95 ** np.arange(30), np.full(len(MORTALITY_AGES), 0.01))
    epidemic = steady.copy()
    epidemic[8:14] *= 3
    removed = (epidemic - without_aids(epidemic))[10] / (epidemic - steady)[10]
    by_age = dict(zip(MORTALITY_AGES, removed, strict=True))
    assert [by_age[age] for age in (10, 15, 40, 50, 60)] == pytest.approx([0, 1, 1, 0.5, 0.25])
    np.testing.assert_allclose(without_aids(epidemic)[14:], steady[14:])


def test_shipped_pyramids_add_up():
    paths = list((ROOT / "model/hivmodels/stdsim/locations").glob("*.json"))
    assert len(paths) == 10
    for rates in (json.loads(path.read_text()) for path in paths):
        people = np.sum(list(rates["pyramid_1950"].values()))
        assert people == pytest.approx(rates["population"][0], rel=1e-3)
