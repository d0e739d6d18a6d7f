"""One made-up country, written in each of the UN's layouts."""

import gzip

import numpy as np
import pandas as pd
import pytest
import rdata

import hivcal
from hivcal.errors import InputError
from hivcal.files import r_data, read_yaml
from hivcal.targets import import_targets
from hivcal.targets.demography import MORTALITY_AGES, Population, read_demography, un_mortality

FIVES = [f"{age}-{age + 4}" for age in range(0, 100, 5)] + ["100+"]
MOTHERS = FIVES[3:10]
PERIODS = [f"{year}-{year + 5}" for year in range(1950, 2100, 5)]
YEARS = [str(year) for year in range(1950, 2101)]


def wide(folder, name, times, value, ages=None):
    table = pd.DataFrame({"country_code": 426, "age": ages or [""]} | dict.fromkeys(times, value))
    table.drop(columns=[] if ages else "age").to_csv(folder / f"{name}.txt", sep="\t", index=False)


def long(**columns):
    keys = {name: values for name, values in columns.items() if isinstance(values, list)}
    table = pd.MultiIndex.from_product(keys.values(), names=keys).to_frame(index=False)
    return table.assign(**{name: v for name, v in columns.items() if name not in keys})


def early_package(folder, ages=FIVES, people=25):
    for sex, rate in (("M", 0.02), ("F", 0.01)):
        wide(folder, f"pop{sex}", YEARS[:71:5], people, ages)
        wide(folder, f"pop{sex}projMed", YEARS[75::5], people, ages)
        wide(folder, f"mx{sex}", PERIODS, rate, MORTALITY_AGES.tolist())
        wide(folder, f"migration{sex}", PERIODS, -2.5, FIVES[3:5])
    wide(folder, "tfr", PERIODS[:14], 3.5)
    wide(folder, "tfrprojMed", PERIODS[14:], 3.5)
    wide(folder, "percentASFR", PERIODS, 100 / 7, MOTHERS)
    wide(folder, "sexRatio", PERIODS, 1.05)


def write_rda(folder, name, **columns):
    table = long(country_code=426, **columns)
    text = {c: object for c in table if not pd.api.types.is_numeric_dtype(table[c])}
    rdata.write_rda(folder / f"{name}.rda", {name: table.astype(text)})


def late_package(folder):
    periods = {"period": PERIODS, "year": 0}
    write_rda(folder, "popAge5dt", year=list(range(1950, 2101, 5)), age=FIVES, popM=25, popF=25)
    write_rda(folder, "mx5dt", **periods, age=list(map(str, MORTALITY_AGES)), mxM=0.02, mxF=0.01)
    write_rda(folder, "tfr5dt", **periods, tfr=3.5)
    write_rda(folder, "percentASFR5dt", **periods, age=MOTHERS, pasfr=100 / 7)
    write_rda(folder, "sexRatio5dt", **periods, srb=1.05)
    write_rda(folder, "mig1dt", year=list(range(1950, 2024)), mig=-2.0)
    write_rda(folder, "migproj1dt", year=list(range(2024, 2101)), mig=-2.0)


def un_files(folder):
    keys = {"LocID": [426, 404], "Variant": ["Medium", "High"], "Time": YEARS}
    deaths = long(**keys, Sex=["Male", "Female"], AgeGrp=MORTALITY_AGES.tolist())
    for name, table in {
        "Population": long(**keys, AgeGrp=FIVES, PopMale=25, PopFemale=25),
        "Population1January": long(**keys, AgeGrp=FIVES, PopMale=24, PopFemale=24),
        "Life_Table": deaths.assign(mx=deaths["Sex"].map({"Male": 0.02, "Female": 0.01})),
        "Fertility": long(**keys, AgeGrp=MOTHERS, ASFR=100),
        "Indicators": long(**keys, SRB=105, NetMigrations=-2),
    }.items():
        table.loc[(table["Variant"] == "High") | (table["LocID"] == 404), table.columns[-1]] = 7
        table.to_csv(folder / f"WPP2024_{name}.csv.gz", index=False)


