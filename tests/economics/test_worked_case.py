"""A case worked on paper: two strategies, two sets, two years, discounted at 25%.

The second year counts 1 / 1.25 = 0.8. ART costs 100 a year in Kenya, and a test 10 anywhere.

            ART years  tests  life-years   cost                       effect
old  set 1  10, 10     0, 0   100, 100     1000 + 800          = 1800   100 + 80 = 180
     set 2  20, 20     0, 0   200, 200     2000 + 1600         = 3600   200 + 160 = 360
new  set 1  12, 15     5, 10  102, 110     1200 + 1200 + 130   = 2530   102 + 88 = 190
     set 2  21, 30     5, 10  206, 230     2100 + 2400 + 130   = 4630   206 + 184 = 390

Set 1 pays 730 for 10 life-years (73 each), and set 2 pays 1030 for 30 (34.33 each).
The means are 880 and 20, so the ratio is 44, not the mean ratio of 53.67.
"""

import numpy as np
import pandas as pd
import pytest

from economics import synthetic
from hivcal.economics.settings import EconomicsSettings
from hivcal.errors import InputError
from hivcal.report.analysis import analyse

CASE = {
    ("care", "old"): {
        "art_person_years": [[10, 10], [20, 20]],
        "hiv_tests": [[0, 0], [0, 0]],
        "life_years": [[100, 100], [200, 200]],
        "aids_deaths": [[5, 5], [5, 5]],
        "on_art": [[10, 10], [20, 20]],
        "prevalence": [[0.1, 0.2], [0.1, 0.4]],
    },
    ("care", "new"): {
        "art_person_years": [[12, 15], [21, 30]],
        "hiv_tests": [[5, 10], [5, 10]],
        "life_years": [[102, 110], [206, 230]],
        "aids_deaths": [[5, 0], [5, 0]],
        "on_art": [[12, 15], [21, 30]],
        "prevalence": [[0.1, 0.1], [0.1, 0.3]],
    },
}
PRICES = """location,item,indicator,unit_cost
KEN,ART,art_person_years,100
,ART,art_person_years,200
,Tests,hiv_tests,10
"""


@pytest.fixture
def work(tmp_path):
    (tmp_path / "costs.csv").write_text(PRICES)

    def tables(projections=None, statuses=None, **changes):
        statuses = statuses or {"KEN": "complete"}
        if projections is None:
            projections = pd.concat(synthetic.long_table(CASE, place) for place in statuses)
        archives = [synthetic.archive(place, 2, status) for place, status in statuses.items()]
        options = {"discount_rate": 0.25, "thresholds": {"a": 55, "b": 40, "c": 50}} | changes
        settings = EconomicsSettings(costs=tmp_path / "costs.csv", **options)
        return analyse(projections, archives, settings, seed=0).tables()

    return tables


def test_cost_per_life_year(work):
    row = work()["cost_effectiveness"].iloc[0]
    assert row.filter(like="incremental_cost").tolist() == pytest.approx([880, 730, 1030])
    assert row.filter(like="incremental_effect").tolist() == pytest.approx([20, 10, 30])
    assert row.filter(like="icer").tolist() == pytest.approx([44, 1030 / 30, 73])
    assert row["lowest_threshold_met"] == "c"


def test_summary_adds_up_flows_but_not_stocks_or_shares(work):
    table = work()["summary"].query("variant == 'new'").set_index(["indicator", "measure"])
    expected = {
        ("life_years", "total"): (212 + 436) / 2,
        ("life_years", "discounted total"): (190 + 390) / 2,
        ("on_art", "last year"): 22.5,
        ("prevalence", "last year"): 0.2,
        ("cost", "total"): (2850 + 5250) / 2,
        ("cost", "discounted total"): (2530 + 4630) / 2,
        ("cost: Tests", "discounted total"): 130,
    }
    assert table.loc[list(expected), "mean"].tolist() == pytest.approx(list(expected.values()))
    assert table.loc[("on_art", "last year"), "difference"] == 7.5


def test_budget_is_not_discounted(work):
    row = work()["budget"].query("variant == 'new' and year == 2017").iloc[0]
    assert row.filter(like="cost").tolist() == [2350, 1600, 3100, 2250, 100]


