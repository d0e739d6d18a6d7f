"""The shipped archive, and the comparison with the paper."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hivcal
from hivcal.archive.replay import check_sets
from hivcal.cluster.pool import InlinePool
from hivcal.commands.papers import sharma_2018
from hivcal.sensitivity.changes import first_sets
from hivcal.shipped import shipped
from hivcal.study.case import load_case
from hivcal.study.opening import open_study
from hivcal.study.settings import Study


def test_the_archive_is_of_the_default_study_and_replays():
    archive = hivcal.load_archive("partner-services")
    assert archive.status == "complete" and len(archive.accepted) == 40
    case = load_case(open_study(None, model="partner-services"), "KEN")
    assert archive.manifest["hashes"] == case.hashes()
    assert list(
        check_sets(Study().simulator_of(archive), first_sets(archive, 2), InlinePool())["problem"]
    ) == ["", ""]


def test_the_costings_differ_only_in_the_price_of_testing_a_partner():
    nurses, workers = (
        pd.read_csv(shipped("costs") / f"{f}.csv") for f in sharma_2018.COSTINGS.values()
    )
    assert nurses[2:].equals(workers[2:])
    assert (workers["unit_cost"] < nurses["unit_cost"])[:2].all()


def test_the_comparison_follows_from_the_projections(tmp_path, inline, monkeypatch):
    archive = hivcal.load_archive("partner-services")
    small = replace(archive, manifest=archive.manifest | {"inputs": {"simulation.agents": 3000}})
    monkeypatch.setattr("hivcal.commands.papers.comparison.load_archives", lambda _: [small])
    monkeypatch.setattr(
        "hivcal.report.results.write_results", lambda *_: None
    )  # the charts are slow
    monkeypatch.setitem(sharma_2018.PUBLISHED, "readings", {"as shipped": {}})
    table = hivcal.reproduce("sharma-2018", out=tmp_path, quick=True, progress=False)
    assert table["quantity"].is_unique and set(table["status"]) == {"quick"}
    assert set(table["quantity"].str[:3]) >= {"S12", "S20", "S21", "S22", "S23", "S24", "S25"}
    ours = table.set_index("quantity")["ours"]

    runs = pd.read_parquet(tmp_path / "results" / "projections.parquet")
    wide = runs.query("scenario == 'any_cd4'").pivot(
        index=["variant", "set", "year"], columns="indicator", values="value"
    )
    before, extra = wide.loc["status_quo"], wide.loc["partner_services"] - wide.loc["status_quo"]
    averted = -100 * extra.groupby("set").sum() / before.groupby("set").sum()
    for name in ("S21, ART at any CD4", "Base case, as shipped"):
        assert ours[f"{name}: % of DALYs averted"] == pytest.approx(averted["dalys"].median())
    prices = pd.read_csv(shipped("costs") / "partner-services.csv", index_col="indicator")
    prices.loc["art_person_years", "unit_cost"] *= 2
    discounted = extra.mul(1.03 ** (2015 - extra.index.get_level_values("year")), axis=0)
    totals = discounted.groupby("set").sum()
    ratios = totals[prices.index] @ prices["unit_cost"] / -totals["dalys"]
    assert (ratios > 0).all()
    name = "S20, ART provision doubled: US$ per DALY averted, programme"
    assert ours[name] == pytest.approx(np.median(ratios))
