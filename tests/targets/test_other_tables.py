"""Tables as analysts keep them: each is read rightly, or refused with the option that mends it."""

import io
import re
import shlex

import openpyxl
import pandas as pd
import pytest
import typer.main
from hypothesis import given, settings
from hypothesis import strategies as st

from hivcal.cli import targets as command_line
from hivcal.errors import InputError
from hivcal.targets import import_targets, schema

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=150)

OURS = "prevalence 2016 both 15-49 0.055 0.051 0.062"
PLAIN = "Year,Prevalence 15-49 (%),Low,High"
GBD = (
    "measure_name,location_id,location_name,sex_name,age_name,cause_id,cause_name,metric_name,year"
)
GBD += ",val,upper,lower"


def lines(targets):
    rows = targets[["indicator", "year", "sex", "age", *schema.VALUES]].itertuples(index=False)
    return sorted(" ".join(f"{v:.9g}" if isinstance(v, float) else str(v) for v in r) for r in rows)


@pytest.fixture
def run(saved, capsys):
    """Imports a table, whose rows are parted by |, with options as they are typed."""

    def run(table, options="", name="table.csv"):
        path = saved(*table.split("|"), name=name) if isinstance(table, str) else table
        arguments = ["import", str(path), "--country", "KEN", *shlex.split(options)]
        typer.main.get_command(command_line.app)(arguments, standalone_mode=False)
        out, run.errors = capsys.readouterr()
        return lines(pd.read_csv(io.StringIO(out)))

    return run


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