def test_net_benefit_and_information(work):
    # At 55 the sets gain 550 - 730 = -180 and 1650 - 1030 = 620. Knowing saves 180 half the time.
    tables = work()
    row = tables["net_benefit"].query("threshold == 'a' and variant == 'new'").iloc[0]
    assert row.filter(like="net_benefit").tolist() == pytest.approx([220, -180, 620])
    assert (row["best"], row["probability_best"]) == (True, 0.5)
    # At 40 the mean is below 0, so the old stays, and knowing gains 1200 - 1030 half the time.
    evpi = tables["value_of_information"].set_index("willingness_to_pay")["evpi"]
    assert evpi.loc[[55, 40]].tolist() == pytest.approx([90, 85])
    best = tables["acceptability"].query("best").set_index("willingness_to_pay")["variant"]
    assert ((best == "new") == (best.index > 44)).all()


def test_tornado_and_draws(work):
    # Of the 44 per life-year, ART is 750 / 20 = 37.5 and tests are 130 / 20 = 6.5.
    tables = work()
    bars = tables["tornado"].query("comparison == 'reference'").filter(like="icer_at")
    assert bars.to_numpy() == pytest.approx(np.array([[25.25, 62.75], [40.75, 47.25]]))
    draws = tables["cost_sensitivity"].iloc[0]
    assert draws["icer_mean"] == pytest.approx(44, abs=0.01)
    assert 22 < draws["icer_min"] < 24 < 64 < draws["icer_max"] < 66
    assert draws["share_within_threshold"] == pytest.approx(0.5 + 11 / 37.5, abs=0.02)


def test_totals_use_each_countrys_prices_and_the_worst_status(work):
    # Uganda pays 200 for ART: 1500 + 130 = 1630 more. Together (880 + 1630) / 40 = 62.75.
    tables = work(statuses={"KEN": "complete", "UGA": "quick"})
    ratios = tables["cost_effectiveness"].query("comparison == 'reference'")
    assert ratios["location"].tolist() == ["KEN", "UGA", "ALL"]
    assert ratios["icer"].tolist() == pytest.approx([44, 81.5, 62.75])
    assert ratios["status"].tolist() == ["complete", "quick", "quick"]
    totals = tables["summary"].query("location == 'ALL' and variant == 'new'")
    assert totals.query("indicator == 'on_art'")["mean"].item() == 45
    assert "prevalence" not in set(totals["indicator"])


def test_totals_use_the_sets_that_every_country_has(work):
    uganda = synthetic.long_table(CASE, "UGA").query("set == 1")
    both = pd.concat([synthetic.long_table(CASE), uganda])
    total = work(both, {"KEN": "complete", "UGA": "complete"})["cost_effectiveness"].iloc[-1]
    assert (total["sets"], total["incremental_cost"]) == (1, pytest.approx(730 + 1330))


def test_an_effect_that_is_a_harm_counts_when_averted(work):
    row = work(effect="aids_deaths")["cost_effectiveness"].iloc[0]
    assert row["icer"] == pytest.approx(880 / (5 * 0.8))


def test_any_flow_can_be_the_effect_with_its_own_discount_rate(work):
    effect = {"indicator": "aids_deaths", "better": "less", "one": "death", "many": "deaths"}
    row = work(effect=effect, effect_discount_rate=0)["cost_effectiveness"].iloc[0]
    assert row["icer"] == pytest.approx(880 / 5)


def test_a_total_varies_each_countrys_price_over_its_own_range(work, tmp_path):
    # ART adds 7.5 years in each. Kenya's price is fixed, Uganda's runs from 100 to 400.
    rows = ["KEN,ART,art_person_years,100,100,100", "UGA,ART,art_person_years,200,100,400"]
    (tmp_path / "costs.csv").write_text("\n".join([PRICES.split()[0] + ",low,high", *rows]))
    tables = work(statuses={"KEN": "complete", "UGA": "complete"})
    bars, draws = (tables[name].iloc[-1] for name in ("tornado", "cost_sensitivity"))
    assert bars.filter(like="icer_at").tolist() == pytest.approx([1500 / 40, 3750 / 40])
    ends = draws[["incremental_cost_min", "incremental_cost_mean", "incremental_cost_max"]]
    assert ends.tolist() == pytest.approx([1500, 2625, 3750], abs=3)


