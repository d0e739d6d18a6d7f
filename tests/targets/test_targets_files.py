import io

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from hivcal.cli.targets import app
from hivcal.commands.check_targets import check_targets
from hivcal.errors import InputError
from hivcal.shipped import shipped
from hivcal.targets import bands, import_targets, read_targets
from hivcal.targets.locations import country_name, iso3
from hivcal.targets.schema import COLUMNS

HEADER = ",".join([*COLUMNS, "rounding"])
GOOD = "KEN,prevalence,2003,both,15-49,0.067,0.058,0.077"


@pytest.mark.parametrize(
    ("code", "names"),
    [
        ("TZA", ["tza", "TZ", "Tanzania", " united republic of tanzania"]),
        ("CIV", ["Cote dIvoire", "Côte d\u2019Ivoire", "Ivory Coast"]),
        ("COD", ["Congo, Dem. Rep.", "Democratic Republic of the Congo"]),
        ("COG", ["Congo", "Congo, Rep."]),
        ("SWZ", ["Swaziland", "Eswatini"]),
        ("NER", ["Niger"]),
    ],
)
def test_country_names(code, names):
    assert {iso3(name) for name in [*names, country_name(code)]} == {code}


def test_unknown_country_gets_a_suggestion():
    with pytest.raises(InputError, match=r"did you mean Kenya \(KEN\)"):
        iso3("Kenia")


def test_spellings_are_made_uniform(saved):
    row = "Kenya;ART coverage;2010;Women;15 \u2013 49 years;30%;26,5%;35%"
    targets = read_targets(saved("Targets", "", HEADER.upper().replace(",", ";"), row))
    expected = ["KEN", "art_coverage", 2010, "female", "15-49", 0.3, 0.265, 0.35, "art_coverage"]
    assert targets.loc[4].tolist() == [*expected, "", ""]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("KEN,prevalence,2004,both,15+,,0.08,0.07", "low 0.08 is above high 0.07"),
        ("KEN,prevalence,2004,both,15+,0.09,0.06,0.07", "outside its band"),
        ("KEN,prevalence,2004,both,15+,5.6,5,6", "write 5.6% or 0.056"),
        ("KEN,prevalence,2004,both,15+,,0.3%,0.5", "fraction or a percentage"),
        ("KEN,prevalence,2004,both,15+,0.06,,", "low is missing"),
        ("KEN,prevalence,2004,both,15+,,-0.1,0.1", "negative"),
        ("KEN,prevalence,2004,x,15+,,0,0.1", "sex 'x'"),
        ("KEN,prevalence,2004,both,49-15,,0,0.1", "age '49-15'"),
        ("KEN,prevalence,2004,both,Oct-14,,0,0.1", "made it a date"),
        ("KEN,prevalence,2008-09,both,15+,,0,0.1", "year '2008-09'"),
        ("KEN,prevalence,2004,both,15+,,0,0.1,,,1", "whole percents are 0.01"),
        ("Kenia,prevalence,2004,both,15+,,0,0.1", "unknown country"),
        ("KEN,plhiv,2004,both,15+,,5%,6%", "number of people"),
        ("KEN,prevalence,2003,both,15-49,0.067,0.058,0.08", "duplicate in row 2"),
    ],
)
def test_bad_rows_are_refused_with_row_and_cause(saved, row, cause):
    with pytest.raises(InputError, match=rf"table\.csv, row 3: .*{cause}"):
        read_targets(saved(HEADER, GOOD, row), "KEN")


def test_points_that_may_mark_thousands_are_refused(saved):
    with pytest.raises(InputError, match="could be 49 or 49000"):
        read_targets(saved(HEADER, "KEN,aids_deaths,2013,both,all,,49.000,72.000"))


def test_a_prevalence_that_looks_like_a_percentage_is_pointed_out(saved, caplog):
    read_targets(saved(HEADER, "KEN,prevalence,2004,both,15+,0.5,0.4,0.6"))
    assert "read as 40%" in caplog.text


def test_one_country_is_chosen_and_repeats_count_once(saved):
    path = saved(HEADER, GOOD.replace("KEN", "UGA"), GOOD, GOOD)
    assert read_targets(path, "kenya").index.tolist() == [3]
    with pytest.raises(InputError, match="no targets for ZMB, only KEN, UGA"):
        read_targets(path, "ZMB")


@pytest.mark.parametrize(
    ("indicator", "published", "rounding", "band"),
    [
        ("plhiv", "1400000,2000000", "2sf", [1350000, 2050000]),
        ("plhiv", "950000,1100000", "2sf", [945000, 1150000]),
        ("art_coverage", "0.02,0.02", "1%", [0.015, 0.025]),
        ("art_coverage", "0,1", "0.01", [0, 1]),
        ("art_coverage", "0.2,0.3", "", [0.2, 0.3]),
    ],
)
def test_rounding_allowance(saved, indicator, published, rounding, band):
    path = saved(HEADER, f"KEN,{indicator},2004,both,15+,,{published},,,{rounding}")
    result = bands(read_targets(path))
    assert list(result) == COLUMNS
    assert result.loc[2, ["low", "high"]].tolist() == band