READ = {
    "unknown word": ("Year,Smoothed HIV prevalence 15-49 (%),Low,High|2016,5.5,5.1,6.2", ""),
    "unknown word, no HIV": (
        "Year,Smoothed prevalence 15-49 (%),Low,High|2016,5.5,5.1,6.2",
        "--indicator prevalence",
    ),
    "unknown heading": (
        "Year,p,Low,High|2016,5.5,5.1,6.2",
        "--indicator prevalence --age 15-49 --unit percent",
    ),
    "doubtful column that fails": (f"{PLAIN},Raw HIV incidence 15-49|2016,5.5,5.1,6.2,0.4", ""),
    "doubtful rival": (f"{PLAIN},Lakeside HIV prevalence 15-49 (%)|2016,5.5,5.1,6.2,9 [8-10]", ""),
    "another disease": (f"{PLAIN},Asthma prevalence 15-24 (%)|2016,5.5,5.1,6.2,9 [8-10]", ""),
    "countries across": (
        "Year,Uganda prevalence 15-49,Kenya prevalence 15-49|2016,7 [6-8],5.5 [5.1-6.2]",
        "",
    ),
    "Our World in Data": (
        "Entity,Code,Year,Prevalence - HIV/AIDS - Sex: Both - Age: 15-49 years (Percent)"
        "|Kenya,KEN,2016,5.5 (5.1-6.2)|World,OWID_WRL,2016,0.7 (0.6-0.8)",
        "",
    ),
    "UNAIDS, long": (
        "Indicator,Unit,Subgroup,Area,Area ID,Time Period,Data value|"
        + "|".join(
            f"HIV Prevalence,Percent,Adults (15-49) {part}estimate modelled,Kenya,KEN,2016,{value}"
            for part, value in [("upper ", 6.2), ("", 5.5), ("lower ", 5.1)]
        ),
        "",
    ),
    "IHME": (
        f"{GBD}|Prevalence,180,Kenya,Both,15-49 years,298,HIV/AIDS,Percent,2016,0.055,0.062,0.051"
        "|Prevalence,180,Kenya,Both,15-49 years,298,HIV/AIDS,Rate,2016,5400,6100,5000"
        "|Prevalence,180,Kenya,Both,Age-standardized,298,HIV/AIDS,Percent,2016,0.04,0.05,0.03"
        "|Deaths,180,Kenya,Both,15-49 years,298,HIV/AIDS,Percent,2016,0.4,0.5,0.3"
        "|Prevalence,180,Kenya,Both,15-49 years,297,Tuberculosis,Percent,2016,0.28,0.33,0.24",
        "",
    ),
    "Naomi": (
        "area_level,area_id,area_name,sex,age_group,calendar_quarter,indicator,"
        "median,mean,lower,upper"
        "|0,KEN,Kenya - all,both,Y015_049,CY2016Q4,prevalence,0.054,0.055,0.051,0.062"
        "|1,KEN_1_1,Lakeside,both,Y015_049,CY2016Q4,prevalence,0.09,0.091,0.08,0.1",
        "",
    ),
    "world region": (
        "YEAR,REGION,COUNTRY,Display Value,Numeric,Low,High|2016,AFR,KEN,5.5 [5.1-6.2],5.5,5.1,6.2",
        "--indicator prevalence --age 15-49",
    ),
    "provinces": (f"States,{PLAIN}|Lakeside,2015,9,8,10|National,2016,5.5,5.1,6.2", ""),
    "areas": (f"Area,{PLAIN}|Lakeside,2015,9,8,10|Kenya,2016,5.5,5.1,6.2", ""),
    "unnamed dimension": (f"Split,{PLAIN}|Hills,2015,9,8,10|Total,2016,5.5,5.1,6.2", ""),
    "chosen province": (f"Zone,{PLAIN}|Hills,2016,5.5,5.1,6.2|All,2016,9,8,10", "--region hills"),
    "unselected row": (
        "year,age,prevalence (%),low,high|2016,0-17 months,?,1,0|2016,15-49,5.5,5.1,6.2",
        "--age 15-49",
    ),
    "unselected long row": (f"{PLAIN}|2015,5,5,5.1,6.2|2016,5.5,5.1,6.2", "--year 2016"),
    "unselected column": (f"{PLAIN},Adults with HIV|2016,5.5,5.1,6.2,?", "--indicator prevalence"),
    "unselected target": (
        "indicator,year,sex,age,estimate,low,high,county"
        "|prevalence,2015,both,15-49,?,1,0,|prevalence,2016,both,15-49,9%,8%,10%,Kisumu"
        "|prevalence,2016,both,15-49,5.5%,5.1%,6.2%,",
        "--year 2016",
    ),
    "chosen target": (
        "indicator,year,sex,age,value,low,high,county"
        "|prevalence,2016,0,15-49,.055,.051,.062,Kisumu",
        "--where county=Kisumu --recode sex:0=both",
    ),
    "no header": (
        "2016,5.5,5.1,6.2",
        "--header 0 --column year=A --column estimate=B --column low=C --column high=D "
        "--indicator prevalence --age 15-49",
    ),
    "total of the sexes": (
        "Year,Men,Women,Total|2016,4 [3-5],7 [6-8],5.5 [5.1-6.2]",
        "--indicator prevalence --age 15-49 --sex both",
    ),
    "bounds down a column": (
        "Year,Kind,Prev 15-49|2016,low,5.1|2016,estimate,5.5|2016,high,6.2",
        "",
    ),
    "count that is none": (
        "Year,Count,Count_min,Count_max|2016,5.5,5.1,6.2",
        "--indicator prevalence --age 15-49 --unit percent",
    ),
    "unit overridden": (f"{PLAIN}|2016,0.055,0.051,0.062", "--unit fraction"),
    "adults overridden": ("Year,Adult prevalence (%)|2016,5.5 [5.1-6.2]", "--age 15-49"),
    "heading overridden": (
        "Year,Incidence in women,Low,High|2016,5.5,5.1,6.2",
        "--column estimate=B --indicator prevalence --sex both --age 15-49 --unit percent",
    ),
    "ages in two columns": ("Year,AgeMin,AgeMax,Prev,lo,hi|2016,15,49,0.055,0.051,0.062", ""),
    "bounds in one cell": ('Year,% Prev 15-49,% Prev 15-49 Bounds|2016,5.5,"5.1,6.2"', ""),
    "interval in the cell": ("Year,% Prevalence 15-49 (95% CI)|2016,5.5 (5.1-6.2)", ""),
    "quantiles": ("Year,Prevalence 15-49 (%),2.5%,97.5%|2016,5.5,5.1,6.2", ""),
    "spaced decimals": (f"{PLAIN}|2016,5.500 000,5.100 00,6.200 0", ""),
    "fractions under UNAIDS's name": ("Source: UNAIDS|Year,Prev 15-49|2016,.055 [.051-.062]", ""),
    "French, with codes": (
        "Enquête 2016|pays;an;sexe;âges;taux;inf;sup"
        "|Kénia;2016;0;a;5,5;5,1;6,2|Kénia;2016;1;a;7;6;8",
        "--column location=pays --column year=an --column sex=sexe --column age=D "
        "--column estimate=taux --column low=inf --column high=sup --recode pays:Kénia=KEN "
        "--recode sex:0=both,1=female --recode age:a=15-49 --where sexe=0 --indicator prevalence",
    ),
}


