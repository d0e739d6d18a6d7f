import numpy as np
import pytest

import hivcal


def test_the_shipped_sets_replay():
    stored = hivcal.load_archive("hope").fit.query("set in (1, 200)")
    again = hivcal.simulate("hope", sets=[1, 200])
    assert again["value"].tolist() == pytest.approx(stored["value"].tolist(), rel=1e-9)


def test_the_fit_is_within_two_points_of_every_survey():
    archive = hivcal.load_archive("hope")
    ours = archive.fit.query("age == '15-49'").groupby("year")["value"].mean()
    assert archive.status == "complete"
    published = {2003: 0.151, 2007: 0.149, 2008: 0.139, 2012: 0.151}
    assert ours.to_dict() == pytest.approx(published, abs=0.02)


def test_reproduce_prices_the_same_health_under_both_costings(inline, tmp_path):
    table = hivcal.reproduce("sharma-2016", out=tmp_path, quick=True, progress=False)
    ours = table.set_index("quantity")["ours"]
    assert np.isfinite(ours).all() and (tmp_path / "report.html").exists()
    costs = ours.filter(like="+30%: extra cost").to_numpy()
    ratios = ours.filter(like="+30%: US$ per DALY").to_numpy()
    assert costs / ratios == pytest.approx([ours["Linkage +30%: DALYs averted"]] * 4)
    # A visit is US$17 to 21 cheaper, and ten years count as 8.8 when discounted.
    couples = ours.filter(like="Couples tested").item()
    assert 17 < (costs[0] - costs[1]) / (8.8 * couples) < 21
