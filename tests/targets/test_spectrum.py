"""Spectrum files: made-up ones in which each cell tells its place, and three real ones."""

import zipfile

import pytest

from hivcal.errors import InputError
from hivcal.files import zips
from hivcal.targets import import_targets


def block(tag, rows, heading=",<Value>\n"):
    return f"<{tag}>\n,a title\n{heading}" + "".join(f",,,{a},{b}\n" for a, b in rows) + "<End>\n"


def made(path, change=("", ""), region=",,,0"):
    """Men count 1 at each age and women 10, and all double in the second year."""
    by_sex = [(1, 2)] * 81 + [(10, 20)] * 81
    text = "".join(
        [
            block("FirstYear MV2", [(2019, "")], ""),
            block("FinalYear MV2", [(2020, "")], ""),
            block("BigPop MV3", [(100, 100)] * 162, ",<Value>,,2019,2020\n"),
            block("HIVBySingleAge MV2", by_sex),
            block("AidsDeathsByAge MV2", by_sex),
            block("OnARTBySingleAge MV", [(0, 0), (1, 2), (10, 20)] * 81, ""),
            block("NewInfectionsBySingleAge MV", [(0, 0)] * 243, ""),
            block("NewInfections MV", [(9, 9)] * 3 + [(55, 110), (5, 10), (50, 100)] * 17, ""),
        ]
    )
    description = "<Projection Parameters>\n,Country Code\n,,,426\n"
    description += f"<Projection Parameters - Subnational Region Name2>\n,Name\n{region}\n"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("a b.DP", text.replace(*change).replace("\n", "\r\n"))
        packed.writestr("a b.PJN", description)
    return path


def test_sums_by_sex_and_age(tmp_path):
    targets = import_targets(made(tmp_path / "renamed.zip"), year=2020, tolerance=0.1)
    found = targets.set_index(["indicator", "sex", "age"])
    for indicator in ("plhiv", "aids_deaths", "on_art", "new_infections"):
        assert found.loc[(indicator, "female", "15-49"), "estimate"] == 35 * 20
        assert found.loc[(indicator, "both", "0-14"), "high"] == pytest.approx(1.1 * 15 * 22)
    assert found.loc[("prevalence", "both", "15+"), "estimate"] == pytest.approx(0.11)
    assert set(targets["location"]) == {"LSO"}


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"change": ("BigPop MV3", "BigPop MV4")}, {}, "<BigPop MV4> is of an unknown version"),
        ({"change": (",,,100,100\n<End>", "<End>")}, {}, "expected 162 rows"),
        ({"change": (",,,100,100\n<End>", ",,,1,1\n" * 2 + "<End>")}, {}, "expected 162 rows"),
        ({"change": (",,,100,100", ",,,100")}, {}, "ends before 2020"),
        ({"change": (",,,100,100", ",,,100,nan")}, {}, "not finite"),
        ({"region": ",,,Maseru\n,,,3"}, {}, "--region Maseru"),
        ({}, {"age": "15-17"}, "new_infections in 5-year groups"),
        ({}, {"country": "KEN"}, "another country.*Lesotho"),
        ({}, {"tolerance": None}, "--keep-unbounded"),
    ],
)
def test_refusals(tmp_path, changes, options, message):
    with pytest.raises(InputError, match=message):
        import_targets(made(tmp_path / "a.pjnz", **changes), **{"tolerance": 0.1} | options)


def test_a_block_that_was_not_asked_for_may_be_unknown(tmp_path):
    path = made(tmp_path / "a.pjnz", ("BigPop MV3", "BigPop MV4"))
    targets = import_targets(path, indicator="plhiv", age="15-17", sex="male", keep_unbounded=True)
    assert targets["estimate"].tolist() == [3, 6]


def test_damaged_and_oversized_files(tmp_path, monkeypatch):
    path = made(tmp_path / "a.pjnz")
    monkeypatch.setattr(zips, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more than"):
        import_targets(path)
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(InputError, match="damaged"):
        import_targets(path)


@pytest.mark.parametrize(
    ("name", "year", "sums"),
    [
        ("Botswana2017.PJNZ", 2015, [2_178_357, 339_812, 10_414, 3_776, 247_448]),
        ("mwi-example.pjnz", 2020, [18_911_505, 906_258, 18_511, 9_417, 780_884]),
        ("Zimbabwe.PJNZ", 2023, [16_265_240, 1_134_199, 7_790, 6_974, 1_076_140]),
    ],
)
def test_real_files(downloads, name, year, sums):
    targets = import_targets(downloads / "pjnz" / name, year=year, sex="both", keep_unbounded=True)
    found = targets.set_index(["indicator", "age"])["estimate"].round()
    adults = [found[name, "15+"] for name in ("plhiv", "new_infections", "aids_deaths", "on_art")]
    assert [found["population", "all"], *adults] == sums