@pytest.mark.parametrize("case", READ)
def test_read_rightly(run, case):
    assert run(*READ[case]) == [OURS]


@pytest.mark.parametrize(
    ("table", "options", "expected"),
    [
        (
            "Year,M- Annual AIDS deaths (15+) Female,M- HIV population (15+) Male+Female"
            "|2016,21000,1111000",
            "--keep-unbounded",
            ["aids_deaths 2016 female 15+ 21000 nan nan", "plhiv 2016 both 15+ 1111000 nan nan"],
        ),
        (
            f"{GBD}|Prevalence,180,Kenya,Both,All ages,298,HIV/AIDS,Number,2016,11e5,12e5,10e5"
            "|Deaths,180,Kenya,Male,<5 years,298,HIV/AIDS,Number,2016,900,1000,800",
            "",
            [
                "aids_deaths 2016 male 0-4 900 800 1000",
                "plhiv 2016 both all 1100000 1000000 1200000",
            ],
        ),
        (
            "Year,Incidence - HIV/AIDS - Sex: Both - Age: All Ages (Number),"
            "Deaths - HIV/AIDS - Sex: Both - Age: All Ages (Rate)|2016,77000,120",
            "--keep-unbounded",
            ["new_infections 2016 both all 77000 nan nan"],
        ),
        (
            "Year,Prevalence among women 15-49 (%),General prevalence 15-49 (%)|2016,7.1,5.5",
            "--sex female --tolerance 10%",
            ["prevalence 2016 female 15-49 0.071 0.0639 0.0781"],
        ),
        (
            "Year,Adults with HIV (millions)|2016,1.2 [1.1-1.4]",
            "",
            ["plhiv 2016 both 15+ 1200000 1100000 1400000"],
        ),
        (
            "Year,Prevalence [15:20) (%)|2016,1.1 [0.6-1.7]",
            "",
            ["prevalence 2016 both 15-19 0.011 0.006 0.017"],
        ),
    ],
)
def test_other_figures(run, table, options, expected):
    assert run(table, options) == expected


