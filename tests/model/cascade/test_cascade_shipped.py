"""The care-cascade model through the pipeline: its archive, its prices and its paper."""

import pandas as pd
import pytest

import hivcal
from hivcal.archive.replay import check_sets
from hivcal.cluster.pool import InlinePool
from hivcal.commands.papers.olney_2016 import PUBLISHED
from hivcal.sensitivity.changes import first_sets
from hivcal.study.case import load_case
from hivcal.study.opening import open_study
from hivcal.study.settings import Study


def test_the_archive_is_of_the_shipped_study_and_replays():
    """If this fails, see "Changing the model" in docs/archives.md."""
    archive = hivcal.load_archive("cascade")
    assert archive.status == "complete" and archive.accepted["seed"].nunique() == 40
    assert (
        archive.manifest["hashes"] == load_case(open_study(None, model="cascade"), "KEN").hashes()
    )
    checked = check_sets(Study().simulator_of(archive), first_sets(archive, 10), InlinePool())
    assert (checked["problem"] == "").all() and (checked["distance"] == 0).all()


def test_reproduce_counts_as_the_authors_did(tmp_path, inline, monkeypatch):
    monkeypatch.setattr(
        "hivcal.commands.papers.olney_2016.ONE_AT_A_TIME", {"testing.minimum_age": 15}
    )
    table = hivcal.reproduce("olney-2016", out=tmp_path, quick=True, progress=False)
    assert table["quantity"].is_unique and table["ours"].notna().all()
    rows = table.set_index("quantity")
    for name, (mean, *_) in PUBLISHED["ranks"].items():
        assert rows.loc[f"Table S18, {name}: mean rank and range", "published"] == mean

    projections = pd.read_parquet(tmp_path / "results/projections.parquet")
    baseline = projections.query("scenario == 'baseline'")
    yearly = baseline.pivot_table("value", "year", "indicator").reset_index(drop=True)
    prices = {"hiv_tests": 10, "clinic_visits": 28, "lab_cd4_tests": 12, "art_person_years": 367}
    cost = sum(yearly[name] * price for name, price in prices.items())
    expected = {
        "Baseline DALYs": yearly["authors_dalys"].sum(),
        "Baseline cost (US$)": (cost * 0.94 ** yearly.index.to_numpy()).sum(),
        "[Appendix's DALYs] Baseline DALYs": (
            yearly["dalys"] / 1.06 ** yearly.index.to_numpy()
        ).sum(),
    }
    assert len(yearly) == 20
    assert rows.loc[list(expected), "ours"].to_dict() == pytest.approx(expected)
    adults_only = rows.loc["[testing.minimum_age = 15] Baseline cost (US$)", "ours"]
    assert adults_only < expected["Baseline cost (US$)"]
    # The two sets of a quick look are enough for the baseline.
    for name in ("Baseline DALYs", "Baseline cost (US$)"):
        row = rows.loc[f"[Authors' values and program] {name}"]
        assert row["ours"] == pytest.approx(row["published"], rel=0.1)
