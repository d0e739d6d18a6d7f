"""Replicates, stored projections, failures and one-way changes, on toys with known answers."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hivcal
from economics import toy
from hivcal.archive.contents import ParameterSet
from hivcal.cluster.pool import InlinePool
from hivcal.commands.steps.projecting import project_all
from hivcal.commands.steps.varying import one_way
from hivcal.compat.signatures import project_archive
from hivcal.errors import HivcalError, InputError
from hivcal.projection.scenarios import Projection, project_set, replicate_seed
from hivcal.study.plans import checked_projection
from hivcal.study.settings import Study
from hivmodels.simulator import Key, Scenario, Seed
from hivmodels.stdsim import Stdsim
from small_models import Drifting


@pytest.fixture
def session(tmp_path, inline, monkeypatch):
    toy.install(monkeypatch)
    with toy.session(tmp_path) as opened:
        yield opened


@pytest.fixture
def report(tmp_path, inline, monkeypatch):
    """A whole job but for its figures, which are slow."""
    toy.install(monkeypatch)
    monkeypatch.setattr("hivcal.report.results.write_charts", lambda *_: [])

    def run(archives, *arguments, **options):
        study = toy.study(tmp_path, *arguments, **options)
        return hivcal.project(archives, out=tmp_path / "out", study=study, progress=False)

    return run


def test_replicates_are_averaged_and_paired_and_the_first_is_the_accepted_run(tmp_path, session):
    def cases(replicates):
        study = toy.study(tmp_path, {"replicates": replicates})
        table = project_all(study, [toy.archive([2.0])], session)
        return table.query("indicator == 'cases'")["value"].to_numpy()

    assert cases(1)[0] == 50 + np.random.default_rng(101).standard_normal()
    none, treated = cases(100)
    assert abs(none - 50) < 0.3 < abs(cases(1)[0] - 50)
    assert treated - none == pytest.approx(2)
    assert toy.Clinic.runs == 2 * 100  # the first replicate was not run again


def test_a_resumable_replicate_keeps_its_history_and_drops_later_forks():
    scenarios = [Scenario("a", "x", 2003), Scenario("b", "x", 2005)]
    plan = Projection(Drifting("KEN"), scenarios, [Key("level", y) for y in range(2000, 2007)])
    chosen = ParameterSet(1, {"mean": 0, "later": 0}, Seed(7, ((2001, 3), (2004, 1))))
    first, second, third = (project_set(plan, chosen, replicate) for replicate in (1, 2, 3))
    assert (first[0] == plan.simulator.run(chosen.parameters, chosen.seed, plan.keys)).all()
    assert (first[:, :3] == second[:, :3]).all() and (second[0] == second[1]).all()
    assert (first[:, 3:] != second[:, 3:]).all() and (second[:, 3:] != third[:, 3:]).all()
    assert [year for year, _ in replicate_seed(plan, chosen.seed, 2).branches] == [2001, 2003]
    assert (project_set(plan, chosen, 2, slice(1, 2)) == second[1:]).all()


def test_a_deterministic_model_is_never_repeated(report):
    results = report([toy.archive(model="tree")], {"replicates": 5})
    assert toy.Clinic.runs == 4 and "simulation_noise" not in results.tables


def noise_in_cases(results, location="KEN"):
    table = results.tables["simulation_noise"].set_index(["location", "comparison", "indicator"])
    return table[table["measure"] == "total"].loc[[(location, "reference", "cases")]].iloc[0]


@pytest.mark.parametrize(
    ("projection", "variance"), [({"noise_sets": 300}, 4), ({"replicates": 4}, 1)]
)
def test_the_share_of_noise_is_the_known_one(report, projection, variance):
    # The gain has variance 1 over the sets, and each run adds noise of variance 4.
    gains = np.tile([9.0, 11.0], 200)
    row = noise_in_cases(report([toy.archive(gains, noise=2.0)], projection))
    assert row["noise_sd"] ** 2 == pytest.approx(variance, rel=0.2)
    assert row["noise_share"] == pytest.approx(variance / (variance + 1), rel=0.2)


def test_noise_adds_up_over_countries_and_cancels_within_a_pair(report):
    noises = {"KEN": 1.0, "UGA": 2.0, "ZWE": 0.0}
    results = report([toy.archive(location=code, noise=sd) for code, sd in noises.items()])
    kenya, uganda, zimbabwe, total = (noise_in_cases(results, code) for code in [*noises, "ALL"])
    assert total["noise_sd"] == pytest.approx(np.hypot(kenya["noise_sd"], uganda["noise_sd"]))
    assert zimbabwe["noise_share"] == pytest.approx(0) and kenya["noise_sd"] > 0


def test_new_prices_and_discount_rates_simulate_nothing(report, monkeypatch):
    changes = [{"input": "doses", "factors": 2}]
    assert report([toy.archive()], one_way=changes).cost_effectiveness["icer"][0] == pytest.approx(
        25
    )
    runs = toy.Clinic.runs
    monkeypatch.setattr("hivcal.cluster.launch._local_pool", None)  # nor starts any worker
    results = report([toy.archive()], price=7, discount_rate=0.1, one_way=changes)
    assert results.tables["one_way"]["icer"].tolist() == pytest.approx([35, 70])
    assert toy.Clinic.runs == runs
    assert (table := results.report.parent / "results/one_way.csv").exists()
    report([toy.archive()])
    assert not table.exists()


def test_a_damaged_store_or_other_inputs_are_projected_again(tmp_path, session):
    study = toy.study(tmp_path)
    first = project_all(study, [toy.archive()], session)
    next(session.out.rglob("*.parquet")).write_bytes(b"half a file")
    pd.testing.assert_frame_equal(project_all(study, [toy.archive()], session), first)
    other = project_all(study, [toy.archive(doses=3.0)], session)
    assert other.query("indicator == 'doses'")["value"].max() == 3
    assert len(list(session.out.rglob("*.parquet"))) == 1


def test_projecting_without_a_store_gives_the_same(tmp_path, session):
    study, archive = toy.study(tmp_path), toy.archive()
    plan = checked_projection(study, "clinic", toy.Clinic("KEN"), archive.targets)
    direct = project_archive(archive, plan, session.pool(), session.progress)
    pd.testing.assert_frame_equal(direct, project_all(study, [archive], session))


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("raise", "ArithmeticError: diverged badly"), ("doses", "doses 2016.* nan")],
)
def test_a_failure_names_set_seed_and_scenario(tmp_path, session, fault, cause):
    with pytest.raises(HivcalError, match=rf"^KEN: .*set 2 \(seed 102.*'treat'.*{cause}"):
        project_all(toy.study(tmp_path), [toy.archive(fault=fault)], session)


def test_a_job_that_was_stopped_runs_only_what_is_left(tmp_path, session, monkeypatch):
    study, archives = toy.study(tmp_path), [toy.archive([1.0, 2.0, 3.0])]

    def stop_at_four(done):
        if done == 4:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(session.progress, "update", stop_at_four)
        project_all(study, archives, session)
    resumed = project_all(study, archives, session)
    assert toy.Clinic.runs == 6 and not list(session.out.rglob("*.journal"))
    pd.testing.assert_frame_equal(resumed, project_all(study, archives, session, "unbroken"))


def test_a_run_that_hangs_is_named(tmp_path, session, monkeypatch):
    def hanging(self, function, shared, items, *, lost, **_):
        yield lost(list(items)[3], "took too long")

    monkeypatch.setattr(InlinePool, "map", hanging)
    with pytest.raises(HivcalError, match=r"set 2 \(seed 102.*'treat' \(only\): it took too long"):
        project_all(toy.study(tmp_path), [toy.archive()], session)


def test_a_slow_model_is_split_by_scenario_and_gives_the_same(tmp_path, session, monkeypatch):
    study = toy.study(tmp_path, {"replicates": 2}, effect="life_years")
    fast = toy.archive(model="drifting")
    fast = replace(fast, accepted=fast.accepted.rename(columns={"gain": "mean"}).assign(later=1.0))
    slow = replace(fast, manifest=fast.manifest | {"cpu_seconds": 1e6})
    tasks = []
    monkeypatch.setattr(session.progress, "update", tasks.append)
    tables = [project_all(study, [a], session, name) for name, a in [("a", fast), ("b", slow)]]
    assert tasks == [2, 4, 6, 8, *range(1, 9)]
    pd.testing.assert_frame_equal(*tables)


def test_a_gap_that_is_not_priced_stops_nothing(report):
    results = report([toy.archive(fault="staff")])
    assert results.cost_effectiveness["icer"][0] == pytest.approx(25)


def test_an_effect_must_be_a_flow(tmp_path, session):
    effect = {"indicator": "staff", "better": "more", "one": "nurse", "many": "nurses"}
    with pytest.raises(InputError, match="staff is a stock"):
        project_all(toy.study(tmp_path, effect=effect), [toy.archive()], session)


def test_one_way_changes_of_inputs_and_of_fitted_parameters(tmp_path, session):
    # Ten doses at 5 find 2 cases on average: 25 each, against a threshold of 30.
    changes = [
        {"input": "doses", "factors": [0.8, 1.4]},
        {"name": "Yield", "input": "gain", "values": [5, -1]},
        {"name": "Both", "input": ["doses", "gain"], "factors": 3},
    ]
    study = toy.study(tmp_path, one_way=changes, one_way_sets=2)
    archives = [toy.archive([1.0, 3.0, 30.0], code) for code in ("KEN", "UGA")]
    table = one_way(study, archives, session, project_all(study, archives, session))
    total = table.query("location == 'ALL'")
    assert total["change"].tolist() == ["", "doses", "doses", "Yield", "Yield", "Both"]
    assert total["icer"].tolist() == pytest.approx([25, 20, 35, 10, np.nan, 25], nan_ok=True)
    assert total["incremental_cost"].iloc[-1] == 2 * 150
    assert list(total["best_scenario"] == "none") == [False, False, True, False, True, False]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"input": "dose", "factors": 2}, "dose times 2: the model has no number called 'dose'"),
        ({"input": "gain", "factors": 50}, "set 2 of KEN: gain: must be at most 100"),
        ({"input": "gain", "values": "many"}, "gain at many: a fitted parameter needs a number"),
    ],
)
def test_a_bad_change_is_refused_before_any_run(report, change, message):
    with pytest.raises(InputError, match=f"economics.one_way: .*{message}"):
        report([toy.archive()], one_way=[change])
    assert toy.Clinic.runs == 0


def test_a_change_that_the_model_ignores_gets_a_warning(report, caplog):
    report([toy.archive()], one_way=[{"input": name, "values": 2} for name in ("dose", "doses")])
    (message,) = caplog.messages
    assert "dose at 2 changes no output" in message


def test_a_misspelt_input_is_refused_before_calibration():
    study = Study(economics={"one_way": [{"input": "art.seeking_multiplyer", "factors": 2}]})
    with pytest.raises(InputError, match=r"did you mean 'art\.seeking_multiplier'"):
        checked_projection(study, "stdsim", Stdsim("KEN"), pd.DataFrame({"year": [2013]}))


def test_scenarios_start_in_the_fitted_years_only_if_the_study_says_so(tmp_path, session):
    fitted = replace(toy.archive(), targets=pd.DataFrame({"year": [2016]}))
    with pytest.raises(InputError, match=r"unless projection\.counterfactual"):
        project_all(toy.study(tmp_path), [fitted], session)
    assert len(project_all(toy.study(tmp_path, {"counterfactual": True}), [fitted], session)) == 12