@pytest.mark.parametrize(
    ("text", "age"),
    [
        ("[15:20)", "15-19"),
        ("(14,19]", "15-19"),
        ("[50:100)", "50+"),
        ("Y015_049", "15-49"),
        ("Y015_999", "15+"),
        ("Y000_999", "all"),
        ("Y15T24", "15-24"),
        ("<15", "0-14"),
        (">=15", "15+"),
    ],
)
def test_notations_of_age(text, age):
    assert schema.parse_age(text) == age


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (f"Cause,{PLAIN}|Tuberculosis,2016,5.5,5.1,6.2", "'Tuberculosis'"),
        (f"Province,{PLAIN}|Central,2016,5.5,5.1,6.2", "'Central'"),
        (f"Province,{PLAIN}|3,2016,5.5,5.1,6.2", "'3'"),
        (f"Country,Area,{PLAIN}|Kenya,Lakeside,2016,5.5,5.1,6.2", "'Lakeside'"),
        (f"iso3,Country,{PLAIN}|KEN,Kenya (Lakeside),2016,5.5,5.1,6.2", "Lakeside"),
        (f"urban,{PLAIN}|1,2016,5.5,5.1,6.2", "urban=1"),
        (f"Where,{PLAIN}|Kisumu,2016,5.5,5.1,6.2", "'Kisumu'"),
        (f"Who,{PLAIN}|sex workers,2016,5.5,5.1,6.2", "'sex workers'"),
        (f"Run,{PLAIN}|a,2016,5.5,5.1,6.2|b,2016,7,6,8", "differ in column A 'Run'"),
        ("Year,Kisumu HIV prevalence 15-49 (%)|2016,5.5 [5.1-6.2]", "names a place"),
        ("Year,HIV prevalence among fishers 15-49|2016,5.5 [5.1-6.2]", "among fishers"),
        (f"{PLAIN}|2016,0.055,0.051,0.062", "0.055%, but that of Kenya"),
        ("Year,Adults with HIV|2015,880000 [8e5-9e5]|2016,1.2 [1.1-1.4]", "1.2 is not a number of"),
        ("Year,Sex,Prevalence 15-49 (%)|2016,0,5.5 [5.1-6.2]", "sex '0'"),
        ("Year,Age,Prevalence (%)|2016,15,5.5 [5.1-6.2]", "age '15'"),
        ("Year,Unit,New infections 15+|2016,USD,500 [400-600]", "'USD'"),
    ],
)
def test_refused_with_the_cause_and_an_option(run, table, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        run(table)
    assert " --" in str(refusal.value)
    if printed := re.search(r"--where ('.*?'|\S+=[^\s)]+)", str(refusal.value)):
        assert run(table, printed[0]) == [OURS]


def test_options_override_a_file_name_only_if_nothing_else_is_left(run, caplog):
    table = f"{PLAIN}|2016,5.5,5.1,6.2"
    with pytest.raises(InputError, match=r"'tb' in the file name .*--indicator"):
        run(table, name="hiv_and_tb.csv")
    assert run(table, "--indicator prevalence", "hiv_and_tb.csv") == [OURS]
    assert run(table, "--sex both", "women.csv") == [OURS]
    assert "override: sex female" in caplog.text
    assert run("Year,Prev 15-49|2016,.055 [.051-.062]", name="percent.csv") == [OURS]
    with pytest.raises(InputError, match=r"only: prevalence 2016 15-49 .*--column"):
        run(table, "--age 15+")


@pytest.mark.parametrize(
    ("heading", "cell", "warning"),
    [
        ("Adult ART coverage (%)", "0.65", "0.65%, almost nobody"),
        ("Adult incidence (%)", "35", "35.00%, more than any country"),
        ("Adults with HIV", "1400", "1400, but that of Kenya"),
    ],
)
def test_unlikely_values_get_a_warning(run, caplog, heading, cell, warning):
    assert run(f"Year,{heading}|2016,{cell}", "--tolerance 10%")
    assert warning in caplog.text


def test_every_column_is_accounted_for(run, caplog):
    others = [f"x{letter}" for letter in "abcdef"]
    table = f"{PLAIN},Status,{','.join(others)}|2016,5.5,5.1,6.2,final{',1' * 6}"
    assert run(table, "--indicator prevalence --explain") == [OURS]
    assert all(f"'{name}'" in caplog.text for name in [*others, "Status", "final"])
    assert "C 'Low': low of prevalence, both, 15-49, 2016, percent (goes with 'Prev" in run.errors
    assert len(re.findall(r"^  [A-Z] '", run.errors, re.MULTILINE)) == 11


def test_stray_cells_and_sheets_do_not_stop_a_workbook(run, tmp_path, caplog):
    path = workbook(
        tmp_path / "book.xlsx",
        Settings=[["Name", "Value"], ["first", 3, None, "a remark"]],
        Data=[PLAIN.split(","), [2016, 5.5, 5.1, 6.2, 1], [None] * 6 + ["checked"]],
        Urban=[PLAIN.split(","), [2015, 9, 8, 10]],
    )
    assert run(path) == run(path, "--sheet d*") == [OURS]
    assert run(path, "--indicator prevalence --year 2016 --age 15-49 --tolerance 9%") == [OURS]
    assert "'Settings'" in caplog.text and "'urban' in the sheet name" in caplog.text
    with pytest.raises(InputError, match="--sheet one of 'Settings', 'Data'"):
        run(path, "--sheet Other")


def test_saved_columns_read_next_years_file(run, tmp_path):
    table, options = READ["French, with codes"]
    assert run(table, f"{options} --save-columns {tmp_path}/ours.yaml") == [OURS]
    later = run(table.replace("2016", "2017"), f"--columns {tmp_path}/ours.yaml")
    assert later == [OURS.replace("2016", "2017")]
    with pytest.raises(InputError, match="no column 'taux'"):
        run(table.replace("taux", "part"), f"--columns {tmp_path}/ours.yaml")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("colums: {}", "did you mean 'columns'"),
        ("columns: {estimat: B}", "columns.estimat: input should be"),
        ("values: [{estimate: B, age: young}]", "values.0.age: age 'young'"),
        ("values: [{estimate: C, heading: Prevalence}]", "layout has changed"),
        ("where: {Year: 2020}", "--where one of '2016'"),
    ],
)
def test_a_wrong_column_file_is_refused(run, saved, settings, message):
    with pytest.raises(InputError, match=message):
        run(f"{PLAIN}|2016,5.5,5.1,6.2", f"--columns {saved(settings, name='columns.yaml')}")