def test_sets_are_paired_by_number_whatever_the_row_order(work):
    shuffled = synthetic.long_table(CASE).sample(frac=1, random_state=1)
    tables = work(shuffled, reference={"scenario": "care", "variant": "old"})
    assert tables["cost_effectiveness"].iloc[0]["icer_high"] == pytest.approx(73)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda rows: rows.iloc[1:], "art_person_years lacks a value in 2016 for scenario 'care'"),
        (lambda rows: pd.concat([rows, rows.head(1)]), "two rows have the same"),
        (lambda rows: rows.drop(columns="variant"), "no column 'variant'"),
        (lambda rows: rows.assign(location="UGA"), "of UGA but archives of KEN"),
        (lambda rows: rows.query("indicator != 'life_years'"), "does not project life_years"),
    ],
)
def test_broken_projections_are_refused(work, spoil, message):
    with pytest.raises(InputError, match=message):
        work(spoil(synthetic.long_table(CASE)))


def test_the_highest_price(work):
    """Free ART would leave 550 - 130 and 1650 - 130 at a threshold of 55, for 6 and 9 years."""
    table = work()["highest_price"].query("comparison == 'reference'")
    row = table.set_index(["item", "threshold"]).loc["ART", "a"]
    found = row[["highest_price", "highest_price_low", "highest_price_high", "unit_cost"]]
    assert found.tolist() == pytest.approx([970 / 7.5, 420 / 6, 1520 / 9, 100])
    tests = table.set_index(["item", "threshold"]).loc["Tests", "b"]  # 400 - 600 and 1200 - 900
    assert (tests["highest_price"], tests["sets_at_no_price"]) == (pytest.approx(50 / 13), 1)


@pytest.mark.parametrize("start", [0, 100])
def test_at_the_highest_price_the_ratio_is_the_threshold(work, tmp_path, start):
    both = {"KEN": "complete", "UGA": "complete"}

    def total_at(price, table):
        rows = f",ART,art_person_years,{price}\nKEN,Tests,hiv_tests,10\n,Tests,hiv_tests,3"
        (tmp_path / "costs.csv").write_text(f"location,item,indicator,unit_cost\n{rows}")
        return work(statuses=both)[table].query("location == 'ALL'").iloc[0]

    highest = total_at(start, "highest_price")["highest_price"]
    assert total_at(highest, "cost_effectiveness")["icer"] == pytest.approx(55)


def test_each_country_is_judged_by_its_own_threshold(work):
    own = {"Kenya": {"Kenya's": 45, "GDP": 900}, "UGA": {"Uganda's": 80}}  # ratios: 44 and 81.5
    both = {"KEN": "complete", "UGA": "complete"}

    def best(**settings):
        table = work(statuses=both, **settings)["net_benefit"].query("best")
        return table.groupby("location")[["willingness_to_pay", "variant"]].first().to_dict("index")

    found = best(country_thresholds=own, thresholds=None)
    assert [tuple(found[place].values()) for place in ("KEN", "UGA", "ALL")] == [
        *((45, "new"), (80, "old"), (62.5, "old"))
    ]
    found = best(country_thresholds={"UGA": {"Uganda's": 90}})
    assert [found[place]["willingness_to_pay"] for place in ("KEN", "UGA", "ALL")] == [55, 90, 55]
    with pytest.raises(InputError, match="country_thresholds: none for KEN"):
        best(country_thresholds={"UGA": {"a": 90}}, thresholds=None, effect="aids_deaths")


@pytest.mark.parametrize(
    ("given", "outputs", "effect"),
    [
        ({"effect": "auto"}, ["life_years", "dalys"], "dalys"),
        ({"effect": "auto"}, ["life_years"], "life_years"),
        ({}, ["dalys"], "dalys"),
        ({}, ["life_years", "dalys"], "life_years"),
        ({"effect": "life_years"}, ["dalys"], "life_years"),
    ],
)
def test_dalys_count_where_the_model_has_them(given, outputs, effect):
    assert EconomicsSettings(**given).for_outputs(outputs).effect_indicator == effect
