import hivcal


def test_reproduce_meets_the_published_base_case(inline, tmp_path):
    table = hivcal.reproduce("rutstein-2014", out=tmp_path, quick=True, progress=False)
    table = table.set_index("quantity")
    error = (table["ours"] / table["published"] - 1).abs()
    for rows, count, bound in [
        ("^(Partners tested|Cases found)", 6, 0.02),
        ("^(Cost|Transmissions)", 6, 0.05),
        ("^US. per infection averted: .* against passive", 2, 0.1),
    ]:
        assert (error.filter(regex=rows) < bound).sum() == count
    assert len(table.filter(like="Table 3", axis=0)) == 17 * 2 * 3
    close_call = table.loc["Infections averted: provider against contract (ill-conditioned)"]
    assert close_call["low"] < 0 < close_call["high"]
    assert (tmp_path / "report.html").exists()
