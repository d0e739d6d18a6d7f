"""The shipped archives, and the commands that start from them."""

import io

import pandas as pd
import pytest

import hivcal
from hivcal.archive.contents import FIT_COLUMNS
from hivcal.archive.reading import load_archives
from hivcal.calibration.proposal import effective_size
from hivcal.errors import InputError
from hivcal.shipped import shipped
from hivcal.study.case import earlier_priors, load_case
from hivcal.study.opening import open_study
from hivcal.study.revision import revised_case
from hivmodels.simulator import Key, Seed

COUNTRIES = "ETH KEN MOZ MWI NGA TZA UGA ZAF ZMB ZWE".split()  # noqa: SIM905
PRESENT = sorted(path.name for path in shipped("archives").glob("???-2025"))


@pytest.mark.parametrize("country", COUNTRIES)
def test_each_first_edition_archive_is_complete_and_of_that_editions_priors(country):
    archive = hivcal.load_archive(f"edition-1/{country}")
    assert archive.status == "complete" and (archive.accepted["distance"] == 0).all()
    assert archive.accepted["seed"].nunique() == len(archive.accepted) == 40
    study = hivcal.Study(targets=archive.path / "targets.csv", priors=earlier_priors(country))
    assert archive.manifest["hashes"] == load_case(study, country).hashes()


@pytest.mark.parametrize("name", COUNTRIES + PRESENT)
def test_each_archive_is_a_posterior_of_the_shipped_targets_and_priors_and_replays(name):
    archive, study = hivcal.load_archive(name), open_study(None, round=int(name[4:] or 0) or None)
    assert archive.status == "complete" and (archive.accepted["distance"] == 0).all()
    assert archive.accepted["seed"].nunique() == 40 and archive.branches.empty
    assert archive.manifest["hashes"] == load_case(study, name[:3]).hashes()
    assert len(archive.accepted.drop_duplicates(archive.parameters)) == 40
    assert effective_size(archive.accepted["weight"].to_numpy()) >= 30
    assert archive.manifest["fresh_seeds"]["prevalence"] >= 0.8
    replayed = hivcal.simulate(archive, sets=[1, 40]).merge(archive.fit, on=FIT_COLUMNS[:-1])
    assert len(replayed) == len(archive.fit) / 20
    assert replayed["value_x"].tolist() == pytest.approx(replayed["value_y"].tolist(), rel=1e-10)


def test_names_say_which_round_is_meant():
    assert [archive.path.name for archive in load_archives(["ALL"])] == COUNTRIES
    assert hivcal.load_archive("south africa").path.name == "ZAF"
    assert hivcal.load_archive("Malawi-2025").targets["year"].max() == 2024
    assert [archive.path.name for archive in load_archives(["all-2025"])] == PRESENT
    with pytest.raises(InputError, match="not one of the shipped archives"):
        hivcal.load_archive("KEN-2031")


def test_a_study_gets_the_edition_that_its_priors_or_inputs_were_written_for(caplog):
    def edition(**study):
        return load_case(hivcal.Study(**study), "KEN").problem.simulator.version

    assert edition() == edition(inputs={"simulation.agents": 5000}) == "2"
    assert edition(priors=earlier_priors("KEN")) == "1" and not caplog.text
    assert edition(inputs={"art": {"duration_multiplier": 8}}) == "1"
    assert "first edition" in caplog.text
    with pytest.raises(InputError, match="did you mean 'linkage'"):
        edition(inputs={"art.linkag": 1})


def test_the_first_edition_still_replays_every_set(cli):
    """If this fails, see "Changing the model" in docs/archives.md."""
    assert len(pd.read_csv(io.StringIO(cli("verify", "edition-1")[0]))) == 400


@pytest.mark.slow
def test_sets_replay_on_a_generic_cpu(cli):
    assert "40 sets replay exactly" in cli("verify", "edition-1/KEN", NUMBA_CPU_NAME="generic")[1]
    second = cli("verify", "NGA", NUMBA_CPU_NAME="generic")[1]
    assert "40 sets replay exactly" in second