@pytest.mark.parametrize(
    ("write", "revision"), [(early_package, 2019), (late_package, 2024), (un_files, 2024)]
)
def test_every_layout_gives_the_same_country(tmp_path, write, revision):
    write(tmp_path)
    found = read_demography(tmp_path, "LSO")
    assert f"Prospects {revision} " in found["source"]
    assert np.shape(found["fertility"]) == (30, 7)
    for values, expected in [
        (found["population"], 21 * 50_000),
        (found["mortality"]["male"], 0.02),
        (found["mortality"]["female"], 0.01),
        (found["fertility"], 0.1),
        (found["male_births"], 105 / 205),
        (found["migration"], -2000 / 300_000),
    ]:
        np.testing.assert_allclose(values, expected)


def prevalence(saved, population, year=2010):
    counts = saved(
        "indicator,year,sex,age,estimate,low,high", f"plhiv,{year},both,15+,43e3,4e4,5e4"
    )
    targets = import_targets(counts, "LSO", indicator="prevalence", population=population)
    return targets["estimate"].item()


def test_single_ages_are_summed(tmp_path, saved):
    early_package(tmp_path, list(range(101)), 5)
    assert prevalence(saved, tmp_path) == pytest.approx(43_000 / 860_000)
    wide(tmp_path, "mxM", PERIODS, [0.1, 0.4, 0.3, 0.2, 0.1] + [0.01] * 96, list(range(101)))
    alive = np.exp(-np.cumsum([0, 0.4, 0.3, 0.2, 0.1]))
    exact = (1 - alive[-1]) / (-np.diff(alive) / [0.4, 0.3, 0.2, 0.1]).sum()
    assert un_mortality(tmp_path, "LSO", "male")[0, :3] == pytest.approx([0.1, exact, 0.01], 2e-3)


def test_only_the_oldest_may_be_missing(tmp_path, saved):
    early_package(tmp_path)
    wide(tmp_path, "popM", YEARS[:71:5], [25] * 17 + ["NA"] * 4, FIVES)
    assert prevalence(saved, tmp_path) == pytest.approx(43_000 / 800_000)
    wide(tmp_path, "popF", YEARS[:71:5], ["NA"] + [25] * 20, FIVES)
    with pytest.raises(InputError, match=r"popF.*no number for 1950, age 0"):
        prevalence(saved, tmp_path)


def test_one_year_of_the_uns_csv_serves_that_year_only(tmp_path, saved):
    table = long(LocID=426, Time=2010, AgeGrp=FIVES, PopMale=25, PopFemale=25)
    table.to_csv(path := tmp_path / "people.csv", index=False)
    assert prevalence(saved, tmp_path) == prevalence(saved, path) == pytest.approx(43 / 900)
    with pytest.raises(InputError, match="no population for 2011"):
        prevalence(saved, tmp_path, 2011)
    table.drop(index=5).to_csv(path := tmp_path / "gap.csv", index=False)
    with pytest.raises(InputError, match="one row for age 25"):
        prevalence(saved, path)


def test_populations_at_the_years_end_are_moved_to_its_middle(tmp_path):
    people = {"popM": lambda t: t["year"] - 1900, "popF": 0}
    write_rda(tmp_path, "popAge1dt", year=[1949, 1950], age=list(range(101)), **people)
    assert Population.read(tmp_path, "LSO").aged(1950, 0, 4) == 5 * 49_500


def test_missing_damaged_and_oversized_files_are_named(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"popAge5dt\.rda.*popM\.txt.*population\.un\.org"):
        Population.read(tmp_path, "LSO")
    (tmp_path / "popAge5dt.rda").write_bytes(gzip.compress(b"RDX3\n" + bytes(2000)))
    with pytest.raises(InputError, match="damaged"):
        Population.read(tmp_path, "LSO")
    monkeypatch.setattr(r_data, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="limit"):
        Population.read(tmp_path, "LSO")


def test_lesotho_starts_from_the_2024_revision(downloads, tmp_path):
    study = hivcal.init(tmp_path, country="Lesotho", population=downloads / "wpp-2024")
    rates = read_yaml(tmp_path / "inputs/LSO.yaml")["vital_rates"]
    assert 5 * sum(rates["fertility"][0]) == pytest.approx(5.7469, rel=1e-3)
    assert rates["pyramid_1950"]["male"][0] == pytest.approx(56_226, rel=1e-3)
    assert "Prospects 2024" in hivcal.inputs(study).set_index("name").at["vital_rates", "source"]