def test_targets_are_printed_in_utf8_in_any_locale(start, saved):
    path = saved("indicator,year,sex,age,low,high,source", "prevalence,2016,f,15+,5%,6%,Enquête")
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert (
        ",Enquête,"
        in start("targets", "import", path, "--country", "KEN", **ascii_only).communicate()[0]
    )


# Each column has its possible headings, then its cells. The second row is of a province.
KNOWN = [
    [
        (["Country", "iso3", "Entity", "pays", ""], "KEN", "KEN"),
        (["Province", "region", "admin1", "Split"], "National", "Lakeside"),
        (["Year", "time", "yr", "", "when"], "2016", "2015"),
        (["Sex", "gender", "who"], "Female", "Female"),
        (["Age", "AgeBin", "tranche"], "[15:50)", "[15:50)"),
        (["Prevalence (%)", "HIV prev pct", "Smoothed HIV prevalence (%)", "p"], "5.5", "9"),
        (["Low", "ci_lower", "Prevalence (%) low", "from"], "5.1", "8"),
        (["High", "UCL", "Prevalence (%) high", "until"], "6.2", "10"),
    ],
    [
        (["location", "location_name"], "Kenya", "Kenya"),
        (["cause", "cause_name", "illness"], "HIV/AIDS", "Tuberculosis"),
        (["measure", "Indicator", "what"], "Prevalence", "Prevalence"),
        (["metric", "metric_name"], "Percent", "Percent"),
        (["year", "Period"], "2016", "2015"),
        (["sex", "sex_name", "g"], "Female", "Female"),
        (["age", "age_name"], "15-49 years", "15 to 49"),
        (["val", "Estimate", "mean"], "0.055", "0.28"),
        (["lower", "lb"], "0.051", "0.24"),
        (["upper", "max"], "0.062", "0.33"),
    ],
]
ADDED = [
    ("Notes", "see p. 3, urban", ""),
    ("Status", "final", "draft"),
    ("id", "1", "2"),
    ("", "7", ""),
    ("", "", ""),
    ("Orphans", "5.4", "8"),
    ("TB prevalence (%)", "5.3", "9"),
    ("Weight", "5.2", "9"),
    ("Median", "5.4", "9"),
    ("Population", "2400000", "90000"),
    ("Date", "2020-01-02", "2020-03-04"),
    ("Updated", "2021", "2021"),
]


@seeded
@given(st.data())
def test_a_disguised_table_is_right_or_refused(tmp_path_factory, saved, data):
    known = [
        (names[0] if data.draw(st.booleans()) else data.draw(st.sampled_from(names)), *cells)
        for names, *cells in data.draw(st.sampled_from(KNOWN))
    ]
    added = data.draw(st.lists(st.sampled_from(ADDED), max_size=3, unique=True))
    columns = data.draw(st.permutations(known + added))
    pad = data.draw(st.sampled_from(["{}", " {} "]))
    header, *body = ([pad.format(cell) for cell in row] for row in zip(*columns, strict=True))
    titles = data.draw(st.sampled_from([[], [["Results"], []], [["Version", "2"]]]))
    rows = [*titles, header, *data.draw(st.permutations(body))]
    if data.draw(st.integers(0, 4)):
        path = saved(*(";".join(row) for row in rows))
    else:
        other = [["Name", "Value"], ["seed", 3, "?"]]
        path = workbook(tmp_path_factory.getbasetemp() / "table.xlsx", About=other, Data=rows)
    try:
        found = lines(import_targets(path, "KEN"))
    except InputError as error:
        assert "table." in str(error) and " --" in str(error)
    else:
        assert found == [OURS.replace("both", "female")]