@settings(derandomize=True, deadline=None, database=None, max_examples=150)
@given(st.integers(0, 10), st.text("019.,-+%e<sf ", max_size=6) | st.text(max_size=4))
def test_any_cell_gives_ordered_bands_or_one_line(saved, column, text):
    cells = [*GOOD.split(","), "", "", ""]
    cells[column] = '"' + text.replace('"', '""') + '"'
    try:
        band = bands(read_targets(saved(HEADER, ",".join(cells)))).iloc[0]
        assert 0 <= band["low"] <= band["high"] <= 1
    except InputError as error:
        assert "table.csv" in str(error) and "\n" not in str(error)


def findings(saved, *rows, **options):
    table = check_targets(saved(HEADER, *(f"KEN,{row}" for row in rows)), runs=0, **options)
    return list(table[["severity", "kind", "rows"]].itertuples(index=False, name=None))


@pytest.mark.parametrize(
    ("others", "conflicting", "compatible"),
    [
        (
            ["prevalence,2007,both,15-49,,.05,.06,a"],
            "prevalence,2007,both,15-49,,.07,.08",
            ".06,.08",
        ),
        (["plhiv,2007,both,all,,900,1000"], "plhiv,2007,female,15+,,1100,1200", "500,600"),
        (["plhiv,2007,both,all,,900,1000"], "on_art,2007,both,all,,1200,1300", "500,600"),
        (
            ["prevalence,2007,male,15+,,.03,.05", "prevalence,2007,female,15+,,.06,.08"],
            "prevalence,2007,both,15+,,.09,.11",
            ".05,.07",
        ),
        (
            ["plhiv,2007,both,0-14,,100,200", "plhiv,2007,both,15+,,700,800"],
            "plhiv,2007,both,all,,1100,1200",
            "900,1200",
        ),
        (
            ["plhiv,2007,both,all,,900,1000", "art_coverage,2007,both,all,,.2,.3"],
            "on_art,2007,both,all,,500,600",
            "200,300",
        ),
    ],
)
def test_conflicts(saved, others, conflicting, compatible):
    rows = " ".join(map(str, range(2, len(others) + 3)))
    assert findings(saved, *others, conflicting) == [("error", "conflict", rows)]
    assert findings(saved, *others, conflicting.split(",,")[0] + ",," + compatible) == []


def test_narrowness_depends_on_the_agents(saved):
    for rows in (
        ["prevalence,2013,both,15+,,.0500,.0505"],
        [
            "aids_deaths,2013,both,15+,,50000,53000",
            "plhiv,2013,both,15+,,13e5,15e5",
            "prevalence,2013,both,15+,,.05,.06",
        ],
    ):
        assert findings(saved, *rows) == [("warning", "narrow", "2")]
        assert findings(saved, *rows, agents=3_000_000) == []


def test_check_lists_every_error(saved):
    rows = [
        "prevalence,x,both,15+,,0,1",
        "prevalance,2000,both,15+,,0,1",
        "plhiv,2000,both,15+,,5,5",
    ]
    assert findings(saved, *rows) == [
        ("error", "invalid", "2"),
        ("error", "invalid", "3"),
        ("error", "narrow", "4"),
    ]


def test_shipped_targets_have_no_errors_and_kais_2007_is_named():
    found = {path: check_targets(path, runs=0) for path in shipped("targets").glob("*.csv")}
    assert len(found) == 10
    assert set(pd.concat(found.values())["severity"]) == {"warning"}
    assert "KE2007KAIS" in found[shipped("targets") / "KEN.csv"]["message"].item()


def test_import_passes_a_targets_file_through(saved):
    path = saved(HEADER, GOOD + ",mine,=HYPERLINK(1)")
    result = CliRunner().invoke(app, ["import", str(path), "--country", "Kenya"])
    assert result.stdout == f"{HEADER}\n{GOOD},mine,'=HYPERLINK(1),\n"
    with pytest.raises(InputError, match="did you mean prevalence"):
        import_targets(saved(HEADER, GOOD.replace("lence", "lance")))


def test_check_prints_its_table_and_fails_on_errors(saved):
    result = CliRunner().invoke(
        app, ["check", str(saved(HEADER, GOOD.replace("both", "x"))), "--runs", "0"]
    )
    assert pd.read_csv(io.StringIO(result.stdout))["kind"].tolist() == ["invalid"]
    assert isinstance(result.exception, InputError)
    assert (
        CliRunner().invoke(app, ["check", str(saved(HEADER, GOOD)), "--runs", "0"]).exit_code == 0
    )