def test_simulate_prints_the_stored_fit_and_histories_that_share_nothing(cli):
    table = pd.read_csv(io.StringIO(cli("simulate", "--archive", "edition-1/KEN")[0]))
    fitted = table[table["indicator"] != "agents"].reset_index(drop=True)
    pd.testing.assert_frame_equal(fitted, hivcal.load_archive("edition-1/KEN").fit)
    agents = table[table["indicator"] == "agents"].pivot(
        index="set", columns="year", values="value"
    )
    assert list(agents) == list(range(1910, 2014))
    assert not agents.loc[:, :1920].duplicated().any()
    assert agents[2013].between(20_000, 50_000).all()


def test_all_outputs_add_up_over_sex_and_age():
    table = hivcal.simulate("KEN", sets=[2], all_outputs=True).query("year == 2010")
    table = table[~table["age"].isin(["0-4", "5-9", "10-14"])]  # the total is of adults
    people = table[table["indicator"] == "plhiv"].groupby(table["sex"] == "both")["value"].sum()
    assert people[False] == pytest.approx(people[True]) and people[True] > 1e6


def test_later_targets_bring_later_history_with_them(tmp_path):
    path = tmp_path / "survey.csv"
    path.write_text(
        "indicator,year,sex,age,low,high,group\nprevalence,2018,both,15-49,4%,5%,surveys"
    )
    case = revised_case(hivcal.load_archive("edition-1/KEN"), [path], hivcal.Study())
    added = case.problem.priors.names[len(case.parent.parameters) :]
    assert added == [
        "testing.rate",
        "circumcision.campaign_coverage",
        "art.treat_all_year",
        "art.access_ceiling",
    ]
    scenarios = case.problem.simulator.scenarios(2018)
    assert {s.name: s.start_year for s in scenarios} == dict.fromkeys(
        ["status_quo", "95-95-95", "funding_cut"], 2019
    )


def test_check_names_targets_beyond_the_priors_or_the_model(tmp_path):
    path = tmp_path / "targets.csv"
    path.write_text(
        "indicator,year,sex,age,low,high\nprevalence,2000,both,15+,0.02,0.1\n"
        "art_coverage,1995,both,15+,0.2,0.3\nplhiv,2000,both,18-49,1000000,2000000\n"
    )
    findings = hivcal.check_targets(path, "KEN", runs=20)
    assert findings[["kind", "rows"]].to_numpy().tolist() == [["unreached", "3"], ["unusable", "4"]]


@pytest.mark.slow
def test_reproduce_sets_ours_beside_every_published_figure(tmp_path, inline, monkeypatch):
    two = load_archives(["ETH", "ZMB"])
    monkeypatch.setattr("hivcal.commands.papers.hontelez_2016.COUNTRIES", ["ETH", "ZMB"])
    hivcal.reproduce("hontelez-2016", out=tmp_path, quick=True, progress=False)
    table = pd.read_csv(tmp_path / "comparison.csv")
    assert list(table)[:5] == ["quantity", "published", "ours", "low", "high"]
    assert table["quantity"].is_unique and set(table["status"]) == {"quick"}
    assert table["quantity"].str.contains("per life-year").sum() == 15
    row = table[table["quantity"].str.startswith("ZMB art.start_year")].iloc[0]
    assert (row["published_low"], row["published_high"]) == (2002.3, 2003.2)
    assert row["ours"] == pytest.approx(two[1].accepted["art.start_year"][:2].mean(), abs=0.01)


def test_an_eleventh_country_needs_no_code(tmp_path, downloads):
    study = hivcal.init(tmp_path, country="Lesotho", population=downloads / "wpp-2019")
    (tmp_path / "targets/LSO.csv").write_text(
        "indicator,year,sex,age,low,high\nprevalence,2000,both,15+,0.15,0.25\n"
    )
    simulator = load_case(hivcal.Study.read(study), "LSO").problem.simulator
    assert simulator.run({}, Seed(1), [Key("population", 2014, age="all")]) == pytest.approx(
        2.05e6, rel=0.02
    )
    assert (pd.read_csv(tmp_path / "costs.csv")["location"] == "LSO").sum() == 2
